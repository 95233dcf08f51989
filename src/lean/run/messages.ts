/** What passes between the thread that reads an export and those that check it. */
import type { MessagePort } from "node:worker_threads";
import type { Rules } from "../check/declarations.js";
import type { Mismatch } from "../errors.js";

/** The words of the state that all threads share. */
export const enum Word {
  /** The first declaration that no thread has claimed. */
  Next,
  /** The declarations that have been sent to the threads. */
  Sent,
  /** 1 once no more will be. */
  Ended,
  /** No declaration from this place on needs checking. */
  Stop,
  Checked,
  /** It changes whenever a thread may have a message. */
  News,
  /** From here, the declaration that each thread is checking. */
  Current,
}

export interface Start {
  thread: number;
  threads: number;
  rules: Rules;
  state: Int32Array;
  /** It brings the `Contents` that the table gains. */
  contents: MessagePort;
  /** If races run in a service, it brings the `Verdict` of each. */
  verdicts: MessagePort | null;
}

export interface Verdict {
  race: number;
  verdict: string;
}

export interface Failure {
  order: number;
  verdict: "rejected" | "declined";
  message: string;
  mismatch?: Mismatch | undefined;
}

export interface Timing {
  order: number;
  ms: number;
}

export interface Summary {
  axioms: string[];
  slowest: Timing[];
  races: number;
}

export type Report =
  { ready: true } | { failure: Failure } | { summary: Summary } | { race: number; batch: string } | { cancel: number };

export const SLOWEST = 5;
