/** One goal on one worker: read, checked, decoded, run and printed, a portion at a time. */

import type { Outcome, Table } from "../src/pool/shared/messages.js";
import { printTable, resultText } from "../src/pool/shared/result-text.js";
import type { Reason } from "../src/wire/index.js";
import type { Work } from "../src/wire/work.js";
import { failureOf } from "./failure.js";
import type { GoalRun } from "./kinds.js";
import type { Holder } from "./memory.js";

/** A step's cost varies a hundredfold, between the engine and the verifier most of all, so a portion follows the clock. */
const PORTION = { minSteps: 256, maxSteps: 8192, ms: 0.5 };

export interface Result {
  outcome: Outcome;
  text: string;
  table: Table | null;
}

export class Goal implements Holder {
  kept = 0;
  steps = 0;
  /** Time in the engine, after decoding. */
  engineMs = 0;
  /** Time of all kinds; the shard counts it. */
  servedMs = 0;
  /** Set once, when the goal lets go of everything else. */
  result: Result | null = null;
  private run: GoalRun | null = null;
  private work: Work<Result> | null;
  private portion = 4 * PORTION.minSteps;
  private allowance = 0;

  constructor(
    readonly index: number,
    start: Work<GoalRun>,
  ) {
    this.work = this.solve(start);
  }

  /** Whether it has steps to take but may not take them. */
  waitsAt(share: number): boolean {
    return this.run !== null && this.steps >= share;
  }

  /** Does one portion, going little beyond `share` steps in all. */
  advance(share: number): void {
    if (this.work === null) return;
    this.allowance = Math.max(1, Math.min(this.portion, share - this.steps));
    try {
      const turn = this.work.next();
      if (turn.done) this.end(turn.value);
    } catch (error) {
      const failure = failureOf(error);
      if (failure.cause !== "invalid") this.stop(failure.cause);
      else this.endUnknown({ verdict: "unknown", reason: "invalid", error: failure.fault });
    }
  }

  stop(reason: Reason): void {
    if (this.result !== null) return;
    try {
      this.endUnknown(this.run?.unneed(reason) ?? { verdict: "unknown", reason });
    } catch (error) {
      this.endUnknown({ verdict: "unknown", reason: failureOf(error).cause });
    }
  }

  evict(): void {
    this.stop("memory");
  }

  private *solve(start: Work<GoalRun>): Work<Result> {
    this.run = yield* start;
    for (;;) {
      const before = performance.now();
      const ending = this.run.advance(this.allowance);
      const ms = performance.now() - before;
      this.engineMs += ms;
      this.portion =
        ms < PORTION.ms ? Math.min(2 * this.portion, PORTION.maxSteps) : Math.max(this.portion / 2, PORTION.minSteps);
      this.steps = this.run.steps;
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

  private resultOf(outcome: Outcome, fields: object): Result {
    return { outcome, text: resultText(fields, this.steps, this.engineMs), table: null };
  }

  private endUnknown<Fields extends { reason: Reason }>(fields: Fields): void {
    this.end(this.resultOf(fields.reason, fields));
  }

  private end(result: Result): void {
    this.result = result;
    this.run = null;
    this.work = null;
  }
}
