/** From the expressions of a table to the kernel's interned terms. Unless it is verbatim, the domains of functions and `let`s are left out. */

import type { Constant, DataType } from "../../kernel/syntax/constant.js";
import type { TermCache } from "../../kernel/syntax/environment.js";
import { constantLabel, digitsLabel, numberedLabel } from "../../kernel/syntax/labels.js";
import { type Level, NO_LEVELS } from "../../kernel/syntax/level.js";
import { BLANK, Form, type Shape, type Term, variable } from "../../kernel/syntax/shape.js";
import { Rejected } from "../errors.js";
import { Node, type Table } from "../export/table.js";
import type { Unfoldable } from "./constants.js";
import { Wrappers } from "./wrappers.js";

/** What the leaves of expressions stand for. */
export interface Meanings {
  readonly cache: TermCache;
  /** See `wrappers.ts`. */
  readonly isVerbatim: boolean;
  named(name: number): Constant;
  numerals(): DataType;
  literal(text: string): Constant;
}

/** For the free variables and constants of an expression, what stands for each under so many of its own binders. */
export interface Substitution {
  variable(index: number, depth: number): Term;
  constant(name: number, depth: number): Term | null;
}

const PAGE_BITS = 7;
const PAGE_MASK = (1 << PAGE_BITS) - 1;
const NO_PAGE: (Term | null)[] = Array.from({ length: 1 << PAGE_BITS }, () => null);

export class Terms {
  /** How many expressions it has translated, and their terms, in pages that are made when needed. */
  size = 0;
  private readonly known: (Term | null)[][] = [];
  private readonly levels = new Map<number, Level>();
  /** The name of each function's variable, for printing. */
  private readonly binders = new Map<Shape, number>();

  private readonly wrappers: Wrappers | null;

  /** `parent` has the terms of the table's parent, if they are shared with others. */
  constructor(
    readonly table: Table,
    private readonly meanings: Meanings,
    private readonly parent: Terms | null = null,
  ) {
    this.wrappers = meanings.isVerbatim ? new Wrappers(this) : null;
  }

  of(e: number): Term {
    const { table, parent } = this;
    if (parent !== null && e < table.start) return parent.of(e);
    if (table.kind(e) === Node.Variable) return variable(table.a(e));
    const place = parent === null ? e : e - table.start;
    while (this.known.length <= place >> PAGE_BITS) this.known.push(NO_PAGE);
    let term = this.known[place >> PAGE_BITS][place & PAGE_MASK];
    if (term === null) {
      term = this.translate(e, this.plain, 0);
      if (this.known[place >> PAGE_BITS] === NO_PAGE) this.known[place >> PAGE_BITS] = NO_PAGE.slice();
      this.known[place >> PAGE_BITS][place & PAGE_MASK] = term;
      this.size++;
    }
    return term;
  }

  private readonly plain = (e: number): Term => this.of(e);

  substituted(root: number, substitution: Substitution): Term {
    const { table } = this;
    const known = new Map<string, Term>();
    const visit = (e: number, depth: number): Term => {
      const kind = table.kind(e);
      if (kind === Node.Variable)
        return table.a(e) < depth ? this.of(e) : substitution.variable(table.a(e) - depth, depth);
      if (kind === Node.Constant) return substitution.constant(table.a(e), depth) ?? this.of(e);
      const key = `${e} ${depth}`;
      if (!known.has(key)) known.set(key, this.translate(e, visit, depth));
      return known.get(key) as Term;
    };
    return visit(root, 0);
  }

  private translate(e: number, kid: (e: number, depth: number) => Term, depth: number): Term {
    const { table, meanings, wrappers } = this;
    const { shapes } = meanings.cache;
    const a = table.a(e);
    switch (table.kind(e)) {
      case Node.Variable:
        return variable(a);
      case Node.Sort:
        return this.sort(this.level(a));
      case Node.Constant: {
        const [constant, list] = [meanings.named(a), table.lists[table.b(e)]];
        if (list.length !== constant.levels.length) {
          throw new Rejected(
            `\`${constant.name}\` takes ${constant.levels.length} universe levels, not ${list.length}`,
          );
        }
        return this.constant(constant, list.length === 0 ? NO_LEVELS : list.map((level) => this.level(level)));
      }
      case Node.Apply: {
        let count = 1;
        for (let f = e; table.kind(f) === Node.Apply; f = table.a(f)) count++;
        const parts = new Array<Term>(count);
        let f = e;
        for (let i = count - 1; i > 0; i--, f = table.a(f)) parts[i] = kid(table.b(f), depth);
        parts[0] = kid(f, depth);
        const { constant, levels } = parts[0].shape.label;
        const saturated = constant?.kind === "def" ? (constant as Unfoldable).saturated : null;
        if (saturated !== null && count - 1 > saturated.major) parts[0] = this.constant(saturated, levels);
        return shapes.node(Form.Apply, BLANK, parts);
      }
      case Node.Lambda: {
        const lambda = this.named(kid(table.b(e), depth + 1), table.c(e));
        return wrappers?.lambda(kid(a, depth), lambda) ?? lambda;
      }
      case Node.Pi:
        return shapes.node(Form.Pi, BLANK, [kid(a, depth), this.named(kid(table.b(e), depth + 1), table.c(e))]);
      case Node.Let: {
        const [body, value] = [shapes.lambda(kid(table.b(e), depth + 1)), kid(table.c(e), depth)];
        return wrappers?.let(kid(a, depth), value, body) ?? this.apply(body, [value]);
      }
      case Node.Project: {
        const projection = this.project(table.b(e), kid(a, depth));
        return wrappers?.projection(table.text(table.c(e)), projection) ?? projection;
      }
      case Node.Natural:
        return this.numeral(table.literals[a]);
      case Node.Text:
        return this.constant(meanings.literal(table.literals[a]));
    }
  }

  private named(body: Term, name: number): Term {
    const lambda = this.meanings.cache.shapes.lambda(body);
    if (lambda.shape.label.numbers[0] === 1) this.binders.set(lambda.shape, name);
    return lambda;
  }

  binderName(lambda: Shape): string | null {
    const name = this.binders.get(lambda);
    return name === undefined ? (this.parent?.binderName(lambda) ?? null) : this.table.binderText(name);
  }

  level(place: number): Level {
    let level = this.levels.get(place);
    if (level === undefined) {
      const { levels } = this.meanings.cache;
      const row = this.table.levels[place];
      if (row[0] === "zero") level = levels.constant(0);
      else if (row[0] === "succ") level = levels.raise(this.level(row[1]), 1);
      else if (row[0] === "param") level = levels.variable(this.table.text(row[1]));
      else level = levels[row[0]](this.level(row[1]), this.level(row[2]));
      this.levels.set(place, level);
    }
    return level;
  }

  // Builders, for the terms that no export spells out.

  constant(constant: Constant, levels: readonly Level[] = NO_LEVELS): Term {
    return this.meanings.cache.shapes.leaf(Form.Constant, constantLabel(constant, levels));
  }

  /** A constant at its own level names. */
  generic(constant: Constant): Term {
    const { levels } = this.meanings.cache;
    return this.constant(
      constant,
      constant.levels.map((name) => levels.variable(name)),
    );
  }

  sort(level: Level): Term {
    return this.meanings.cache.shapes.leaf(Form.Sort, constantLabel(null, [level]));
  }

  numeral(digits: string): Term {
    return this.meanings.cache.shapes.leaf(Form.Numeral, digitsLabel(this.meanings.numerals(), digits));
  }

  apply(f: Term, args: readonly Term[]): Term {
    return args.length === 0 ? f : this.meanings.cache.shapes.node(Form.Apply, BLANK, [f, ...args]);
  }

  project(field: number, subject: Term): Term {
    return this.meanings.cache.shapes.node(Form.Project, numberedLabel([field]), [subject]);
  }

  lambdas(count: number, body: Term): Term {
    let term = body;
    for (let i = 0; i < count; i++) term = this.meanings.cache.shapes.lambda(term);
    return term;
  }

  /** Each domain is under the binders of those before it. */
  pis(domains: readonly Term[], codomain: Term): Term {
    const { shapes } = this.meanings.cache;
    return domains.reduceRight((body, domain) => shapes.node(Form.Pi, BLANK, [domain, shapes.lambda(body)]), codomain);
  }
}
