/** Applying and eliminating values. Both tiers share this. */

import type { Constructor, DataType } from "../syntax/constant.js";
import {
  APPLIED,
  argumentsOf,
  type Cell,
  ERASED,
  type Head,
  isPartial,
  joined,
  Kind,
  notesOf,
  PINNED,
  peekNotes,
  QUESTION,
  question,
  slot,
  slots,
  spend,
  thunk,
  thunkHead,
  unapplied,
  value,
  withArguments,
  YES,
} from "./cell.js";
import type { Code } from "./code.js";
import { warm } from "./compile.js";
import { partialHead } from "./currying.js";
import { APPLY, Elimination, eliminationOf, recursiveArgument } from "./heads.js";
import { evaluateBody } from "./interpret.js";
import { force, MAX_DEPTH, machine, NO_CELLS, postpone, release, save, starve, Then } from "./machine.js";
import { gather, makeKid, membersOf } from "./make.js";
import { callNative } from "./native.js";
import { predecessor } from "./numeral.js";
import { noteStuckOn } from "./obstacles.js";

export function apply(f: Cell, args: readonly Cell[], depth: number): Cell | null {
  return f.head.arity === args.length && !isPartial(f) ? saturate(f, args, depth) : applyFrom(f, args, 0, depth);
}

/** Applies a value to `args` from index `start` on. */
export function applyFrom(callee: Cell, args: readonly Cell[], start: number, depth: number): Cell | null {
  let f = callee;
  let from = start;
  for (;;) {
    const partial = isPartial(f);
    const base = partial ? (f.a as Cell) : f;
    const held = partial ? argumentsOf(f) : NO_CELLS;
    const { arity, kind } = base.head;
    if (arity === 0 && kind !== Kind.Cofix) return stuckApplied(f, from === 0 ? args : args.slice(from));
    const to = arity === 0 ? args.length : Math.min(args.length, from + arity - held.length);
    const taken = from === 0 && to === args.length ? args : args.slice(from, to);
    const all = partial ? joined(held, taken) : taken;
    machine.fuel -= held.length >> 6;
    if (!computes(base.head, all.length)) return withArguments(partialHead(all.length, arity), base, all);
    const result = saturate(base, all, depth + 1);
    if (to === args.length) return result;
    if (result === null) return save(Then.Apply, null, null, args, to);
    f = result;
    from = to;
  }
}

/** Whether that many arguments make a head compute. A fix unfolds as soon as it has its recursive argument. */
export function computes(head: Head, count: number): boolean {
  return head.kind === Kind.Fix ? count > recursiveArgument(head) : head.arity > 0 && count >= head.arity;
}

export function stuckApplied(f: Cell, args: readonly Cell[]): Cell {
  if (f === ERASED) return f;
  noteStuckOn(f);
  return withArguments(APPLIED, f, args);
}

export function stuckFix(f: Cell, args: readonly Cell[], subject: Cell): Cell {
  noteStuckOn(subject);
  return withArguments(APPLIED, f, args);
}

/** The `call` of every head that is not compiled. */
export function callValue(depth: number, self: Cell, ...args: Cell[]): Cell | null {
  return saturate(self, args, depth);
}

/** A function and all its arguments, as a thunk for the table of calls to share. */
const SHARED_CALL = thunkHead(Kind.Task, enterSharedCall, 0);

function enterSharedCall(call: Cell, depth: number): Cell | null {
  const [f, args] = [call.a as Cell, argumentsOf(call)];
  spend(call);
  return invoke(f, args, depth);
}

function saturate(f: Cell, args: readonly Cell[], depth: number): Cell | null {
  if (machine.table === null || (f.head.kind !== Kind.Function && f.head.kind !== Kind.Fix))
    return invoke(f, args, depth);
  const call = machine.table.share(SHARED_CALL, joined([f], args), null);
  return call.value ?? force(call, depth + 1);
}

/** Calls a function, fix, constructor or native with the arguments that make it compute. */
export function invoke(f: Cell, args: readonly Cell[], depth: number): Cell | null {
  const head = f.head;
  if (head.kind === Kind.Constructor) return value(head.result as Head, args);
  if (head.kind === Kind.Native) return callNative(f, args, depth);
  if (args.length === head.arity && machine.heap.table === null && warm(head)) return head.call(depth, f, ...args);
  if (head.kind === Kind.Fix) return unfoldFix(f, args, depth);
  if (machine.fuel <= 0 || depth > MAX_DEPTH) return postpone(f, args);
  machine.fuel -= head.cost;
  return evaluateBody(head.code as Code, args, slots(f), depth + 1);
}

/** ι for `fix` */
function unfoldFix(f: Cell, args: readonly Cell[], depth: number): Cell | null {
  const head = f.head;
  const argument = args[recursiveArgument(head)];
  const subject = argument.value ?? force(argument, depth + 1);
  if (subject === null) return save(Then.Retry, null, f, args);
  if (!isConstructor(subject)) return stuckFix(f, args, subject);
  if (machine.fuel <= 0 || depth > MAX_DEPTH) return postpone(f, args);
  machine.fuel -= head.cost;
  const code = head.code as Code;
  const captures = slots(f);
  const all = joined(membersOf(f, captures, true), args);
  const inline = code.inline[head.index];
  if (inline !== null && args.length === head.arity) {
    return evaluateBody(inline.code, all, gather(inline.pick, captures), depth + 1);
  }
  return applyThunk(makeKid(code.kids[head.index], captures), all, depth + 1);
}

export function isConstructor(subject: Cell): boolean {
  return subject.head.kind === Kind.Data || subject.head.kind === Kind.Numeral;
}

export function applyThunk(cell: Cell, args: readonly Cell[], depth: number): Cell | null {
  const f = cell.value ?? force(cell, depth + 1);
  if (args.length === 0) return f;
  return f === null ? save(Then.Apply, null, null, args) : apply(f, args, depth + 1);
}

export function enterApply(cell: Cell, depth: number): Cell | null {
  const [f, args] = [cell.a as Cell, argumentsOf(cell)];
  release(cell);
  return applyThunk(f, args, depth);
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
    const body = makeKid((cofix.head.code as Code).kids[cofix.head.index], captures);
    const args = membersOf(cofix, captures, false).concat(cofix === applied ? NO_CELLS : argumentsOf(applied));
    notes.next = withArguments(APPLY, body, args);
  }
  return notes.next;
}

export function fieldsOf(data: Cell, type: DataType): Cell[] {
  const cells = slots(data);
  return type.params === 0 ? cells : cells.slice(type.params);
}

/** The field that a `Redex` head selects from an exposed value, or the stuck projection. */
export function project(redex: Head, subject: Cell): Cell {
  if (subject.head.kind === Kind.Data) {
    const { type, fields } = subject.head.constant as Constructor;
    if (type.constructors.length === 1 && redex.index < fields) return slot(subject, type.params + redex.index);
  }
  if (subject === ERASED) return subject;
  noteStuckOn(subject);
  return value(redex.result as Head, [subject]);
}

/** The thunk whose value decides a redex: its subject, or the question that a `when` asks. */
export function subjectOf(redex: Cell): Cell {
  if (eliminationOf(redex.head) !== Elimination.When) return redex.a as Cell;
  const notes = notesOf(redex);
  notes.question ??= question(QUESTION, redex.a as Cell, redex.b as Cell);
  return notes.question;
}

/** What a redex becomes, given the exposed value of its `subjectOf`: a cell and the arguments to apply it to. */
export function contract(redex: Cell, subject: Cell): [Cell, readonly Cell[]] {
  const head = redex.head;
  switch (eliminationOf(head)) {
    case Elimination.Project:
      return [project(head, subject), NO_CELLS];
    case Elimination.When:
      noteStuckOn(subject);
      return [subject === YES ? (redex.c as Cell) : value(head.result as Head, slots(redex)), NO_CELLS];
    case Elimination.Match: {
      const type = head.constant as DataType;
      const index = subject.head.tag - type.firstTag;
      if (index >= 0 && index < type.constructors.length) return [slot(redex, index + 1), fieldsOf(subject, type)];
      noteStuckOn(subject);
      return [value(head.result as Head, [subject, ...argumentsOf(redex)]), NO_CELLS];
    }
  }
}

export function enterRedex(cell: Cell, depth: number): Cell | null {
  const subject = subjectOf(cell);
  // The redex is read again after its subject is known, so it is a copy that stays whole.
  const parts = !peekNotes(cell).pinned ? thunk(cell.head, slots(cell), PINNED) : cell;
  release(cell);
  const known = subject.value ?? force(subject, depth + 1);
  return known === null ? save(Then.Reduce, null, parts, NO_CELLS) : reduce(parts, known, depth);
}

export function reduce(redex: Cell, subject: Cell, depth: number): Cell | null {
  const exposed = expose(subject, depth);
  if (exposed === null) return save(Then.Reduce, null, redex, NO_CELLS);
  const [cell, args] = contract(redex, exposed);
  return applyThunk(cell, args, depth + 1);
}
