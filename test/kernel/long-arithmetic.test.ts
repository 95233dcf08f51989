import { expect, test } from "vitest";
import { bitLength, divide, gcd, multiply, power } from "../../src/kernel/primitives/long-arithmetic.js";
import { Random } from "../support/random.js";
import { times } from "../support/terms.js";

const random = new Random(12);
const number = (bits) =>
  BigInt(`0x1${times(bits >> 4, () => (0x10000 + random.below(0x10000)).toString(16).slice(1)).join("")}`);

function run(work) {
  let longest = 0;
  for (let piece = work.next(); ; piece = work.next()) {
    if (piece.done) return { result: piece.value, longest };
    longest = Math.max(longest, piece.value);
  }
}

function euclid(a, b) {
  while (b !== 0n) [a, b] = [b, a % b];
  return a;
}

test("gcd agrees with Euclid, at every balance of lengths", () => {
  const fibonacci = times(9000, () => 0).reduce(([a, b]) => [b, a + b], [0n, 1n]);
  const pairs = times(150, () => {
    const common = number(random.below(2000));
    return [common * number(random.below(12_000)), common * number(random.below(12_000))];
  });
  // Euclid's algorithm meets these quotients, a few of which are far longer than a word.
  const uneven = times(20, () =>
    times(200, (i) => (i % 23 === 0 ? number(random.below(1500)) : 1n)).reduce(([a, b], q) => [a * q + b, a], [6n, 0n]),
  );
  const big = number(9000);
  for (const [a, b] of [
    ...pairs,
    ...uneven,
    fibonacci,
    [big, 0n],
    [0n, big],
    [big, big],
    [big, big + 1n],
    [big << 5000n, 1n << 7000n],
  ]) {
    expect(run(gcd(a, b)).result).toBe(euclid(a, b));
  }
});

test("a long product and a long quotient are exact, and done in short pieces", () => {
  const [a, b] = [number(1_400_000), number(1_200_000)];
  const product = run(multiply(a, b));
  expect(product.result === a * b).toBe(true);
  const quotient = run(divide(product.result + b - 1n, b));
  expect(quotient.result[0] === a && quotient.result[1] === b - 1n).toBe(true);
  expect(Math.max(product.longest, quotient.longest)).toBeLessThanOrEqual(1 << 19);
});

test("powers and lengths are exact", () => {
  for (const base of [2n, 3n, 12n, number(100)]) {
    for (const exponent of [0, 1, 77, 1024]) {
      const { result } = run(power(base, exponent));
      expect(result).toBe(base ** BigInt(exponent));
      expect(bitLength(result)).toBe(result.toString(2).length);
    }
  }
});
