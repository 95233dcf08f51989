/** Rocq's primitive operations on 63-bit integers. */
import type { Int63Operation } from "../syntax/constant.js";

/** Which term of the operation's `into` builds the result, if it has any, and the integers to give it. */
export type Outcome = [choice: number, ...words: bigint[]];

const BITS = 63n;
const wrap = (n: bigint): bigint => BigInt.asUintN(63, n);
const signed = (n: bigint): bigint => BigInt.asIntN(63, n);
const word = (n: bigint): Outcome => [0, wrap(n)];
const test = (holds: boolean): Outcome => [holds ? 1 : 0];
const order = (a: bigint, b: bigint): Outcome => [a === b ? 0 : a < b ? 1 : 2];
const carried = (n: bigint): Outcome => [wrap(n) === n ? 0 : 1, wrap(n)];
const length = (n: bigint): bigint => (n === 0n ? 0n : BigInt(n.toString(2).length));

export const INT63_RULES: Record<Int63Operation["op"], (a: bigint, b: bigint, c: bigint) => Outcome> = {
  add: (a, b) => word(a + b),
  sub: (a, b) => word(a - b),
  mul: (a, b) => word(a * b),
  div: (a, b) => word(b === 0n ? 0n : a / b),
  mod: (a, b) => word(b === 0n ? a : a % b),
  divs: (a, b) => word(b === 0n ? 0n : signed(a) / signed(b)),
  mods: (a, b) => word(b === 0n ? a : signed(a) % signed(b)),
  lsl: (a, b) => word(b < BITS ? a << b : 0n),
  lsr: (a, b) => word(b < BITS ? a >> b : 0n),
  asr: (a, b) => word(b < BITS ? signed(a) >> b : 0n),
  asr_floor: (a, b) => word(signed(a) >> (b < BITS ? b : BITS)),
  land: (a, b) => word(a & b),
  lor: (a, b) => word(a | b),
  lxor: (a, b) => word(a ^ b),
  head0: (a) => word(BITS - length(a)),
  tail0: (a) => word(a === 0n ? BITS : length(a & -a) - 1n),
  addmuldiv: (shift, high, low) => word(shift > BITS ? 0n : (high << shift) | (low >> (BITS - shift))),
  eq: (a, b) => test(a === b),
  lt: (a, b) => test(a < b),
  le: (a, b) => test(a <= b),
  lts: (a, b) => test(signed(a) < signed(b)),
  les: (a, b) => test(signed(a) <= signed(b)),
  compare: order,
  compares: (a, b) => order(signed(a), signed(b)),
  addc: (a, b) => carried(a + b),
  subc: (a, b) => carried(a - b),
  addcarryc: (a, b) => carried(a + b + 1n),
  subcarryc: (a, b) => carried(a - b - 1n),
  mulc: (a, b) => [0, (a * b) >> BITS, wrap(a * b)],
  diveucl: (a, b) => (b === 0n ? [0, 0n, a] : [0, a / b, a % b]),
  div21: (high, low, by) => (by <= high ? [0, 0n, 0n] : [0, ((high << BITS) | low) / by, ((high << BITS) | low) % by]),
};
