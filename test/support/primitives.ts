/** The reference for operations on numerals and on 63-bit integers. */
import type { Int63Primitive, Native } from "../../src/wire/index.js";

const gcd = (a: bigint, b: bigint): bigint => (b === 0n ? a : gcd(b, a % b));
const div = (a: bigint, b: bigint): bigint => (b === 0n ? 0n : a / b);
const mod = (a: bigint, b: bigint): bigint => (b === 0n ? a : a % b);
const bitLength = (a: bigint): bigint => (a === 0n ? 0n : BigInt(a.toString(2).length));

export const NUMERAL_MEANING: Record<Native["op"], (a: bigint, b: bigint) => bigint | boolean> = {
  add: (a, b) => a + b,
  sub: (a, b) => (a < b ? 0n : a - b),
  mul: (a, b) => a * b,
  div,
  mod,
  gcd,
  pow: (a, b) => a ** b,
  land: (a, b) => a & b,
  lor: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shiftLeft: (a, b) => a << b,
  shiftRight: (a, b) => a >> b,
  log2: (a) => (a === 0n ? 0n : bitLength(a) - 1n),
  beq: (a, b) => a === b,
  ble: (a, b) => a <= b,
};

/** The term of `into` that builds the result (none for a plain integer), and the integers that it is applied to. */
export interface Int63Result {
  into: number | null;
  words: bigint[];
}

const wrap = (a: bigint): bigint => BigInt.asUintN(63, a);
const signed = (a: bigint): bigint => BigInt.asIntN(63, a);
const word = (a: bigint): Int63Result => ({ into: null, words: [wrap(a)] });
const truth = (holds: boolean): Int63Result => ({ into: holds ? 1 : 0, words: [] });
const order = (a: bigint, b: bigint): Int63Result => ({ into: a === b ? 0 : a < b ? 1 : 2, words: [] });
const carry = (exact: bigint): Int63Result => ({ into: exact === wrap(exact) ? 0 : 1, words: [wrap(exact)] });
const pair = (a: bigint, b: bigint): Int63Result => ({ into: 0, words: [wrap(a), wrap(b)] });
const left = (a: bigint, by: bigint): bigint => (by < 63n ? a << by : 0n);
const right = (a: bigint, by: bigint): bigint => (by < 63n ? a >> by : 0n);

export const INT63_MEANING: Record<Int63Primitive["op"], (a: bigint, b: bigint, c: bigint) => Int63Result> = {
  add: (a, b) => word(a + b),
  sub: (a, b) => word(a - b),
  mul: (a, b) => word(a * b),
  div: (a, b) => word(div(a, b)),
  mod: (a, b) => word(mod(a, b)),
  divs: (a, b) => word(div(signed(a), signed(b))),
  mods: (a, b) => word(mod(signed(a), signed(b))),
  lsl: (a, b) => word(left(a, b)),
  lsr: (a, b) => word(right(a, b)),
  asr: (a, b) => word(right(signed(a), b)),
  asr_floor: (a, b) => word(signed(a) < 0n ? ~right(~signed(a), b) : right(a, b)),
  land: (a, b) => word(a & b),
  lor: (a, b) => word(a | b),
  lxor: (a, b) => word(a ^ b),
  head0: (a) => word(63n - bitLength(a)),
  tail0: (a) => word(a === 0n ? 63n : bitLength(a & -a) - 1n),
  addmuldiv: (by, high, low) => word(left(high, by) | right(low, wrap(63n - by))),
  eq: (a, b) => truth(a === b),
  lt: (a, b) => truth(a < b),
  le: (a, b) => truth(a <= b),
  lts: (a, b) => truth(signed(a) < signed(b)),
  les: (a, b) => truth(signed(a) <= signed(b)),
  compare: order,
  compares: (a, b) => order(signed(a), signed(b)),
  addc: (a, b) => carry(a + b),
  subc: (a, b) => carry(a - b),
  addcarryc: (a, b) => carry(a + b + 1n),
  subcarryc: (a, b) => carry(a - b - 1n),
  mulc: (a, b) => pair((a * b) >> 63n, a * b),
  diveucl: (a, b) => pair(div(a, b), mod(a, b)),
  div21: (high, low, by) => (by <= high ? pair(0n, 0n) : pair(((high << 63n) + low) / by, ((high << 63n) + low) % by)),
};
