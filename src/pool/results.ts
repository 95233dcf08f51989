/** The results of one batch, from their arrival until the client has taken them. */

import type { Profile, Reason } from "../wire/index.js";
import type { Pool } from "./pool.js";
import type { BatchState, Ruling } from "./shared/batch-state.js";
import { type Outcome, type Table, weightOf } from "./shared/messages.js";
import { omitting, resultText } from "./shared/result-text.js";

/** Admission has already counted this much for each goal. */
export const SMALL_RESULT_BYTES = 256;

/** That of a goal which never ran. */
const EMPTY_PROFILE = JSON.stringify({ definitions: [], started: 0, cancelled: 0, branches: [] } satisfies Profile);

export interface Printed {
  text: string;
  table: Table | null;
}

function withoutEvidence({ verdict, evidence }: Ruling, reason: Reason): object {
  return evidence.length === 0 ? { verdict } : { verdict, omitted: omitting(evidence, reason) };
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
  /** Null unless profiles are wanted. An entry is null if there was no room for it. */
  private profiles: Map<number, string | null> | null = null;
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

  /** If the server has no room for a large result, only its verdict is kept. */
  add(index: number, outcome: Outcome, steps: number, text: string, table: Table | null, state: BatchState): void {
    const weight = weightOf(text, table);
    const isDecided = outcome === "convertible" || outcome === "not_convertible";
    if (weight > SMALL_RESULT_BYTES && weight > this.pool.answerRoom) this.giveUp(index, "memory", state);
    // It was decided before a worker's death, and has not come as far again.
    else if (!isDecided && outcome !== "normalized" && state.rulingOn(index) !== null)
      this.giveUp(index, outcome, state);
    else this.keep(index, outcome, steps, { text, table });
  }

  /** Each replaces an earlier one of its goal. One for which the server has no room is passed over. */
  addProfiles(profiles: [index: number, json: string][]): void {
    this.profiles ??= new Map();
    for (const [index, json] of profiles) {
      const earlier = this.profiles.get(index) ?? null;
      const weight = json.length - (earlier?.length ?? 0);
      const fits = weight <= this.pool.answerRoom;
      if (fits) this.charge(weight);
      this.profiles.set(index, fits ? json : earlier);
    }
  }

  /** Ends a goal without its worker's result. */
  giveUp(index: number, reason: Reason, state: BatchState): void {
    const [ruling, steps] = [state.rulingOn(index), state.stepsOf(index)];
    const omitted = this.profiles === null ? undefined : omitting(["profile"], reason);
    const fields = ruling === null ? { verdict: "unknown", reason, omitted } : withoutEvidence(ruling, reason);
    const text = resultText(fields, steps, state.msOf(index));
    this.keep(index, ruling?.verdict ?? reason, steps, { text, table: null });
  }

  /** Every undecided goal is `unknown` for `reason`. These are printed only when taken, as they may be many. */
  close(reason: Reason, state: BatchState): void {
    if (this.complete) return;
    const rest = { reason, steps: new Float64Array(this.goals), ms: new Float64Array(this.goals) };
    let [missing, steps] = [0, 0];
    for (let index = 0; index < this.goals; index++) {
      if (this.has(index)) continue;
      if (state.rulingOn(index) !== null) {
        this.giveUp(index, reason, state);
        continue;
      }
      rest.steps[index] = state.stepsOf(index);
      rest.ms[index] = state.msOf(index);
      steps += rest.steps[index];
      missing++;
      this.order.push(index);
    }
    this.rest = rest;
    if (missing > 0) this.count(reason, missing, steps);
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
    const json = this.profiles?.get(index);
    const omitted = json === null ? omitting(["profile"], "memory") : undefined;
    const profile = this.profiles === null || json === null ? "" : `,"profile":${json ?? EMPTY_PROFILE}`;
    return {
      text: resultText({ verdict: "unknown", reason, omitted }, steps[index], ms[index]) + profile,
      table: null,
    };
  }

  /** Nobody will take the rest. */
  discard(): void {
    this.charge(-this.charged);
  }

  private keep(index: number, outcome: Outcome, steps: number, printed: Printed): void {
    const weight = weightOf(printed.text, printed.table);
    if (weight > SMALL_RESULT_BYTES) this.charge(weight);
    this.printed[index] = printed;
    this.order.push(index);
    this.unread += weight;
    this.count(outcome, 1, steps);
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
