import type { Contestant } from "../contest.js";
import { turnAfter } from "../conversion/shares.js";
import { machine } from "../evaluation/machine.js";
import type { Observer } from "../observer.js";
import type { Unknown } from "../run.js";
import type { Answer } from "./comparison.js";
import { Computation, GAVE_UP, type Outcome, type Problem } from "./computation.js";

/** How an answer becomes the goal's. */
export interface Conclusion<T> {
  report(answer: Answer): T;
  /**
   * If the evidence that is wanted needs more than the answer has, a contestant that finds it again: the terms along the
   * path of a no, or the choices behind a yes that skipped something.
   */
  retrace(answer: Answer): Contestant<T> | null;
}

/** The choices behind a yes are sought for this many times the compiled steps, and this many more. */
const RETRACE_FACTOR = 8;
const RETRACE_STEPS = 200_000;
/** About how many calls the code makes in a step. */
const CALLS_PER_STEP = 40;

/** A `Computation` in a contest. */
export class Compiled<T extends object> implements Contestant<T> {
  readonly heap = null;
  /** Compiling a unit cannot pause, so its steps are paid in instalments, lest one long turn keep the others waiting. */
  steps = 0;
  private readonly computation: Computation;
  private readonly conclusion: Conclusion<T>;
  private readonly observer: Observer | null;
  private outcome: Outcome | null = null;
  /** Its steps are not charged, since asking for evidence does not change a goal's. */
  private retracing: Contestant<T> | null = null;

  constructor(problem: Problem, conclusion: Conclusion<T>, observer: Observer | null) {
    this.computation = new Computation(problem);
    this.conclusion = conclusion;
    this.observer = observer;
  }

  get compilingSteps(): number {
    return Math.min(this.steps, this.computation.compilingSteps);
  }

  get effort(): number {
    return this.steps * CALLS_PER_STEP;
  }

  get bytes(): number {
    return this.computation.bytes;
  }

  get liveBranches(): number {
    return Number(this.outcome === null);
  }

  get isOver(): boolean {
    return this.retracing?.isOver ?? this.outcome !== null;
  }

  takeTurn(fuel: number): boolean {
    if (this.retracing !== null) {
      this.retracing.takeTurn(Infinity);
      if ((this.outcome as Answer).holds && this.retracing.steps > RETRACE_FACTOR * this.steps + RETRACE_STEPS) {
        this.retracing.unneed();
        this.retracing = null;
      }
      machine.breath = -1;
      return false;
    }
    const { computation, steps } = this;
    const until = steps + Math.min(fuel, turnAfter(steps));
    const found = computation.advance(until - computation.steps);
    this.steps = Math.min(until, computation.steps);
    const outcome = this.steps < computation.steps ? null : found;
    this.outcome = outcome;
    this.observer?.computed(this.steps - steps, outcome === null ? "running" : outcome === GAVE_UP ? "gave up" : "won");
    if (outcome !== null && outcome !== GAVE_UP) this.retracing = this.conclusion.retrace(outcome);
    return this.retracing === null;
  }

  answer(): T | Unknown | null {
    const { outcome } = this;
    if (outcome === null || outcome === GAVE_UP) return null;
    if (this.retracing === null) return this.conclusion.report(outcome);
    const retraced = this.retracing.answer();
    if (retraced !== null && !("reason" in retraced)) return retraced;
    if (outcome.holds) return this.conclusion.report(outcome);
    this.outcome = GAVE_UP;
    this.observer?.computed(0, "gave up");
    return null;
  }

  unneed(): void {
    this.computation.discard();
    this.retracing?.unneed();
    this.retracing = null;
    this.outcome ??= GAVE_UP;
  }
}
