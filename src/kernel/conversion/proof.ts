import type { Cell } from "../evaluation/cell.js";

/** A side that was not looked at. Numbers from 0 are the links of its chain. */
export const UNTOUCHED = -1;
/** A side that was evaluated to its weak head normal form. */
export const END = -2;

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
  /** Rigid heads, or their levels, differ. */
  Differ,
}

/** The winning path of a comparison, recorded only on request. A pair that is met twice has one proof. */
export interface Proof {
  readonly holds: boolean;
  /** Where on its chain each side stood when the rule applied. */
  readonly left: number;
  readonly right: number;
  readonly rule: Rule;
  /** If it holds, a proof for each part; if not, the proof for part `index` alone. */
  readonly parts: readonly Proof[];
  readonly index: number;
  /** If it does not hold: the two sides as they came, and their values. */
  readonly cells: readonly [Cell, Cell, Cell, Cell] | null;
}

export function leaf(rule: Rule, left: number, right: number): Proof {
  return { holds: true, left, right, rule, parts: [], index: 0, cells: null };
}

export const SAME: Proof = leaf(Rule.Same, UNTOUCHED, UNTOUCHED);
