/** Work that can pause: a generator that yields after each small portion. */
export type Work<T> = Generator<void, T, void>;

/** Runs work to its end without pausing. */
export function complete<T>(work: Work<T>): T {
  for (;;) {
    const turn = work.next();
    if (turn.done) return turn.value;
  }
}
