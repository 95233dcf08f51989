/** `npm run bench:export`: has the provers write the first-time benchmark's batches, with their own verdicts and times. */
import { spawnSync } from "node:child_process";
import { mkdirSync, rmSync } from "node:fs";
import { basename, extname, join } from "node:path";
import { Argument, Command } from "commander";
import { ROOT } from "../corpus/index.js";
import { proverOf } from "../corpus/provers.js";
import {
  directoryOf,
  LEAN_MODULES,
  PARTS,
  type Part,
  programsOf,
  ROCQ_FLAGS,
  ROCQ_MODULES,
  SETS,
  type SetName,
} from "../corpus/unseen.js";
import { withService } from "./servers.js";

/** Of a Lean library, this many goals are kept from a sample of this many theorems. A held-out batch has half of each. */
const LEAN_GOALS = 1200;
const LEAN_THEOREMS = 2800;
/** The seconds after which a kernel is given up on. */
const KERNEL_LIMIT = { computation: "5", library: "2" };

function run(what: string, command: string, args: string[], env: Record<string, string>): void {
  const start = performance.now();
  const { status, stderr } = spawnSync(command, args, {
    env: { ...process.env, ...env },
    encoding: "utf8",
    stdio: ["ignore", "ignore", "pipe"],
    maxBuffer: 1 << 28,
  });
  if (status === 0) console.log(`${what}: ${Math.round((performance.now() - start) / 1000)} s`);
  else {
    console.error(`${what} failed:\n${stderr?.slice(-600)}`);
    process.exitCode = 1;
  }
}

const exporterOf = (prover: string): string => join(ROOT, "clients", prover, "export");

function exportPrograms(prover: "rocq" | "lean", part: Part, directory: string): void {
  for (const file of programsOf(prover, part)) {
    const out = join(directory, basename(file, extname(file)));
    run(basename(file), exporterOf(prover), ["file", file, out], { TIMEOUT: KERNEL_LIMIT.computation });
  }
}

function exportLeanLibraries(part: Part, directory: string): void {
  const share = part === "tuned" ? 1 : 0.5;
  for (const [name, modules] of Object.entries(LEAN_MODULES[part])) {
    const args = ["library", join(directory, name), `${LEAN_GOALS * share}`, ...modules];
    run(name, exporterOf("lean"), args, { THEOREMS: `${LEAN_THEOREMS * share}`, TIMEOUT: KERNEL_LIMIT.library });
  }
}

/** An audit saves what it asks. It needs a service to ask. */
function exportRocqLibraries(part: Part, directory: string): Promise<void> {
  return withService(1, async (url) => {
    for (const module of ROCQ_MODULES[part]) {
      const flags = ROCQ_FLAGS[module.split(".")[0]] ?? [];
      run(module, join(ROOT, "clients/rocq/audit"), [...flags, module], { DEFEQ_URL: url, SAVE: directory });
    }
  });
}

const { args } = new Command("npm run bench:export --")
  .description("Exports the first-time benchmark's batches into corpus/exported/unseen, or under $DEFEQ_CORPUS.")
  .addArgument(new Argument("[sets...]", "by default, all whose prover is installed").choices(SETS))
  .parse();

for (const set of args.length > 0 ? (args as SetName[]) : SETS.filter((name) => proverOf(name) !== null)) {
  for (const part of PARTS) {
    const directory = directoryOf(set, part);
    rmSync(directory, { recursive: true, force: true });
    mkdirSync(directory, { recursive: true });
    if (set === "rocq-libraries") await exportRocqLibraries(part, directory);
    else if (set === "lean-libraries") exportLeanLibraries(part, directory);
    else exportPrograms(set === "rocq-computations" ? "rocq" : "lean", part, directory);
  }
}
