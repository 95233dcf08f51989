/** What a cell begins with, found without evaluating it. */
import { type Cell, Kind, slot } from "../../kernel/evaluation/cell.js";
import { Elimination, eliminationOf } from "../../kernel/evaluation/heads.js";
import type { Constant } from "../../kernel/syntax/constant.js";
import { Form, type Shape } from "../../kernel/syntax/shape.js";

/** A constant, a variable's cell, or the keyword of any other form. */
export type Symbolic = Constant | Cell | string;

const MAX_MOVES = 64;

const FORM_WORDS: Partial<Record<Form, string>> = {
  [Form.Lambda]: "fun",
  [Form.Pi]: "forall",
  [Form.Sort]: "Sort",
  [Form.SProp]: "SProp",
  [Form.Match]: "match",
  [Form.Fix]: "fix",
  [Form.Cofix]: "cofix",
  [Form.Project]: "proj",
  [Form.Numeral]: "numeral",
  [Form.Int63]: "int63",
  [Form.Float64]: "literal",
  [Form.String]: "literal",
  [Form.Erased]: "erased",
  [Form.When]: "when",
};

const KIND_WORDS: Partial<Record<Kind, string>> = {
  [Kind.Function]: "fun",
  [Kind.Pi]: "forall",
  [Kind.Sort]: "Sort",
  [Kind.SProp]: "SProp",
  [Kind.Fix]: "fix",
  [Kind.Cofix]: "cofix",
  [Kind.Numeral]: "numeral",
  [Kind.Int63]: "int63",
  [Kind.Literal]: "literal",
  [Kind.Erased]: "erased",
};

export const ELIMINATION_WORDS: Record<Elimination, string> = {
  [Elimination.Match]: "match",
  [Elimination.Project]: "proj",
  [Elimination.When]: "when",
};

/** Stands for whatever is left out or no longer known. */
export const ELLIPSIS = "…";

export function isCell(symbol: Symbolic): symbol is Cell {
  return typeof symbol !== "string" && "head" in symbol;
}

export function symbolOf(start: Cell): Symbolic {
  let cell = start;
  let applied = false;
  for (let moves = 0; moves < MAX_MOVES; moves++) {
    const { kind, shape, constant } = cell.head;
    if (kind === Kind.Variable) return cell;
    if (kind === Kind.Redex || kind === Kind.Stuck) return ELIMINATION_WORDS[eliminationOf(cell.head)];
    if (kind === Kind.Apply || kind === Kind.Call || kind === Kind.Partial || kind === Kind.Applied) {
      applied ||= kind === Kind.Apply;
      cell = cell.a as Cell;
    } else if (kind === Kind.Delayed || kind === Kind.Closed || (kind === Kind.Function && applied)) {
      const found = symbolIn(shape as Shape, applied);
      if (typeof found !== "number") return found;
      cell = slot(cell, found);
    } else return KIND_WORDS[kind] ?? constant ?? ELLIPSIS;
  }
  return ELLIPSIS;
}

/** The symbol of a shape, or the number of the capture that it begins with. */
function symbolIn(root: Shape, applied: boolean): Symbolic | number {
  let shape = root;
  // As bits, the captures that the subterm uses. None are known in a wide term or under a binder.
  let captures = root.arity > 0 ? (1 << root.arity) - 1 : 0;
  let redex = applied;
  for (
    let moves = 0;
    moves < MAX_MOVES && (shape.form === Form.Apply || (redex && shape.form === Form.Lambda));
    moves++
  ) {
    captures = shape.form === Form.Apply && captures !== 0 ? selected(captures, shape.uses[0] as number) : 0;
    redex = true;
    shape = shape.kids[0];
  }
  if (shape.form === Form.Constant) return shape.label.constant as Constant;
  if (shape.form === Form.Variable && captures !== 0) return 31 - Math.clz32(captures);
  return FORM_WORDS[shape.form] ?? ELLIPSIS;
}

/** Keeps the i-th of the bits that are set, for each bit i of `used`. */
function selected(bits: number, used: number): number {
  let kept = 0;
  for (let rest = bits, mask = used; mask !== 0; rest &= rest - 1, mask >>= 1) if (mask & 1) kept |= rest & -rest;
  return kept;
}
