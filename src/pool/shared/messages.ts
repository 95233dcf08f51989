/** What passes between the main thread and a worker: bytes, text and numbers, never a term. */
import type { Span } from "../../body/outline.js";
import type { Fault, Limits, Options, Reason } from "../../wire/index.js";

export type KindName = "convert" | "normalize" | "verify";

/** Above this a body is large. */
export const LARGE_BODY_BYTES = 4 * 1024 * 1024;

export interface HeapSizes {
  heapBytes: number;
  /** The budget while the worker has a large body. */
  largeBodyHeapBytes: number;
  youngBytes: number;
}

/** A worker's entry points. */
export interface Calls {
  default: [task: object, result: undefined];
  shards: [task: { tasks: ShardTask[] }, result: undefined];
  load: [task: LoadTask, result: Failure | null];
  translate: [task: TranslateTask, result: Translation | Failure];
  names: [task: { id: string; body: Uint8Array }, result: string | Failure];
}

/** Where a shard's reports go. Slots are reused, so a report from a worker that has since died needs the serial too. */
export type Address = [slot: number, serial: number];

/** One worker's part in a batch. Which goals it runs is settled through the shared state as it goes. */
export interface ShardTask {
  address: Address;
  /** The index of the thread that it runs on. */
  thread: number;
  kind: KindName;
  environment: string | null;
  /** Valid JSON. */
  body: Uint8Array;
  /** Where `declarations`, `terms` and `options` are, if present. */
  prelude: Record<string, Span>;
  /** Goal i lies strictly between `cuts[i]` and `cuts[i + 1]`. */
  cuts: number[];
  /** The shared memory of its `BatchState`. */
  state: Uint8Array;
  fuel: number;
  goalFuel: number;
  /** Only for planning: the main thread keeps the deadline. */
  msLeft: number;
  /** Whether the client reads results as they come, so that the worker should wait for a slow one. */
  streaming: boolean;
}

/** The youngest links of a chain of environments, oldest first, with their bodies end to end. */
export interface LoadTask {
  base: string | null;
  ids: string[];
  ends: number[];
  bodies: Uint8Array;
  /** The size of the last link's body and those of all its ancestors. */
  chainBytes: number;
}

/** A body in the text syntax, to be turned into JSON. The rest applies where the text does not say otherwise. */
export interface TranslateTask {
  source: Uint8Array;
  into: KindName | "environment";
  environment: string | undefined;
  options: Options;
  limits: Limits;
}

export type Translation = { json: Uint8Array<ArrayBuffer> } | { detail: string; line: number; column: number };

/** What became of a goal: its verdict, the reason for `unknown`, or a normal form. */
export type Outcome = "convertible" | "not_convertible" | "normalized" | Reason;

/** The `terms` of a normal form: runs of entries joined by commas, each short enough to rewrite without a pause. */
export interface Table {
  entries: number;
  pieces: string[];
}

/** Why a task could not be done at all. A load is `missing` its base. */
export type Failure =
  { cause: "missing" } | { cause: "invalid"; fault: Fault } | { cause: "memory" } | { cause: "internal" };

/** Results in columns, which cross threads several times faster than objects. */
export interface Report {
  address: Address;
  indices: number[];
  /** The members of each result as JSON, without `index`, `id`, `terms` and the braces. */
  texts: string[];
  outcomes: Outcome[];
  steps: number[];
  tables: (Table | null)[];
  /** Profiles so far, as JSON, for goals that may get no result from their worker. Even an empty list says that they are wanted. */
  profiles: [index: number, json: string][] | null;
  /** Set once, when everything outside the goals has been found valid. */
  opened: boolean;
  /** Whether there is enough left to be worth another worker's decoding. */
  wantsHelp: boolean;
  /** The worker lacks the stored environment, and waits for it. */
  wantsEnvironment: boolean;
  last: boolean;
  failure: Failure | null;
}

/** A broken invariant, for the log. It has the frames but not the message, which might quote a term. */
export interface Anomaly {
  anomaly: string;
}

/** Something that whoever runs the service should know. */
export interface Warning {
  warning: string;
}

/** What a report's result weighs while it waits for its reader. */
export function weightOf(text: string, table: Table | null): number {
  return table === null ? text.length : table.pieces.reduce((sum, piece) => sum + piece.length, text.length);
}
