/** What passes between a `Checker` and the process that holds its pool. Each request has an id, and one call at a time. */
import type { DefeqError } from "../library/error.js";
import type { LeanUpload, Route, Streamed } from "../library/transport.js";

/** `run` and `next` give the results that have arrived since, or null after the last. */
export interface Calls {
  run: [{ route: Route; json: string }, Streamed[] | null];
  next: [object, Streamed[] | null];
  upload: [{ json: string; lean: LeanUpload | undefined }, string];
  close: [object, null];
}

export type Call = { [Name in keyof Calls]: { id: number; name: Name } & Calls[Name][0] }[keyof Calls];

/** These get no reply. A request that is aborted still gives its results; one that is dropped does not. */
export type Notice = { id: number; name: "abort" } | { id: number; name: "drop" };

export type Reply =
  { id: number; value: Calls[keyof Calls][1] } | { id: number; problem: ConstructorParameters<typeof DefeqError>[0] };
