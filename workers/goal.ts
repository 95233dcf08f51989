/** One goal on one worker: read, checked, decoded, run and printed, a portion at a time. */

import type { Decided } from "../src/engine/index.js";
import type { Ruling } from "../src/pool/shared/batch-state.js";
import type { Outcome, Table } from "../src/pool/shared/messages.js";
import { isBare, omitting, printTable, resultText } from "../src/pool/shared/result-text.js";
import type { Profile, Reason } from "../src/wire/index.js";
import type { Work } from "../src/wire/work.js";
import { failureOf } from "./failure.js";
import { Holder, outside } from "./holder.js";
import type { GoalRun } from "./kinds.js";

/** A step's cost varies a hundredfold, between the engine and the verifier most of all, so a portion follows the clock. */
const PORTION = { minSteps: 256, maxSteps: 8192, ms: 0.5 };

export interface Result {
  outcome: Outcome;
  text: string;
  table: Table | null;
  /** Its verdict, if that is all that it has. */
  bare: Ruling["verdict"] | null;
}

export interface GoalOwner extends Holder {
  start(index: number): Work<GoalRun>;
  /** The goal has its verdict, and is about to make its evidence. */
  announce(goal: Goal, decided: Decided): void;
}

export class Goal extends Holder {
  /** Since it last started. Those that decided it stand. */
  steps = 0;
  /** Time in the engine, after decoding. */
  engineMs = 0;
  /** Its steps when the main thread was last sent its profile. */
  profiledAt = 0;
  /** Its verdict and its evidence so far, if it is to have any. They stay when it is dropped. */
  decided: Decided | null = null;
  /** Set once, when the goal lets go of everything else. */
  result: Result | null = null;
  private run: GoalRun | null = null;
  private work: Work<Result> | null = null;
  private portion = 4 * PORTION.minSteps;
  private allowance = 0;
  private outsideBytes = 0;
  /** Its profile when it was dropped, if one was asked for. */
  private lastProfile: Profile | undefined = undefined;

  constructor(
    readonly index: number,
    override readonly owner: GoalOwner,
  ) {
    super();
  }

  get growing(): boolean {
    return this.work !== null;
  }

  get profile(): Profile | undefined {
    return this.run === null ? this.lastProfile : this.run.profileSoFar?.();
  }

  /** Does one portion, of little more than `steps`. */
  advance(steps: number): void {
    if (this.result !== null) return;
    this.allowance = Math.max(1, Math.min(this.portion, Math.floor(steps)));
    try {
      this.work ??= this.solve();
      const turn = this.work.next();
      if (turn.done) this.end(turn.value);
      else this.holdOutside(this.run?.bytes ?? 0);
    } catch (error) {
      const failure = failureOf(error);
      if (failure.cause !== "invalid") this.stop(failure.cause);
      else if (this.decided !== null) this.stop("internal");
      else this.end(this.resultOf("invalid", { verdict: "unknown", reason: "invalid", error: failure.fault }));
    }
  }

  stop(reason: Reason): void {
    this.drop(reason);
    this.result ??= this.cutShort(reason);
  }

  drop(reason: Reason = "memory"): void {
    try {
      this.lastProfile = this.run?.unneed(reason).profile ?? this.lastProfile;
      this.end(this.result);
    } catch (error) {
      this.end(this.cutShort(failureOf(error).cause));
    }
  }

  giveUp(): void {
    this.stop("memory");
  }

  private *solve(): Work<Result> {
    if (this.decided === null) this.steps = this.engineMs = 0;
    this.run = yield* this.owner.start(this.index);
    for (;;) {
      const before = performance.now();
      const ending = this.run.advance(this.allowance);
      const ms = performance.now() - before;
      this.engineMs += ms;
      this.portion =
        ms < PORTION.ms ? Math.min(2 * this.portion, PORTION.maxSteps) : Math.max(this.portion / 2, PORTION.minSteps);
      if (this.decided === null) {
        this.steps = this.run.steps;
        this.decided = this.run.decided ?? null;
        if (this.decided !== null) {
          this.owner.announce(this, this.decided);
          // A small goal gets its evidence in the same portion, before any limit can come between.
          if (ending === null) continue;
        }
      }
      if (ending === null) {
        yield;
        continue;
      }
      this.run = null;
      if ("verdict" in ending)
        return this.resultOf(ending.verdict === "unknown" ? ending.reason : ending.verdict, ending);
      const { terms, ...fields } = ending;
      return { ...this.resultOf("normalized", fields), table: yield* printTable(terms) };
    }
  }

  private cutShort(reason: Reason): Result {
    if (this.decided === null) return this.resultOf(reason, { verdict: "unknown", reason, profile: this.lastProfile });
    const { decision, evidence } = this.decided;
    const missing = evidence.filter((kind) => decision[kind] === undefined);
    const omitted = missing.length === 0 ? undefined : omitting(missing, reason);
    return this.resultOf(decision.verdict, { ...decision, omitted });
  }

  private resultOf(outcome: Outcome, fields: object): Result {
    const bare = isBare(fields) ? fields.verdict : null;
    return { outcome, text: resultText(fields, this.steps, this.engineMs), table: null, bare };
  }

  private holdOutside(bytes: number): void {
    outside.bytes += bytes - this.outsideBytes;
    this.outsideBytes = bytes;
  }

  private end(result: Result | null): void {
    this.result = result;
    this.run = null;
    this.work = null;
    this.kept = 0;
    this.holdOutside(0);
  }
}
