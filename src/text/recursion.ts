import { complete, type Work } from "../wire/work.js";

/**
 * Recursion without the JavaScript stack. A recursive function is written as a generator that yields the call it
 * wants made and is resumed with that call's result, so a term a million deep costs heap, and work can be paused.
 */
export type Recursion<Result, Own = Result> = Generator<Recursion<Result>, Own, Result>;

const CALLS_A_SLICE = 2000;

export function* unwind<Result, Own>(root: Recursion<Result, Own>): Work<Own> {
  const callers: Recursion<Result, unknown>[] = [];
  let running: Recursion<Result, unknown> = root;
  let result: unknown;
  for (let calls = 1; ; calls++) {
    if (calls % CALLS_A_SLICE === 0) yield;
    const next = running.next(result as Result);
    if (next.done) {
      const caller = callers.pop();
      if (caller === undefined) return next.value as Own;
      running = caller;
      result = next.value;
    } else {
      callers.push(running);
      running = next.value;
    }
  }
}

export function run<Result, Own>(root: Recursion<Result, Own>): Own {
  return complete(unwind(root));
}
