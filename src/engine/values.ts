/** A goal with its sides computed, for a witness that does not have to interpret a long computation. */
import type { NormalForm } from "../kernel/normalization/table.js";
import type * as Wire from "../wire/index.js";

/** One term that holds both sides, as the arguments of a new outermost variable. So they share their work and their table. */
export function bothSides({ context = [], lhs, rhs }: Wire.ConvertGoal): Wire.NormalizeGoal {
  return { context: [{}, ...context], term: { app: [{ var: context.length }, lhs, rhs] } };
}

/** The goal between the values in the normal form of `bothSides`. Those mention no local definition. */
export function betweenValues(goal: Wire.ConvertGoal, { term }: NormalForm): Wire.ConvertGoal {
  const [, lhs, rhs] = (term as { app: Wire.Term[] }).app;
  return { ...goal, lhs, rhs, context: goal.context?.map(({ name }) => ({ name })) };
}

/** The witness of a goal, from that of the goal between its values. */
export function afterComputing(witness: Wire.Witness): Wire.Witness {
  const phrase = "after computing both sides";
  return { ...witness, path: [phrase, ...witness.path], text: `${phrase}, ${witness.text}` };
}
