/**
 * The order in which to act on a plan. A client carries out each way's steps on its typed terms, and goes on to the next way
 * if its kernel refuses one or stalls. Cuts into lemmas need types, and are left to the client.
 */
import type { Environment } from "../../kernel/syntax/environment.js";
import { Form } from "../../kernel/syntax/shape.js";
import type * as Wire from "../../wire/index.js";
import { SMALL_NUMERAL } from "./bodies.js";

/** What a goal's yes did not depend on. */
export type Findings = Omit<Wire.Plan, "ways">;

/** The fuel for asking again: a few hundredths of a second, and room for the branches that lose. */
const fuelAfter = (steps: number): number => 1_000_000 + 10 * steps;

/** The ways that have something to try, those with the plainest proofs first. */
export function waysOf(
  plan: Findings,
  goal: Wire.ConvertGoal,
  terms: readonly Wire.Term[],
  environment: Environment,
): Wire.Step[][] {
  const termOf = ({ at }: { at: string }): Wire.Term => termAt(goal, terms, at);
  const [check, ask] = [{ check: plan.steps }, fuelAfter(plan.steps)];
  const ways: Wire.Step[][] = [[{ generalize: withoutSmallNumerals(plan.generalize, termOf) }, check]];

  // Where the types allow no variable for a whole term, they may allow one for each constant and numeral in it.
  const leaves = plan.generalize.filter((entry) => "const" in termOf(entry) || "nat" in termOf(entry));
  if (leaves.length > 0) ways.push([{ generalize: leaves, thorough: true }, check]);

  if (plan.occurrences !== undefined) ways.push([{ occurrences: plan.occurrences }, { ask, last: true }]);

  // A value adds little to the goal, and may be all that hides something. A function's body is copied to each call.
  const isFunction = (entry: Wire.Unfolded): boolean => {
    const term = termOf(entry);
    const constant = "const" in term ? environment.constant(term.const) : undefined;
    return constant?.kind === "def" && (constant.value.form === Form.Lambda || constant.value.form === Form.Fix);
  };
  const groups = [plan.unfold.filter((entry) => !isFunction(entry)), plan.unfold.filter(isFunction)];
  if (plan.unfold.length > 0) ways.push([{ unfold: groups.filter((group) => group.length > 0) }, { ask }]);
  return ways;
}

/** Small numerals seldom matter, and often stand in types. One stays if it shares its variable with a large one. */
function withoutSmallNumerals(
  entries: Wire.Generalized[],
  termOf: (entry: Wire.Generalized) => Wire.Term,
): Wire.Generalized[] {
  const numerals = entries.flatMap((entry) => {
    const term = termOf(entry);
    return "nat" in term
      ? [{ entry, number: BigInt(term.nat), base: BigInt(term.nat) - BigInt(entry.successors ?? 0) }]
      : [];
  });
  const large = new Set(numerals.filter(({ number }) => number > SMALL_NUMERAL).map(({ base }) => base));
  const small = new Set(numerals.filter(({ base }) => !large.has(base)).map(({ entry }) => entry));
  return entries.filter((entry) => !small.has(entry));
}

/** The term at one of the planner's own pointers. */
function termAt(goal: Wire.ConvertGoal, terms: readonly Wire.Term[], at: string): Wire.Term {
  let part: object = goal;
  for (const key of at.split("/").slice(1)) {
    part = (part as Record<string, object>)[key];
    while ("ref" in part) part = terms[part.ref as number];
  }
  return part as Wire.Term;
}
