/**
 * When a try of two links' parts is not worth starting, by what is evaluated already. Any one part may take for ever, so it
 * pays to look first. No verdict rests on these tests: the links are unfolded instead, and the frozen search may still try them.
 */

import { type Cell, isAtom, Kind } from "../evaluation/cell.js";
import { isConstructor } from "../evaluation/eliminate.js";
import { Elimination, eliminationOf, recursiveArgument } from "../evaluation/heads.js";
import { baseOf, type Split, spineOf } from "./rules.js";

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
