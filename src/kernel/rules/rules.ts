/** The rules of comparison: from two values, or two links with one head, to the pairs that decide them. */

import {
  APPLIED,
  argumentsOf,
  atom,
  type Cell,
  type Code,
  countSlots,
  type Head,
  isPartial,
  joined,
  Kind,
  slot,
  slots,
  unapplied,
  VARIABLE,
  withArguments,
} from "../evaluation/cell.js";
import { APPLY, CALL } from "../evaluation/heads.js";
import { sameLiteral } from "../evaluation/literal.js";
import { machine } from "../evaluation/machine.js";
import { makeKids, projections } from "../evaluation/make.js";
import { predecessor } from "../evaluation/numeral.js";
import { noteInspected } from "../evaluation/obstacles.js";
import { offsetParts } from "../evaluation/offset.js";
import type { Constructor } from "../syntax/constant.js";
import { type Level, NO_LEVELS } from "../syntax/level.js";
import { identical } from "../syntax/shape.js";
import { Rule } from "./proof.js";
import { levelsBelow } from "./variance.js";

export const enum Relation {
  Equal,
  /** Cumulativity: the left type is a subtype of the right. */
  Below,
  /** The codomains of two `pi`s, as functions whose bodies are related by `Below`. */
  BodiesBelow,
}

/** A conjunction: `xs[i]` against `ys[i]` for each `i`, and the levels likewise. */
export interface Split {
  readonly rule: Rule;
  readonly xs: readonly Cell[];
  readonly ys: readonly Cell[];
  /** The heads are alike but for their levels, so that only arguments can differ. */
  readonly areArguments: boolean;
  readonly leftLevels: readonly Level[];
  readonly rightLevels: readonly Level[];
  /** The relation for the last part, or for the levels if there is none. All others are `Equal`. */
  readonly last: Relation;
}

function split(rule: Rule, xs: readonly Cell[], ys: readonly Cell[], last: Relation): Split {
  return { rule, xs, ys, areArguments: false, leftLevels: NO_LEVELS, rightLevels: NO_LEVELS, last };
}

function isApplication(cell: Cell): boolean {
  return cell.head === CALL || cell.head === APPLIED || isPartial(cell);
}

/** A cell without its arguments. */
export function baseOf(cell: Cell): Cell {
  let base = cell;
  let length = 0;
  for (; isApplication(base); length++) base = base.a as Cell;
  machine.fuel -= length >> 4;
  return base;
}

export function spineOf(cell: Cell): Cell[] {
  if (!isApplication(cell)) return [];
  if (!isApplication(cell.a as Cell)) return argumentsOf(cell);
  let length = 0;
  for (let at = cell; isApplication(at); at = at.a as Cell) length += countSlots(at) - 1;
  const spine = new Array<Cell>(length);
  for (let at = cell; isApplication(at); at = at.a as Cell) {
    for (let i = countSlots(at) - 1; i > 0; i--) spine[--length] = slot(at, i);
  }
  return spine;
}

export function isFunction(cell: Cell): boolean {
  return cell.head.kind === Kind.Function;
}

/** Compares two values, neither `erased`. Null means a rigid difference. */
export function confront(a: Cell, b: Cell, relation: Relation, eta: boolean): Split | null {
  noteInspected(a);
  noteInspected(b);
  // Two functions (§5.1), and η (§6.2)
  if (isFunction(a)) return isFunction(b) || (eta && !isLiteralOrData(b)) ? open(a, b, relation) : null;
  if (isFunction(b)) return eta && !isLiteralOrData(a) ? open(a, b, relation) : null;
  // Large offsets (ours)
  const rest = offsetParts(a, b);
  if (rest !== null) return split(Rule.Parts, [rest[0]], [rest[1]], Relation.Equal);
  // Constructors and stuck terms (§5.1)
  const parts = congruence(a, b, relation);
  if (parts !== null) return parts;
  // η for records
  if (isRecord(a.head, Kind.Data) && isStuck(b)) return split(Rule.Record, ...fieldsAgainst(a, b), Relation.Equal);
  if (isRecord(b.head, Kind.Data) && isStuck(a)) {
    const [fields, projected] = fieldsAgainst(b, a);
    return split(Rule.Record, projected, fields, Relation.Equal);
  }
  // Both kinds of η together: a record's constructor that lacks arguments
  if (eta && (lacksFields(a) ? !isLiteralOrData(b) : lacksFields(b) && !isLiteralOrData(a)))
    return open(a, b, relation);
  return null;
}

/** Applies both sides to one fresh variable, which makes the paper's renaming ξ unnecessary. */
export function open(a: Cell, b: Cell, relation: Relation): Split {
  const fresh = [atom(VARIABLE)];
  const last = relation === Relation.BodiesBelow ? Relation.Below : Relation.Equal;
  return split(Rule.Open, [withArguments(APPLY, a, fresh)], [withArguments(APPLY, b, fresh)], last);
}

function isLiteralOrData({ head }: Cell): boolean {
  return (
    head.kind === Kind.Data || head.kind === Kind.Numeral || head.kind === Kind.Int63 || head.kind === Kind.Literal
  );
}

function isRecord(head: Head, kind: Kind): boolean {
  return head.kind === kind && (head.constant as Constructor).type.eta;
}

function lacksFields(cell: Cell): boolean {
  return isRecord(unapplied(cell).head, Kind.Constructor);
}

function isStuck(cell: Cell): boolean {
  return !isLiteralOrData(cell) && unapplied(cell).head.kind !== Kind.Constructor;
}

function fieldsAgainst(record: Cell, stuck: Cell): [Cell[], Cell[]] {
  const fields = slots(record).slice((record.head.constant as Constructor).type.params);
  return [fields, projections(stuck, fields.length)];
}

/** The parts of two values or links whose heads agree, in the order: parts of the head, then arguments. */
export function congruence(a: Cell, b: Cell, relation: Relation): Split | null {
  let left = baseOf(a);
  let right = baseOf(b);
  if (left.head.kind === Kind.Numeral && right.head.kind === Kind.Data) left = predecessor(left);
  if (right.head.kind === Kind.Numeral && left.head.kind === Kind.Data) right = predecessor(right);
  if (!headsAgree(left, right)) return null;
  let xs = spineOf(a);
  let ys = spineOf(b);
  if (xs.length !== ys.length) return null;
  const { kind } = left.head;
  const cumulative = relation === Relation.Below && xs.length === 0;
  const last = !cumulative
    ? Relation.Equal
    : kind === Kind.Pi
      ? Relation.BodiesBelow
      : kind === Kind.Sort
        ? relation
        : Relation.Equal;
  const recursive = kind === Kind.Fix || kind === Kind.Cofix;
  const areArguments = recursive ? sameMembers(left.head, right.head) : left.a === null;
  if (recursive || left.a !== null) {
    xs = joined(partsOfHead(left), xs);
    ys = joined(partsOfHead(right), ys);
  }
  machine.fuel -= xs.length >> 3;
  const leftLevels = relation === Relation.Below ? levelsBelow(left.head, right.head, xs.length) : left.head.levels;
  return { rule: Rule.Parts, xs, ys, areArguments, leftLevels, rightLevels: right.head.levels, last };
}

export function partsOfHead(base: Cell): readonly Cell[] {
  const { kind, shape, instance } = base.head as Code;
  return kind === Kind.Fix || kind === Kind.Cofix ? makeKids(shape, 0, instance, slots(base)) : slots(base);
}

function headsAgree(a: Cell, b: Cell): boolean {
  const left = a.head;
  const right = b.head;
  if (left.kind !== right.kind || left.constant !== right.constant || left.index !== right.index) return false;
  switch (left.kind) {
    case Kind.Variable:
      return a === b;
    case Kind.Numeral:
    case Kind.Int63:
      return a.extra === b.extra;
    case Kind.Literal:
      return left === right && sameLiteral(a, b);
    case Kind.Fix:
    case Kind.Cofix: {
      const [x, y] = [(left as Code).shape, (right as Code).shape];
      return x.kids.length === y.kids.length && x.label.numbers.every((on, i) => i === 0 || on === y.label.numbers[i]);
    }
    default:
      return countSlots(a) === countSlots(b);
  }
}

function sameMembers(a: Head, b: Head): boolean {
  return identical((a as Code).shape.kids, (b as Code).shape.kids);
}

/** What two links must have in common for a comparison of their parts to be worth a try. */
export function keyOf(base: Cell): object | number {
  const { head } = base;
  return head.kind === Kind.Fix ? (head as Code).shape.kids[head.index] : (head.constant ?? head.index);
}
