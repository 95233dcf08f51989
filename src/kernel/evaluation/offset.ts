/**
 * Large offsets: a stuck term plus a large numeral is taken apart by count, and never in unary.
 *
 * `t + k` evaluates to one successor on the call `t + (k - 1)`. Such a value is an *offset*: `match` sees an ordinary
 * successor, and whoever looks at its field can tell how many more will follow.
 *
 * The promise of a native covers numerals only. That `t + k` is k successors on `t` is a fact about its definition, so
 * each heap first shows the equations from which it follows, by an ordinary comparison on fresh variables.
 */

import { type Natural, narrowed, words } from "../primitives/natural.js";
import type { Definition } from "../syntax/constant.js";
import { reached } from "../tuning.js";
import { atom, type Cell, Head, Kind, type Numerals, question, VARIABLE, value, withArguments, YES } from "./cell.js";
import { CALL } from "./heads.js";
import { force, machine } from "./machine.js";
import { cellOf } from "./make.js";
import { markOpen, naturalOf, numeralOf, OPEN } from "./numeral.js";

/** A smaller count is left to the definition. The certificate format fixes this number. */
const LARGE = 256;

/** The head of a question whose answer no certificate needs, since a verifier asks it for itself. */
export const LAW: Head = new Head(Kind.Question);

/** The call of a native definition, given as its value. */
function callOf(f: Cell, a: Cell, b: Cell): Cell {
  return withArguments(CALL, cellOf(f.head.result as Head), [a, b]);
}

function sumOf(a: Natural, b: Natural): Natural {
  machine.fuel -= (words(a) + words(b)) >> 5;
  return narrowed(BigInt(a) + BigInt(b));
}

/** Only this file puts a call into a field. */
export function isOffset({ head, a: call }: Cell): boolean {
  if (call?.head !== CALL || call.c?.head.kind !== Kind.Numeral) return false;
  return head === call.c.head.numerals?.successor;
}

/** How many successors a value is seen at a glance to begin with. */
function countOf(cell: Cell, numerals: Numerals): Natural {
  if (cell.head === numerals.head) return naturalOf(cell);
  if (cell.head !== numerals.successor) return 0;
  return isOffset(cell) ? sumOf(naturalOf(cell.a?.c as Cell), 1) : 1;
}

/** What is left of a value under `count` of those successors. */
function under(cell: Cell, count: Natural, numerals: Numerals): Cell {
  if (count === 1 && cell.a !== null) return cell.a;
  const left = narrowed(BigInt(countOf(cell, numerals)) - BigInt(count));
  if (cell.a === null) return atom(numerals.head, left);
  const [add, base] = [cell.a.a as Cell, cell.a.b as Cell];
  return left === 0 ? base : withArguments(CALL, add, [base, atom(numerals.head, left)]);
}

/** Two values without the successors that both begin with. Null if there are none, or if neither has `least` of them. */
function withoutCommon(a: Cell, b: Cell, numerals: Numerals, least: number): [Cell, Cell] | null {
  const [m, n] = [countOf(a, numerals), countOf(b, numerals)];
  if (m === 0 || n === 0 || (m < least && n < least)) return null;
  const isFewer = m < n;
  const common = isFewer ? m : n;
  return [under(a, common, numerals), under(b, common, numerals)];
}

/** The one part of two values of which one is an offset, if the other begins with successors too. */
export function offsetParts(a: Cell, b: Cell): [Cell, Cell] | null {
  const offset = isOffset(a) ? a : isOffset(b) ? b : null;
  return offset === null ? null : withoutCommon(a, b, offset.a?.c?.head.numerals as Numerals, 0);
}

/** What `byCount` gives if the definition is to unfold as usual. */
export const UNCOUNTED: Cell = OPEN;

/**
 * A cell that equals the call of a native definition whose operands have been tested, and are not all numerals.
 * After a pause it must be called again, and it charges nothing for that.
 */
export function byCount(f: Cell, [a, b]: readonly Cell[], depth: number): Cell | null {
  const constant = f.head.constant as Definition;
  const op = constant.native?.op;
  if ((op !== "add" && op !== "sub" && op !== "ble" && op !== "beq") || machine.heap.plain.has(constant))
    return UNCOUNTED;
  const numerals = f.head.numerals as Numerals;
  const second = numeralOf(b, numerals, depth) as Cell;
  const right = b.value as Cell;
  const isPositive = second === OPEN ? right.head === numerals.successor : naturalOf(second) !== 0;
  if (!isPositive || (second === OPEN && (op === "sub" || (op === "add" && !isOffset(right))))) return UNCOUNTED;
  if (op !== "add" && a.value === null && force(a, depth + 1) === null) return null;
  const { fuel } = machine;
  const result = op === "add" ? added(f, a, right, second) : reduced(f, a.value as Cell, right);
  if (result === UNCOUNTED) return result;
  const cost = fuel - machine.fuel;
  machine.fuel = fuel;
  const lawful = obeysLaws(f, op, depth);
  if (lawful !== true) return lawful === null ? null : UNCOUNTED;
  machine.fuel -= 1 + cost;
  machine.heap.hasCounted = true;
  reached.offset++;
  return result;
}

/** `second` is the numeral that the value `right` is, or `OPEN` if that is an offset. */
function added(add: Cell, a: Cell, right: Cell, second: Cell): Cell {
  const numerals = add.head.numerals as Numerals;
  let base = a;
  let count = second === OPEN ? countOf(right, numerals) : naturalOf(second);
  if (second === OPEN) base = callOf(add, a, right.a?.b as Cell);
  else if (a.value?.head === numerals.successor && isOffset(a.value)) {
    base = a.value.a?.b as Cell;
    count = sumOf(count, countOf(a.value, numerals));
  }
  if (count < LARGE) return UNCOUNTED;
  return markOpen(value(numerals.successor, [callOf(add, base, atom(numerals.head, sumOf(count, -1)))]));
}

function reduced(f: Cell, a: Cell, b: Cell): Cell {
  const rest = withoutCommon(a, b, f.head.numerals as Numerals, LARGE);
  return rest === null ? UNCOUNTED : callOf(f, ...rest);
}

/** Null after a pause, in which the branch compares the two sides of a law. */
function obeysLaws(f: Cell, op: "add" | "sub" | "ble" | "beq", depth: number): boolean | null {
  machine.heap.laws ??= new Map();
  const { laws } = machine.heap;
  if (!laws.has(f))
    laws.set(
      f,
      lawsOf(f, op).map((sides) => question(LAW, ...sides)),
    );
  for (const law of laws.get(f) as Cell[]) {
    const answer = law.value ?? force(law, depth + 1);
    if (answer !== YES) return answer === null ? null : false;
  }
  return true;
}

function lawsOf(f: Cell, op: "add" | "sub" | "ble" | "beq"): [Cell, Cell][] {
  const { head, successor } = f.head.numerals as Numerals;
  const [x, y, zero, one] = [atom(VARIABLE), atom(VARIABLE), atom(head, 0), atom(head, 1)];
  const next = (cell: Cell): Cell => value(successor, [cell]);
  const call = (a: Cell, b: Cell): Cell => callOf(f, a, b);
  if (op === "ble" || op === "beq") return [[call(next(x), next(y)), call(x, y)]];
  const base: [Cell, Cell] = op === "add" ? [call(x, zero), x] : [call(next(x), one), call(x, zero)];
  return [base, [call(x, next(y)), op === "add" ? next(call(x, y)) : call(call(x, y), one)]];
}
