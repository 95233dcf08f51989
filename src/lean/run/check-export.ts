/** Checks a whole export, on all cores, while it is still being read. */
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import type { Service } from "../../library/service.js";
import { thisContainer } from "../../settings/container.js";
import { MIB } from "../../settings/sizing.js";
import { Declined, Malformed, type Mismatch } from "../errors.js";
import { Reader } from "../export/reader.js";
import { Crew } from "./crew.js";
import { SLOWEST } from "./messages.js";

/** The steps for which a conversion runs alone, a few milliseconds, and those that a declaration may take, some minutes. */
const ALONE = 16_000;
const FUEL = 2e9;
/** A thread must first warm up, which slows the others. So all but one wait until the input is this long, or has taken this long. */
const LONG_LINES = 100_000;
const LONG_MS = 2000;
/** Another thread is started only if each can have this much memory. */
const THREAD_BYTES = 512 * MIB;

export interface ExportOptions {
  /** Threads that check. By default one for each CPU. */
  workers?: number | undefined;
  /** The steps that one declaration may take. */
  fuel?: number | undefined;
  /** The axioms that a declaration may use. By default any. */
  axioms?: readonly string[] | undefined;
  /** Where long conversions race. By default in the threads. */
  service?: Service | undefined;
  /** Called when the first thread is ready, with a function that tells how far the check has come. */
  onStart?(progress: () => { checked: number; read: number }): void;
}

export interface ExportResult {
  verdict: "accepted" | "rejected" | "declined";
  /** Why it is not accepted. A line that is malformed has no `declaration`. */
  failure?: { declaration?: string; line?: number; message: string } & Partial<Mismatch>;
  /** The declarations that were checked, of which an inductive block is one, and the unsafe or partial ones that were passed over. */
  declarations: number;
  skipped: number;
  axioms: string[];
  slowest: { declaration: string; ms: number }[];
  /** The conversions that went to a race. */
  races: number;
  ms: number;
}

/** The bytes of an input, unpacked if they are gzip's. */
async function* unpacked(input: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const chunks = input[Symbol.asyncIterator]();
  const first = await chunks.next();
  if (first.done) return;
  async function* whole(): AsyncGenerator<Uint8Array> {
    yield first.value;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  // No export begins with this byte. An error of the pipeline also reaches whoever reads its end.
  yield* first.value[0] === 0x1f
    ? pipeline(Readable.from(whole()), createGunzip({ chunkSize: MIB }), () => {})
    : whole();
}

async function read(input: AsyncIterable<Uint8Array>, reader: Reader, crew: Crew): Promise<void> {
  try {
    for await (const { buffer, byteOffset, length } of unpacked(input)) {
      if (crew.hasStopped) return;
      reader.write(Buffer.from(buffer, byteOffset, length));
      crew.publish();
      if (reader.line > LONG_LINES) crew.startAll();
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code?.startsWith("Z_")
      ? new Malformed(`the gzip data is broken or cut off: ${message}`, reader.line + 1)
      : error;
  }
  reader.endOfFile();
  crew.publish();
}

/** `input` is lean4export's NDJSON, plain or in gzip. It throws only what reading that throws, or a fault of the service or its own. */
export async function checkExport(
  input: AsyncIterable<Uint8Array>,
  options: ExportOptions = {},
): Promise<ExportResult> {
  const start = performance.now();
  const { cpus, memoryBytes } = thisContainer();
  const threads = options.workers ?? Math.max(1, Math.min(Math.ceil(cpus), Math.floor(memoryBytes / THREAD_BYTES) - 1));
  const reader = new Reader();
  const { table } = reader;
  const crew = new Crew(table, {
    threads,
    heapBytes: (0.7 * memoryBytes) / threads,
    rules: { fuel: options.fuel ?? FUEL, alone: ALONE, permitted: options.axioms ?? null },
    service: options.service ?? null,
    onReady: () => options.onStart?.(() => ({ checked: crew.checked, read: table.declarations.length })),
  });
  let unread: unknown = null;
  const timer = setTimeout(() => crew.startAll(), options.workers === undefined ? LONG_MS : 0);
  await read(input, reader, crew).catch((error: unknown) => {
    unread = error;
    crew.stopAt(0);
  });
  await crew.finish().finally(() => clearTimeout(timer));

  const nameOf = (order: number): string => table.text(table.declarations[order].entries[0].name);
  let outcome: Pick<ExportResult, "verdict" | "failure"> = { verdict: "accepted" };
  if (unread instanceof Malformed)
    outcome = { verdict: "rejected", failure: { line: unread.line, message: unread.detail } };
  else if (unread instanceof Declined)
    outcome = { verdict: "declined", failure: { line: reader.line, message: unread.message } };
  else if (unread !== null) throw unread;
  else if (crew.failure !== null) {
    const { order, verdict, message, mismatch } = crew.failure;
    outcome = {
      verdict,
      failure: { declaration: nameOf(order), line: table.declarations[order].line, message, ...mismatch },
    };
  }
  const summaries = outcome.verdict === "accepted" ? crew.summaries : [];
  const slowest = summaries.flatMap((summary) => summary.slowest).sort((a, b) => b.ms - a.ms);
  const checked = table.declarations.slice(0, unread === null ? crew.failure?.order : 0);
  const skipped = checked.filter(({ entries }) => !entries[0].safe).length;
  return {
    ...outcome,
    declarations: checked.length - skipped,
    skipped,
    axioms: [...new Set(summaries.flatMap(({ axioms }) => axioms))].sort(),
    slowest: slowest.slice(0, SLOWEST).map(({ order, ms }) => ({ declaration: nameOf(order), ms: Math.round(ms) })),
    races: summaries.reduce((sum, { races }) => sum + races, 0),
    ms: Math.round(performance.now() - start),
  };
}
