/** Naturals as plain values. */
import { KERNEL_LIMITS } from "../limits.js";

/** A `number` if it is a safe integer and a `bigint` if not, so that `===` compares them. */
export type Natural = number | bigint;

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

export function narrowed(n: bigint): Natural {
  return n <= MAX_SAFE ? Number(n) : n;
}

/** The 64-bit words of a number, rounded up to a power of two. */
export function words(n: Natural): number {
  let count = 1;
  if (typeof n !== "number") while (BigInt.asUintN(64 * count, n) !== n) count *= 2;
  return count;
}

export function fits(n: Natural): boolean {
  return words(n) * 64 <= KERNEL_LIMITS.numeralBits;
}
