import type { Reporter } from "../evidence/explanation/report.js";
import type * as Wire from "../wire/index.js";
import { Attempt, type Problem } from "./conversion/attempt.js";
import type { Branch } from "./conversion/branch.js";
import { Scheduler, type Settings, Status } from "./conversion/scheduler.js";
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
  /** A rough measure of the bytes that it has allocated, which only grows. */
  readonly allocated: number;
  readonly liveBranches: number;
  /** Runs for about `steps` steps; null if not finished. How a run is sliced changes neither result nor steps. */
  advance(steps: number): T | Unknown | null;
  /** Drops every branch. */
  unneed(reason: Wire.Reason): Unknown;
}

const NO_NATIVES: Heap["plain"] = new Set();

export class Race<Result, T extends object> implements Run<T> {
  private readonly scheduler: Scheduler;
  private readonly report: (root: Branch, winner: Attempt<Result>) => T | Unknown;
  private reporter: Reporter | null;
  /** Null once it is over, so that a finished run holds no heap. */
  private attempt: Attempt<Result> | null;
  private profile: Wire.Profile | null = null;
  private outcome: T | Unknown | null = null;

  /** `plain` are the native definitions that its first attempt unfolds like any other. */
  constructor(
    problem: Problem<Result>,
    settings: Settings,
    report: Race<Result, T>["report"],
    reporter: Reporter | null,
    plain = NO_NATIVES,
  ) {
    this.scheduler = new Scheduler(settings, new Heap(plain));
    this.report = report;
    this.reporter = reporter;
    this.scheduler.observer = reporter?.profiler ?? null;
    this.scheduler.observer?.started(this.scheduler.root);
    this.attempt = new Attempt(this.scheduler.root, problem);
    this.scheduler.root.stack.push(this.attempt);
  }

  get steps(): number {
    return Math.min(this.scheduler.steps, this.scheduler.settings.fuel);
  }

  /** Steps are charged by the work done, so each allocates about as much. */
  get allocated(): number {
    return this.scheduler.steps * 128;
  }

  get liveBranches(): number {
    return this.scheduler.live;
  }

  advance(steps: number): T | Unknown | null {
    const { scheduler, attempt } = this;
    if (attempt === null) return this.outcome;
    try {
      scheduler.advance(steps);
    } catch (error) {
      if (error instanceof TooLarge) return this.unneed("memory");
      throw error;
    }
    switch (scheduler.status) {
      case Status.Running:
        return null;
      case Status.Decided:
        return this.end(this.report(scheduler.root, attempt.winner));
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
    const { root } = this.scheduler;
    this.scheduler.unneed([root]);
    this.attempt = null;
    this.profile ??= this.reporter?.profile(this.steps, !("reason" in outcome), root.heap) ?? null;
    root.heap.discard();
    this.reporter = this.scheduler.observer = null;
    if (this.profile !== null) Object.assign(outcome, { profile: this.profile });
    this.outcome ??= outcome;
    return outcome;
  }
}
