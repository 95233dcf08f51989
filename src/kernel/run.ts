import type * as Wire from "../wire/index.js";
import type { Branch } from "./conversion/branch.js";
import { type Goal, GoalFrame } from "./conversion/goal-frame.js";
import { Race, type Settings, Status } from "./conversion/race.js";
import { Heap } from "./evaluation/heap.js";
import { TooLarge } from "./normalization/read-back.js";

export interface Unknown {
  verdict: "unknown";
  reason: Wire.Reason;
  /** Where a certificate was rejected. */
  error?: Wire.Fault;
  profile?: Wire.Profile;
}

/** A goal under way. */
export interface Run<T> {
  readonly steps: number;
  readonly liveBranches: number;
  /** Runs for about `steps` steps; null if not finished. How a run is sliced changes neither result nor steps. */
  advance(steps: number): T | Unknown | null;
  /** Drops every branch. */
  unneed(reason: Wire.Reason): Unknown;
}

const NO_NATIVES: Heap["plain"] = new Set();

export class GoalRun<Result, T extends object> implements Run<T> {
  private readonly race: Race;
  private readonly report: (root: Branch, winner: GoalFrame<Result>) => T | Unknown;
  /** Null once it is over, so that a finished run holds no heap. */
  private attempt: GoalFrame<Result> | null;
  private profile: Wire.Profile | null = null;
  private outcome: T | Unknown | null = null;

  /** `plain` are the native definitions that its first attempt unfolds like any other. */
  constructor(goal: Goal<Result>, settings: Settings, report: GoalRun<Result, T>["report"], plain = NO_NATIVES) {
    this.race = new Race(settings, new Heap(plain));
    this.report = report;
    this.attempt = new GoalFrame(this.race.root, goal);
    this.race.root.stack.push(this.attempt);
  }

  get steps(): number {
    return Math.min(this.race.steps, this.race.settings.fuel);
  }

  get liveBranches(): number {
    return this.race.live;
  }

  advance(steps: number): T | Unknown | null {
    const { race, attempt } = this;
    if (attempt === null) return this.outcome;
    try {
      race.advance(steps);
    } catch (error) {
      if (error instanceof TooLarge) return this.unneed("memory");
      throw error;
    }
    switch (race.status) {
      case Status.Running:
        return null;
      case Status.Decided:
        return this.end(this.report(race.root, attempt.winner));
      case Status.OutOfFuel:
        return this.unneed("fuel");
      case Status.Overflow:
        return this.unneed("memory");
    }
  }

  unneed(reason: Wire.Reason): Unknown {
    return this.end({ verdict: "unknown", reason });
  }

  private end<Outcome extends T | Unknown>(outcome: Outcome): Outcome {
    const { root, settings } = this.race;
    this.race.unneed([root]);
    if (this.attempt !== null)
      this.profile = settings.observer?.profile(this.steps, !("reason" in outcome), root.heap) ?? null;
    this.attempt = null;
    root.heap.discard();
    if (this.profile !== null) Object.assign(outcome, { profile: this.profile });
    this.outcome ??= outcome;
    return outcome;
  }
}
