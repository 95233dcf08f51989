import { type Cell, countSlots, Kind, slot } from "../evaluation/cell.js";
import { sameLiteral } from "../evaluation/literal.js";
import { machine } from "../evaluation/machine.js";

/** The cells that one test may look at. It also bounds the recursion. */
const BUDGET = 48;

let budget = 0;

/**
 * Whether two cells are one term under one substitution (§6.4), as far as a short look can tell. It never evaluates,
 * nor uses what has been evaluated, so a verifier can confirm it without doing the work of the branches that lost.
 */
export function same(a: Cell, b: Cell): boolean {
  if (a === b) return true;
  budget = BUDGET;
  const result = alike(a, b);
  machine.fuel -= (BUDGET - budget) >> 3;
  return result;
}

function alike(a: Cell, b: Cell): boolean {
  const head = a.head;
  if (head !== b.head) return false;
  switch (head.kind) {
    case Kind.Numeral:
    case Kind.Int63:
      return a.extra === b.extra;
    case Kind.Literal:
      return sameLiteral(a, b);
    case Kind.Variable:
    case Kind.Internal:
    case Kind.Spent:
      return false;
  }
  const count = countSlots(a);
  if (count !== countSlots(b)) return false;
  for (let i = 0; i < count; i++) {
    const x = slot(a, i);
    const y = slot(b, i);
    if (--budget < 0 || (x !== y && !alike(x, y))) return false;
  }
  return true;
}
