/** The contest for one goal: it runs a contestant, which is mostly a team, in slices and within the goal's fuel. */
import type * as Wire from "../../wire/index.js";
import type { Heap } from "../evaluation/heap.js";
import { machine } from "../evaluation/machine.js";
import type { Run, Unknown } from "../run.js";
import type { Observer } from "./observer.js";

export interface Contestant<T> {
  readonly steps: number;
  /** Once it has an answer: about how many steps an interpreter would take to it. */
  readonly effort: number;
  readonly liveBranches: number;
  /** The memory that it holds outside JavaScript's heap, if it can hold any. */
  readonly bytes?: number;
  /** Where it keeps its closed terms, for a profile. */
  readonly heap: Heap | null;
  /** It has an answer, or has come to a limit of its own. */
  readonly isOver: boolean;
  /**
   * Goes on with its turn, and says whether that has ended. It may stop at `fuel` steps, which are one more than the goal has
   * left. Otherwise the length of a turn depends only on the contestant's own past, and it pauses when the host needs a breath.
   */
  takeTurn(fuel: number): boolean;
  /** Once it is over, its answer. Null means that it gave up. */
  answer(): T | Unknown | null;
  /** Drops all its work. */
  unneed(): void;
}

/** Uncharged returns between two turns of the host. */
const BREATH = 50_000;

export class Contest<T extends object> implements Run<T> {
  steps = 0;
  effort = 0;
  private readonly fuel: number;
  private observer: Observer | null;
  /** Null at the end, so that a finished run holds no heap. */
  private contestant: Contestant<T> | null;
  private profile: Wire.Profile | null = null;
  private outcome: T | Unknown | null = null;

  constructor(contestant: Contestant<T>, fuel: number, observer: Observer | null) {
    this.contestant = contestant;
    this.fuel = fuel;
    this.observer = observer;
  }

  get liveBranches(): number {
    return this.contestant?.liveBranches ?? 0;
  }

  get bytes(): number {
    return this.contestant?.bytes ?? 0;
  }

  advance(steps: number): T | Unknown | null {
    const { contestant, fuel } = this;
    if (contestant === null) return this.outcome;
    const until = Math.min(contestant.steps + steps, fuel + 1);
    machine.breath = BREATH;
    try {
      do contestant.takeTurn(fuel - contestant.steps + 1);
      while (!contestant.isOver && contestant.steps < until && machine.breath >= 0);
    } finally {
      machine.rest();
    }
    this.steps = Math.min(contestant.steps, fuel);
    if (contestant.steps > fuel) return this.unneed("fuel");
    if (!contestant.isOver) return null;
    const answer = contestant.answer();
    this.effort = contestant.effort;
    return answer === null ? this.unneed("memory") : this.end(answer);
  }

  unneed(reason: Wire.Reason): Unknown {
    return this.end({ verdict: "unknown", reason });
  }

  private end<Outcome extends T | Unknown>(outcome: Outcome): Outcome {
    const { contestant, observer } = this;
    contestant?.unneed();
    if (observer !== null)
      this.profile = observer.profile(this.steps, !("reason" in outcome), contestant?.heap as Heap);
    this.contestant = this.observer = null;
    if (this.profile !== null) Object.assign(outcome, { profile: this.profile });
    this.outcome ??= outcome;
    return outcome;
  }
}
