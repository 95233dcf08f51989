import { collect } from "../src/pool/shared/collect.js";

/** A goal of this many steps has filled a good part of the young generation. */
const HEAVY_STEPS = 200_000;

/**
 * Collecting costs by what is alive, which is least between goals. Doing it then lets the next goal start with the whole
 * young generation, which took a sixth off the time of `rocq-compute`.
 */
export function tidyAfterGoal(steps: number): void {
  if (steps >= HEAVY_STEPS) collect({ type: "minor" });
}
