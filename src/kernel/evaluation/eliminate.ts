/** Eliminating values: what `match`, `proj` and `when` make of their subjects. */
import type { Constructor, DataType } from "../syntax/constant.js";
import {
  argumentsOf,
  type Cell,
  type Code,
  ERASED,
  type Head,
  Kind,
  NO_CELLS,
  notesOf,
  QUESTION,
  question,
  slot,
  slots,
  unapplied,
  value,
  withArguments,
  YES,
} from "./cell.js";
import { APPLY, Elimination, eliminationOf } from "./heads.js";
import { force, machine, save, starve, Then } from "./machine.js";
import { makeKid, membersOf } from "./make.js";
import { predecessor } from "./numeral.js";
import { noteStuckOn } from "./obstacles.js";

export function isConstructor(subject: Cell): boolean {
  return subject.head.kind === Kind.Data || subject.head.kind === Kind.Numeral;
}

/** Shows a numeral as a constructor, and unrolls a cofix. Any other value stays as it is. */
export function expose(subject: Cell, depth: number): Cell | null {
  let current: Cell | null = subject;
  while (isCofix(current)) {
    const next = nextToUnroll(current);
    if (next === null) machine.awaited = current;
    current = next && (next.value ?? force(next, depth + 1));
    if (current === null) return save(Then.Expose, null, null, NO_CELLS);
  }
  return current.head.kind === Kind.Numeral ? predecessor(current) : current;
}

/**
 * The first unrolling of a cofix that has not been evaluated to a cofix again. Under a table of calls they can go round
 * in a circle; that spends the fuel like any loop, and gives null.
 */
export function nextToUnroll(cofix: Cell): Cell | null {
  let next = unrolled(cofix);
  for (let count = 1, mark = next; next.value !== null && isCofix(next.value); count++) {
    next = unrolled(next.value);
    if (next === mark) return starve(cofix.head);
    if ((count & (count - 1)) === 0) mark = next;
  }
  return next;
}

export function isCofix(cell: Cell): boolean {
  return unapplied(cell).head.kind === Kind.Cofix;
}

/** ι for `cofix`. Its members are made anew: were the cofix its own member, its unrolling could need itself. */
function unrolled(applied: Cell): Cell {
  const notes = notesOf(applied);
  if (notes.next === null) {
    const cofix = unapplied(applied);
    const captures = slots(cofix);
    const { shape, instance, index } = cofix.head as Code;
    const body = makeKid(shape, index, instance, captures);
    const args = membersOf(cofix, captures).concat(cofix === applied ? NO_CELLS : argumentsOf(applied));
    notes.next = withArguments(APPLY, body, args);
  }
  return notes.next;
}

/** A field of an exposed value, or the stuck projection. */
export function project(index: number, subject: Cell): Cell {
  if (subject.head.kind === Kind.Data) {
    const { type, fields } = subject.head.constant as Constructor;
    if (type.constructors.length === 1 && index < fields) return slot(subject, type.params + index);
  }
  if (subject === ERASED) return subject;
  noteStuckOn(subject);
  return value(machine.heap.program.heads.projection(index).result as Head, [subject]);
}

/** The thunk whose value decides a redex: its subject, or the question that a `when` asks. */
export function subjectOf(redex: Cell): Cell {
  if (eliminationOf(redex.head) !== Elimination.When) return redex.a as Cell;
  const notes = notesOf(redex);
  notes.question ??= question(QUESTION, redex.a as Cell, redex.b as Cell);
  return notes.question;
}

/** What a redex becomes, given the exposed value of its `subjectOf`: a cell and the arguments to apply it to. */
export function contract(redex: Cell, subject: Cell): [Cell, Cell[]] {
  const head = redex.head;
  switch (eliminationOf(head)) {
    case Elimination.Project:
      return [project(head.index, subject), []];
    case Elimination.When:
      noteStuckOn(subject);
      return [subject === YES ? (redex.c as Cell) : value(head.result as Head, slots(redex)), []];
    case Elimination.Match: {
      const type = head.constant as DataType;
      const index = subject.head.tag - type.firstTag;
      if (index >= 0 && index < type.constructors.length)
        return [slot(redex, index + 1), slots(subject).slice(type.params)];
      noteStuckOn(subject);
      return [value(head.result as Head, [subject, ...argumentsOf(redex)]), []];
    }
  }
}
