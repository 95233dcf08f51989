/** Constants that compute on literals. */

import { calculate, isLong, priceOf } from "../primitives/arithmetic.js";
import { INT63_RULES } from "../primitives/int63.js";
import { fits, narrowed } from "../primitives/natural.js";
import type { Axiom, Definition, Int63Operation, NumeralOperation } from "../syntax/constant.js";
import { type Calculation, calculationOf } from "./calculation.js";
import {
  APPLIED,
  atom,
  type Cell,
  countSlots,
  Head,
  INT63,
  INTERNAL,
  Kind,
  NO,
  NO_CELLS,
  type Numerals,
  thunk,
  withArguments,
  YES,
} from "./cell.js";
import { APPLY, CALL } from "./heads.js";
import { force, machine, save, starve, Then } from "./machine.js";
import { resultOf } from "./make.js";
import { naturalOf, numeralOf, OPEN } from "./numeral.js";
import { noteStuckOn } from "./obstacles.js";
import { byCount, UNCOUNTED } from "./offset.js";
import { callPrimitive, STUCK } from "./primitive.js";

/** What `callNative` gives if a definition is to unfold as usual. */
export const UNFOLDS: Cell = UNCOUNTED;

/** A cell for the result, which may be a thunk. After a pause it must be called again. */
export function callNative(f: Cell, args: readonly Cell[], depth: number): Cell | null {
  const constant = f.head.constant as Definition | Axiom;
  const native = constant.native as NonNullable<Axiom["native"]>;
  let result: Cell | null;
  if (native.on === "primitive") result = callPrimitive(f, native, args, depth);
  else if (native.on === "int63") result = callInt63(f, native, args, depth);
  else {
    const numerals = areNumerals(f, args, depth);
    if (numerals !== false) return numerals && calculateOn(f, native, args, depth);
    result = constant.kind === "def" ? byCount(f, args, depth) : STUCK;
  }
  if (result !== STUCK) return result;
  noteStuckOn(f);
  return withArguments(APPLIED, f, args);
}

/** The thunk of a native and its operands whose value, `YES` or `NO`, tells whether it computes or unfolds. */
export const PROBE: Head = new Head(Kind.Task);
/** The thunk of a long operation: its native, and a cell that holds the `Calculation`. */
export const CALCULATION: Head = new Head(Kind.Task);

export function probe(f: Cell, args: readonly Cell[], depth: number): Cell | null {
  const numerals = areNumerals(f, args, depth);
  if (numerals) return YES;
  const counted = numerals === null ? null : byCount(f, args, depth);
  return counted === null ? save(Then.Probe, null, f, args) : counted === UNCOUNTED ? NO : YES;
}

/** Whether the result of a native that had to unfold is sure not to be a numeral either. */
export function staysOpen(head: Head): boolean {
  const constant = head.constant as Definition;
  return constant.native?.op === "add" && !machine.heap.plain.has(constant);
}

/** The operands of a native definition, or 0 for any other head. */
export function operandsOf({ kind, result }: Head): number {
  return kind === Kind.Defined && result !== null ? result.arity : 0;
}

/** A native definition with too few arguments. Its value must stay the native, though its chain unfolds it. */
export function lacksOperands(cell: Cell): boolean {
  return cell.head === CALL ? operandsOf((cell.a as Cell).head) >= countSlots(cell) : operandsOf(cell.head) > 0;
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
  if (machine.fuel <= 0) return starve(f.head);
  const { op } = native;
  const price = priceOf(op, a, b);
  if (price === Infinity) return overflow(f);
  if (isLong(op, a, b, price))
    return thunk(CALCULATION, [f, atom(INTERNAL, calculationOf(op, BigInt(a), BigInt(b)))], null);
  machine.fuel -= price;
  const result = calculate(op, a, b);
  if (!fits(result)) return overflow(f);
  return native.into.length > 0 ? resultOf(f.head, native.into[result as number]) : atom(numerals.head, result);
}

/** Goes on with a `CALCULATION`, of which `paid` steps are paid. One whose result is too large never ends. */
export function payFor(cell: Cell, paid: number): Cell | null {
  const [f, calculation] = [cell.a as Cell, cell.b?.extra as Calculation];
  const sum = calculation.pay(paid);
  if (sum === null && fits(calculation.result as bigint)) {
    return atom((f.head.numerals as Numerals).head, narrowed(calculation.result as bigint));
  }
  machine.overflowed ||= sum === null;
  starve(f.head);
  return save(Then.Calculate, null, cell, NO_CELLS, [], sum ?? paid);
}

/** A result past the size limit stalls the branch like a loop would, since another may not need it. */
function overflow(f: Cell): null {
  machine.overflowed = true;
  return starve(f.head);
}

function callInt63(f: Cell, native: Int63Operation, args: readonly Cell[], depth: number): Cell | null {
  const operands = [0n, 0n, 0n];
  for (let i = args.length - 1; i >= 0; i--) {
    const operand = args[i].value ?? force(args[i], depth + 1);
    if (operand === null) return null;
    if (operand.head !== INT63) return STUCK;
    operands[i] = operand.extra as bigint;
  }
  if (machine.fuel <= 0) return starve(f.head);
  machine.fuel -= 2;
  const [choice, ...words] = INT63_RULES[native.op](operands[0], operands[1], operands[2]);
  const results = words.map((word) => atom(INT63, word));
  if (native.into.length === 0) return results[0];
  const built = resultOf(f.head, native.into[choice]);
  return results.length === 0 ? built : withArguments(APPLY, built, results);
}
