/** Numerals: big integers that show one successor at a time. */
import { type Natural, narrowed, words } from "../primitives/natural.js";
import { atom, Cell, INTERNAL, Kind, type Numerals, notesOf, peekNotes } from "./cell.js";
import { force, machine, starve } from "./machine.js";

export function naturalOf(literal: Cell): Natural {
  return literal.extra as Natural;
}

/** A numeral as zero or as the successor of a numeral. */
export function predecessor(numeral: Cell): Cell {
  const { zero, successor } = numeral.head.numerals as Numerals;
  const n = naturalOf(numeral);
  if (n === 0) return zero;
  if (typeof n !== "number") machine.fuel -= words(n) >> 5;
  const before = atom(numeral.head, typeof n === "number" ? n - 1 : narrowed(n - 1n));
  return new Cell(successor, true, before, null, null, null, null);
}

/** What `numeralOf` gives for a value that is not a numeral. */
export const OPEN: Cell = atom(INTERNAL);

/** How far the count of a chain of successors has got: `count` of them lead to `rest`. */
export interface Count {
  count: number;
  rest: Cell;
  /** The numeral or `OPEN`, once known. */
  result: Cell | null;
}

/** Records that a sum is no numeral, so that nobody counts the 2³² successors of `x + 2³²` to find that out. */
export function markOpen(sum: Cell): Cell {
  if (sum.head.kind === Kind.Data && sum.a !== null) notesOf(sum).count = { count: 0, rest: sum, result: OPEN };
  return sum;
}

/** Evaluates a cell to a numeral of the given type, or to `OPEN`. After a pause it must be called again. */
export function numeralOf(cell: Cell, numerals: Numerals, depth: number): Cell | null {
  const first = cell.value ?? force(cell, depth + 1);
  if (first === null) return null;
  if (first.head !== numerals.successor) return endOfChain(first, numerals);
  const notes = notesOf(first);
  notes.count ??= { count: 1, rest: first.a as Cell, result: null };
  const progress = notes.count;
  while (progress.result === null) {
    const next = progress.rest.value ?? force(progress.rest, depth + 1);
    if (next === null) return null;
    const end = next.head === numerals.successor ? (peekNotes(next).count?.result ?? null) : endOfChain(next, numerals);
    if (end !== null) settle(first, progress.count, end);
    else if (machine.fuel <= 0) return starve(numerals.head);
    else {
      machine.fuel--;
      progress.count++;
      progress.rest = next.a as Cell;
    }
  }
  return progress.result;
}

function endOfChain(end: Cell, numerals: Numerals): Cell {
  if (end.head === numerals.head) return end;
  return end === numerals.zero ? atom(numerals.head, 0) : OPEN;
}

/**
 * Writes the result on some successors further down too, so that counting each suffix in turn is not quadratic. The longer
 * the numeral, the fewer get one, so that together they take less memory than the chain.
 */
function settle(first: Cell, length: number, end: Cell): void {
  const size = end === OPEN ? 1 : words(naturalOf(end));
  machine.fuel -= size >> 5;
  let successor = first;
  for (let left = length; left > 0; left--) {
    if (left === length || left % (16 * size) === 0) {
      const result = end === OPEN ? end : atom(end.head, narrowed(BigInt(naturalOf(end)) + BigInt(left)));
      const notes = notesOf(successor);
      notes.count ??= { count: 0, rest: end, result };
      notes.count.result = result;
    }
    successor = (successor.a as Cell).value as Cell;
  }
}
