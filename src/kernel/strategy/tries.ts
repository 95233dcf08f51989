/**
 * Guesses about two links: which to unfold, and when a try of their parts is not worth starting. Any one part may take for ever,
 * so it pays to look first. No verdict rests on these: the links are unfolded instead, and the frozen search may still try them.
 */

import { type Cell, type Code, isAtom, Kind } from "../evaluation/cell.js";
import { isConstructor } from "../evaluation/eliminate.js";
import { Elimination, eliminationOf, recursiveArgument } from "../evaluation/heads.js";
import { baseOf, type Split, spineOf } from "../rules/rules.js";

/** Some part is two different numbers or constructors. */
export function isDoomed({ xs, ys }: Split): boolean {
  return xs.some(({ value: a }, i) => {
    const b = ys[i].value;
    if (a === null || b === null || a.head.kind !== b.head.kind) return false;
    const { kind, tag } = a.head;
    return kind === Kind.Numeral || kind === Kind.Int63 ? a.extra !== b.extra : tag !== b.head.tag;
  });
}

/**
 * A `match` or `proj` of a constructor, or the call of a `fix` on one that leaves it nothing to recurse on. Reducing it
 * drops the parts that do not matter.
 */
export function reducesAtOnce(link: Cell): boolean {
  const { head, a } = baseOf(link);
  if (head.kind === Kind.Redex) {
    const subject = eliminationOf(head) === Elimination.When ? null : (a as Cell).value;
    return subject !== null && isConstructor(subject);
  }
  const subject = head.kind === Kind.Fix ? spineOf(link)[recursiveArgument(head)]?.value : null;
  if (!subject) return false;
  return subject.head.kind === Kind.Numeral ? subject.extra === 0 : subject.head.kind === Kind.Data && isAtom(subject);
}

/** Of two links with different heads, the one of higher rank unfolds: an elimination, then the later definition. */
export function rankOf({ head }: Cell): number {
  if (head.kind === Kind.Redex) return Infinity;
  return head.kind === Kind.Fix ? (head as Code).shape.latest + 0.5 : (head.constant?.index ?? 0);
}
