/** The native operations on naturals, and what each costs in steps. */

import { KERNEL_LIMITS } from "../limits.js";
import type { NumeralOperation } from "../syntax/constant.js";
import { tuning } from "../tuning.js";
import { bitLength, productPrice } from "./long-arithmetic.js";
import { type Natural, narrowed, words } from "./natural.js";

type Operation = NumeralOperation["op"];

/** A lower bound on the bits of a result that may be much longer than its operands; otherwise 0. */
function growth(op: Operation, a: Natural, b: Natural): number {
  if (op === "pow") return a <= 1 ? 0 : (bitLength(BigInt(a)) - 1) * Number(b);
  return op === "shiftLeft" && a !== 0 ? bitLength(BigInt(a)) + Number(b) : 0;
}

/** The steps to charge before an operation, or Infinity if its result is sure to be too large. */
export function priceOf(op: Operation, a: Natural, b: Natural): number {
  const bits = growth(op, a, b);
  if (bits > KERNEL_LIMITS.numeralBits) return Infinity;
  const grown = bits >> 6;
  if (op === "pow") return productPrice(grown, grown);
  if (op === "mul" || op === "div" || op === "mod") return productPrice(words(a), words(b));
  return op === "gcd" ? 4 : 1 + ((words(a) + grown + words(b)) >> 5);
}

export function isLong(op: Operation, a: Natural, b: Natural, price: number): boolean {
  if (op === "gcd") return typeof a !== "number" || typeof b !== "number";
  return price > tuning.longPrice && (op === "mul" || op === "pow" || ((op === "div" || op === "mod") && b !== 0));
}

/** For an operation that is not long. A test gives 0 or 1. */
export function calculate(op: Operation, a: Natural, b: Natural): Natural {
  if (op === "beq") return a === b ? 1 : 0;
  if (op === "ble") return a <= b ? 1 : 0;
  if (op === "log2") return Math.max(0, bitLength(BigInt(a)) - 1);
  if (op === "gcd") return b === 0 ? a : calculate(op, b, (a as number) % (b as number));
  if (typeof a === "number" && typeof b === "number") {
    const result = small(op, a, b);
    if (result <= Number.MAX_SAFE_INTEGER) return result;
  }
  return narrowed(large(op, BigInt(a), BigInt(b)));
}

/** Exact wherever the result is a safe integer. */
function small(op: Operation, a: number, b: number): number {
  switch (op) {
    case "add":
      return a + b;
    case "sub":
      return Math.max(0, a - b);
    case "mul":
      return a * b;
    case "div":
      return b === 0 ? 0 : (a - (a % b)) / b;
    case "mod":
      return b === 0 ? a : a % b;
    default:
      return Infinity;
  }
}

function large(op: Exclude<Operation, "beq" | "ble" | "log2" | "gcd">, a: bigint, b: bigint): bigint {
  switch (op) {
    case "add":
      return a + b;
    case "sub":
      return a > b ? a - b : 0n;
    case "mul":
      return a * b;
    case "div":
      return b === 0n ? 0n : a / b;
    case "mod":
      return b === 0n ? a : a % b;
    case "pow":
      return a <= 1n && b > 0n ? a : a ** b;
    case "land":
      return a & b;
    case "lor":
      return a | b;
    case "xor":
      return a ^ b;
    case "shiftLeft":
      return a === 0n ? a : a << b;
    case "shiftRight":
      return b > BigInt(KERNEL_LIMITS.numeralBits) ? 0n : a >> b;
  }
}
