/**
 * The heap. Thunks and values are all `Cell`s, one hidden class, told apart by their `Head`.
 */

import type { Constant } from "../syntax/constant.js";
import { type Level, NO_LEVELS } from "../syntax/level.js";
import type { Shape } from "../syntax/shape.js";
import type { Bindings } from "./bindings.js";
import type { Calculation } from "./calculation.js";
import type { Continuation } from "./machine.js";
import type { Count } from "./numeral.js";
import type { Instance } from "./program.js";

/** The comment on each kind lists its slots. Their order matters: see the predicates below. */
export const enum Kind {
  // Values without slots. Goals may share them, so they never get notes.
  Variable,
  Erased,
  Sort,
  SProp,
  Numeral,
  Int63,
  /** A float or a string. */
  Literal,
  /** An axiom or a data type. */
  Rigid,
  /** A constructor that has none of its arguments yet. */
  Constructor,
  /** A constant that computes on literals, and has none of its arguments yet. */
  Native,
  /** Bookkeeping in a slot: a whole environment, or the answer to a question. */
  Internal,

  // Values with slots.
  /** Parameters, then fields. */
  Data,
  /** Domain, codomain. */
  Pi,
  /** Captures. */
  Function,
  /** Captures. */
  Fix,
  /** Captures. */
  Cofix,
  /** A fix, cofix, constructor or native, then fewer arguments than make it compute. */
  Partial,
  /** A stuck value, then arguments. */
  Applied,
  /** A `match`, `proj` or `when` that cannot reduce: its parts, with the subject evaluated. */
  Stuck,

  // Glued thunks: a comparison may look at them without evaluating them.
  /** A defined constant. */
  Defined,
  /** A glued thunk, a fix or a native, then arguments. */
  Call,
  /** A `match`, `proj` or `when` that has not been tried: its parts. */
  Redex,

  // Other thunks.
  /** Captures. */
  Delayed,
  /** A closed term. */
  Closed,
  /** A function, then arguments. */
  Apply,
  /** The pair of a `when`. Only a comparison can give it its value. */
  Question,
  /** An operation of the evaluator's own, and its operands. */
  Task,
  /** A thunk that let go of its captures when it was entered. */
  Spent,
}

export function isAtom(cell: Cell): boolean {
  return cell.head.kind <= Kind.Internal || (cell.head.kind === Kind.Data && cell.a === null);
}

export function isValue(cell: Cell): boolean {
  return cell.head.kind < Kind.Defined;
}

export function isGlued(cell: Cell): boolean {
  return cell.head.kind >= Kind.Defined && cell.head.kind <= Kind.Redex;
}

export function isPartial(cell: Cell): boolean {
  return cell.head.kind === Kind.Partial;
}

/** The function of a partial call; any other value itself. */
export function unapplied(cell: Cell): Cell {
  return isPartial(cell) ? (cell.a as Cell) : cell;
}

export class Head {
  readonly kind: Kind;
  /** The constructor's tag for `Data`; -1 for all else. */
  tag = -1;
  /** The arguments that a constructor, a native or a fix takes. */
  arity = 0;
  /** The member of a `fix` or `cofix`, or the field of a `proj`. */
  index = 0;
  /** For a closure or the thunk of a term, that term. */
  shape: Shape | null = null;
  instance: Instance | null = null;
  constant: Constant | null = null;
  levels: readonly Level[] = NO_LEVELS;
  /** For a `Constructor`, its `Data`; for a `Redex`, its `Stuck`; for a native definition, its `Native` and back. */
  result: Head | null = null;
  /** For a `Defined`, the head of its value; for a `Delayed`, that of the value which is built at once in its stead. */
  built: Head | null = null;
  /** For a member of a `fix` or `cofix`, all the members. */
  members: readonly Head[] | null = null;
  /** For a numeral or a native operation on numerals, those of its type. */
  numerals: Numerals | null = null;
  /** For a closed term: its atom, or else its cell in the heap that is running now, which `Heap` sets and clears. */
  cell: Cell | null = null;
  /** Its number in the table of calls that met it last. */
  numberedBy: object | null = null;
  number = 0;

  constructor(kind: Kind) {
    this.kind = kind;
  }
}

/** The head of a closure, or of the thunk of a term. */
export type Code = Head & { readonly shape: Shape; readonly instance: Instance };

/** The cells and heads that show the numerals of one type as constructors. */
export interface Numerals {
  readonly head: Head;
  readonly zero: Cell;
  readonly successor: Head;
}

/** What only a few cells need. A thunk that has notes when it is entered keeps its captures, and so its glue. */
export class Notes {
  /** Its evaluation has begun, and goes on with `awaited` and `continuation` rather than from the start. */
  started = false;
  /** The thunk whose value it needs next. */
  awaited: Cell | null = null;
  /** What to do with that value. If null, it is this thunk's value too. */
  continuation: Continuation | null = null;
  /** A thunk much further down the same wait. */
  far: Cell | null = null;
  /** For a glued thunk, its unfolding; for another thunk, its glued form; for a cofix, its unrolling. */
  next: Cell | null = null;
  /** For a `when`, its question; for the call of a native definition, whether its operands are numerals. */
  question: Cell | null = null;
  /** For a successor, the numeral that it starts. */
  count: Count | null = null;
  /** The decided pairs that it is a side of. See `memo.ts`. */
  memo: object | null = null;
  /** What the memos of other cells know it by, or 0. */
  serial = 0;
  /** A comparison made it or has looked at it, so that `Branch.shed` leaves it alone. */
  pinned: boolean;

  constructor(pinned: boolean) {
    this.pinned = pinned;
  }
}

// Notes that say only "keep your captures", for good or while the goal is young. Shared, so never written to.
export const PINNED: Notes = new Notes(true);
export const KEPT: Notes = new Notes(false);

/**
 * Slots 0 to 2 are `a`, `b` and `c`; the rest are in `more`. A value is its own `value`, so that one load tells
 * whether a cell needs forcing. A thunk's `value` is set once, by `force` or by gluing.
 */
export class Cell {
  head: Head;
  value: Cell | null;
  a: Cell | null;
  b: Cell | null;
  c: Cell | null;
  more: Cell[] | null;
  /** Notes; but the number of a literal, and the payload of an `Internal`. */
  extra: Notes | Bindings | Calculation | number | bigint | string | null;
  /** Twice the number that the table of calls knows it by, plus 1 once it has been entered. */
  id: number;

  constructor(
    head: Head,
    done: boolean,
    a: Cell | null,
    b: Cell | null,
    c: Cell | null,
    more: Cell[] | null,
    extra: Cell["extra"],
  ) {
    this.head = head;
    this.value = done ? this : null;
    this.a = a;
    this.b = b;
    this.c = c;
    this.more = more;
    this.extra = extra;
    this.id = 0;
  }
}

/** Makes a thunk that has been entered let go of its captures, and so of its glue. */
export function spend(cell: Cell): void {
  cell.head = SPENT;
  cell.a = null;
  cell.b = null;
  cell.c = null;
  cell.more = null;
}

/** Gives a spent thunk its glue back. */
export function refill(cell: Cell, head: Head, slots: readonly Cell[]): void {
  const { a, b, c, more } = thunk(head, slots, null);
  cell.head = head;
  cell.a = a;
  cell.b = b;
  cell.c = c;
  cell.more = more;
}

export function atom(head: Head, extra: Cell["extra"] = null): Cell {
  return new Cell(head, true, null, null, null, null, extra);
}

export function filled(head: Head, done: boolean, slots: readonly Cell[], notes: Notes | null): Cell {
  const n = slots.length;
  const more = n > 3 ? slots.slice(3) : null;
  return new Cell(head, done, n > 0 ? slots[0] : null, n > 1 ? slots[1] : null, n > 2 ? slots[2] : null, more, notes);
}

export function value(head: Head, slots: readonly Cell[]): Cell {
  return filled(head, true, slots, null);
}

export function thunk(head: Head, slots: readonly Cell[], notes: Notes | null): Cell {
  return filled(head, false, slots, notes);
}

/** A thunk whose value says whether two cells are convertible. Forcing it pauses, and leaves that to the branch. */
export function question(head: Head, a: Cell, b: Cell): Cell {
  const unanswered = new Notes(true);
  unanswered.started = true;
  return thunk(head, [a, b], unanswered);
}

/** A value or a pinned thunk made of a function and its arguments. */
export function withArguments(head: Head, f: Cell, args: readonly Cell[]): Cell {
  const n = args.length;
  const done = head.kind < Kind.Defined;
  return new Cell(head, done, f, args[0], n > 1 ? args[1] : null, n > 2 ? args.slice(2) : null, done ? null : PINNED);
}

export function slot(cell: Cell, i: number): Cell {
  return (i === 0 ? cell.a : i === 1 ? cell.b : i === 2 ? cell.c : (cell.more as Cell[])[i - 3]) as Cell;
}

export const NO_CELLS: readonly Cell[] = [];

export function countSlots({ a, b, c, more }: Cell): number {
  return a === null ? 0 : b === null ? 1 : c === null ? 2 : more === null ? 3 : 3 + more.length;
}

export function slots(cell: Cell): readonly Cell[] {
  const { a, b, c, more } = cell;
  if (a === null) return NO_CELLS;
  if (b === null) return [a];
  if (c === null) return [a, b];
  if (more === null) return [a, b, c];
  const cells = new Array<Cell>(3 + more.length);
  cells[0] = a;
  cells[1] = b;
  cells[2] = c;
  for (let i = 0; i < more.length; i++) cells[3 + i] = more[i];
  return cells;
}

/** `concat`, which V8 does not inline, and which costs several times as much on short arrays. */
export function joined<T>(xs: readonly T[], ys: readonly T[]): T[] {
  const cells = new Array<T>(xs.length + ys.length);
  for (let i = 0; i < xs.length; i++) cells[i] = xs[i];
  for (let i = 0; i < ys.length; i++) cells[xs.length + i] = ys[i];
  return cells;
}

/** The slots after the first. */
export function argumentsOf(cell: Cell): Cell[] {
  const { b, c, more } = cell;
  if (b === null) return [];
  if (c === null) return [b];
  return more === null ? [b, c] : joined([b, c], more);
}

/** Makes a thunk keep its captures, whoever forces it. */
export function pin(cell: Cell): Cell {
  if (isValue(cell)) return cell;
  if (cell.extra === null || cell.extra === KEPT) cell.extra = PINNED;
  else if (cell.extra !== PINNED) (cell.extra as Notes).pinned = true;
  return cell;
}

/** The notes of a cell that is not an atom, for writing. */
export function notesOf(cell: Cell): Notes {
  if (cell.extra === null || cell.extra === KEPT || cell.extra === PINNED)
    cell.extra = new Notes(cell.extra === PINNED);
  return cell.extra as Notes;
}

/** The notes of a cell that is not an atom, for reading. */
export function peekNotes(cell: Cell): Notes {
  return (cell.extra ?? KEPT) as Notes;
}

export const VARIABLE: Head = new Head(Kind.Variable);
export const INTERNAL: Head = new Head(Kind.Internal);
export const INT63: Head = new Head(Kind.Int63);
export const FLOAT64: Head = new Head(Kind.Literal);
export const STRING: Head = new Head(Kind.Literal);
export const PI: Head = new Head(Kind.Pi);
export const APPLIED: Head = new Head(Kind.Applied);
export const SPENT: Head = new Head(Kind.Spent);
export const QUESTION: Head = new Head(Kind.Question);
export const ERASED: Cell = atom(new Head(Kind.Erased));
export const SPROP: Cell = atom(new Head(Kind.SProp));
/** The values of a `Question`. */
export const YES: Cell = atom(INTERNAL);
export const NO: Cell = atom(INTERNAL);
