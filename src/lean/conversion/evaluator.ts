/** Drives the kernel's evaluator to the end of each request, for callers that recurse and so cannot pause. */
import {
  APPLIED,
  argumentsOf,
  type Cell,
  type Code,
  countSlots,
  isValue,
  joined,
  Kind,
  NO,
  slot,
  slots,
  withArguments,
  YES,
} from "../../kernel/evaluation/cell.js";
import { isConstructor, subjectOf } from "../../kernel/evaluation/eliminate.js";
import { APPLY, Elimination, eliminationOf } from "../../kernel/evaluation/heads.js";
import { Heap } from "../../kernel/evaluation/heap.js";
import { machine } from "../../kernel/evaluation/machine.js";
import { cellOf, make } from "../../kernel/evaluation/make.js";
import { headOf } from "../../kernel/evaluation/program.js";
import { type Link, LOST, Walker } from "../../kernel/evaluation/walker.js";
import { baseOf, spineOf } from "../../kernel/rules/rules.js";
import type { Constant } from "../../kernel/syntax/constant.js";
import type { Level } from "../../kernel/syntax/level.js";
import type { Term } from "../../kernel/syntax/shape.js";
import type { Unfoldable } from "../theory/constants.js";
import type { Theory } from "../theory/theory.js";

export const TURN = 1024;
const BREATH = 1 << 30;

/** Whoever the evaluator works for. */
export interface Supervisor {
  /** Whether the two sides of a `when` are convertible. */
  answer(a: Cell, b: Cell): boolean;
  /** Called after each turn, while all evaluation is paused. It may throw. */
  endTurn(overflowed: boolean): void;
}

export function applied(f: Cell, args: readonly Cell[]): Cell {
  return args.length === 0 ? f : withArguments(APPLY, f, args);
}

/** A function on one argument. The body of a small λ is made at once, so that it is known again by its shape. */
export function instantiate(f: Cell, argument: Cell): Cell {
  const { kind, shape, instance } = f.head as Code;
  if (kind !== Kind.Function || shape.kids[0].arity < 0) return withArguments(APPLY, f, [argument]);
  if (shape.label.numbers[0] === 0) return make(shape.kids[0], instance, slots(f));
  const environment = new Array<Cell>(shape.arity + 1);
  environment[0] = argument;
  for (let i = 0; i < shape.arity; i++) environment[i + 1] = slot(f, i);
  return make(shape.kids[0], instance, environment);
}

/** Whether the codomain of a `pi` may depend on its variable. */
export function isDependent(pi: Cell): boolean {
  const { kind, shape } = (pi.b as Cell).head as Code;
  return kind !== Kind.Function || shape.label.numbers[0] === 1;
}

/** The arguments of an application or of a constructor. */
export function argumentsOfAny(x: Cell): readonly Cell[] {
  return x.head.kind === Kind.Data ? slots(x) : spineOf(x);
}

export class Evaluator {
  steps = 0;
  supervisor: Supervisor = null as never;
  /** Whether equal calls are shared, which pays only in long work. */
  shares = false;
  /** Whether every thunk keeps its term, so that it can still be handed to a race. */
  keepsTerms = true;
  private readonly heap: Heap;
  private readonly kept: Cell[] = [];
  /** The step at which the outermost evaluation under way first paused. */
  private busySince = Number.POSITIVE_INFINITY;
  private walker = new Walker();

  /** The definitions in `opaque` do not unfold. If it `stays`, the machine keeps its heap between two runs, which is quicker. */
  constructor(
    readonly theory: Theory,
    opaque: ReadonlySet<Constant> | null,
    private readonly stays: boolean,
  ) {
    this.heap = new Heap({ heads: theory.heads, opaque }, new Set(), [], true);
  }

  /** Gives the thread's machine to `work`. */
  run<T>(work: () => T): T {
    this.walker = new Walker();
    this.beginTurn();
    let rests = true;
    try {
      const result = work();
      rests = !this.stays;
      return result;
    } finally {
      this.steps += TURN - machine.fuel;
      if (rests) machine.rest();
    }
  }

  private beginTurn(): void {
    this.kept.length = 0;
    machine.use(this.heap, this.kept);
    if (!this.shares) machine.table = null;
    machine.fuel = TURN;
    machine.breath = BREATH;
    machine.starved = machine.overflowed = false;
  }

  /** Stops sharing calls, at the end of long work. */
  relax(): void {
    this.shares = false;
    this.keepsTerms = true;
    machine.table = null;
  }

  /** Charges a step of the caller's. */
  step(): void {
    if (--machine.fuel <= 0) this.endTurn();
  }

  /** The steps so far, during `run`. */
  get now(): number {
    return this.steps + TURN - machine.fuel;
  }

  private endTurn(): void {
    const spent = TURN - machine.fuel;
    this.steps += spent;
    machine.fuel = TURN;
    if (this.shares) this.heap.table.endTurn(spent);
    if (!this.keepsTerms) this.walker.endTurn(spent);
    try {
      this.supervisor.endTurn(machine.overflowed);
    } finally {
      this.beginTurn();
    }
  }

  /** Sees to whatever made the walker pause, until its evaluation is done. If that throws, the evaluation is left paused. */
  private attend(): void {
    const { walker, busySince } = this;
    this.busySince = Math.min(busySince, this.now);
    try {
      do {
        const { question } = machine;
        machine.question = null;
        if (machine.fuel <= 0 || machine.starved) this.endTurn();
        machine.breath = BREATH;
        if (question !== null) {
          this.walker = new Walker();
          question.value = this.supervisor.answer(question.a as Cell, question.b as Cell) ? YES : NO;
          this.walker = walker;
        }
      } while (walker.path.length > 0 && !walker.resume());
    } catch (error) {
      this.walker = new Walker();
      throw error;
    } finally {
      this.busySince = busySince;
    }
  }

  /** Whether it has been in one evaluation for several turns. */
  get isComputing(): boolean {
    return this.steps - this.busySince > 4 * TURN;
  }

  whnf(cell: Cell): Cell {
    const { value } = cell;
    if (value !== null && value.head.kind !== Kind.Native && value.head.kind !== Kind.Partial) return value;
    for (;;) {
      const result = this.walker.normal(cell);
      if (result !== null) return result;
      this.attend();
    }
  }

  /** A cell after β and ζ alone, unless it has let go of its term. */
  view(cell: Cell): Cell {
    if (cell.head.kind <= Kind.Redex) return cell;
    let link: Link = this.walker.view(cell);
    for (; link === null; link = this.walker.view(cell)) this.attend();
    return link === LOST ? this.whnf(cell) : link;
  }

  /** One step further along a chain. */
  unfold(from: Cell): Cell {
    let link: Link = this.walker.unfold(from);
    for (; link === null; link = this.walker.unfold(from)) this.attend();
    return link === LOST ? this.whnf(from) : link;
  }

  /**
   * Reduces the recursors at the head of a link. What is left is a value, the call of a definition, or a projection. A stuck
   * recursor is shown as the axiom that stands for it.
   */
  core(link: Cell): Cell {
    for (let x = link; ; x = this.unfold(x)) {
      const base = baseOf(x);
      const { head } = base;
      if (head.kind === Kind.Defined) {
        const { stuck, major, isWrapper } = head.constant as Unfoldable;
        if (stuck === null && !isWrapper) return x;
        const args = spineOf(x);
        if (stuck !== null && args.length <= major) return this.rigid(stuck, head.levels, args);
      } else if (head.kind === Kind.Fix) {
        if (isValue(x)) return this.folded(x);
      } else if (head.kind === Kind.Redex || head.kind === Kind.Stuck) {
        if (eliminationOf(head) === Elimination.Project) return x;
        if (this.isStuck(base)) return this.folded(x);
      } else return head.kind === Kind.Native ? this.core(this.whnf(x)) : x;
      this.step();
    }
  }

  /** Whether a `match`, `proj` or `when` does not reduce. */
  isStuck(elimination: Cell): boolean {
    if (elimination.head.kind === Kind.Stuck) return true;
    const subject = this.whnf(subjectOf(elimination));
    return subject !== YES && !isConstructor(subject);
  }

  /** Shows a `fix`, `match` or `when` as its recursor, without reducing it. Anything else stays as it is. */
  folded(x: Cell): Cell {
    const base = baseOf(x);
    const { head } = base;
    if (head.kind === Kind.Fix) {
      const { shape, instance, index } = head as Code;
      const recursor = this.theory.recursors.memberOf(shape, index);
      if (recursor === null) return x;
      const levels = recursor.levels.map((name) => instance.levelOf(name));
      return this.rigid(recursor.stuck as Constant, levels, spineOf(x));
    }
    if ((head.kind !== Kind.Redex && head.kind !== Kind.Stuck) || eliminationOf(head) === Elimination.Project) return x;
    const recursor = this.whnf(slot(base, countSlots(base) - 1));
    const own = argumentsOf(recursor);
    if (eliminationOf(head) === Elimination.Match) own.push(base.a as Cell);
    return withArguments(APPLIED, recursor.a as Cell, joined(own, spineOf(x)));
  }

  /** A weak head normal form in which a stuck recursor or projection has its subject as it was, not evaluated. */
  walk(cell: Cell): Cell {
    for (let x = this.core(this.view(cell)); ; x = this.core(this.unfold(x))) {
      const base = baseOf(x);
      if (base.head.kind !== Kind.Defined && (base.head.kind !== Kind.Redex || this.isStuck(base))) return x;
      this.step();
    }
  }

  /** A weak head normal form, as `core` shows it. */
  value(cell: Cell): Cell {
    return this.core(this.whnf(cell));
  }

  private rigid(constant: Constant, levels: readonly Level[], args: readonly Cell[]): Cell {
    const f = this.constant(constant, levels);
    return args.length === 0 ? f : withArguments(APPLIED, f, args);
  }

  constant(constant: Constant, levels: readonly Level[]): Cell {
    return cellOf(this.theory.heads.constant(constant, levels));
  }

  closed({ shape }: Pick<Term, "shape">): Cell {
    return cellOf(headOf(shape, this.theory.heads.base));
  }
}
