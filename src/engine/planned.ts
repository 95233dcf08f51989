/** A certified race, and then the making of its plan. That costs the goal no steps, and pauses like the race. */
import { type Planner, REPLAY_STEPS } from "../evidence/plan/planner.js";
import type { NormalForm } from "../kernel/normalization/table.js";
import type { Run, Unknown } from "../kernel/run.js";
import type { ConvertGoal, Plan, Reason, Term } from "../wire/index.js";
import type { Work } from "../wire/work.js";
import type { Decision } from "./certified.js";

/** The characters of JSON in the largest value that a plan gives. */
const VALUE_LENGTH = 2048;
const SLICE = 4096;

export interface Planning {
  readonly planner: Planner;
  readonly goal: ConvertGoal;
  /** Whether the client asked for the certificate too. */
  readonly keepsCertificate: boolean;
  /** Starts to normalise the left side, with so much fuel. */
  normalize(fuel: number): Work<Run<NormalForm>>;
}

export class Planned implements Run<Decision> {
  private readonly race: Run<Decision>;
  private readonly planning: Planning;
  private work: Work<Decision> | null = null;
  private normalizing: Run<NormalForm> | null = null;
  private outcome: Decision | Unknown | null = null;

  constructor(race: Run<Decision>, planning: Planning) {
    this.race = race;
    this.planning = planning;
  }

  get steps(): number {
    return this.race.steps;
  }

  get bytes(): number {
    return (this.normalizing ?? this.race).bytes ?? 0;
  }

  get liveBranches(): number {
    return this.race.liveBranches;
  }

  advance(steps: number): Decision | Unknown | null {
    if (this.outcome === null && this.work === null) {
      const ending = this.race.advance(steps);
      if (ending === null || ending.verdict === "unknown") return ending;
      this.work = this.withPlan(ending);
    }
    const turn = this.work?.next();
    if (turn?.done) [this.outcome, this.work] = [turn.value, null];
    return this.outcome;
  }

  unneed(reason: Reason): Unknown {
    const unknown = this.race.unneed(reason);
    this.normalizing?.unneed(reason);
    this.work = null;
    this.outcome ??= unknown;
    return unknown;
  }

  private *withPlan({ certificate, ...decision }: Decision): Work<Decision> {
    const { planner, goal, keepsCertificate } = this.planning;
    const kept = keepsCertificate ? { ...decision, certificate } : decision;
    if (decision.verdict !== "convertible") return kept;
    const plan: Plan | null = yield* planner.plan({ ...goal, certificate });
    if (plan === null)
      return {
        ...kept,
        plan: { generalize: [], unfold: [], steps: Math.max(this.steps, this.race.effort ?? 0, REPLAY_STEPS) },
      };
    const value = yield* this.smallValue(2 * plan.steps + SLICE);
    return { ...kept, plan: value === null ? plan : { ...plan, value } };
  }

  private *smallValue(fuel: number): Work<Term | null> {
    const run = yield* this.planning.normalize(fuel);
    this.normalizing = run;
    let normal = run.advance(SLICE);
    for (; normal === null; normal = run.advance(SLICE)) yield;
    if (!("term" in normal) || normal.terms.length > 0) return null;
    return JSON.stringify(normal.term).length <= VALUE_LENGTH ? normal.term : null;
  }
}
