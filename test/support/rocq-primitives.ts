/** The reference for operations on floats and strings. It is slow and plain. */
import type { PrimitiveName } from "../../src/wire/primitives.js";

/** A float, a 63-bit integer or a string. */
export type Scalar = number | bigint | string;

/** A literal, or the term of `into` that builds the result and the literals that it is applied to. */
type Meaning = Scalar | [into: number, ...fields: Scalar[]];

const MAX_BYTES = 16_777_211;
const isSpecial = (x: number): boolean => x === 0 || !Number.isFinite(x);
const order = <T>(a: T, b: T): Meaning => [a < b ? 1 : a > b ? 2 : a === b ? 0 : 3];

function frexp(x: number): [number, number] {
  let [fraction, exponent] = [x, 0];
  for (; Math.abs(fraction) >= 1; exponent++) fraction /= 2;
  for (; Math.abs(fraction) < 0.5; exponent--) fraction *= 2;
  return [fraction, exponent];
}

/** Reading the exact decimal expansion rounds once. */
function ldexp(x: number, by: number): number {
  const [fraction, own] = frexp(x);
  const [mantissa, exponent] = [BigInt(fraction * 2 ** 53), own - 53 + Math.min(by, 3000)];
  return Number(exponent >= 0 ? mantissa << BigInt(exponent) : `${mantissa * 5n ** BigInt(-exponent)}e${exponent}`);
}

/** Adds the least power of two that makes a difference. */
function nextUp(x: number): number {
  if (!Number.isFinite(x)) return x === -Infinity ? -Number.MAX_VALUE : x;
  if (x === -Number.MIN_VALUE) return -0;
  let gap = Number.MIN_VALUE;
  while (x + gap === x) gap *= 2;
  return x + gap;
}

function classify(x: number): number {
  const kinds = [Math.abs(x) >= 2 ** -1022 && Number.isFinite(x), !isSpecial(x), x === 0, true];
  return Number.isNaN(x) ? 8 : 2 * kinds.indexOf(true) + Number(x < 0 || 1 / x < 0);
}

export const SCALAR_MEANING: Partial<Record<PrimitiveName, (...operands: never[]) => Meaning>> = {
  "float64.opp": (x: number) => -x,
  "float64.abs": (x: number) => Math.abs(x),
  "float64.sqrt": (x: number) => Math.sqrt(x),
  "float64.next_up": nextUp,
  "float64.next_down": (x: number) => -nextUp(-x),
  "float64.add": (x: number, y: number) => x + y,
  "float64.sub": (x: number, y: number) => x - y,
  "float64.mul": (x: number, y: number) => x * y,
  "float64.div": (x: number, y: number) => x / y,
  "float64.eq": (x: number, y: number) => [Number(x === y)],
  "float64.lt": (x: number, y: number) => [Number(x < y)],
  "float64.le": (x: number, y: number) => [Number(x <= y)],
  "float64.equal": (x: number, y: number) => [Number(Object.is(x, y))],
  "float64.compare": order,
  "float64.classify": (x: number) => [classify(x)],
  "float64.of_uint63": (n: bigint) => Number(`${n}`),
  "float64.normfr_mantissa": (x: number) => (!isSpecial(x) && frexp(x)[1] === 0 ? BigInt(Math.abs(x) * 2 ** 53) : 0n),
  "float64.frshiftexp": (x: number) => (isSpecial(x) ? [0, x, 0n] : [0, frexp(x)[0], BigInt(frexp(x)[1] + 2101)]),
  "float64.ldshiftexp": (x: number, e: bigint) => (isSpecial(x) ? x : ldexp(x, Number(e) - 2101)),
  "string.make": (n: bigint, c: bigint) =>
    "".padEnd(Math.min(Number(n), MAX_BYTES), String.fromCharCode(Number(c % 256n))),
  "string.length": (s: string) => BigInt(s.length),
  "string.get": (s: string, i: bigint) => BigInt(s.codePointAt(Number(i)) ?? 0),
  "string.sub": (s: string, from: bigint, count: bigint) => s.slice(Number(from)).slice(0, Number(count)),
  "string.cat": (s: string, t: string) => (s + t).slice(0, MAX_BYTES),
  "string.compare": order,
};
