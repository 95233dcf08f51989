/**
 * Which alternative a branch tries first. A guess only picks among moves that are all sound, and what it passes over stays in
 * its frame for a helper. So a fault here costs time and never a verdict, which the generated tests show with random guesses.
 */

import { type Cell, type Code, isAtom, Kind } from "../evaluation/cell.js";
import { isConstructor } from "../evaluation/eliminate.js";
import { Elimination, eliminationOf, recursiveArgument } from "../evaluation/heads.js";
import { recall } from "../rules/memo.js";
import { baseOf, type Split, spineOf } from "../rules/rules.js";
import { reached, tuning } from "../tuning.js";

/** What to do with two links. */
export const enum Choice {
  /** Compare their parts. Where their heads differ it counts as `Both`. */
  Try,
  /** Unfold one, or both, by one link. */
  Left,
  Right,
  Both,
  /** Evaluate both to the end. */
  Force,
}

/** What the guesses look at in a pair, and note there. */
export interface Course {
  /** Where its left side has got to. */
  readonly a: Cell;
  /** The constructor or variable of which it is the last part, if any. */
  made: object | null;
  /** It, or a pair before it in the same list, has tried the parts of two links in vain. */
  futile: boolean;
}

/** Tests put others in their place. */
export const guesses = {
  /**
   * Whether a pair is to walk its chains, and not force its sides. It is the last part of `before`. Down a list, a try that
   * has failed tends to fail at every element.
   */
  walks(pair: Course, before: Course): boolean {
    pair.made = makerOf(before.a);
    const repeats = pair.made !== null && pair.made === before.made;
    pair.futile = pair.made !== null && (repeats || before.made === null) && before.futile;
    return !(repeats && pair.futile);
  },

  /** `split` is null if their heads differ, and `walked` counts the links before them. Any one part may take for ever. */
  atLinks(pair: Course, a: Cell, b: Cell, split: Split | null, walked: number): Choice {
    if (split !== null) {
      if (isDoomed(split)) return guesses.afterTry(pair, walked);
      return reducesAtOnce(a) && reducesAtOnce(b) ? unlessLong(Choice.Both, walked) : Choice.Try;
    }
    const [left, right] = [rankOf(baseOf(a)), rankOf(baseOf(b))];
    return unlessLong(left === right ? Choice.Both : left > right ? Choice.Left : Choice.Right, walked);
  },

  /** Once the parts of two links have been found to differ. */
  afterTry(pair: Course, walked: number): Choice {
    pair.futile = true;
    return unlessLong(Choice.Both, walked);
  },

  /** Whether to try a link, the `count`-th with its head, against one that the other side has passed. Loops repeat their heads. */
  looksBack: (link: Cell, count: number): boolean => count === 1 && baseOf(link).head.kind === Kind.Defined,

  /** Whether the parts of a split are taken from the last. Arguments are, since the first are mostly types. */
  goesBackwards: ({ areArguments }: Split): boolean => areArguments,
};

/** Walking is slower than forcing, and the links that it has passed pin all that they mention. */
function unlessLong(choice: Choice, walked: number): Choice {
  if (walked < tuning.walkedLinks) return choice;
  reached.chainCut++;
  return Choice.Force;
}

function makerOf({ head, a }: Cell): object | null {
  if (head.kind === Kind.Data) return head;
  return head.kind === Kind.Applied && a?.head.kind === Kind.Variable ? a : null;
}

/** Some part is two different numbers or constructors, or has been found to differ, as in the call that unfolded to this one. */
function isDoomed({ xs, ys }: Split): boolean {
  return xs.some((x, i) => {
    if (x === ys[i]) return false;
    if (recall(x, ys[i])?.holds === false) {
      reached.triesRefuted++;
      return true;
    }
    const [a, b] = [x.value, ys[i].value];
    if (a === null || b === null || a.head.kind !== b.head.kind) return false;
    const { kind, tag } = a.head;
    return kind === Kind.Numeral || kind === Kind.Int63 ? a.extra !== b.extra : tag !== b.head.tag;
  });
}

/**
 * A `match` or `proj` of a constructor, or the call of a `fix` on one that leaves it nothing to recurse on. Reducing it
 * drops the parts that do not matter.
 */
function reducesAtOnce(link: Cell): boolean {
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
function rankOf({ head }: Cell): number {
  if (head.kind === Kind.Redex) return Infinity;
  return head.kind === Kind.Fix ? (head as Code).shape.latest + 0.5 : (head.constant?.index ?? 0);
}
