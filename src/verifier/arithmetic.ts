/** The operations that `native` and `int63` constants promise. */
import type { Int63Primitive, Native } from "../wire/index.js";
import { type Meter, Stop, type Work } from "./work.js";

export const MAX_BITS = 2 ** 26;

const bitsOf = (number: bigint): number => {
  const hex = number.toString(16);
  return 4 * hex.length + 28 - Math.clz32(Number.parseInt(hex[0], 16));
};

export const wordsOf = (number: bigint): number => (number < 0x1_0000_0000_0000_0000n ? 1 : bitsOf(number) >> 6);

function fit(bits: number): void {
  if (bits > MAX_BITS) throw new Stop("memory", "a numeral is too large");
}

const NATIVE: Record<Exclude<Native["op"], "gcd">, (a: bigint, b: bigint) => bigint | boolean> = {
  add: (a, b) => a + b,
  sub: (a, b) => (a > b ? a - b : 0n),
  mul: (a, b) => a * b,
  div: (a, b) => (b === 0n ? 0n : a / b),
  mod: (a, b) => (b === 0n ? a : a % b),
  pow: (a, b) => (a > 1n ? a ** b : b === 0n ? 1n : a),
  land: (a, b) => a & b,
  lor: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shiftLeft: (a, b) => (a === 0n ? a : a << b),
  shiftRight: (a, b) => (b > 2 * MAX_BITS ? 0n : a >> b),
  log2: (a) => (a === 0n ? a : BigInt(bitsOf(a) - 1)),
  beq: (a, b) => a === b,
  ble: (a, b) => a <= b,
};

/**
 * Euclid's algorithm on the first entries of two rows, until the second is below 2^`target`. A long run of it is found
 * on the leading bits alone, and applied at once. Every move has determinant ±1, so the gcd is kept whatever it finds.
 */
function* euclid(a: bigint[], b: bigint[], target: number, meter: Meter): Work<bigint[][]> {
  const combined = ([, s, t]: bigint[]): bigint[] => {
    const row = a.map((x, at) => s * x + t * b[at]);
    return row[0] < 0n ? row.map((x) => -x) : row;
  };
  while (b[0] >> BigInt(target) !== 0n) {
    const bits = bitsOf(a[0]);
    const gain = Math.min(bits - target, bits >> 2);
    if (meter.spend(1 + (bits >> 6) * (32 - Math.clz32(gain)))) yield;
    if (gain > 64) {
      const shift = BigInt(bits - 2 * gain);
      const cofactors = yield euclid([a[0] >> shift, 1n, 0n], [b[0] >> shift, 0n, 1n], gain + 2, meter);
      const [c, d] = (cofactors as bigint[][]).map(combined);
      if (c[0] < a[0] && d[0] < a[0]) {
        [a, b] = c[0] < d[0] ? [d, c] : [c, d];
        continue;
      }
    }
    [a, b] = [b, combined([0n, 1n, -(a[0] / b[0])])];
  }
  return [a, b];
}

export function* native(op: Native["op"], [a, b = 0n]: bigint[], meter: Meter): Work<bigint | boolean> {
  if (op === "gcd") return (yield* euclid([a < b ? b : a], [a < b ? a : b], 0, meter))[0][0];
  // One operation cannot be paused, so those that can make a huge result from small operands are refused beforehand.
  if (op === "pow" && a > 1n) fit((bitsOf(a) - 1) * Number(b));
  if (op === "shiftLeft" && a > 0n) fit(Number(b));
  const result = NATIVE[op](a, b);
  const words = Math.max(wordsOf(a), wordsOf(b), wordsOf(BigInt(result)));
  // A product or a quotient takes longer with the length of the shorter operand. A power of two is only a shift.
  const shorter = op === "pow" ? (a & (a - 1n) ? words : 1) : Math.min(wordsOf(a), wordsOf(b));
  meter.spend(["mul", "div", "mod", "pow"].includes(op) ? words * (32 - Math.clz32(shorter)) : words);
  if (words > 1) fit(bitsOf(BigInt(result)));
  return result;
}

/** A number, or which term of `into` to take and the numbers to apply it to. None is yet reduced modulo 2⁶³. */
type Int63Result = bigint | [into: number, ...numbers: bigint[]];

const signed = (a: bigint): bigint => BigInt.asIntN(63, a);
const quotient = (a: bigint, b: bigint): bigint => (b === 0n ? 0n : a / b);
const remainder = (a: bigint, b: bigint): bigint => (b === 0n ? a : a % b);
const test = (holds: boolean): Int63Result => [Number(holds)];
const order = (a: bigint, b: bigint): Int63Result => [a === b ? 0 : a < b ? 1 : 2];
const carry = (result: bigint): Int63Result => [Number(result !== BigInt.asUintN(63, result)), result];

/** The `length` of each function is the number of its operands. */
export const INT63: Record<Int63Primitive["op"], (...operands: bigint[]) => Int63Result> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: quotient,
  mod: remainder,
  divs: (a, b) => quotient(signed(a), signed(b)),
  mods: (a, b) => remainder(signed(a), signed(b)),
  lsl: (a, b) => (b >= 63n ? 0n : a << b),
  lsr: (a, b) => (b >= 63n ? 0n : a >> b),
  asr: (a, b) => (b >= 63n ? 0n : signed(a) >> b),
  asr_floor: (a, b) => signed(a) >> b,
  land: (a, b) => a & b,
  lor: (a, b) => a | b,
  lxor: (a, b) => a ^ b,
  head0: (a) => BigInt(63 - bitsOf(a)),
  tail0: (a) => BigInt(a === 0n ? 63 : bitsOf(a & -a) - 1),
  addmuldiv: (a, b, c) => (a > 63n ? 0n : (b << a) | (c >> (63n - a))),
  eq: (a, b) => test(a === b),
  lt: (a, b) => test(a < b),
  le: (a, b) => test(a <= b),
  lts: (a, b) => test(signed(a) < signed(b)),
  les: (a, b) => test(signed(a) <= signed(b)),
  compare: order,
  compares: (a, b) => order(signed(a), signed(b)),
  addc: (a, b) => carry(a + b),
  subc: (a, b) => carry(a - b),
  addcarryc: (a, b) => carry(a + b + 1n),
  subcarryc: (a, b) => carry(a - b - 1n),
  mulc: (a, b) => [0, (a * b) >> 63n, a * b],
  diveucl: (a, b) => [0, quotient(a, b), remainder(a, b)],
  div21: (a, b, c) => (c <= a ? [0, 0n, 0n] : [0, ((a << 63n) + b) / c, ((a << 63n) + b) % c]),
};
