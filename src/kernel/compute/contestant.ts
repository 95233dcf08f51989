import type { Contestant } from "../schedule/contest.js";
import type { Observer } from "../schedule/observer.js";
import { turnAfter } from "../strategy/shares.js";
import { type Computation, GAVE_UP, type Outcome } from "./computation.js";

/** About how many calls the code makes in a step. */
const CALLS_PER_STEP = 60;
/** The steps after which it lets the host take a breath, within a turn. */
const BREATH_STEPS = 1024;

/** A contestant that spends some of its steps on compiling. */
export type Compiling<T> = Contestant<T> & { readonly compilingSteps: number };

/** A `Computation` in a contest. */
export class Compiled<T extends object, Found extends object> implements Contestant<T> {
  readonly heap = null;
  /** Compiling a unit cannot pause, so its steps are paid in instalments, lest one long turn keep the others waiting. */
  steps = 0;
  private readonly computation: Computation<Found>;
  private readonly report: (found: Found) => T;
  private readonly observer: Observer | null;
  private outcome: Outcome<Found> | null = null;
  private turnEnds = 0;

  constructor(computation: Computation<Found>, report: (found: Found) => T, observer: Observer | null) {
    this.computation = computation;
    this.report = report;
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
    return this.outcome !== null;
  }

  takeTurn(fuel: number): boolean {
    const { computation, steps } = this;
    if (steps >= this.turnEnds) this.turnEnds = steps + turnAfter(steps);
    const until = Math.min(this.turnEnds, steps + Math.min(fuel, BREATH_STEPS));
    const found = computation.advance(until - computation.steps);
    this.steps = Math.min(until, computation.steps);
    const outcome = this.steps < computation.steps ? null : found;
    this.outcome = outcome;
    this.observer?.computed(this.steps - steps, outcome === null ? "running" : outcome === GAVE_UP ? "gave up" : "won");
    return this.steps >= this.turnEnds;
  }

  answer(): T | null {
    const { outcome } = this;
    return outcome === null || outcome === GAVE_UP ? null : this.report(outcome);
  }

  unneed(): void {
    this.computation.discard();
    this.outcome ??= GAVE_UP;
  }
}
