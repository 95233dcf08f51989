/** The operations on floats. A float is held as its 64 bits, with one pattern for every NaN. */
import type { PrimitiveName } from "../wire/primitives.js";

const SIGN = 1n << 63n;
const INFINITY = 0x7ffn << 52n;
const NAN = INFINITY | (1n << 51n);
const SHIFT = 2101n;

const asFloat = new Float64Array(1);
const asBits = new BigUint64Array(asFloat.buffer);

export function bitsOfFloat(float: number): bigint {
  asFloat[0] = float;
  return Number.isNaN(float) ? NAN : asBits[0];
}

function floatOf(bits: bigint): number {
  asBits[0] = bits;
  return asFloat[0];
}

/** A literal, or which term of `into` to take and the literals to apply it to. */
export type Literal = { float64: bigint } | { int63: bigint } | { string: string };
export type Result = Literal | [into: number, ...fields: Literal[]];

const float = (value: number): Literal => ({ float64: bitsOfFloat(value) });
const magnitude = (bits: bigint): bigint => bits & ~SIGN;
const isSpecial = (bits: bigint): boolean => magnitude(bits) === 0n || magnitude(bits) >= INFINITY;

/** The magnitude of a finite float that is not zero, as m · 2ᵉ with m of exactly 53 bits. */
function unpack(bits: bigint): [m: bigint, e: bigint] {
  const field = magnitude(bits) >> 52n;
  let m = BigInt.asUintN(52, bits) + (field > 0n ? 1n << 52n : 0n);
  let e = (field > 0n ? field : 1n) - 1075n;
  for (; m < 1n << 52n; e--) m <<= 1n;
  return [m, e];
}

/** The float nearest to m · 2ᵉ, or of two the even one, with the sign of `like`. m has exactly 53 bits. */
function pack(like: bigint, m: bigint, e: bigint): Literal {
  const sign = like & SIGN;
  if (e > 971n) return { float64: sign | INFINITY };
  if (e >= -1074n) return { float64: sign | (((e + 1074n) << 52n) + m) };
  const unit = 1n << (-1074n - e);
  const [kept, twiceLost] = [m / unit, 2n * (m % unit)];
  return { float64: sign | (twiceLost > unit || (twiceLost === unit && kept % 2n === 1n) ? kept + 1n : kept) };
}

/** The neighbour toward the infinity that has the sign `toward`. */
function neighbour(bits: bigint, toward: bigint): Literal {
  if (bits === NAN || bits === (toward | INFINITY)) return { float64: bits };
  if (magnitude(bits) === 0n) return { float64: toward | 1n };
  return { float64: (bits & SIGN) === toward ? bits + 1n : bits - 1n };
}

function classOf(bits: bigint): number {
  const size = magnitude(bits);
  if (size > INFINITY) return 8;
  return (size === INFINITY ? 6 : size === 0n ? 4 : size < 1n << 52n ? 2 : 0) + Number(bits >= SIGN);
}

type FloatOperation = Extract<PrimitiveName, `float64.${string}`>;

/** `a` and `b` are the bits of floats, but for the integer that `of_uint63` and `ldshiftexp` take. */
export function computeFloat(op: FloatOperation, a: bigint, b = 0n): Result {
  const [x, y] = [floatOf(a), floatOf(b)];
  switch (op) {
    case "float64.opp":
      return float(-x);
    case "float64.abs":
      return float(Math.abs(x));
    case "float64.sqrt":
      return float(Math.sqrt(x));
    case "float64.add":
      return float(x + y);
    case "float64.sub":
      return float(x - y);
    case "float64.mul":
      return float(x * y);
    case "float64.div":
      return float(x / y);
    case "float64.next_up":
      return neighbour(a, 0n);
    case "float64.next_down":
      return neighbour(a, SIGN);
    case "float64.eq":
      return [Number(x === y)];
    case "float64.lt":
      return [Number(x < y)];
    case "float64.le":
      return [Number(x <= y)];
    case "float64.equal":
      return [Number(a === b)];
    case "float64.compare":
      return [[x === y, x < y, x > y, true].indexOf(true)];
    case "float64.classify":
      return [classOf(a)];
    case "float64.of_uint63":
      return float(Number(a));
    case "float64.normfr_mantissa":
      return { int63: Math.abs(x) >= 0.5 && Math.abs(x) < 1 ? unpack(a)[0] : 0n };
    case "float64.frshiftexp": {
      if (isSpecial(a)) return [0, { float64: a }, { int63: 0n }];
      const [m, e] = unpack(a);
      return [0, pack(a, m, -53n), { int63: e + 53n + SHIFT }];
    }
    case "float64.ldshiftexp": {
      if (isSpecial(a)) return { float64: a };
      const [m, e] = unpack(a);
      return pack(a, m, e + b - SHIFT);
    }
  }
}
