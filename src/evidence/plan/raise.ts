/**
 * A goal with some of its numerals raised beyond counting.
 *
 * The first path to be found need not be the best to follow. It may count a numeral down to zero, and so leave nothing
 * to generalise, where another path sees the sides meet after two unfoldings. In the raised goal only a path of the
 * second kind can win, and since the goal keeps its form, the pointers of that path's plan fit the original too.
 */
import type * as Wire from "../../wire/index.js";

/** What is added to each numeral. It is more than the steps that a raised goal is given. */
export const RAISE = 1_000_000n;
/** The objects and lists in the largest pair of sides that is raised, with each `ref` written out. */
const LARGEST_SIDES = 2000;

/** Null if the sides are too large. */
export function raise(
  goal: Wire.ConvertGoal,
  terms: readonly Wire.Term[],
  numerals: bigint[],
): Wire.ConvertGoal | null {
  let room = LARGEST_SIDES;
  const copy = (part: unknown): unknown => {
    if (typeof part !== "object" || part === null || --room < 0) return part;
    if (Array.isArray(part)) return part.map(copy);
    const term = part as Wire.Term;
    if ("ref" in term) return copy(terms[term.ref]);
    if ("nat" in term && numerals.includes(BigInt(term.nat))) return { ...term, nat: `${BigInt(term.nat) + RAISE}` };
    return Object.fromEntries(Object.entries(part).map(([key, inner]) => [key, copy(inner)]));
  };
  const [lhs, rhs] = [copy(goal.lhs), copy(goal.rhs)] as Wire.Term[];
  return room < 0 ? null : { ...goal, lhs, rhs };
}
