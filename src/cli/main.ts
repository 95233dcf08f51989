import { inspect } from "node:util";
import { CommanderError } from "commander";
import { SettingsError } from "../settings/index.js";
import { ParseError } from "../text/source.js";
import { BadInput, EXIT, Trouble } from "./exit.js";
import { program } from "./program.js";
import { harmless } from "./terminal.js";

function exitCodeOf(error: unknown): number {
  // Commander has printed its own message, or the help.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ok : EXIT.badInput;
  const isUsers = error instanceof BadInput || error instanceof ParseError || error instanceof SettingsError;
  console.error(harmless(isUsers || error instanceof Trouble ? error.message : inspect(error)));
  return isUsers ? EXIT.badInput : EXIT.trouble;
}

// A reader that leaves early, as `head` does, is no fault. The goals still run, so the exit code is still theirs.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") return;
  console.error(`cannot write the output: ${error.message}`);
  process.exit(EXIT.trouble);
});

try {
  await program().parseAsync();
} catch (error) {
  process.exitCode = exitCodeOf(error);
}
