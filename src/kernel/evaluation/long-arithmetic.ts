/**
 * Operations on numbers so long that one call of JavaScript's big integers would hold the thread for too long.
 * Each is a generator that yields the price of its next piece of work, in steps, before it does that piece.
 */

export type Priced<T> = Generator<number, T, void>;

/** The price of the longest piece: a product of two numbers of 2²⁰ bits, which takes some 25 ms. */
const LONGEST_PIECE = 1 << 19;
/** A reduction by fewer bits goes by machine words, as in Lehmer's algorithm. */
const SHORT_REDUCTION = 512;
/** The bits of a double, less one for safety. */
const WORD = 52;

/** The price of a product or a quotient, for lengths in 64-bit words. */
export function productPrice(m: number, n: number): number {
  return 1 + ((m + n) >> 5) + Math.min(Math.floor((m * n) / 64), (m + n) * 16);
}

/** `atMost` is a bound that is known already. Each shift copies only what it leaves, so this is linear. */
export function bitLength(n: bigint, atMost = 64): number {
  let span = atMost;
  while (BigInt.asUintN(span, n) !== n) span *= 2;
  let [rest, dropped] = [n, 0];
  while (span > 32) {
    const half = span >> 1;
    const high = rest >> BigInt(half);
    if (high === 0n) span = half;
    else [rest, dropped, span] = [high, dropped + half, span - half];
  }
  return dropped + 32 - Math.clz32(Number(rest));
}

const abs = (n: bigint): bigint => (n < 0n ? -n : n);

/** Karatsuba's method, down to pieces that are short enough. */
export function* multiply(a: bigint, b: bigint): Priced<bigint> {
  if (a < 0n !== b < 0n) return -(yield* multiply(abs(a), abs(b)));
  const [m, n] = [bitLength(abs(a)), bitLength(abs(b))];
  const price = productPrice(m >> 6, n >> 6);
  yield price <= LONGEST_PIECE ? price : (m + n) >> 9;
  if (price <= LONGEST_PIECE) return a * b;
  const half = Math.max(m, n) >> 1;
  const shift = BigInt(half);
  const [[a1, a0], [b1, b0]] = [a, b].map((x) => [abs(x) >> shift, BigInt.asUintN(half, abs(x))]);
  const high = yield* multiply(a1, b1);
  const low = yield* multiply(a0, b0);
  const middle = (yield* multiply(a1 + a0, b1 + b0)) - high - low;
  return (((high << shift) + middle) << shift) + low;
}

/** The quotient and the remainder, for a positive divisor. */
export function* divide(a: bigint, b: bigint): Priced<[bigint, bigint]> {
  const n = bitLength(b);
  const length = Math.max(0, bitLength(a) - n);
  // A division takes about as long as four products.
  const price = 4 * productPrice(length >> 6, n >> 6);
  const isShort = price <= LONGEST_PIECE;
  yield isShort ? price : (length + n) >> 9;
  if (isShort) {
    const quotient = a / b;
    return [quotient, a - quotient * b];
  }
  if (2 * length > n) {
    // The quotient is found in two halves, as in long division.
    const shift = BigInt(length >> 1);
    const [high, rest] = yield* divide(a >> shift, b);
    const [low, remainder] = yield* divide((rest << shift) | BigInt.asUintN(length >> 1, a), b);
    return [(high << shift) + low, remainder];
  }
  // A short quotient is that of the leading bits, or a little less.
  const shift = BigInt(n - length - 2);
  let [quotient] = yield* divide(a >> shift, b >> shift);
  let remainder = a - (yield* multiply(quotient, b));
  for (; remainder < 0n; quotient--) remainder += b;
  return [quotient, remainder];
}

/** For a base above 1. Its factors of two cost only a shift. */
export function* power(base: bigint, exponent: number): Priced<bigint> {
  const twos = bitLength(base & -base) - 1;
  const odd = base >> BigInt(twos);
  let result = 1n;
  for (const bit of exponent.toString(2)) {
    result = yield* multiply(result, result);
    if (bit === "1") result = yield* multiply(result, odd);
  }
  yield 1 + ((twos * exponent) >> 11);
  return result << BigInt(twos * exponent);
}

export function* gcd(a: bigint, b: bigint): Priced<bigint> {
  const [first] = yield* reduce(a < b ? [b] : [a], a < b ? [a] : [b], 0);
  return first[0];
}

/** A remainder of Euclid's algorithm, and then its cofactors if those are wanted. */
type Row = readonly bigint[];

/**
 * Euclid's algorithm until the second remainder is below 2^`target`, by the half-gcd method: the cofactors that shorten
 * the leading bits of two numbers shorten the numbers too. Their determinant is ±1, so the gcd is kept even where they
 * are not Euclid's own.
 */
function* reduce(first: Row, second: Row, target: number): Priced<[Row, Row]> {
  let [a, b] = [first, second];
  let length = bitLength(a[0]);
  const half = (length - target + 1) >> 1;
  while (b[0] >> BigInt(target) !== 0n) {
    const gain = Math.min(length - target, half, length >> 2);
    const isShort = gain < SHORT_REDUCTION;
    const dropped = Math.max(0, length - (isShort ? WORD : 2 * gain));
    const shift = BigInt(dropped);
    const x = a[0] >> shift;
    const y = b[0] >> shift;
    const price = 2 * a.length * productPrice(length >> 6, isShort ? 1 : gain >> 6);
    let c: Row;
    let d: Row;
    if (isShort) {
      yield price;
      [c, d] = reduceWords(Number(x), Number(y), a, b);
    } else {
      const [upper, lower] = yield* reduce([x, 1n, 0n], [y, 0n, 1n], gain + 2);
      // The leading bits have been combined already.
      const [p, q] = [a, b].map((row) => row.with(0, BigInt.asUintN(dropped, row[0])));
      c = yield* combine(upper[1], p, upper[2], q, upper[0] << shift, price);
      d = yield* combine(lower[1], p, lower[2], q, lower[0] << shift, price);
    }
    if (c[0] < a[0] && d[0] < a[0]) [a, b] = c[0] < d[0] ? [d, c] : [c, d];
    else [a, b] = [b, yield* combine(1n, a, -(yield* divide(a[0], b[0]))[0], b, 0n, Infinity)];
    length = bitLength(a[0], length);
  }
  return [a, b];
}

/** Shortens two rows by the cofactors that shorten their leading bits, `x` and `y`. */
function reduceWords(x: number, y: number, first: Row, second: Row): [Row, Row] {
  let [a, b, s, t, u, v] = [x, y, 1, 0, 0, 1];
  while (b >= 2 ** (WORD / 2 + 1)) {
    const remainder = a % b;
    const quotient = (a - remainder) / b;
    [a, b, s, t, u, v] = [b, remainder, u, v, s - quotient * u, t - quotient * v];
  }
  const row = (m: bigint, n: bigint): Row => positive(first.map((entry, i) => m * entry + n * second[i]));
  return [row(BigInt(s), BigInt(t)), row(BigInt(u), BigInt(v))];
}

/** `s a + t b`, with `carried` added to its remainder. It is one piece if its `price` allows. */
function* combine(s: bigint, a: Row, t: bigint, b: Row, carried: bigint, price: number): Priced<Row> {
  const isShort = price <= LONGEST_PIECE;
  if (isShort) yield price;
  const row: bigint[] = [];
  for (let i = 0; i < a.length; i++) {
    row.push(isShort ? s * a[i] + t * b[i] : (yield* multiply(s, a[i])) + (yield* multiply(t, b[i])));
  }
  row[0] += carried;
  return positive(row);
}

/** A row or its opposite, whichever has a positive remainder. */
function positive(row: Row): Row {
  return row[0] < 0n ? row.map((n) => -n) : row;
}
