/** `npm run corpus`: exports the batches that need a prover. */
import { mkdirSync } from "node:fs";
import { Argument, Command } from "commander";
import { EXPORT_DIRECTORY, EXPORTED } from "./index.js";
import { exportBatch, proverOf } from "./provers.js";

const { args } = new Command("npm run corpus --")
  .description("Exports batches from Rocq (coqc) and Lean (lean, or $LEAN) into corpus/exported, or $DEFEQ_CORPUS.")
  .addArgument(new Argument("[batches...]", "by default, all whose prover is installed").choices(EXPORTED))
  .parse();

const names = args.length > 0 ? args : EXPORTED.filter((name) => proverOf(name) !== null);
if (names.length === 0) {
  console.error("Neither coqc nor lean was found. corpus/README.md says how to install them.");
  process.exit(1);
}
mkdirSync(EXPORT_DIRECTORY, { recursive: true });
for (const name of names) {
  if (exportBatch(name, EXPORT_DIRECTORY)) console.log(`Exported ${name} to ${EXPORT_DIRECTORY}`);
  else process.exitCode = 1;
}
