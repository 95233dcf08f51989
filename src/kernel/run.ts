import type * as Wire from "../wire/index.js";

export interface Unknown {
  verdict: "unknown";
  reason: Wire.Reason;
  /** Where a certificate was rejected. */
  error?: Wire.Fault;
  profile?: Wire.Profile;
}

/** A goal under way. */
export interface Run<T> {
  readonly steps: number;
  /** Once it is decided: about how many steps an interpreter would take on the winning path. */
  readonly effort?: number;
  readonly liveBranches: number;
  /** The memory that it holds outside JavaScript's heap, if it can hold any. */
  readonly bytes?: number;
  /** Runs for about `steps` steps; null if not finished. How a run is sliced changes neither result nor steps. */
  advance(steps: number): T | Unknown | null;
  /** Drops every branch. */
  unneed(reason: Wire.Reason): Unknown;
}
