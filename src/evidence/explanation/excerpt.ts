/** The beginning of the term that a cell stands for, as text. Only literals are evaluated for it. */

import type { Code } from "../../kernel/evaluation/cell.js";
import { Cell, ERASED, type Head, Kind, PINNED, slots } from "../../kernel/evaluation/cell.js";
import { Elimination, eliminationOf } from "../../kernel/evaluation/heads.js";
import { wireLiteral } from "../../kernel/evaluation/literal.js";
import { headOf, type Instance } from "../../kernel/evaluation/program.js";
import { TooLarge } from "../../kernel/limits.js";
import { printLevel } from "../../kernel/normalization/print-level.js";
import { baseOf, spineOf } from "../../kernel/rules/rules.js";
import type { Constant, DataType } from "../../kernel/syntax/constant.js";
import type { Environment } from "../../kernel/syntax/environment.js";
import type { Level } from "../../kernel/syntax/level.js";
import { Form, type Shape } from "../../kernel/syntax/shape.js";
import { printTerm } from "../../text/print.js";
import { printName } from "../../text/print-names.js";
import type * as Wire from "../../wire/index.js";
import { declarationOfData, type Scope, scopeOfKid, wireNode } from "../wire-terms.js";
import { applicationOrArray, builtInTerm } from "./arrays.js";
import { ELLIPSIS, isCell, symbolOf } from "./heads.js";
import { beginsLiteral, LARGEST_NUMBER, type Literals } from "./literals.js";
import { cut, type Variables } from "./names.js";
import { capturesOf, type Recursions } from "./recursions.js";

/** The characters of an excerpt. */
export const EXCERPT_LENGTH = 240;
/** The nodes of an excerpt. Each subterm gets a share of its parent's, so that the first does not crowd out the rest. */
const NODES = 40;

const HOLE: Wire.Term = { const: ELLIPSIS };
/** An argument that the function ignores, and that was therefore not kept. */
const IGNORED: Wire.Term = { const: "_" };

/** Begins the name of a stand-in for a literal. It is a character for private use. */
const LITERAL = "\ue000";

/** What a variable stands for: a cell, or the binder of the excerpt at that depth. */
type Meaning = Cell | number;

/** A subterm still to be written, with so many nodes at most and under so many binders. */
type Piece = (nodes: number, depth: number) => Wire.Term;

export class Excerpts {
  private readonly environment: Environment;
  private readonly variables: Variables;
  private readonly recursions: Recursions;
  private readonly literals: Literals;
  private readonly types = new Set<DataType>();
  private readonly texts: string[] = [];
  /** The variables that the excerpts so far have named. */
  readonly named = new Set<Cell>();

  constructor(environment: Environment, variables: Variables, recursions: Recursions, literals: Literals) {
    this.environment = environment;
    this.variables = variables;
    this.recursions = recursions;
    this.literals = literals;
  }

  /** Levels, motives and the types of numerals are noise. Those of the head are shown if it is asked for `inFull`. */
  of(cell: Cell, inFull: boolean): string {
    const term = this.cell(cell, inFull)(NODES, 0);
    const text = printTerm(term, { declarations: [...this.types].map(declarationOfData) });
    const line = text
      .replace(/\n\s*/g, " ")
      .replace(/"([…_])"/g, "$1")
      .replace(/"\ue000(\d+)"/g, (name, index, at) => {
        const literal = this.texts[index] ?? name;
        return at > 0 && literal.startsWith("-") ? `(${literal})` : literal;
      });
    return cut(inFull && "nat" in term ? `(${line} : ${printName(term.type)})` : line, EXCERPT_LENGTH);
  }

  private cell(cell: Cell, inFull = false): Piece {
    return (nodes, depth) => {
      const literal = inFull ? null : this.literal(cell);
      if (literal !== null) return literal;
      const args = spineOf(cell);
      const base = baseOf(cell);
      const [head, ...rest] = this.head(base, inFull);
      return applied(head, [...rest, ...args.slice(0, NODES + 1).map((arg) => this.cell(arg))])(nodes, depth);
    };
  }

  /** A cell without arguments, as a function and the arguments that it holds itself. */
  private head(cell: Cell, inFull: boolean): Piece[] {
    const { head } = cell;
    const parts = (): Piece[] => slots(cell).map((part) => this.cell(part));
    switch (head.kind) {
      case Kind.Variable:
        this.named.add(cell);
        return [() => ({ const: this.variables.nameOf(cell) })];
      case Kind.Pi:
        return [node(parts(), ([domain, codomain]) => wireNode({ form: Form.Pi }, [domain, asFunction(codomain)]))];
      case Kind.Redex:
      case Kind.Stuck:
        return [this.elimination(head, parts(), inFull)];
      case Kind.Fix:
      case Kind.Cofix:
        return this.recursion(cell);
      case Kind.Function:
      case Kind.Delayed:
      case Kind.Closed:
        return [this.closure(cell)];
      case Kind.Apply:
        return parts();
      case Kind.Spent:
        return [cell.value === null ? () => HOLE : this.cell(cell.value)];
      default:
        return [() => atomOf(cell, inFull), ...parts()];
    }
  }

  private elimination(head: Head, parts: Piece[], inFull: boolean): Piece {
    const form = ELIMINATION_FORMS[eliminationOf(head)];
    if (form === Form.Match) this.types.add(head.constant as DataType);
    const shown = inFull ? parts : withoutMotive(form, head.constant, parts);
    return node(shown, (kids) => wireNode({ form, constant: head.constant, numbers: [head.index] }, kids));
  }

  private recursion(cell: Cell): Piece[] {
    const folded = this.recursions.fold(cell);
    if (folded === null) {
      const closure = this.closure(cell);
      return [(nodes, depth) => withPick(closure(nodes, depth), cell.head.index)];
    }
    const parameters = folded.parameters.map((part): Piece => (part === ERASED ? () => IGNORED : this.cell(part)));
    return [() => ({ const: cut(folded.name) }), ...parameters];
  }

  /** A stand-in for the text of a cell, if that was written as a literal. The text syntax has no such terms. */
  private literal(cell: Cell): Wire.Term | null {
    const symbol = symbolOf(cell);
    const text = typeof symbol !== "string" && !isCell(symbol) && beginsLiteral(symbol) ? this.literals.of(cell) : null;
    return text === null ? null : { const: `${LITERAL}${this.texts.push(text) - 1}` };
  }

  private closure(cell: Cell): Piece {
    const { shape, instance } = cell.head as Code;
    return this.shape(shape, instance, capturesOf(cell));
  }

  private shape(shape: Shape, instance: Instance, scope: Scope<Meaning>): Piece {
    return (nodes, depth) => {
      const { form, kids, label } = shape;
      if (form === Form.Variable) {
        const meaning = scope(0);
        return typeof meaning === "number" ? { var: depth - 1 - meaning } : this.cell(meaning)(nodes - 1, depth);
      }
      if (form === Form.Constant)
        return builtInTerm(label.constant) ?? { const: cut((label.constant as Constant).name) };
      if (kids.length === 0) return atomOf(headOf(shape, instance).cell as Cell, false);
      if (form === Form.Apply && shape.arity === 0) {
        const literal = this.literal(new Cell(headOf(shape, instance), false, null, null, null, null, PINNED));
        if (literal !== null) return literal;
      }
      const kid = (i: number): Piece => this.shape(kids[i], instance, scopeOfKid(shape, i, scope, depth));
      if (form === Form.Lambda) {
        const name = this.environment.binderName(shape) ?? undefined;
        return { lam: nodes < -NODES ? HOLE : kid(0)(nodes - 1, depth + 1), name };
      }
      const pieces = kids.slice(0, NODES + 2).map((_, i) => kid(i));
      if (form === Form.Apply) return applied(pieces[0], pieces.slice(1))(nodes, depth);
      if (form === Form.Match) this.types.add(label.constant as DataType);
      const shown = withoutMotive(form, label.constant, pieces);
      return node(shown, (terms) => wireNode({ form, ...label }, terms))(nodes, depth);
    };
  }
}

const ELIMINATION_FORMS: Record<Elimination, Form> = {
  [Elimination.Match]: Form.Match,
  [Elimination.Project]: Form.Project,
  [Elimination.When]: Form.When,
};

function withoutMotive(form: Form, type: Constant | null, parts: Piece[]): Piece[] {
  if (form === Form.Match) return parts.slice(0, 1 + (type as DataType).constructors.length);
  return form === Form.When ? parts.slice(0, 3) : parts;
}

function node(pieces: readonly Piece[], build: (kids: Wire.Term[]) => Wire.Term): Piece {
  return (nodes, depth) => {
    if (nodes <= 0 || pieces.length > NODES) return HOLE;
    const share = Math.floor((nodes - 1) / Math.sqrt(pieces.length));
    return build(pieces.map((piece) => piece(share, depth)));
  };
}

function applied(f: Piece, args: readonly Piece[]): Piece {
  if (args.length === 0) return (nodes, depth) => (nodes < -NODES ? HOLE : f(nodes, depth));
  return (nodes, depth) => {
    if (nodes <= 0) return HOLE;
    const share = Math.floor((nodes - 1) / Math.sqrt(args.length));
    const head = f(nodes >> 1, depth);
    const rest = args.slice(0, NODES).map((arg) => arg(share, depth));
    return applicationOrArray([
      ...("app" in head ? head.app : [head]),
      ...rest,
      ...(args.length > NODES ? [HOLE] : []),
    ]);
  };
}

function asFunction(term: Wire.Term): Wire.Term {
  return "lam" in term ? term : { lam: HOLE };
}

function withPick(term: Wire.Term, pick: number): Wire.Term {
  return "fix" in term || "cofix" in term ? { ...term, pick } : term;
}

function atomOf(cell: Cell, inFull: boolean): Wire.Term {
  const { head, extra } = cell;
  const name = cut(head.constant?.name ?? ELLIPSIS);
  switch (head.kind) {
    case Kind.Erased:
      return { erased: true };
    case Kind.SProp:
      return { sprop: true };
    case Kind.Sort:
      return { sort: levelOf(head.levels[0]) };
    case Kind.Int63:
      return { int63: `${extra}` };
    case Kind.Literal: {
      const literal = wireLiteral(cell);
      return "string" in literal ? { string: cut(literal.string, EXCERPT_LENGTH) } : literal;
    }
    case Kind.Numeral:
      return (extra as number | bigint) < LARGEST_NUMBER ? { nat: `${extra}`, type: name } : HOLE;
    default:
      return (
        builtInTerm(head.constant) ?? { const: name, levels: inFull ? head.levels.slice(0, NODES).map(levelOf) : [] }
      );
  }
}

function levelOf(level: Level): Wire.Level {
  try {
    return printLevel(level);
  } catch (error) {
    if (error instanceof TooLarge) return ELLIPSIS;
    throw error;
  }
}
