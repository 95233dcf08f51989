/**
 * Bounds the main thread's garbage. V8 lets a hundred megabytes of dead bodies and answers pile up before it collects,
 * which a small container cannot spare.
 */
import { getHeapSpaceStatistics, getHeapStatistics } from "node:v8";
import { collect } from "../pool/shared/collect.js";

const LOOK_EVERY_MS = 20;

/** The young generation is left out, since it has a bound of its own. */
function heldBytes(): number {
  const old = getHeapSpaceStatistics().filter(({ space_name }) => space_name !== "new_space");
  return old.reduce((sum, { space_used_size }) => sum + space_used_size, getHeapStatistics().external_memory);
}

/** Collects whenever the thread has grown by `bytes`, until the timer is cleared. */
export function boundGarbage(bytes: number): NodeJS.Timeout {
  let least = heldBytes();
  return setInterval(() => {
    const held = heldBytes();
    least = Math.min(least, held);
    if (held - least < bytes) return;
    collect();
    least = heldBytes();
  }, LOOK_EVERY_MS).unref();
}
