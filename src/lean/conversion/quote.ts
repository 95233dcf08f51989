/** From two cells back to a goal of the kernel, as they were before any evaluation. Their free variables become axioms. */
import type { Bindings } from "../../kernel/evaluation/bindings.js";
import { type Cell, type Code, Kind, slots } from "../../kernel/evaluation/cell.js";
import { Elimination, eliminationOf } from "../../kernel/evaluation/heads.js";
import type { Constant, DataType } from "../../kernel/syntax/constant.js";
import type { DecodedGoal } from "../../kernel/syntax/goals.js";
import { constantLabel, digitsLabel, numberedLabel, typeLabel } from "../../kernel/syntax/labels.js";
import { type Level, partsOf } from "../../kernel/syntax/level.js";
import { BLANK, Form, type Shape, ShapeTable, Term, variable } from "../../kernel/syntax/shape.js";
import { axiom, Unfoldable } from "../theory/constants.js";
import type { Theory } from "../theory/theory.js";

/** Thrown at a cell that has let go of its term. */
const GONE = Symbol("gone");

/** Null if some part has let go of its term. */
export function goalOf(theory: Theory, a: Cell, b: Cell): DecodedGoal | null {
  const quoter = new Quoter(theory);
  try {
    const term = quoter.shapes.node(Form.Sides, BLANK, [quoter.of(a), quoter.of(b)]);
    return { context: [], term, isSubtyping: false, constraints: [] };
  } catch (error) {
    if (error === GONE) return null;
    throw error;
  }
}

/** The level names that a shape mentions. */
export function levelNamesOf(root: Shape): string[] {
  const names = new Set<string>();
  const shapes = new Set([root]);
  for (const { label, kids } of shapes) {
    for (const { atoms } of partsOf(...label.levels)) for (const { name } of atoms) if (name !== null) names.add(name);
    for (const kid of kids) if (kid.polymorphic) shapes.add(kid);
  }
  return [...names];
}

class Quoter {
  readonly shapes: ShapeTable;
  private readonly known = new Map<Cell, Term>();
  private readonly closures = new Map<Shape, Constant>();

  constructor(theory: Theory) {
    this.shapes = new ShapeTable(theory.cache.shapes);
  }

  of(cell: Cell): Term {
    let term = this.known.get(cell);
    if (term === undefined) {
      term = this.quote(cell);
      this.known.set(cell, term);
    }
    return term;
  }

  private quote(cell: Cell): Term {
    const { head } = cell;
    const { shapes } = this;
    if (head.shape !== null) return this.closure(cell);
    const parts = slots(cell).map((part) => this.of(part));
    switch (head.kind) {
      case Kind.Variable:
        return this.constant(axiom({ name: "variable", index: -1, levels: [], entry: null }), []);
      case Kind.Sort:
        return shapes.leaf(Form.Sort, constantLabel(null, head.levels));
      case Kind.Numeral:
        return shapes.leaf(Form.Numeral, digitsLabel(head.constant as DataType, String(cell.extra)));
      case Kind.Rigid:
      case Kind.Constructor:
      case Kind.Native:
      case Kind.Defined:
      case Kind.Data:
        return this.apply([this.constant(head.constant as Constant, head.levels), ...parts]);
      case Kind.Pi:
        return shapes.node(Form.Pi, BLANK, [parts[0], shapes.lambda(this.apply([parts[1], variable(0)]))]);
      case Kind.Partial:
      case Kind.Applied:
      case Kind.Call:
      case Kind.Apply:
        return this.apply(parts);
      case Kind.Redex:
      case Kind.Stuck:
        if (eliminationOf(head) === Elimination.When) return shapes.node(Form.When, BLANK, parts);
        if (eliminationOf(head) === Elimination.Project)
          return shapes.node(Form.Project, numberedLabel([head.index]), parts);
        return shapes.node(Form.Match, typeLabel(head.constant as DataType), parts);
      default:
        if (cell.value === null || cell.value === cell) throw GONE;
        return this.of(cell.value);
    }
  }

  /** A term with its captures is the call of a definition, which takes those and the term's levels. */
  private closure(cell: Cell): Term {
    const { shape: own, instance, kind, index } = cell.head as Code;
    const bindings = own.arity < 0 ? (cell.a?.extra as Bindings) : null;
    const captures =
      bindings === null ? slots(cell) : Array.from({ length: bindings.length }, (_, i) => bindings.at(i));
    const count = captures.length;
    let body = new Term(own, count, bindings === null ? 2 ** count - 1 : 0, null);
    if (kind === Kind.Fix) {
      const members = own.kids.map((kid) => new Term(kid, 0, 0, null));
      body = this.shapes.node(Form.Fix, numberedLabel([index, ...own.label.numbers.slice(1)]), members);
    }
    for (let i = 0; i < count; i++) body = this.shapes.lambda(body);
    const { shape } = body;
    let definition = this.closures.get(shape);
    if (definition === undefined) {
      definition = new Unfoldable(
        { name: "closure", index: -1, levels: levelNamesOf(shape), entry: null },
        0,
        () => shape,
      );
      this.closures.set(shape, definition);
    }
    const levels = definition.levels.map((name) => instance.levelOf(name));
    return this.apply([this.constant(definition, levels), ...captures.toReversed().map((capture) => this.of(capture))]);
  }

  private constant(constant: Constant, levels: readonly Level[]): Term {
    return this.shapes.leaf(Form.Constant, constantLabel(constant, levels));
  }

  private apply(parts: readonly Term[]): Term {
    return parts.length === 1 ? parts[0] : this.shapes.node(Form.Apply, BLANK, parts);
  }
}
