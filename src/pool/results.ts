/** The results of one batch, from their arrival until the client has taken them. */

import type { Profile, Reason } from "../wire/index.js";
import type { Pool } from "./pool.js";
import { type Outcome, type Table, weightOf } from "./shared/messages.js";
import { resultText } from "./shared/result-text.js";

/** Admission has already counted this much for each goal. */
export const SMALL_RESULT_BYTES = 256;

/** That of a goal which never ran. */
const EMPTY_PROFILE = JSON.stringify({ definitions: [], started: 0, cancelled: 0, branches: [] } satisfies Profile);

export interface Printed {
  text: string;
  table: Table | null;
}

export class Results {
  /** Indices in order of arrival. */
  readonly order: number[] = [];
  readonly tally = new Map<Outcome, number>();
  steps = 0;
  /** The weight of what has arrived and has not been taken. */
  unread = 0;
  /** Null once taken. */
  private readonly printed: (Printed | null | undefined)[];
  /** Null unless profiles are wanted. */
  private profiles: Map<number, string> | null = null;
  private charged = 0;
  private rest: { reason: Reason; steps: Float64Array; ms: Float64Array } | null = null;

  constructor(
    readonly goals: number,
    private readonly pool: Pool,
  ) {
    this.printed = new Array(goals);
  }

  has(index: number): boolean {
    return this.printed[index] !== undefined;
  }

  get complete(): boolean {
    return this.order.length === this.goals;
  }

  /** A large result for which the server has no room becomes `unknown`. */
  add(index: number, outcome: Outcome, steps: number, text: string, table: Table | null): void {
    const weight = weightOf(text, table);
    if (weight > SMALL_RESULT_BYTES) {
      if (weight > this.pool.answerRoom) {
        this.addUnknown(index, "memory", steps);
        return;
      }
      this.charge(weight);
    }
    this.printed[index] = { text, table };
    this.order.push(index);
    this.unread += weight;
    this.count(outcome, 1, steps);
  }

  /** Each replaces an earlier one of its goal. One for which the server has no room is passed over. */
  addProfiles(profiles: [index: number, json: string][]): void {
    this.profiles ??= new Map();
    for (const [index, json] of profiles) {
      const weight = json.length - (this.profiles.get(index)?.length ?? 0);
      if (weight > this.pool.answerRoom) continue;
      this.charge(weight);
      this.profiles.set(index, json);
    }
  }

  addUnknown(index: number, reason: Reason, steps: number): void {
    this.add(index, reason, steps, resultText({ verdict: "unknown", reason }, steps, 0), null);
  }

  /** Every goal without a result is `unknown` for `reason`. These are printed only when taken, as they may be many. */
  close(reason: Reason, progress: { stepsOf(index: number): number; msOf(index: number): number }): void {
    if (this.complete) return;
    const rest = { reason, steps: new Float64Array(this.goals), ms: new Float64Array(this.goals) };
    const missing = this.goals - this.order.length;
    let steps = 0;
    for (let index = 0; index < this.goals; index++) {
      if (this.has(index)) continue;
      rest.steps[index] = progress.stepsOf(index);
      rest.ms[index] = progress.msOf(index);
      steps += rest.steps[index];
      this.order.push(index);
    }
    this.rest = rest;
    this.count(reason, missing, steps);
  }

  /** Each index in `order` may be taken once. */
  take(index: number): Printed {
    const printed = this.printed[index];
    if (printed) {
      this.printed[index] = null;
      const weight = weightOf(printed.text, printed.table);
      this.unread -= weight;
      if (weight > SMALL_RESULT_BYTES) this.charge(-Math.min(weight, this.charged));
      return printed;
    }
    if (this.rest === null) throw new Error("a result was taken before it arrived");
    const { reason, steps, ms } = this.rest;
    const profile = this.profiles === null ? "" : `,"profile":${this.profiles.get(index) ?? EMPTY_PROFILE}`;
    return { text: resultText({ verdict: "unknown", reason }, steps[index], ms[index]) + profile, table: null };
  }

  /** Nobody will take the rest. */
  discard(): void {
    this.charge(-this.charged);
  }

  private charge(weight: number): void {
    this.charged += weight;
    this.pool.answerRoom -= weight;
  }

  private count(outcome: Outcome, goals: number, steps: number): void {
    this.tally.set(outcome, (this.tally.get(outcome) ?? 0) + goals);
    this.steps += steps;
  }
}
