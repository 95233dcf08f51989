/** The reference for universe levels: it tries values for the variables. Exponential, so for small levels only. */
import type { Constraint, Level } from "../../src/wire/index.js";

export function substituteLevel(level: Level, instances: ReadonlyMap<string, Level>): Level {
  if (typeof level === "number") return level;
  if (typeof level === "string") return instances.get(level) ?? level;
  if ("succ" in level) return { succ: substituteLevel(level.succ, instances) };
  const [left, right] = ("max" in level ? level.max : level.imax).map((part) => substituteLevel(part, instances));
  return "max" in level ? { max: [left, right] } : { imax: [left, right] };
}

function evaluate(level: Level, values: ReadonlyMap<string, number>): number {
  if (typeof level === "number") return level;
  if (typeof level === "string") return values.get(level) as number;
  if ("succ" in level) return evaluate(level.succ, values) + 1;
  if ("max" in level) return Math.max(evaluate(level.max[0], values), evaluate(level.max[1], values));
  const right = evaluate(level.imax[1], values);
  return right === 0 ? 0 : Math.max(evaluate(level.imax[0], values), right);
}

function leaves(level: Level, offset = 0): { leaf: number | string; offset: number }[] {
  if (typeof level !== "object") return [{ leaf: level, offset }];
  if ("succ" in level) return leaves(level.succ, offset + 1);
  return ("max" in level ? level.max : level.imax).flatMap((part) => leaves(part, offset));
}

/** The constraints that bear on `names`, directly or through others. Adds the variables that they mention. */
function connected(names: Set<string>, constraints: readonly Constraint[]): Constraint[] {
  const before = names.size;
  const found = constraints.filter(([lower, , upper]) => names.has(upper) || names.has(lower as string));
  for (const name of found.flatMap(([lower, , upper]) => [lower, upper])) if (typeof name === "string") names.add(name);
  return names.size === before ? found : connected(names, constraints);
}

/** Whether `left <= right` for all values that satisfy the constraints. */
export function levelAtMost(left: Level, right: Level, allConstraints: readonly Constraint[] = []): boolean {
  if (JSON.stringify(left) === JSON.stringify(right)) return true;
  const parts = [...leaves(left), ...leaves(right)];
  const names = new Set(parts.flatMap(({ leaf }) => (typeof leaf === "string" ? [leaf] : [])));
  const constraints = connected(names, allConstraints);

  // Only the order of the values counts, so a counterexample fits within `reach` of zero or of a number that occurs.
  const strict = constraints.filter(([, relation]) => relation === "<").length;
  const reach = Math.max(...parts.map(({ offset }) => offset)) + 2 * strict + 2;
  const candidates = new Set<number>();
  for (const centre of [0, ...parts.map(({ leaf }) => leaf), ...constraints.map(([lower]) => lower)]) {
    if (typeof centre === "string") continue;
    for (let value = Math.max(0, centre - reach); value <= centre + reach; value++) candidates.add(value);
  }

  const values = new Map<string, number>();
  const satisfied = ([lower, relation, upper]: Constraint): boolean =>
    evaluate(lower, values) + (relation === "<" ? 1 : 0) <= evaluate(upper, values);
  const holds = ([name, ...rest]: string[]): boolean =>
    name === undefined
      ? evaluate(left, values) <= evaluate(right, values) || !constraints.every(satisfied)
      : [...candidates].every((value) => values.set(name, value) && holds(rest));
  return holds([...names]);
}

export const levelsEqual = (left: Level, right: Level, constraints: readonly Constraint[] = []): boolean =>
  levelAtMost(left, right, constraints) && levelAtMost(right, left, constraints);
