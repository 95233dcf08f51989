/** What Rocq's primitive floats need beyond JavaScript's operators, which are the same IEEE 754 ones. */

const bytes = new DataView(new ArrayBuffer(8));
const LEAST_NORMAL = 2.2250738585072014e-308;
/** Rocq adds this to an exponent, so that it is never negative. */
const EXPONENT_SHIFT = 2101;

/** 2ⁿ for n from -1022 to 1023. It is made from its bits, since the language does not promise that `**` is exact. */
function powerOfTwo(n: number): number {
  bytes.setUint32(0, (n + 1023) << 20);
  bytes.setUint32(4, 0);
  return bytes.getFloat64(0);
}

/** A finite float other than zero, as a fraction of magnitude in [0.5, 1) and a power of two. */
function frexp(x: number): [fraction: number, exponent: number] {
  const scale = Math.abs(x) < LEAST_NORMAL ? 64 : 0;
  bytes.setFloat64(0, x * powerOfTwo(scale));
  const high = bytes.getUint32(0);
  bytes.setUint32(0, (high & 0x800fffff) | (1022 << 20));
  return [bytes.getFloat64(0), ((high >>> 20) & 0x7ff) - 1022 - scale];
}

const isSpecial = (x: number): boolean => x === 0 || !Number.isFinite(x);

export function frshiftexp(x: number): [fraction: number, shiftedExponent: bigint] {
  if (isSpecial(x)) return [x, 0n];
  const [fraction, exponent] = frexp(x);
  return [fraction, BigInt(exponent + EXPONENT_SHIFT)];
}

export function ldshiftexp(x: number, shiftedExponent: bigint): number {
  if (isSpecial(x)) return x;
  const [fraction, own] = frexp(x);
  const exponent = Math.max(-1100, Math.min(1100, own + Number(shiftedExponent) - EXPONENT_SHIFT));
  // The first product is exact, so the result is rounded only once.
  return fraction * powerOfTwo(exponent >> 1) * powerOfTwo(exponent - (exponent >> 1));
}

export function normfrMantissa(x: number): bigint {
  const magnitude = Math.abs(x);
  return magnitude >= 0.5 && magnitude < 1 ? BigInt(magnitude * powerOfTwo(53)) : 0n;
}

export function nextUp(x: number): number {
  if (Number.isNaN(x) || x === Infinity) return x;
  if (x === 0) return Number.MIN_VALUE;
  bytes.setFloat64(0, x);
  bytes.setBigInt64(0, bytes.getBigInt64(0) + (x > 0 ? 1n : -1n));
  return bytes.getFloat64(0);
}

/** The place among: normal, subnormal, zero and infinite, each positive and then negative; and NaN. */
export function classify(x: number): number {
  if (Number.isNaN(x)) return 8;
  const magnitude = Math.abs(x);
  const size = magnitude === Infinity ? 3 : magnitude === 0 ? 2 : magnitude < LEAST_NORMAL ? 1 : 0;
  return 2 * size + Number(x < 0 || Object.is(x, -0));
}
