/**
 * The winning path of a comparison, recorded only on request.
 *
 * It grows with the choices, not with the data: whatever is shown by evaluating and comparing part by part is the one
 * proof `SAME`, and a run of moves into the same part under the same head is one proof.
 */
import { APPLIED, type Cell, Kind } from "../evaluation/cell.js";

/** A side that was not looked at. Numbers from 0 are the links of its chain. */
export const UNTOUCHED = -1;
/** A side that was evaluated to its weak head normal form. */
export const END = -2;
/** The `index` of a proof that lists all its parts, or has none. */
export const EVERY_PART = -1;

export const enum Rule {
  /** One term under one substitution. */
  Same,
  /** One side is `erased`. */
  Erased,
  /** The heads agree. Then all parts are convertible, or the heads are rigid and one part is not. */
  Parts,
  /** Both sides were applied to a fresh variable: the one part. */
  Open,
  /** η for records: the parts are the fields. */
  Record,
  /** Both sides come to one thunk. */
  Meet,
  /** Rigid heads, or their levels, differ. */
  Differ,
}

/** The two sides of a pair as they came, and their values. */
export type Sides = readonly [Cell, Cell, Cell, Cell];

/** A pair that is met twice has one proof. */
export interface Proof {
  readonly holds: boolean;
  /** Where on its chain each side stood when the rule applied. */
  readonly left: number;
  readonly right: number;
  readonly rule: Rule;
  /** A proof for each part, or for part `index` alone. Then the others are `SAME`, or it does not hold. */
  readonly parts: readonly Proof[];
  readonly index: number;
  /** How many times over it goes to part `index`. */
  readonly times: number;
  /** Kept only if it does not hold. */
  readonly cells: Sides | null;
}

const NO_PARTS: readonly Proof[] = [];

function node(rule: Rule, left: number, right: number, parts: readonly Proof[]): Proof {
  return { holds: true, left, right, rule, parts, index: EVERY_PART, times: 1, cells: null };
}

/** The sides are the same, or evaluate to values whose parts have this proof: no choice was made. */
export const SAME: Proof = node(Rule.Same, UNTOUCHED, UNTOUCHED, NO_PARTS);

export function leaf(rule: Rule, left: number, right: number): Proof {
  return left === END ? SAME : node(rule, left, right, NO_PARTS);
}

export const MEET: Proof = node(Rule.Meet, UNTOUCHED, UNTOUCHED, NO_PARTS);

export function difference(cells: Sides | null): Proof {
  return {
    holds: false,
    left: END,
    right: END,
    rule: Rule.Differ,
    parts: NO_PARTS,
    index: EVERY_PART,
    times: 1,
    cells,
  };
}

/** The proof of a no, without its cells: `times` moves to part `index`, and then `inner`. */
export function moving(index: number, times: number, inner: Proof): Proof {
  return { holds: false, left: END, right: END, rule: Rule.Parts, parts: [inner], index, times, cells: null };
}

export function byParts(rule: Rule, left: number, right: number, parts: readonly Proof[]): Proof {
  if (left !== END || right !== END) return node(rule, left, right, parts);
  const first = parts.findIndex((part) => part !== SAME);
  if (first < 0) return SAME;
  const alone = first === parts.findLastIndex((part) => part !== SAME);
  return alone ? byOnePart(rule, first, parts[first], null) : node(rule, left, right, parts);
}

/** The proof for two values whose answer is that of one part. */
export function byOnePart(rule: Rule, index: number, part: Proof, cells: Sides | null, times = 1): Proof {
  if (part === SAME) return SAME;
  const { holds } = part;
  const continues = part.index === index && (holds || sameHeads(cells as Sides, part.cells as Sides));
  return {
    holds,
    left: END,
    right: END,
    rule,
    parts: continues ? part.parts : [part],
    index,
    times: continues ? times + part.times : times,
    cells: holds ? null : cells,
  };
}

/** Whether two pairs have one constructor or one stuck function, so that a witness can tell their moves as one. */
function sameHeads(outer: Sides, inner: Sides): boolean {
  const same = (side: 2 | 3): boolean => outer[side].head === inner[side].head;
  if (!same(2) || !same(3)) return false;
  const [, , a, b] = outer;
  return (
    a.head.kind === Kind.Data ||
    b.head.kind === Kind.Data ||
    (a.head === APPLIED && b.head === APPLIED && a.a === inner[2].a)
  );
}

/** What is left of pairs that waited only for their last part and so have left the stack, innermost first. */
export class Trail {
  private readonly rule: Rule;
  private readonly index: number;
  /** The proofs of the other parts, unless all are `SAME`. */
  private readonly others: readonly Proof[] | null;
  private readonly cells: Sides;
  private outer: Trail | null;
  private times = 1;

  private constructor(rule: Rule, index: number, others: Trail["others"], cells: Sides, outer: Trail | null) {
    this.rule = rule;
    this.index = index;
    this.others = others;
    this.cells = cells;
    this.outer = outer;
  }

  /** Adds a pair that waits for part `index`. It may change `outer`, which must have no other owner. */
  static extend(outer: Trail | null, rule: Rule, index: number, parts: readonly Proof[] | null, cells: Sides): Trail {
    const others = parts?.some((part) => part !== SAME) ? parts : null;
    const repeats = others === null && outer?.others === null && outer.index === index;
    if (!repeats || !sameHeads(outer.cells, cells)) return new Trail(rule, index, others, cells, outer);
    outer.times++;
    return outer;
  }

  /** Adds the pairs of `outer`, which wait for these. */
  within(outer: Trail): Trail {
    let last: Trail = this;
    while (last.outer !== null) last = last.outer;
    last.outer = outer;
    return this;
  }

  /** From the proof of the part that they waited for to that of the outermost pair. */
  close(inner: Proof): Proof {
    let proof = inner;
    for (let at: Trail | null = this; at !== null; at = at.outer) {
      proof =
        at.others === null || !proof.holds
          ? byOnePart(at.rule, at.index, proof, at.cells, at.times)
          : byParts(at.rule, END, END, at.others.with(at.index, proof));
    }
    return proof;
  }
}
