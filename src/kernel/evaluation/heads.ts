/** The heads that belong to no term of their own, and what a head says. */
import { type Code, Head, Kind } from "./cell.js";

export const SIDES: Head = new Head(Kind.Pi);
export const CALL: Head = new Head(Kind.Call);
export const APPLY: Head = new Head(Kind.Apply);
export const PARTIAL: Head = new Head(Kind.Partial);

/** The `on` of a fix. */
export function recursiveArgument(head: Head): number {
  return (head as Code).shape.label.numbers[head.index + 1];
}

export const enum Elimination {
  Match,
  Project,
  When,
}

/** Which elimination a `Redex` or `Stuck` is. A match has its type as `constant`, and a projection its field. */
export function eliminationOf(head: Head): Elimination {
  if (head.constant !== null) return Elimination.Match;
  return head.index >= 0 ? Elimination.Project : Elimination.When;
}

export function eliminationHead(field: number, type: Head["constant"]): Head {
  const redex = new Head(Kind.Redex);
  redex.result = new Head(Kind.Stuck);
  redex.index = redex.result.index = field;
  redex.constant = redex.result.constant = type;
  return redex;
}

export const WHEN: Head = eliminationHead(-1, null);
