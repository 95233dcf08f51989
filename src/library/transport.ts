import type { Batch, ConvertGoal, ConvertResult, NormalizeGoal, NormalizeResult, Term } from "../wire/index.js";

/** A normal form with the table that it refers to. */
export type NormalForm = NormalizeResult & { terms?: Term[] };

/** What each route takes and gives, a goal at a time. */
export interface Routes {
  convert: { goal: ConvertGoal; result: ConvertResult };
  verify: { goal: ConvertGoal; result: ConvertResult };
  normalize: { goal: NormalizeGoal; result: NormalForm };
}

export type Route = keyof Routes;
export type BatchFor<R extends Route> = Batch<Routes[R]["goal"]>;
/** `index` is the goal's position in the batch. */
export type Streamed<R extends Route = Route> = Routes[R]["result"] & { index: number };

export interface LeanUpload {
  parent?: string | undefined;
}

/** One request to a service, near or far, with no retries. Bodies are JSON. A failure is a `DefeqError`. */
export interface Transport {
  /** `deadlineMs` is the one in the body. */
  run(route: Route, body: string, signal: AbortSignal, deadlineMs: number | undefined): AsyncIterable<Streamed>;
  /** With `lean`, the body is an export of Lean. */
  upload(body: string, signal: AbortSignal, lean?: LeanUpload): Promise<string>;
}
