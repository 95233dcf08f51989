/** Subtyping between two instances of a cumulative type. This is ours, not the paper's. */
import type { Head } from "../evaluation/cell.js";
import { machine } from "../evaluation/machine.js";
import type { Level } from "../syntax/level.js";

/**
 * The levels that must equal those of `upper` for `lower` to be its subtype, where both are one constant with `args`
 * arguments. A covariant level u is at most v exactly when max(u, v) equals v.
 */
export function levelsBelow(lower: Head, upper: Head, args: number): readonly Level[] {
  const type = lower.constant;
  if (type?.kind !== "data" || type.variances === null || args !== type.params + type.indices) return lower.levels;
  const { variances } = type;
  const table = machine.heap.program.heads.cache.levels;
  machine.fuel -= variances.length >> 3;
  return lower.levels.map((level, i) => (variances[i] === "covariant" ? table.max(level, upper.levels[i]) : level));
}
