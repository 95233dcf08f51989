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
/** The steps in which a planner may look for a better path. They take a few tenths of a second. */
const SEARCH_FUEL = 300_000;

export interface Planning {
  readonly planner: Planner;
  readonly goal: ConvertGoal;
  /** Whether the client asked for the certificate too. */
  readonly keepsCertificate: boolean;
  /** Starts the search on a goal, with no other contestant and so much fuel. */
  search(goal: ConvertGoal, fuel: number): Work<Run<Decision>>;
  /** Starts to normalise the left side, with so much fuel. */
  normalize(fuel: number): Work<Run<NormalForm>>;
}

export class Planned implements Run<Decision> {
  private readonly race: Run<Decision>;
  private readonly planning: Planning;
  private work: Work<Decision> | null = null;
  /** The latest run that was started for the plan's sake. */
  private aside: Run<Decision | NormalForm> | null = null;
  private outcome: Decision | Unknown | null = null;

  constructor(race: Run<Decision>, planning: Planning) {
    this.race = race;
    this.planning = planning;
  }

  get steps(): number {
    return this.race.steps;
  }

  get bytes(): number {
    return (this.aside ?? this.race).bytes ?? 0;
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
    this.aside?.unneed(reason);
    this.work = null;
    this.outcome ??= unknown;
    return unknown;
  }

  private *withPlan({ certificate, ...decision }: Decision): Work<Decision> {
    const { planner, goal, keepsCertificate } = this.planning;
    const kept = keepsCertificate ? { ...decision, certificate } : decision;
    if (decision.verdict !== "convertible") return kept;
    const plan: Plan | null = yield* planner.plan({ ...goal, certificate }, (other) => this.search(other));
    if (plan === null)
      return {
        ...kept,
        plan: { generalize: [], unfold: [], steps: Math.max(this.steps, this.race.effort ?? 0, REPLAY_STEPS) },
      };
    const value = yield* this.smallValue(2 * plan.steps + SLICE);
    return { ...kept, plan: value === null ? plan : { ...plan, value } };
  }

  private *runAside<T extends Decision | NormalForm>(run: Run<T>): Work<T | Unknown> {
    this.aside = run;
    let ending = run.advance(SLICE);
    for (; ending === null; ending = run.advance(SLICE)) yield;
    return ending;
  }

  private *search(goal: ConvertGoal): Work<ConvertGoal["certificate"]> {
    const found = yield* this.runAside(yield* this.planning.search(goal, SEARCH_FUEL));
    return found.verdict === "convertible" ? found.certificate : undefined;
  }

  private *smallValue(fuel: number): Work<Term | null> {
    const normal = yield* this.runAside(yield* this.planning.normalize(fuel));
    if (!("term" in normal) || normal.terms.length > 0) return null;
    return JSON.stringify(normal.term).length <= VALUE_LENGTH ? normal.term : null;
  }
}
