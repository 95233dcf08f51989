/**
 * A goal that has been changed so that only a better path can win.
 *
 * The first path to be found need not be the best to follow. It may count a numeral down to zero, or unfold a function
 * again and again, where another path sees the sides meet without that. In a variant the numeral is raised beyond counting,
 * or the function is a variable. Since the goal keeps its form, the pointers of the variant's plan fit the original too.
 */
import type * as Wire from "../../wire/index.js";
import { copySides, SIDES, withSides } from "./sides.js";

/** What is added to each numeral. It is more than the steps that a variant is given. */
export const RAISE = 1_000_000n;

export interface Changes {
  readonly raised: readonly bigint[];
  /** The names of definitions that become variables. The goal's context must have no values. */
  readonly hidden: readonly string[];
}

export interface Variant {
  readonly goal: Wire.ConvertGoal;
  /** Where each variable stands first. A definition has one for each list of levels. */
  readonly variables: string[];
}

/** Null if the sides are too large, or if one of them lacks a hidden definition, which the other must then compute with. */
export function vary(goal: Wire.ConvertGoal, terms: readonly Wire.Term[], { raised, hidden }: Changes): Variant | null {
  const variables = new Map<string, { at: string; index: number }>();
  const met = new Set<string>();
  const sides = copySides(goal, terms, (term, at, depth) => {
    if ("nat" in term && raised.includes(BigInt(term.nat))) return { ...term, nat: `${BigInt(term.nat) + RAISE}` };
    if (!("const" in term && hidden.includes(term.const))) return undefined;
    const key = JSON.stringify([term.const, term.levels ?? []]);
    const variable = variables.get(key) ?? { at, index: (goal.context?.length ?? 0) + variables.size };
    variables.set(key, variable);
    met.add(`${at.split("/")[1]} ${term.const}`);
    return { var: depth + variable.index };
  });
  if (sides === null || met.size < SIDES.length * hidden.length) return null;
  return { goal: withSides(goal, sides, variables.size), variables: [...variables.values()].map(({ at }) => at) };
}
