/** Making the cell for a node without evaluating it. */
import { Form, NARROW, type Shape } from "../syntax/shape.js";
import type { Sorted } from "../syntax/sorted.js";
import { Bindings } from "./bindings.js";
import { Cell, filled, type Head, INTERNAL, joined, Kind, type Notes, PINNED } from "./cell.js";
import { type Code, type Edge, isEager, Op } from "./code.js";
import { headOf, projectionHead } from "./heads.js";
import { machine } from "./machine.js";
import type { Instance, Unit } from "./program.js";

export function gather(pick: readonly number[], environment: readonly Cell[]): Cell[] {
  const cells = new Array<Cell>(pick.length);
  for (let i = 0; i < pick.length; i++) cells[i] = environment[pick[i]];
  return cells;
}

/** A value, or a thunk with those notes. It is new, unless the table of calls has it. */
export function shared(head: Head, slots: readonly Cell[], notes: Notes | null = null): Cell {
  return machine.table?.share(head, slots, notes) ?? filled(head, head.kind < Kind.Defined, slots, notes);
}

/** The cell of a closed term. */
export function cellOf(unit: Unit): Cell {
  return unit.cell ?? (unit.head === null ? (unit.literal as Cell) : machine.heap.closed(unit));
}

export function makeKid({ code, pick }: Edge, environment: readonly Cell[]): Cell {
  if (code.op === Op.Variable) return environment[pick[0]];
  if (code.op <= Op.Closed) return cellOf(code.unit as Unit);
  return make(code, gather(pick, environment));
}

export function makeKids(code: Code, from: number, environment: readonly Cell[]): Cell[] {
  const cells = new Array<Cell>(code.kids.length - from);
  for (let i = 0; i < cells.length; i++) cells[i] = makeKid(code.kids[from + i], environment);
  return cells;
}

export function make(code: Code, environment: readonly Cell[]): Cell {
  switch (code.op) {
    case Op.Variable:
      return environment[0];
    case Op.Literal:
    case Op.Closed:
      return cellOf(code.unit as Unit);
    case Op.Shared: {
      const entries = environment[environment.length - 1].more as (Cell | undefined)[];
      entries[code.index] ??= makeKid(code.kids[0], environment);
      return entries[code.index] as Cell;
    }
    case Op.Boxed:
      return code.unit === null ? makeKid(code.kids[0], environment) : make(code.unit.code, environment);
    case Op.Wide: {
      let bindings = code.index > NARROW ? null : (environment[code.index].extra as Bindings);
      for (let i = code.index - 1; i >= 0; i--) bindings = new Bindings(environment[i], bindings);
      return enclose(code.shape, code.free, code.instance, bindings);
    }
    case Op.Lambda:
    case Op.Recursion:
      return shared(headOf(code), environment);
    default:
      if (isEager(code)) return shared(code.built as Head, makeKids(code, 0, environment));
      return shared(headOf(code), environment, machine.birth);
  }
}

/** The cell for a term whose variables, the indices `free`, are found in a whole environment. */
export function enclose(shape: Shape, free: Sorted | null, instance: Instance, within: Bindings | null): Cell {
  if (shape.arity === 0) return cellOf(instance.unit(shape));
  const bindings = within as Bindings;
  if (shape.form === Form.Variable) return bindings.at((free as Sorted)[0]);
  const unit = instance.unit(shape);
  const build = (): Cell => make(unit.code, free?.map((index) => bindings.at(index)) ?? [bindings.captured]);
  // The sides of a goal are made once, so there is nothing to remember.
  if (shape.form === Form.Sides) return build();
  bindings.made ??= new Map();
  let variants = bindings.made.get(unit);
  if (variants === undefined) {
    variants = new Map();
    bindings.made.set(unit, variants);
  }
  const key = free?.join() ?? "";
  let cell = variants.get(key);
  if (cell === undefined) {
    cell = build();
    variants.set(key, cell);
  }
  return cell;
}

export function newScope(entries: number): Cell {
  return new Cell(INTERNAL, true, null, null, null, new Array<Cell>(entries), null);
}

/** What a function's body picks its environment from. */
export function activation(lambda: Code, args: readonly Cell[], captures: readonly Cell[]): Cell[] {
  const cells = joined(args, captures);
  if (lambda.index > 0) cells.push(newScope(lambda.index));
  return cells;
}

/** The unevaluated fields of a record. */
export function projections(subject: Cell, fields: number): Cell[] {
  const cells = new Array<Cell>(fields);
  for (let i = 0; i < fields; i++) cells[i] = shared(projectionHead(i), [subject], machine.birth);
  return cells;
}

/** An elimination with its parts made, so that it can be compared before it is reduced. */
export function redex(code: Code, environment: readonly Cell[]): Cell {
  return shared(code.built as Head, makeKids(code, 0, environment), PINNED);
}

/** All the members of the fix or cofix that `member` is one of. Only a fix may be its own member: see `unrolled`. */
export function membersOf(member: Cell, captures: readonly Cell[], reuse: boolean): Cell[] {
  const heads = (member.head.code as Code).members as Head[];
  return heads.map((head) => (reuse && head === member.head ? member : shared(head, captures)));
}
