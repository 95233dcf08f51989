/** `defeq lean`: checks an export of Lean, and exits as the Lean kernel arena asks. */
import { createReadStream } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { checkExport, type ExportResult } from "../lean/run/check-export.js";
import { DefeqError } from "../library/error.js";
import type { Service } from "../library/service.js";
import { BadInput, Trouble } from "./exit.js";
import { nameOf, pathsOrStandardInput, STANDARD_INPUT, systemReason } from "./input.js";
import { Terminal } from "./terminal.js";

export interface LeanFlags {
  server?: string;
  token?: string;
  workers?: number;
  fuel?: number;
  axioms?: string;
  json?: boolean;
}

const EXIT_CODES = { accepted: 0, rejected: 1, declined: 2 };
const STYLES = { accepted: "green", rejected: "red", declined: "yellow" } as const;

/** `toLocaleString` would take longer to load than a small export takes to check. */
const grouped = (count: number): string => `${count}`.replace(/\B(?=(\d{3})+$)/g, ",");
const counted = (count: number, noun: string): string => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

async function connect(server: string, token: string | undefined): Promise<Service> {
  const { Client } = await import("../client/index.js");
  try {
    const client = new Client(server, { token: token || undefined });
    await client.info();
    return client;
  } catch (error) {
    throw error instanceof TypeError ? new BadInput(error.message) : error;
  }
}

async function* bytesOf(path: string): AsyncGenerator<Uint8Array> {
  try {
    yield* path === STANDARD_INPUT ? process.stdin : createReadStream(path, { highWaterMark: 1 << 20 });
  } catch (error) {
    throw new BadInput(`${nameOf(path)}: ${systemReason(error)}`);
  }
}

function print(terminal: Terminal, name: string, result: ExportResult): void {
  const { verdict, failure, axioms, slowest } = result;
  const mark: [(typeof STYLES)[typeof verdict], string] = [STYLES[verdict], verdict];
  if (failure !== undefined) {
    const { declaration, line, message, expected, found, difference } = failure;
    terminal.print(mark, ` ${name}:${line}: ${declaration === undefined ? "" : `\`${declaration}\`: `}${message}`);
    if (expected !== undefined)
      terminal.print(`  found     ${found}\n  expected  ${expected}\n  differing ${difference}`);
    return;
  }
  const skipped =
    result.skipped === 0 ? "" : ` (${grouped(result.skipped)} more are unsafe or partial, and not checked)`;
  terminal.print(
    mark,
    ` ${name}: ${counted(result.declarations, "declaration")} in ${(result.ms / 1000).toFixed(1)} s${skipped}`,
  );
  terminal.print(`  axioms    ${axioms.join(", ") || "none"}\n  raced     ${counted(result.races, "conversion")}`);
  for (const [i, { declaration, ms }] of slowest.entries())
    terminal.print(`  ${i === 0 ? "slowest" : "       "} ${`${ms}`.padStart(6)} ms  ${declaration}`);
}

/** A thread that starts after this cannot use the code that Node has cached for its own modules, and starts more slowly. */
function tuneV8(): void {
  // Each thread optimises the checker anew, and with V8's usual inlining that is a third of the work on a module.
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=200");
  // With much memory to spare, V8 would let each thread's heap grow to four times what it holds.
  setFlagsFromString("--heap-growing-percent=70");
}

export async function lean(file: string | undefined, flags: LeanFlags): Promise<number> {
  const [path] = pathsOrStandardInput(file === undefined ? [] : [file]);
  const terminal = new Terminal();
  try {
    const result = await checkExport(bytesOf(path), {
      workers: flags.workers,
      fuel: flags.fuel,
      axioms: flags.axioms?.split(",").map((name) => name.trim()),
      service: flags.server === undefined ? undefined : await connect(flags.server, flags.token),
      onStart(progress) {
        tuneV8();
        terminal.startProgress(() => `${grouped(progress().checked)} of ${counted(progress().read, "declaration")}`);
      },
    });
    if (flags.json) process.stdout.write(`${JSON.stringify(result)}\n`);
    else print(terminal, nameOf(path), result);
    return EXIT_CODES[result.verdict];
  } catch (error) {
    throw error instanceof DefeqError ? new Trouble(`the service: ${error.message}`) : error;
  } finally {
    terminal.stopProgress();
  }
}
