/** What keeps a value from reducing. Nothing is evaluated for it. */

import { type Cell, isPartial, Kind } from "../../kernel/evaluation/cell.js";
import { Elimination, eliminationOf, recursiveArgument } from "../../kernel/evaluation/heads.js";
import { baseOf, spineOf } from "../../kernel/rules/rules.js";

/** The search cannot pause, and eliminations may be nested millions deep. */
const MAX_MOVES = 100_000;

/** The value that an elimination, a `fix` or a native operation is waiting for. Null for any other value. */
function subjectOf(value: Cell): Cell | null {
  if (isPartial(value)) return null;
  const base = baseOf(value);
  const { head } = base;
  if (head.kind === Kind.Stuck) return eliminationOf(head) === Elimination.When ? null : (base.a as Cell).value;
  if (head.kind === Kind.Fix) return spineOf(value)[recursiveArgument(head)]?.value ?? null;
  if (head.kind !== Kind.Native) return null;
  const isOpen = ({ value }: Cell): boolean =>
    value !== null && ![Kind.Variable, Kind.Numeral, Kind.Int63, Kind.Literal, Kind.Data].includes(value.head.kind);
  const operands = spineOf(value);
  return (
    (operands.findLast(isOpen) ?? operands.findLast((cell) => cell.value?.head.kind === Kind.Variable))?.value ?? null
  );
}

/** The variable, constant, erased proof or `when` at the bottom of a stuck value. Null if the value is not stuck on one. */
export function obstacleOf(value: Cell): Cell | null {
  let at = subjectOf(value);
  for (let moves = 0; at !== null && moves < MAX_MOVES; moves++) {
    const inner = subjectOf(at);
    if (inner === null) return baseOf(at);
    at = inner;
  }
  return null;
}
