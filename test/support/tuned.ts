import { tuning } from "../../src/kernel/tuning.js";

export type Tuning = Partial<typeof tuning>;

/** Compiled code pauses every few calls, and collects at nearly every pause. */
export const TINY_HEAP: Tuning = { quantum: 128, nursery: 64 };

/** Runs with some of the kernel's thresholds changed. */
export function tuned<T>(changes: Tuning, run: () => T): T {
  const before = { ...tuning };
  Object.assign(tuning, changes);
  try {
    return run();
  } finally {
    Object.assign(tuning, before);
  }
}
