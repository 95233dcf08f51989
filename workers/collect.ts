/** Asking V8 for a collection. */
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** A goal of this many steps has filled a good part of the young generation. */
const HEAVY_STEPS = 200_000;

let gc: ((options?: { type: "minor" }) => void) | null = null;

export function collect(options?: { type: "minor" }): void {
  if (gc === null) {
    setFlagsFromString("--expose-gc");
    gc = runInNewContext("gc") as typeof collect;
  }
  if (options === undefined) gc();
  else gc(options);
}

/**
 * Collecting costs by what is alive, which is least between goals. Doing it then lets the next goal start with the whole
 * young generation, which took a sixth off the time of `rocq-compute`.
 */
export function tidyAfterGoal(steps: number): void {
  if (steps >= HEAVY_STEPS) collect({ type: "minor" });
}
