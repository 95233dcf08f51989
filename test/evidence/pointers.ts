/** Following a plan's pointers into its goal. */
import { withoutRefs } from "../support/rewrite.js";

const keysOf = (pointer) => pointer.split("/").slice(1);
export const inlined = (goal, terms) => ({
  ...goal,
  context: goal.context?.map((entry) => (entry.value ? { ...entry, value: withoutRefs(entry.value, terms) } : entry)),
  lhs: withoutRefs(goal.lhs, terms),
  rhs: withoutRefs(goal.rhs, terms),
});
export const follow = (goal, pointer) => keysOf(pointer).reduce((part, key) => part[key], goal);
