/**
 * A long operation on numerals. The contestants of a goal all come to the same ones, so the work is done once. Each
 * still pays the whole price, in instalments, so that its steps do not depend on the others.
 */

import { divide, gcd, multiply, type Priced, power } from "../primitives/long-arithmetic.js";
import type { NumeralOperation } from "../syntax/constant.js";
import { reached } from "../tuning.js";
import { machine } from "./machine.js";

type Operation = NumeralOperation["op"];

/** The calculations that a goal remembers. */
const REMEMBERED = 8;

export class Calculation {
  readonly op: Operation;
  readonly a: bigint;
  readonly b: bigint;
  result: bigint | null = null;
  private readonly work: Priced<bigint>;
  /** The price of all the pieces that are done, and of the next. */
  private due = 0;

  constructor(op: Operation, a: bigint, b: bigint) {
    this.op = op;
    this.a = a;
    this.b = b;
    this.work = workOf(op, a, b);
  }

  /** For one who has `paid` so much, spends the machine's fuel on it. Returns the new sum, or null once all is paid. */
  pay(paid: number): number | null {
    const means = paid + Math.max(0, machine.fuel);
    while (this.result === null && this.due <= means) {
      const piece = this.work.next();
      if (piece.done) this.result = piece.value;
      else this.due += piece.value;
    }
    machine.fuel -= Math.min(means, this.due) - paid;
    return this.due <= means ? null : means;
  }
}

export function calculationOf(op: Operation, a: bigint, b: bigint): Calculation {
  const recent = machine.heap.calculations;
  const known = recent.find((each) => each.op === op && each.a === a && each.b === b);
  if (known !== undefined) return known;
  reached.longCalculation++;
  if (recent.push(new Calculation(op, a, b)) > REMEMBERED) recent.shift();
  return recent[recent.length - 1];
}

function* workOf(op: Operation, a: bigint, b: bigint): Priced<bigint> {
  if (op === "mul") return yield* multiply(a, b);
  if (op === "pow") return yield* power(a, Number(b));
  if (op === "gcd") return yield* gcd(a, b);
  return (yield* divide(a, b))[op === "div" ? 0 : 1];
}
