/**
 * Occurrences that can be a variable although the winning path evaluated their term.
 *
 * A replay cannot tell these: it knows a term by its content, and counts one that it found stuck as used. So they are found by
 * experiment. A variable is put in some places, and the goal is asked again:
 *
 *     iterate 100 tick (tick 0) = iterate 100 tick 1        is an instance of        iterate 100 f (tick 0) = iterate 100 f 1
 */
import type { Theory } from "../../verifier/theory.js";
import type * as Wire from "../../wire/index.js";
import type { Work } from "../../wire/work.js";
import { SMALL_NUMERAL } from "./bodies.js";
import { bindersOver, copySides, SIDES, type Side, withSides } from "./sides.js";

/** The experiments for one plan, and their steps together. They take about a tenth of a second. */
const EXPERIMENTS = 200;
const ALL_FUEL = 400_000;
/** The most steps for one experiment. A goal that takes more is no quick one for a kernel either. */
const FUEL = 40_000;
/** A term that stands in more kinds of place is tried only in all of them. */
const KINDS_OF_PLACE = 6;
/** The characters in all the pointers that a plan lists here. */
const POINTER_TEXT = 65_536;

/** Races a goal for so many steps. Gives whether it came to a yes, and the steps that it took. */
export type Experiment = (goal: Wire.ConvertGoal, fuel: number) => Work<{ holds: boolean; steps: number }>;

/** A subterm that has no variables but those of the context, and that a kernel could spend time on. */
interface Occurrence {
  readonly at: string;
  readonly side: Side;
  readonly term: Wire.Term;
  /** Equal for equal terms. */
  readonly id: number;
  readonly size: number;
  /** Equal for the same part of equal terms. Those change together, since a type often repeats a term beside it. */
  place: string;
}

/** The groups of occurrences that can each be one variable, outer ones first. It leaves out the terms that `plan` has already. */
export function* findOccurrences(
  theory: Theory,
  goal: Wire.ConvertGoal,
  plan: Pick<Wire.Plan, "generalize" | "steps">,
  experiment: Experiment,
): Work<Wire.Generalized[][]> {
  const sides = copySides(goal, theory.terms, () => undefined);
  if (sides === null) return [];
  const plain = { ...goal, ...sides, certificate: undefined };
  const all = listOccurrences(theory, sides);
  const planned = new Set(plan.generalize.map(({ at }) => at));
  const known = new Set(all.filter(({ at }) => planned.has(at)).map(({ id }) => id));
  const groups: Occurrence[][] = [];
  const left = { experiments: EXPERIMENTS, fuel: ALL_FUEL, text: POINTER_TEXT };

  function* holdsWith(group: Occurrence[]): Work<boolean> {
    if (left.experiments-- <= 0 || left.fuel <= 0) return false;
    const fuel = Math.min(FUEL, 5000 + 10 * plan.steps);
    const { holds, steps } = yield* experiment(overVariables(theory, plain, [...groups, group]), fuel);
    left.fuel -= steps;
    return holds;
  }

  for (const candidate of candidatesAmong(all.filter(({ id }) => !known.has(id)))) {
    yield;
    // What lies in a variable's term changes in all of its copies, in case the client's types do not allow that variable.
    const outer = groups.flat();
    const inside = candidate.filter(({ at }) => outer.some((other) => at.startsWith(`${other.at}/`)));
    let chosen: Occurrence[] = [];
    for (const choice of choicesAmong(candidate.filter((each) => !inside.includes(each)))) {
      if (!(yield* holdsWith([...choice, ...inside]))) continue;
      chosen = choice;
      break;
    }
    const group = [...chosen, ...inside];
    if (group.length < candidate.length && chosen.length === 0) continue;
    for (const { at } of group) left.text -= at.length;
    if (left.text < 0) break;
    groups.push(group);
  }
  return groups.map(entriesOf);
}

function listOccurrences(theory: Theory, sides: Record<Side, Wire.Term>): Occurrence[] {
  const found: Occurrence[] = [];
  const ids = new Map<string, number>();
  interface Summary {
    id: number;
    size: number;
    /** How many of the binders around it it reaches out to. */
    reach: number;
    computes: boolean;
    occurrence?: Occurrence;
  }
  const number = (key: string): number => ids.get(key) ?? ids.set(key, ids.size).size - 1;
  const walk = (part: object, side: Side, at: string, depth: number): Summary => {
    const term = part as Wire.Term;
    if ("var" in term) {
      const [key, reach] = term.var < depth ? [`bound ${term.var}`, term.var + 1] : [`free ${term.var - depth}`, 0];
      return { id: number(key), size: 1, reach, computes: false };
    }
    const summary: Summary = { id: 0, size: 1, reach: 0, computes: isTempting(theory, term) };
    const parts: [string, Summary][] = [];
    const keys = Object.entries(part).map(([key, inner]) => {
      if (key === "name") return "";
      if (typeof inner !== "object" || key === "levels" || key === "sort") return `${key}=${JSON.stringify(inner)} `;
      const binders = bindersOver(key, inner);
      const kid = walk(inner, side, `${at}/${key}`, depth + binders);
      parts.push([key, kid]);
      summary.size += kid.size;
      summary.reach = Math.max(summary.reach, kid.reach - binders);
      summary.computes ||= kid.computes;
      return `${key}:${kid.id} `;
    });
    summary.id = number(keys.sort().join(""));
    for (const [key, { occurrence }] of parts) if (occurrence) occurrence.place = `${summary.id}/${key}`;
    if (summary.computes && summary.reach === 0 && !Array.isArray(part) && !("body" in part) && !("pi" in part)) {
      summary.occurrence = { at, side, term, id: summary.id, size: summary.size, place: side };
      found.push(summary.occurrence);
    }
    return summary;
  };
  for (const side of SIDES) walk(sides[side], side, `/${side}`, 0);
  return found;
}

function isTempting(theory: Theory, term: Wire.Term): boolean {
  if ("nat" in term) return BigInt(term.nat) > SMALL_NUMERAL;
  return "fix" in term || ("const" in term && theory.constant(term.const).role === "definition");
}

const numeralOf = ({ term }: Occurrence): bigint => ("nat" in term ? BigInt(term.nat) : 0n);
const isOnBothSides = (group: Occurrence[]): boolean => SIDES.every((side) => group.some((each) => each.side === side));

/** The occurrences of each term that both sides have, the largest first. Numerals that lie close together count as one term. */
function candidatesAmong(occurrences: Occurrence[]): Occurrence[][] {
  const candidates = new Map<number | string, Occurrence[]>();
  let [lowest, last] = [0n, 0n];
  for (const each of occurrences.toSorted((a, b) => b.size - a.size || (numeralOf(a) < numeralOf(b) ? -1 : 1))) {
    const { term, id } = each;
    if ("nat" in term) {
      if (numeralOf(each) - last > SMALL_NUMERAL) lowest = numeralOf(each);
      last = numeralOf(each);
    }
    const key = "nat" in term ? `${lowest} ${term.type}` : id;
    if (candidates.get(key)?.push(each) === undefined) candidates.set(key, [each]);
  }
  return [...candidates.values()].filter(isOnBothSides);
}

/** The ways to take some kinds of place and leave the others, those that take most first. */
function choicesAmong(occurrences: Occurrence[]): Occurrence[][] {
  const places = [...new Set(occurrences.map(({ place }) => place))];
  if (places.length > KINDS_OF_PLACE) return [occurrences].filter(isOnBothSides);
  const choices = Array.from({ length: 2 ** places.length }, (_, taken) =>
    occurrences.filter(({ place }) => taken & (1 << places.indexOf(place))),
  );
  return choices.filter(isOnBothSides).sort((a, b) => b.length - a.length);
}

function entriesOf(group: Occurrence[]): Wire.Generalized[] {
  const [base] = group.map(numeralOf).sort((a, b) => Number(a - b));
  return group.map((each) => ({
    at: each.at,
    ...("nat" in each.term && { successors: Number(numeralOf(each) - base) }),
  }));
}

function overVariables(theory: Theory, goal: Wire.ConvertGoal, groups: Occurrence[][]): Wire.ConvertGoal {
  const outside = goal.context?.length ?? 0;
  const holes = new Map(
    groups.flatMap((group, i) => entriesOf(group).map(({ at, successors = 0 }) => [at, { i, successors }] as const)),
  );
  const sides = copySides(goal, [], (term, at, depth) => {
    const hole = holes.get(at);
    if (hole === undefined) return undefined;
    let filled: Wire.Term = { var: depth + outside + hole.i };
    const successor = "nat" in term ? theory.constant(term.type).data?.ctors[1].name : undefined;
    for (let n = 0; n < hole.successors; n++) filled = { app: [{ const: successor as string }, filled] };
    return filled;
  });
  return withSides(goal, sides as Record<Side, Wire.Term>, groups.length);
}
