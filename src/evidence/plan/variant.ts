/**
 * A goal that has been changed so that only a better path can win.
 *
 * The first path to be found need not be the best to follow. It may count a numeral down to zero, or unfold a function
 * again and again, where another path sees the sides meet without that. In a variant the numeral is raised beyond counting,
 * or the function is a variable. Since the goal keeps its form, the pointers of the variant's plan fit the original too.
 */
import type * as Wire from "../../wire/index.js";

/** What is added to each numeral. It is more than the steps that a variant is given. */
export const RAISE = 1_000_000n;
/** The objects and lists in the largest pair of sides that is varied, with each `ref` written out. */
const LARGEST_SIDES = 2000;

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
  const context = goal.context ?? [];
  const variables = new Map<string, { at: string; index: number }>();
  const met = new Set<string>();
  let room = LARGEST_SIDES;
  const copy = (part: unknown, at: string, depth: number): unknown => {
    if (typeof part !== "object" || part === null || --room < 0) return part;
    if (Array.isArray(part)) return part.map((inner, i) => copy(inner, `${at}/${i}`, depth));
    const term = part as Wire.Term;
    if ("ref" in term) return copy(terms[term.ref], at, depth);
    if ("nat" in term && raised.includes(BigInt(term.nat))) return { ...term, nat: `${BigInt(term.nat) + RAISE}` };
    if ("const" in term && hidden.includes(term.const)) {
      const key = JSON.stringify([term.const, term.levels ?? []]);
      const variable = variables.get(key) ?? { at, index: context.length + variables.size };
      variables.set(key, variable);
      met.add(term.const);
      return { var: depth + variable.index };
    }
    return Object.fromEntries(
      Object.entries(part).map(([key, inner]) => [key, copy(inner, `${at}/${key}`, depth + bindersOver(key, inner))]),
    );
  };
  const sides = { lhs: goal.lhs, rhs: goal.rhs };
  for (const side of ["lhs", "rhs"] as const) {
    met.clear();
    sides[side] = copy(goal[side], `/${side}`, 0) as Wire.Term;
    if (room < 0 || met.size < hidden.length) return null;
  }
  const places = [...variables.values()].map(({ at }) => at);
  return { goal: { ...goal, ...sides, context: [...places.map(() => ({})), ...context] }, variables: places };
}

/** The variables that a term binds in its part under this key. */
function bindersOver(key: string, part: unknown): number {
  if (key === "fix" || key === "cofix") return (part as unknown[]).length;
  return key === "lam" || key === "in" || key === "to" ? 1 : 0;
}
