/** The making of a plan, with the runs of the kernel that the planner needs. */
import type { Certifier, Recording } from "../evidence/certificate/certifier.js";
import type { Planner } from "../evidence/plan/planner.js";
import type { NormalForm } from "../kernel/normalization/table.js";
import type { Run } from "../kernel/run.js";
import type { ConvertGoal, Plan, Term } from "../wire/index.js";
import type { Work } from "../wire/work.js";
import type { Decision, Finish } from "./evidenced.js";

/** The characters of JSON in the largest value that a plan gives. */
const VALUE_LENGTH = 2048;
/** The steps in which to find that value, besides twice those of the plan. */
const VALUE_FUEL = 4096;

export interface Planning {
  readonly planner: Planner;
  readonly certifier: Certifier;
  /** Starts the search on a goal, with no other contestant and so much fuel. */
  search(goal: ConvertGoal, fuel: number): Work<Run<Recording>>;
  /** Starts the race on a goal, with so much fuel. */
  race(goal: ConvertGoal, fuel: number): Work<Run<Decision>>;
  /** Starts to normalise the left side, with so much fuel. */
  normalize(fuel: number): Work<Run<NormalForm>>;
}

/** For a goal that carries the certificate of its yes. `effort` is about the steps of the winning path. */
export function* planFor(goal: ConvertGoal, effort: number, finish: Finish, planning: Planning): Work<Plan> {
  const found = yield* planning.planner.plan(goal, (other, fuel) => search(other, fuel, finish, planning));
  const plan = yield* planning.planner.complete(goal, found, effort, function* (other, fuel) {
    const run = yield* planning.race(other, fuel);
    return { holds: (yield* finish(run)).verdict === "convertible", steps: run.steps };
  });
  const value = found && (yield* smallValue(2 * plan.steps + VALUE_FUEL, finish, planning));
  return value === null ? plan : { ...plan, value };
}

function* search(
  goal: ConvertGoal,
  fuel: number,
  finish: Finish,
  planning: Planning,
): Work<ConvertGoal["certificate"]> {
  const run = yield* planning.search(goal, fuel);
  const found = yield* finish(run);
  return "proof" in found && found.proof.holds ? yield* planning.certifier.certify(goal, found, run.steps) : undefined;
}

function* smallValue(fuel: number, finish: Finish, planning: Planning): Work<Term | null> {
  const normal = yield* finish(yield* planning.normalize(fuel));
  if (!("term" in normal) || normal.terms.length > 0) return null;
  return JSON.stringify(normal.term).length <= VALUE_LENGTH ? normal.term : null;
}
