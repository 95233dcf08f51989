/**
 * Pausable recursion. A piece of work yields another to call it, and gets its result back, or yields nothing to offer a
 * pause. `Replay` keeps the stack, so the depth of a term or a computation never reaches JavaScript's own.
 */
export type Work<T> = Generator<Work<unknown> | undefined, T, unknown>;

/** Work is counted in units of about one node. An event that the engine counts as a step costs this many. */
export const STEP = 32;

/** The most pieces of work that may wait for one another. */
export const MAX_DEPTH = 2 ** 22;

export class Meter {
  spent = 0;
  pauseAt = 0;

  /** Whether it is time to yield. Every loop that the input's size does not bound asks. */
  spend(units: number): boolean {
    this.spent += units;
    return this.spent >= this.pauseAt;
  }
}

/** Ends a replay without a verdict. */
export class Stop extends Error {
  constructor(
    readonly reason: "rejected" | "memory" | "invalid",
    detail: string,
    readonly pointer = "",
  ) {
    super(detail);
  }
}

/** Gives equal keys equal numbers, from 1. */
export class Numbering {
  /** With this many keys, it forgets those that are not used again before there are as many more. No number is reused. */
  generation = Number.POSITIVE_INFINITY;
  #numbers = new Map<string, number>();
  #older = new Map<string, number>();
  #last = 0;

  of(...key: (string | number)[]): number {
    const text = key.join(" ");
    const known = this.#numbers.get(text);
    if (known !== undefined) return known;
    if (this.#numbers.size >= this.generation) [this.#older, this.#numbers] = [this.#numbers, new Map()];
    const number = this.#older.get(text) ?? this.unique();
    this.#numbers.set(text, number);
    return number;
  }

  unique(): number {
    return ++this.#last;
  }
}

export function isNatural(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}
