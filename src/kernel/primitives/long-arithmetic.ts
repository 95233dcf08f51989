/**
 * Operations on numbers so long that one call of JavaScript's big integers would hold the thread for too long.
 * Each is a generator that yields the price of its next piece of work, in steps, before it does that piece.
 */

export type Priced<T> = Generator<number, T, void>;

/** The price of the longest piece: a product of two numbers of 2²⁰ bits, which takes some 25 ms. */
const LONGEST_PIECE = 1 << 19;
/** A reduction by fewer bits goes by machine words, as in Lehmer's algorithm. A double must hold 2 to this power. */
const SHORT_REDUCTION = 800;
/** Numbers of so few bits are quicker to divide. */
const PLAIN_EUCLID = 256;
/** The bits of a double, less one for safety. */
const WORD = 52;
/** Below this, a remainder of two words is hardly larger than its error. */
const LEAST_WORD = 2 ** (WORD / 2 + 1);
/** A reduction stops this many bits short, since the last bits of its numbers are not those of the whole. */
const MARGIN = 32;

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
  let [[x], [y]] = yield* reduce(a < b ? [b] : [a], a < b ? [a] : [b], PLAIN_EUCLID);
  if (y === 0n) return x;
  [x, y] = [y, (yield* divide(x, y))[1]];
  yield bitLength(x) >> 1;
  while (y !== 0n) [x, y] = [y, x % y];
  return x;
}

/** A remainder of Euclid's algorithm, and then its cofactors if those are wanted. */
type Row = readonly bigint[];

/**
 * Euclid's algorithm until the second remainder has about `target` bits, by the half-gcd method: the cofactors that shorten
 * the leading bits of two numbers shorten the numbers too. Their determinant is ±1, so the gcd is kept even where they
 * are not Euclid's own.
 */
function* reduce(first: Row, second: Row, target: number): Priced<[Row, Row]> {
  let [a, b] = [first, second];
  let length = bitLength(a[0]);
  const half = ((length - target) >> 1) + 2 * MARGIN;
  while (b[0] >> BigInt(target + 2 * MARGIN) !== 0n) {
    // Without cofactors to carry along, smaller strides are quicker.
    const stride = a.length === 1 ? Math.max(SHORT_REDUCTION - 1, Math.floor(length / 6)) : half;
    const gain = Math.min(length - target, stride, length >> 1);
    const dropped = length - 2 * gain;
    const shift = BigInt(dropped);
    const x = a[0] >> shift;
    const y = b[0] >> shift;
    if (gain < SHORT_REDUCTION) yield gain >> 1;
    const [upper, lower] =
      gain < SHORT_REDUCTION ? reduceByWords(x, y, gain) : yield* reduce([x, 1n, 0n], [y, 0n, 1n], gain);
    // The leading bits have been combined already.
    const [p, q] = [a, b].map((row) => row.with(0, BigInt.asUintN(dropped, row[0])));
    const price = 2 * a.length * productPrice(dropped >> 6, gain >> 6);
    const c = yield* combine(upper[1], p, upper[2], q, upper[0] << shift, price);
    const d = yield* combine(lower[1], p, lower[2], q, lower[0] << shift, price);
    if (c[0] < a[0] && d[0] < a[0]) [a, b] = c[0] < d[0] ? [d, c] : [c, d];
    else [a, b] = [b, yield* combine(1n, a, -(yield* divide(a[0], b[0]))[0], b, 0n, Infinity)];
    length = bitLength(a[0], length);
  }
  return [a, b];
}

/**
 * The rows that shorten two numbers of twice `gain` bits by nearly half. Each row is packed into one number, with its
 * cofactors below its remainder, so that a move takes four products and not twelve.
 */
function reduceByWords(x: bigint, y: bigint, gain: number): [Row, Row] {
  const width = BigInt(gain);
  const least = 1n << (3n * width + BigInt(MARGIN));
  const unseen = 3n * width + BigInt(MARGIN - WORD);
  let a = ((x << width) + 1n) << width;
  let b = (y << (2n * width)) + 1n;
  while (b >= least) {
    const [s, t, u, v] = cofactorsOf(Number(a >> unseen), Number(b >> unseen));
    const c = t === 0 ? b : abs(BigInt(s) * a + BigInt(t) * b);
    const d = t === 0 ? a % b : abs(BigInt(u) * a + BigInt(v) * b);
    [a, b] = c < d ? [d, c] : [c, d];
  }
  const [upper, lower] = [a, b].map((packed): Row => {
    const t = BigInt.asIntN(gain, packed);
    const s = BigInt.asIntN(gain, (packed - t) >> width);
    return [s * x + t * y, s, t];
  });
  // Should a cofactor ever outgrow its place, nothing is gained and nothing is lost.
  return abs(upper[1] * lower[2] - upper[2] * lower[1]) === 1n
    ? [upper, lower]
    : [
        [x, 1n, 0n],
        [y, 0n, 1n],
      ];
}

/** The cofactors of both rows after Euclid's algorithm on two numbers that are scaled to words, as far as those can tell. */
function cofactorsOf(x: number, y: number): [number, number, number, number] {
  const scale = x / 2 ** WORD;
  let a = 2 ** WORD;
  let b = Math.floor(y / scale);
  let [s, t, u, v] = [1, 0, 0, 1];
  while (b >= LEAST_WORD) {
    const quotient = Math.floor(a / b);
    const remainder = a - quotient * b;
    const nextU = s - quotient * u;
    const nextV = t - quotient * v;
    a = b;
    b = remainder;
    s = u;
    t = v;
    u = nextU;
    v = nextV;
  }
  return [s, t, u, v];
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
