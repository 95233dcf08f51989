/** What the holders of this worker have outside V8's heap, such as WebAssembly memories. */
export const outside = { bytes: 0 };

/** Work that holds memory, and can be made to let go of it and start again: a goal, a batch's opening, an upload. */
export abstract class Holder {
  /** An estimate of the bytes that it has added since it last started. */
  kept = 0;
  /** Time of all kinds, over all of its starts. */
  servedMs = 0;
  /** It was dropped for its size, and goes on only when `Relief.mayRun` says so. */
  waiting = false;
  /** It last started on empty caches, so what fills the heap now is its own doing. */
  startedClean = false;
  /** The holder whose memory it builds on. */
  readonly owner: Holder | null = null;

  /** Whether it is under way, so that it can be the one that eats memory. */
  abstract get growing(): boolean;
  /** Lets go of all that it has built. */
  abstract drop(): void;
  /** After `drop`: it ends for want of memory, and does not start again. */
  abstract giveUp(): void;
}
