/**
 * Making the cell for a term without evaluating it.
 *
 * The *environment* of a narrow shape is the cells of exactly its variables, so it is also the captures of its thunk. That of a
 * wide shape is one cell, which holds the `Bindings` of all that is in scope.
 */
import type { DataType, Definition } from "../syntax/constant.js";
import { Form, type Shape, type Term } from "../syntax/shape.js";
import type { Sorted } from "../syntax/sorted.js";
import { reached } from "../tuning.js";
import type { Bindings } from "./bindings.js";
import { Cell, type Code, filled, type Head, Kind, NO_CELLS, type Notes, PINNED, value } from "./cell.js";
import { SIDES, WHEN } from "./heads.js";
import { machine } from "./machine.js";
import { headOf, type Instance } from "./program.js";

export type Environment = readonly Cell[];

/** A value, or a thunk with those notes. It is new, unless the table of calls has it. */
export function shared(head: Head, slots: readonly Cell[], notes: Notes | null = null): Cell {
  return machine.table?.share(head, slots, notes) ?? filled(head, head.kind < Kind.Defined, slots, notes);
}

/** The cell of a closed term: its atom, or the one that this heap has for it. */
export function cellOf(head: Head): Cell {
  return head.cell ?? machine.heap.closed(head);
}

/** δ: the cell of the value of a `Defined` head. */
export function definitionOf(head: Head): Cell {
  const { heads } = machine.heap.program;
  const { value: shape } = head.constant as Definition;
  head.built ??= headOf(shape, shape.polymorphic ? heads.instanceOf(head) : heads.base);
  return cellOf(head.built);
}

/** The cell of one of the terms from which a native builds its result. */
export function resultOf(native: Head, shape: Shape): Cell {
  const { heads } = machine.heap.program;
  return cellOf(headOf(shape, shape.polymorphic ? heads.instanceOf(native) : heads.base));
}

const lowestBit = (mask: number): number => 31 - Math.clz32(mask & -mask);

/** The environment of kid `i` of a shape that is no λ. */
export function environmentOf(shape: Shape, i: number, environment: Environment): Environment {
  const { arity } = shape.kids[i];
  if (arity === shape.arity) return environment;
  if (arity === 0) return NO_CELLS;
  if (shape.arity < 0) return lookUp(shape.uses[i] as Sorted, environment[0].extra as Bindings);
  const cells = new Array<Cell>(arity);
  for (let n = 0, mask = shape.uses[i] as number; mask !== 0; mask &= mask - 1)
    cells[n++] = environment[lowestBit(mask)];
  return cells;
}

function lookUp(indices: Sorted, bindings: Bindings): Cell[] {
  reached.wideTerm++;
  return indices.map((index) => bindings.at(index));
}

/** The cell of kid `i` of a shape that is no λ. */
export function makeKid(shape: Shape, i: number, instance: Instance, environment: Environment): Cell {
  const kid = shape.kids[i];
  if (kid.arity === 0) return cellOf(headOf(kid, instance));
  if (shape.arity < 0) return make(kid, instance, environmentOf(shape, i, environment));
  let mask = shape.uses[i] as number;
  if (kid.form === Form.Variable) return environment[lowestBit(mask)];
  const head = headOf(kid, instance);
  if (machine.table !== null || head.built !== null)
    return makeOpen(head as Code, environmentOf(shape, i, environment));
  // Most cells are made here, so their captures go straight into their slots.
  const isValue = head.kind < Kind.Defined;
  const cell = new Cell(head, isValue, environment[lowestBit(mask)], null, null, null, isValue ? null : machine.birth);
  mask &= mask - 1;
  if (mask === 0) return cell;
  cell.b = environment[lowestBit(mask)];
  mask &= mask - 1;
  if (mask === 0) return cell;
  cell.c = environment[lowestBit(mask)];
  mask &= mask - 1;
  if (mask === 0) return cell;
  const more = new Array<Cell>(kid.arity - 3);
  for (let n = 0; mask !== 0; mask &= mask - 1) more[n++] = environment[lowestBit(mask)];
  cell.more = more;
  return cell;
}

export function makeKids(shape: Shape, from: number, instance: Instance, environment: Environment): Cell[] {
  const cells = new Array<Cell>(shape.kids.length - from);
  machine.fuel -= cells.length >> 4;
  for (let i = 0; i < cells.length; i++) cells[i] = makeKid(shape, from + i, instance, environment);
  return cells;
}

export function make(shape: Shape, instance: Instance, environment: Environment): Cell {
  if (shape.form === Form.Variable) return environment[0];
  const head = headOf(shape, instance);
  return shape.arity === 0 ? cellOf(head) : makeOpen(head as Code, environment);
}

function makeOpen(head: Code, environment: Environment): Cell {
  const { kind, built, shape, instance } = head;
  if (built !== null) return shared(built, makeKids(shape, shape.form === Form.Pi ? 0 : 1, instance, environment));
  return shared(head, environment, kind === Kind.Delayed ? machine.birth : null);
}

/** The cell for a term of a goal, whose variables are found in its context. */
export function enclose({ shape, free }: Term, instance: Instance, context: Bindings | null): Cell {
  const environment = free?.map((index) => (context as Bindings).at(index)) ?? [(context as Bindings).captured];
  if (shape.form === Form.Sides) return value(SIDES, makeKids(shape, 0, instance, environment));
  return make(shape, instance, environment);
}

/** The unevaluated fields of a record. */
export function projections(subject: Cell, fields: number): Cell[] {
  const { heads } = machine.heap.program;
  const cells = new Array<Cell>(fields);
  machine.fuel -= fields >> 3;
  for (let i = 0; i < fields; i++) cells[i] = shared(heads.projection(i), [subject], machine.birth);
  return cells;
}

/** The `Redex` head for a `match`, `proj` or `when`. */
export function redexHeadOf({ form, label }: Shape, { heads }: Instance): Head {
  if (form === Form.When) return WHEN;
  return form === Form.Match ? heads.match(label.constant as DataType) : heads.projection(label.numbers[0]);
}

/** An elimination with its parts made, so that it can be compared before it is reduced. */
export function redex(shape: Shape, instance: Instance, environment: Environment): Cell {
  return shared(redexHeadOf(shape, instance), makeKids(shape, 0, instance, environment), PINNED);
}

/** All the members of the fix or cofix that `member` is one of. Only a fix may be its own member: see `unrolled`. */
export function membersOf(member: Cell, captures: Environment): Cell[] {
  const { head } = member;
  machine.fuel -= (head.members as Head[]).length >> 3;
  return (head.members as Head[]).map((each) =>
    each === head && head.kind === Kind.Fix ? member : shared(each, captures),
  );
}
