/**
 * The interpreter: call by need, on interned terms as they are. It is a Krivine machine, whose state is a term with its
 * environment, or a cell, and a stack of arguments.
 *
 * It either *forces*, and goes on to a weak head normal form, or *glues* (§4.4 of the paper), and stops at the first call of a
 * definition, a fix or a native, or at the first `match`, `proj` or `when`. It then gives that *link*, a thunk that a
 * comparison can look into. Forcing can pause; see `machine.ts`. Gluing cannot, and gives null if its fuel or depth runs out.
 */
import type { DataType } from "../syntax/constant.js";
import { bindersOf, Form, type Shape } from "../syntax/shape.js";
import { reached, tuning } from "../tuning.js";
import { Bindings } from "./bindings.js";
import {
  APPLIED,
  argumentsOf,
  Cell,
  type Code,
  countSlots,
  ERASED,
  Head,
  isGlued,
  isValue,
  joined,
  Kind,
  NO,
  NO_CELLS,
  notesOf,
  PI,
  PINNED,
  peekNotes,
  pin,
  slot,
  slots,
  spend,
  thunk,
  value,
} from "./cell.js";
import { contract, expose, isConstructor, project, subjectOf } from "./eliminate.js";
import { APPLY, CALL, PARTIAL, recursiveArgument } from "./heads.js";
import { Continuation, force, MAX_DEPTH, machine, release, save, stopAt, Then } from "./machine.js";
import {
  definitionOf,
  type Environment,
  environmentOf,
  make,
  makeKid,
  makeKids,
  membersOf,
  projections,
  redex,
  redexHeadOf,
  shared,
} from "./make.js";
import {
  CALCULATION,
  callNative,
  lacksOperands,
  operandsOf,
  PROBE,
  payFor,
  probe,
  staysOpen,
  UNFOLDS,
} from "./native.js";
import { markOpen } from "./numeral.js";
import { noteStuckOn } from "./obstacles.js";
import { headOf, type Instance, MAX_BINDERS } from "./program.js";

/** Arguments that wait for a function, the first one last. Whoever is given a stack owns it. */
type Stack = Cell[];
/** Nothing is ever written to it. */
const EMPTY: Stack = [];

/** A function and all its arguments, as a thunk for the table of calls to share. */
const SHARED_CALL = new Head(Kind.Task);
/** A definition and its operands, whose sum is known to be no numeral. */
const OPEN_SUM = new Head(Kind.Task);

/** Making a link and its notes takes about as long as this many steps of forcing. */
export const LINK_STEPS = 3;

/** Evaluates a term that is applied to `stack`. `subject` is the value of its subject, if it is an elimination that has paused. */
function evaluate(
  term: Code,
  environment: Environment,
  stack: Stack,
  subject: Cell | null,
  depth: number,
): Cell | null {
  return run(null, false, term.shape, term.instance, environment, stack, subject, depth);
}

/** Applies a cell. If it `passes`, the cell is a function, fix or native whose call is neither glued nor shared, but made. */
export function apply(f: Cell, stack: Stack, passes: boolean, depth: number): Cell | null {
  return run(f, passes, null as never, null as never, NO_CELLS, stack, null, depth);
}

function run(
  start: Cell | null,
  passesFirst: boolean,
  term: Shape,
  levels: Instance,
  scope: Environment,
  stack: Stack,
  known: Cell | null,
  outer: number,
): Cell | null {
  // A unit of depth stands for some 150 bytes of the host's stack.
  const depth = outer + 3;
  let f = start;
  let passes = passesFirst;
  let shape = term;
  let instance = levels;
  let environment = scope;
  let args = stack;
  let top = stack.length;
  let subject = known;
  for (;;) {
    // A term: reduce it until a cell is in hand.
    while (f === null) {
      let kid = 0;
      switch (shape.form) {
        // β
        case Form.Lambda: {
          const count = Math.min(top, MAX_BINDERS);
          let body = shape;
          let used = 0;
          let bound = 0;
          if (top > 0 && shape.kids[0].arity < 0) {
            environment = bindWide(shape, args[--top], environment);
            body = shape.kids[0];
          } else {
            for (; body.form === Form.Lambda && bound < count && body.kids[0].arity >= 0; body = body.kids[0]) {
              used |= body.label.numbers[0] << bound++;
            }
            if (used !== 0) environment = bind(body.arity, used, args, top, environment);
            top -= bound;
          }
          shape = body;
          if (shape.arity === 0 || shape.form === Form.Lambda) f = make(shape, instance, environment);
          continue;
        }
        case Form.Apply: {
          const last = shape.kids.length - 1;
          if (top === 0 && args.length < last) args = new Array<Cell>(last);
          machine.fuel -= last >> 4;
          for (let i = last; i > 0; i--) args[top++] = makeKid(shape, i, instance, environment);
          break;
        }
        // ι for `match` and `proj`
        case Form.Match:
        case Form.Project: {
          const type = shape.label.constant as DataType | null;
          if (type?.eta) {
            const fields = projections(makeKid(shape, 0, instance, environment), type.constructors[0].fields);
            if (top === 0) args = new Array<Cell>(fields.length);
            for (let i = fields.length - 1; i >= 0; i--) args[top++] = fields[i];
            kid = 1;
            break;
          }
          if (machine.glues) {
            f = redex(shape, instance, environment);
            continue;
          }
          let data = subject ?? evaluateSubject(shape, instance, environment, depth);
          subject = null;
          if (data !== null && data.head.tag < 0) data = expose(data, depth);
          if (data === null) return saveElimination(shape, instance, environment, upTo(args, top));
          if (type === null) {
            f = project(shape.label.numbers[0], data);
            continue;
          }
          kid = 1 + data.head.tag - type.firstTag;
          if (kid < 1 || kid > type.constructors.length) {
            noteStuckOn(data);
            const parts = joined([data], makeKids(shape, 1, instance, environment));
            f = value(redexHeadOf(shape, instance).result as Head, parts);
            continue;
          }
          const { fields } = type.constructors[kid - 1];
          if (top === 0 && args.length < fields) args = new Array<Cell>(fields);
          machine.fuel -= fields >> 4;
          for (let i = fields - 1; i >= 0; i--) args[top++] = slot(data, type.params + i);
          break;
        }
        case Form.When:
          f = redex(shape, instance, environment);
          continue;
        case Form.Pi:
          f = value(PI, makeKids(shape, 0, instance, environment));
          continue;
        default:
          f = make(shape, instance, environment);
          continue;
      }
      const next = shape.kids[kid];
      if (runsInPlace(next) || (next.form === Form.Lambda && top > 0 && next.size <= tuning.inlineSize)) {
        environment = environmentOf(shape, kid, environment);
        shape = next;
      } else f = makeKid(shape, kid, instance, environment);
    }

    // A cell: evaluate it, and give it its arguments.
    const g: Cell | null = machine.glues ? view(f, depth) : (f.value ?? force(f, depth));
    if (top === 0) return g;
    if (g === null) return save(Then.Apply, null, null, NO_CELLS, upTo(args, top));
    const { head } = g;
    const count = head.kind === Kind.Function ? bindersOf((head as Code).shape, MAX_BINDERS) : head.arity;
    if (head.kind === Kind.Partial || (head === CALL && lacksOperands(g))) {
      machine.fuel -= countSlots(g) >> 4;
      for (let i = countSlots(g) - 1; i > 0; i--) args[top++] = slot(g, i);
      f = g.a;
      continue;
    }
    if (isGlued(g)) {
      // A native definition takes no more than its operands.
      const taken = Math.min(top, operandsOf(head) || top);
      f = call(CALL, g, args, top, taken);
      top -= taken;
      continue;
    }
    if (count === 0) return stuck(g, args, top);
    if (top < (head.kind === Kind.Fix ? recursiveArgument(head) + 1 : head.kind === Kind.Function ? 1 : count)) {
      return call(PARTIAL, g, args, top, top);
    }
    const taken = Math.min(top, count);
    if (head.kind === Kind.Constructor) {
      f = value(head.result as Head, take(args, top, taken));
      top -= taken;
      continue;
    }
    if (!passes && machine.glues && head.kind !== Kind.Function) {
      const all = head.kind === Kind.Fix ? top : taken;
      f = call(CALL, g, args, top, all);
      top -= all;
      continue;
    }
    if (
      !passes &&
      !machine.glues &&
      machine.table !== null &&
      head.kind !== Kind.Native &&
      (head.kind === Kind.Fix || taken === count)
    ) {
      f = machine.table.share(SHARED_CALL, joined([g], take(args, top, taken)), null);
      top -= taken;
      continue;
    }
    passes = false;

    if (head.kind === Kind.Native) {
      const operands = take(args, top, taken);
      f = depth > MAX_DEPTH ? null : callNative(g, operands, depth);
      if (f === null) return save(Then.Retry, null, g, NO_CELLS, upTo(args, top));
      if (f === UNFOLDS)
        f = thunk(staysOpen(head) ? OPEN_SUM : APPLY, joined([definitionOf(head.result as Head)], operands), null);
      top -= taken;
      continue;
    }

    // ι for `fix`
    if (head.kind === Kind.Fix) {
      const argument = args[top - 1 - recursiveArgument(head)];
      const data = argument.value ?? force(argument, depth);
      if (data === null) return save(Then.Retry, null, g, NO_CELLS, upTo(args, top));
      if (!isConstructor(data)) {
        noteStuckOn(data);
        return call(APPLIED, g, args, top, top);
      }
    }
    if (machine.fuel <= 0 || depth > MAX_DEPTH) {
      stopAt(head, null);
      return save(Then.Retry, null, g, NO_CELLS, upTo(args, top));
    }
    machine.fuel--;
    f = null;
    ({ shape, instance } = head as Code);
    environment = slots(g);
    if (head.kind === Kind.Fix) {
      if (shape.kids.length === 1) args[top++] = g;
      else for (const member of membersOf(g, environment).reverse()) args[top++] = member;
      environment = environmentOf(shape, head.index, environment);
      shape = shape.kids[head.index];
    }
  }
}

/** A small open term is evaluated where it stands. A large one gets a thunk, which bounds the work of a step and can be shared. */
function runsInPlace({ form, arity, size }: Shape): boolean {
  if (arity <= 0 || form === Form.Variable) return false;
  if (size > tuning.inlineSize) reached.boxedKid++;
  return size <= tuning.inlineSize;
}

function evaluateSubject(shape: Shape, instance: Instance, environment: Environment, depth: number): Cell | null {
  const subject = shape.kids[0];
  if (runsInPlace(subject))
    return run(null, false, subject, instance, environmentOf(shape, 0, environment), EMPTY, null, depth);
  const cell = makeKid(shape, 0, instance, environment);
  return cell.value ?? force(cell, depth);
}

/** Leaves out what only the subject uses: that may be the start of a long list which the subject is walking. */
function saveElimination(shape: Shape, instance: Instance, environment: Environment, stack: Stack): null {
  let used = shape.arity < 0 ? 1 : 0;
  for (let i = 1; i < shape.kids.length && shape.arity > 0; i++) used |= shape.uses[i] as number;
  const live = environment.map((cell, i) => (used & (1 << i) ? cell : ERASED));
  return save(Then.Eliminate, headOf(shape, instance), null, live, stack);
}

/** The environment of a function's body: those arguments that it uses, innermost first, and then the function's captures. */
function bind(size: number, used: number, args: Stack, top: number, captures: Environment): Cell[] {
  const cells = new Array<Cell>(size);
  let n = 0;
  for (let rest = used; rest !== 0; ) {
    const last = 31 - Math.clz32(rest);
    cells[n++] = args[top - 1 - last];
    rest ^= 1 << last;
  }
  for (let i = 0; n < size; i++) cells[n++] = captures[i];
  return cells;
}

function bindWide(lambda: Shape, argument: Cell, captures: Environment): Environment {
  let outer = lambda.arity < 0 ? (captures[0].extra as Bindings) : null;
  for (let i = lambda.arity - 1; i >= 0; i--) outer = new Bindings(captures[i], outer);
  return [new Bindings(argument, outer).captured];
}

function upTo(args: Stack, top: number): Stack {
  if (top === 0) return EMPTY;
  args.length = top;
  return args;
}

/** The first `count` arguments, in order. */
function take(args: Stack, top: number, count: number): Cell[] {
  const cells = new Array<Cell>(count);
  machine.fuel -= count >> 6;
  for (let i = 0; i < count; i++) cells[i] = args[top - 1 - i];
  return cells;
}

/** The cell of a function with its first `count` arguments. */
function call(head: Head, f: Cell, args: Stack, top: number, count: number): Cell {
  const isLink = head === CALL;
  if (isLink && machine.table !== null) return shared(head, joined([f], take(args, top, count)), PINNED);
  const more = count > 2 ? take(args, top - 2, count - 2) : null;
  return new Cell(head, !isLink, f, args[top - 1], count > 1 ? args[top - 2] : null, more, isLink ? PINNED : null);
}

function stuck(f: Cell, args: Stack, top: number): Cell {
  if (f === ERASED) return f;
  if (f.head.kind === Kind.Cofix) return call(PARTIAL, f, args, top, top);
  noteStuckOn(f);
  return call(APPLIED, f, args, top, top);
}

/** The slots after the first, as a stack. */
export function stackOf(cell: Cell): Stack {
  const stack = new Array<Cell>(countSlots(cell) - 1);
  for (let i = 0; i < stack.length; i++) stack[i] = slot(cell, stack.length - i);
  return stack;
}

/** Starts on a thunk. */
function enter(cell: Cell, depth: number): Cell | null {
  const { head } = cell;
  switch (head.kind) {
    case Kind.Closed:
    case Kind.Delayed: {
      const environment = slots(cell);
      release(cell);
      return evaluate(head as Code, environment, EMPTY, null, depth);
    }
    // δ. A native definition evaluates to its native, which unfolds once it has operands that are no numerals.
    case Kind.Defined:
      return head.result?.cell ?? apply(definitionOf(head), EMPTY, false, depth);
    case Kind.Redex: {
      const needed = subjectOf(cell);
      // The redex is read again after its subject is known, so it is a copy that stays whole.
      const parts = peekNotes(cell).pinned ? cell : thunk(head, slots(cell), PINNED);
      release(cell);
      const subject = needed.value ?? force(needed, depth + 1);
      return subject === null ? save(Then.Reduce, null, parts, NO_CELLS, EMPTY) : reduce(parts, subject, depth);
    }
  }
  if (head === PROBE) return probe(cell.a as Cell, argumentsOf(cell), depth);
  if (head === CALCULATION) return payFor(cell, 0);
  const f = cell.a as Cell;
  const stack = stackOf(cell);
  if (head === SHARED_CALL) spend(cell);
  else release(cell);
  const result = apply(f, stack, head === SHARED_CALL, depth);
  if (head !== OPEN_SUM) return result;
  return result === null ? save(Then.MarkOpen, null, null, NO_CELLS, EMPTY) : markOpen(result);
}

/** Goes on with a `Redex`, given the value of its `subjectOf`. */
export function reduce(cell: Cell, subject: Cell, depth: number): Cell | null {
  const exposed = expose(subject, depth);
  if (exposed === null) return save(Then.Reduce, null, cell, NO_CELLS, EMPTY);
  const [f, fields] = contract(cell, exposed);
  return apply(f, fields.reverse(), false, depth);
}

function proceed({ then, head, cell, cells, stack, paid }: Continuation, result: Cell, depth: number): Cell | null {
  switch (then) {
    case Then.Eliminate:
      return evaluate(head as Code, cells, stack, result, depth);
    case Then.Apply:
      return apply(result, stack, false, depth);
    case Then.Retry:
      return apply(cell as Cell, stack, true, depth);
    case Then.Probe:
      return probe(cell as Cell, cells, depth);
    case Then.Reduce:
      return reduce(cell as Cell, result, depth);
    case Then.Expose:
      return expose(result, depth);
    case Then.MarkOpen:
      return markOpen(result);
    case Then.Calculate:
      return payFor(cell as Cell, paid);
  }
}

machine.interpreter = { enter, proceed };

/** While gluing: the first link of a cell's chain, or its value if it has none. */
export function view(cell: Cell, depth: number): Cell | null {
  if (cell.head.kind <= Kind.Redex) return pin(cell);
  const { next } = peekNotes(cell);
  if (next !== null) return next;
  if (cell.head.kind >= Kind.Task || machine.fuel <= 0 || depth > MAX_DEPTH) return null;
  machine.fuel -= LINK_STEPS;
  return link(cell, enter(pin(cell), depth + 2));
}

/** Records the next link of a thunk, and lets the thunk take its value from there unless it has begun on its own. */
export function link(cell: Cell, next: Cell | null): Cell | null {
  if (next === null) return null;
  const notes = notesOf(cell);
  notes.next = next;
  if (cell.value !== null || notes.started || lacksOperands(cell)) return next;
  const isOpen = notes.question?.value === NO && cell.head === CALL && staysOpen((cell.a as Cell).head);
  if (isValue(next)) cell.value = isOpen ? markOpen(next) : next;
  else {
    notes.started = true;
    notes.awaited = next;
    if (isOpen) notes.continuation = new Continuation(Then.MarkOpen, null, null, NO_CELLS, EMPTY, 0);
  }
  return next;
}
