import type { Decision, Run, Unknown } from "../src/engine/index.js";

export type Result = (Decision | Unknown) & { steps: number };

/** Runs a goal to its end, in a worker's largest portions. */
export function finish(run: Run<Decision>): Result {
  let result = run.advance(8192);
  while (result === null) result = run.advance(8192);
  return Object.assign(result, { steps: run.steps });
}
