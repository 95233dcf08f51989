/**
 * The contestant that decides a goal by computing alone, in WebAssembly over a heap of its own.
 *
 *     shapes ──specialiser──▶ instructions ──emitter──▶ a module ──comparison──▶ an answer
 *
 * It is as lazy as the other contestants, has no glue, and shares nothing with them or with other goals. So its steps are the
 * same warm or cold. It gives up on what it does not support, and the race goes on without it.
 */

import type { Work } from "../../wire/work.js";
import type { Constant } from "../syntax/constant.js";
import type { DecodedGoal } from "../syntax/goals.js";
import { type LevelTable, NO_LEVELS } from "../syntax/level.js";
import type { Term } from "../syntax/shape.js";
import { reached, tuning } from "../tuning.js";
import { guard } from "./audit.js";
import { Budget } from "./budget.js";
import { Collector } from "./collector.js";
import { type Answer, Comparison } from "./comparison.js";
import { Headers } from "./headers.js";
import { Heap, WORK_PER_STEP } from "./heap.js";
import { MAX_NURSERY, NURSERY, Register, Request, reachOf, STATICS, Unsupported } from "./layout.js";
import { Library } from "./library.js";
import { IS_AVAILABLE, isRefusal } from "./machine.js";
import { type Node, Nodes } from "./node.js";

export interface Problem extends Pick<DecodedGoal, "context" | "term"> {
  readonly levels: LevelTable;
  /** The definitions that are axioms. */
  readonly opaque: ReadonlySet<Constant> | null;
  readonly eta: boolean;
}

export const GAVE_UP = "gave up";
export type Outcome = Answer | typeof GAVE_UP;

export class Computation {
  private readonly problem: Problem;
  private progress: Work<Outcome> | null = this.decide();
  private outcome: Outcome | null = null;
  private attempt: Attempt | null = null;
  /** The work of the attempts that are over. */
  private spent = 0;

  constructor(problem: Problem) {
    this.problem = problem;
  }

  get steps(): number {
    return Math.floor((this.spent + (this.attempt?.work ?? 0)) / WORK_PER_STEP);
  }

  /** Those of its steps that went into compiling, or into an attempt that it has dropped. */
  get compilingSteps(): number {
    return Math.floor((this.spent + (this.attempt?.library.budget.work ?? 0)) / WORK_PER_STEP);
  }

  /** The memory that it has written outside JavaScript's heap. */
  get bytes(): number {
    return this.attempt?.bytes ?? 0;
  }

  /** Runs for about `steps` steps; null if not finished. How it is sliced changes neither its outcome nor its steps. */
  advance(steps: number): Outcome | null {
    const until = this.steps + steps;
    while (this.progress !== null && this.steps < until) {
      const { done, value } = this.progress.next();
      if (!done) continue;
      this.outcome = value;
      reached[value === GAVE_UP ? "compiledGaveUp" : value.holds ? "compiledYes" : "compiledNo"]++;
      this.progress = null;
    }
    return this.outcome;
  }

  /** Gives its memory back. If it has no answer yet, it never will. */
  discard(): void {
    this.progress?.return(GAVE_UP);
    this.progress = null;
    this.outcome ??= GAVE_UP;
  }

  private *decide(): Work<Outcome> {
    if (!IS_AVAILABLE) return GAVE_UP;
    return (yield* this.try(false)) ?? (yield* this.try(true)) ?? GAVE_UP;
  }

  private *try(isOpen: boolean): Work<Outcome | null> {
    try {
      this.attempt = new Attempt(this.problem, isOpen);
      return yield* this.attempt.run();
    } catch (error) {
      // Code stops by a trap, after it has said why.
      const request = this.attempt?.heap.get(Register.Request);
      if (request === Request.Reopen) {
        reached.reopened++;
        return null;
      }
      if (request === Request.GiveUp || error instanceof Unsupported || isRefusal(error)) return GAVE_UP;
      throw error;
    } finally {
      this.spent += this.attempt?.work ?? 0;
      this.attempt?.heap.machine.release();
      this.attempt = null;
    }
  }
}

/** One run from the start. The first is compiled on the guess that evaluation never gets stuck. */
class Attempt {
  readonly heap = new Heap();
  private readonly problem: Problem;
  readonly library: Library;
  private readonly collector: Collector;
  private comparison: Comparison | null = null;
  /** The work of the code and the comparison. */
  private ran = 0;

  constructor(problem: Problem, isOpen: boolean) {
    this.problem = problem;
    this.library = new Library(
      new Nodes(new Headers(), new Budget(), problem.levels, problem.opaque),
      this.heap,
      isOpen,
    );
    this.collector = new Collector(this.heap);
  }

  get work(): number {
    return this.ran + this.library.budget.work + this.collector.work;
  }

  get bytes(): number {
    const { library, collector, comparison } = this;
    return MAX_NURSERY + collector.peak + library.bytes + (comparison?.bytes ?? 0);
  }

  *run(): Work<Answer> {
    const { heap, library, collector } = this;
    const [left, right] = yield* this.sides();
    yield* library.round();
    const comparison = new Comparison(library, heap, this.problem.eta, left, right);
    this.comparison = comparison;
    for (;;) {
      const reach = reachOf(tuning.quantum, library.largestAllocation);
      if (NURSERY + reach > STATICS) throw new Unsupported();
      if (collector.isDue || heap.get(Register.Next) + reach > STATICS) {
        yield* collector.collect(comparison.roots);
        if (tuning.auditsHeap) collector.audit(comparison.roots, library.statics.end);
      }
      const answer = this.runQuantum(comparison, reach);
      if (answer !== null) return answer;
      yield;
      if (heap.get(Register.Request) === Request.Compile) {
        reached.laterRound++;
        heap.set(Register.Request, Request.None);
        library.mention(library.unitOf(heap.get(Register.Left)), false);
        yield* library.round();
      }
    }
  }

  /** The nursery has `reach` bytes free. Should code ever take more, its answer does not count. */
  private runQuantum(comparison: Comparison, reach: number): Answer | null {
    const { heap } = this;
    const start = heap.get(Register.Next);
    const checkGuard = tuning.auditsHeap && start + 2 * reach <= STATICS ? guard(heap, start + reach) : null;
    heap.set(Register.Limit, start + tuning.quantum);
    const answer = comparison.run();
    checkGuard?.();
    if (heap.get(Register.Next) > start + reach) throw new Error("code has allocated past the space that it was given");
    this.ran += tuning.quantum + heap.get(Register.Next) - heap.get(Register.Limit);
    return answer;
  }

  /** The cells of the two sides. */
  private *sides(): Work<number[]> {
    const { nodes, budget, statics } = this.library;
    const { context, term } = this.problem;
    const entries: Node[] = [];
    const environment = ({ free }: Term): Node[] =>
      free?.map((index) => entries[entries.length - 1 - index]) ?? entries.toReversed();
    for (const entry of context) {
      const isFree = entry === null;
      entries.push(
        isFree ? nodes.built(nodes.headers.rigid({}, NO_LEVELS), []) : nodes.outermost(entry.shape, environment(entry)),
      );
      yield;
    }
    const sides = nodes.sides(term.shape, environment(term));
    return sides.map((side) => budget.piece(() => statics.address(side, false)));
  }
}
