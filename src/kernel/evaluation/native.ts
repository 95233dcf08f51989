/** Constants that compute on literals. */

import type { Axiom, Definition, Int63Operation, NumeralOperation } from "../syntax/constant.js";
import type { Shape } from "../syntax/shape.js";
import { applyThunk, stuckApplied } from "./apply.js";
import { calculate, isLong, priceOf } from "./arithmetic.js";
import { type Calculation, calculationOf } from "./calculation.js";
import { argumentsOf, atom, type Cell, type Head, INT63, INTERNAL, Kind, NO, thunkHead, YES } from "./cell.js";
import { INT63_RULES } from "./int63.js";
import { definitionOf } from "./interpret.js";
import { force, MAX_DEPTH, machine, NO_CELLS, postpone, save, starve, Then } from "./machine.js";
import { cellOf } from "./make.js";
import { fits, markOpen, narrowed, naturalOf, numeralOf, OPEN } from "./numeral.js";
import { byCount, UNCOUNTED } from "./offset.js";
import { callPrimitive } from "./primitive.js";
import type { Numerals, Unit } from "./program.js";

export function callNative(f: Cell, args: readonly Cell[], depth: number): Cell | null {
  if (depth > MAX_DEPTH) return save(Then.Retry, null, f, args);
  const constant = f.head.constant as Definition | Axiom;
  const native = constant.native as NonNullable<Axiom["native"]>;
  if (native.on === "primitive") return callPrimitive(f, native, args, depth);
  if (native.on === "int63") return callInt63(f, native, args, depth);
  const numerals = areNumerals(f, args, depth);
  if (numerals === null) return save(Then.Retry, null, f, args);
  if (numerals) return calculateOn(f, native, args, depth);
  if (constant.kind === "axiom") return stuckApplied(f, args);
  const counted = byCount(f, args, depth);
  if (counted === null) return save(Then.Retry, null, f, args);
  if (counted !== UNCOUNTED) return counted.value ?? force(counted, depth + 1);
  const result = applyThunk(definitionOf(f.head.unit as Unit), args, depth + 1);
  if (!staysOpen(f)) return result;
  return result === null ? save(Then.MarkOpen, null, null, NO_CELLS) : markOpen(result);
}

/** The thunk of a native and its operands whose value, `YES` or `NO`, tells whether it computes or unfolds. */
export const PROBE: Head = thunkHead(Kind.Task, (cell, depth) => probe(cell.a as Cell, argumentsOf(cell), depth), 0);

export function probe(f: Cell, args: readonly Cell[], depth: number): Cell | null {
  const numerals = areNumerals(f, args, depth);
  if (numerals) return YES;
  const counted = numerals === null ? null : byCount(f, args, depth);
  return counted === null ? save(Then.Probe, null, f, args) : counted === UNCOUNTED ? NO : YES;
}

/** Whether the result of a native that had to unfold is sure not to be a numeral either. */
export function staysOpen(f: Cell): boolean {
  const constant = f.head.constant as Definition;
  return constant.native?.op === "add" && !machine.heap.plain.has(constant);
}

/** The last operand comes first: kernels recurse on it, so it is the one that stops `x * 2³²` from unfolding. */
function areNumerals(f: Cell, args: readonly Cell[], depth: number): boolean | null {
  const { plain } = machine.heap;
  if (plain.size > 0 && plain.has(f.head.constant as Definition)) return false;
  for (let i = args.length - 1; i >= 0; i--) {
    const numeral = numeralOf(args[i], f.head.numerals as Numerals, depth + 1);
    if (numeral === null) return null;
    if (numeral === OPEN) return false;
  }
  return true;
}

function calculateOn(f: Cell, native: NumeralOperation, args: readonly Cell[], depth: number): Cell | null {
  const numerals = f.head.numerals as Numerals;
  // These are known by now, so nothing is forced.
  const a = naturalOf(numeralOf(args[0], numerals, depth) as Cell);
  const b = args.length > 1 ? naturalOf(numeralOf(args[1], numerals, depth) as Cell) : 0;
  if (machine.fuel <= 0) return postpone(f, [atom(numerals.head, a), atom(numerals.head, b)].slice(0, args.length));
  const { op } = native;
  const price = priceOf(op, a, b);
  if (price === Infinity) return overflow(f, args);
  if (isLong(op, a, b, price)) return payFor(f, atom(INTERNAL, calculationOf(op, BigInt(a), BigInt(b))), 0);
  machine.fuel -= price;
  const result = calculate(op, a, b);
  if (!fits(result)) return overflow(f, args);
  return native.into.length > 0 ? answerOf(f, native.into[result as number]) : atom(numerals.head, result);
}

/** Goes on with the calculation in `holder`, of which `paid` steps are paid. One whose result is too large never ends. */
export function payFor(f: Cell, holder: Cell, paid: number): Cell | null {
  const calculation = holder.extra as Calculation;
  const sum = calculation.pay(paid);
  if (sum === null && fits(calculation.result as bigint)) {
    return atom((f.head.numerals as Numerals).head, narrowed(calculation.result as bigint));
  }
  machine.overflowed ||= sum === null;
  starve(f.head);
  return save(Then.Calculate, null, holder, [f], sum ?? paid);
}

/** A result past the size limit stalls the branch like a loop would, since another may not need it. */
function overflow(f: Cell, args: readonly Cell[]): null {
  machine.overflowed = true;
  starve(f.head);
  return save(Then.Retry, null, f, args);
}

function answerOf(f: Cell, shape: Shape): Cell {
  return cellOf((f.head.unit as Unit).instance.unit(shape));
}

function callInt63(f: Cell, native: Int63Operation, args: readonly Cell[], depth: number): Cell | null {
  const operands = [0n, 0n, 0n];
  for (let i = args.length - 1; i >= 0; i--) {
    const operand = args[i].value ?? force(args[i], depth + 1);
    if (operand === null) return save(Then.Retry, null, f, args);
    if (operand.head !== INT63) return stuckApplied(f, args);
    operands[i] = operand.extra as bigint;
  }
  if (machine.fuel <= 0) return postpone(f, args);
  machine.fuel -= 2;
  const [choice, ...words] = INT63_RULES[native.op](operands[0], operands[1], operands[2]);
  const results = words.map((word) => atom(INT63, word));
  return native.into.length === 0 ? results[0] : applyThunk(answerOf(f, native.into[choice]), results, depth + 1);
}
