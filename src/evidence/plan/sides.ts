/** The two sides of a small goal as trees, in which each occurrence of a subterm has a place of its own. */
import type * as Wire from "../../wire/index.js";

/** The objects and lists in the largest pair of sides that is walked, with each `ref` written out. */
const LARGEST_SIDES = 2000;

export const SIDES = ["lhs", "rhs"] as const;
export type Side = (typeof SIDES)[number];

/** What to put in the place of a term that stands under `depth` binders of its side, if anything. */
export type Replace = (term: Wire.Term, at: string, depth: number) => Wire.Term | undefined;

/** Copies of the sides, with no `ref`s and with the outermost replacements made. Null if they are too large. */
export function copySides(
  goal: Wire.ConvertGoal,
  terms: readonly Wire.Term[],
  replace: Replace,
): Record<Side, Wire.Term> | null {
  let room = LARGEST_SIDES;
  const copy = (part: unknown, at: string, depth: number): unknown => {
    if (typeof part !== "object" || part === null || --room < 0) return part;
    if (Array.isArray(part)) return part.map((inner, i) => copy(inner, `${at}/${i}`, depth));
    const term = part as Wire.Term;
    if ("ref" in term) return copy(terms[term.ref], at, depth);
    return (
      replace(term, at, depth) ??
      Object.fromEntries(
        Object.entries(part).map(([key, inner]) => [key, copy(inner, `${at}/${key}`, depth + bindersOver(key, inner))]),
      )
    );
  };
  const [lhs, rhs] = SIDES.map((side) => copy(goal[side], `/${side}`, 0) as Wire.Term);
  return room < 0 ? null : { lhs, rhs };
}

/** The goal with other sides, which have so many new variables outside its context. */
export function withSides(goal: Wire.ConvertGoal, sides: Record<Side, Wire.Term>, variables: number): Wire.ConvertGoal {
  return { ...goal, ...sides, context: [...Array.from({ length: variables }, () => ({})), ...(goal.context ?? [])] };
}

/** The variables that a term binds in its part under this key. */
export function bindersOver(key: string, part: unknown): number {
  if (key === "fix" || key === "cofix") return (part as unknown[]).length;
  return key === "lam" || key === "in" || key === "to" ? 1 : 0;
}
