/** The types of expressions, as values. Nothing is substituted: a variable stands for a cell, and a `pi` is opened by applying it. */
import type { Bindings } from "../../kernel/evaluation/bindings.js";
import { type Cell, Kind, NO_CELLS, PI, value } from "../../kernel/evaluation/cell.js";
import { make } from "../../kernel/evaluation/make.js";
import { headOf } from "../../kernel/evaluation/program.js";
import { baseOf, spineOf } from "../../kernel/rules/rules.js";
import type { Level } from "../../kernel/syntax/level.js";
import { demand, Rejected } from "../errors.js";
import { Node, type Table } from "../export/table.js";
import { entryOf } from "../theory/constants.js";
import type { Terms } from "../theory/terms.js";
import type { Conversion, Difference } from "./conversion.js";
import { type Evaluator, instantiate, isDependent } from "./evaluator.js";
import { Printer } from "./print.js";
import { FunctionType, type Inferred, Scope, type Type } from "./scope.js";
import { fresh, localOf, type Typing } from "./typing.js";

export class Inference {
  readonly top = new Scope(null, null as never, null as never);
  private readonly table: Table;
  private readonly sorts = new Map<Level, Cell>();

  constructor(
    private readonly evaluator: Evaluator,
    private readonly typing: Typing,
    private readonly conversion: Conversion,
    readonly terms: Terms,
    private readonly inferred: Inferred,
  ) {
    this.table = terms.table;
  }

  /** The cell of an expression whose variables are all in scope. */
  cellOf(e: number, scope: Scope): Cell {
    const { shape, free } = this.terms.of(e);
    const { base } = this.evaluator.theory.heads;
    if (free === null) return make(shape, base, [(scope.bindings as Bindings).captured]);
    if (free.length === 0) return make(shape, base, NO_CELLS);
    const environment = new Array<Cell>(free.length);
    for (let i = 0, at = scope; i < free.length; i++) {
      at = at.at(free[i] - (i === 0 ? 0 : free[i - 1]));
      environment[i] = at.value;
    }
    return make(shape, base, environment);
  }

  /** Unless it `checks`, the expression is taken to be well typed. */
  infer(e: number, scope: Scope, checks: boolean): Type {
    const { table } = this;
    const kind = table.kind(e);
    if (kind === Node.Variable) return scope.at(table.a(e)).type;
    const free = table.free(e);
    const home = table.loose(e) === 0 ? this.top : scope.at(31 - Math.clz32(free & -free));
    // A type that was not checked is kept under `~e`.
    let type = this.inferred.get(e, home) ?? (checks ? undefined : this.inferred.get(~e, home));
    if (type === undefined) {
      this.evaluator.step();
      type = this.derive(e, kind, scope, checks);
      this.inferred.set(checks ? e : ~e, home, type);
    }
    return type;
  }

  private derive(e: number, kind: Node, scope: Scope, checks: boolean): Type {
    const { table, evaluator, terms } = this;
    const { theory } = evaluator;
    const a = table.a(e);
    const b = table.b(e);
    switch (kind) {
      case Node.Apply:
        return this.application(a, b, scope, checks);
      case Node.Lambda: {
        if (checks) this.sortOf(a, scope, true);
        const type = new FunctionType(this.bind(e, scope), b);
        if (checks) type.result = this.infer(b, type.inner, true);
        return type;
      }
      case Node.Pi: {
        const domain = this.sortOf(a, scope, checks);
        const codomain = this.sortOf(b, this.bind(e, scope), checks);
        return this.sort(codomain === this.typing.zero ? codomain : theory.cache.levels.imax(domain, codomain));
      }
      case Node.Let: {
        if (checks) this.sortOf(a, scope, true);
        const type = this.cellOf(a, scope);
        if (checks) this.check(table.c(e), scope, type, "the value of a `let` does not have its declared type");
        return this.infer(b, new Scope(scope, this.cellOf(table.c(e), scope), type), checks);
      }
      case Node.Project:
        return this.projection(e, scope, checks);
      case Node.Sort:
        return this.sort(theory.cache.levels.raise(terms.level(a), 1));
      case Node.Natural:
        return evaluator.constant(theory.numerals(), []);
      default:
        return this.typing.ofConstant(headOf(terms.of(e).shape, theory.heads.base));
    }
  }

  private bind(binder: number, scope: Scope): Scope {
    const e = this.table.a(binder);
    scope.binders ??= new Map();
    let inner = scope.binders.get(e);
    if (inner === undefined) {
      const domain = this.cellOf(e, scope);
      inner = new Scope(scope, fresh(domain, this.table.c(binder)), domain);
      scope.binders.set(e, inner);
    }
    return inner;
  }

  private application(f: number, argument: number, scope: Scope, checks: boolean): Type {
    const type = this.infer(f, scope, checks);
    if (type instanceof FunctionType) {
      if (checks) this.checkArgument(f, argument, scope, type.inner.type);
      return this.resultFor(type, this.cellOf(argument, scope));
    }
    const pi = this.evaluator.whnf(type);
    if (pi.head.kind !== Kind.Pi) throw new Rejected(`${this.described(f, scope, type)}, and is applied as a function`);
    if (checks) this.checkArgument(f, argument, scope, pi.a as Cell);
    return instantiate(pi.b as Cell, isDependent(pi) ? this.cellOf(argument, scope) : pi);
  }

  /** The type of a λ on an argument. */
  resultFor({ inner, body, result }: FunctionType, argument: Cell): Type {
    if (result !== null && (argument === inner.value || (this.table.free(body) & 1) === 0)) return result;
    return this.infer(body, new Scope(inner.parent, argument, inner.type), false);
  }

  private checkArgument(f: number, argument: number, scope: Scope, domain: Cell): void {
    const type = this.infer(argument, scope, true);
    if (this.fits(type, domain, scope)) return;
    const [head, before] = this.table.spine(f);
    const name = this.printer().text(this.cellOf(head, scope));
    throw this.mismatch(`argument ${before.length + 1} of \`${name}\` has the wrong type`, type, domain);
  }

  check(e: number, scope: Scope, expected: Cell, otherwise: string): void {
    const type = this.infer(e, scope, true);
    if (!this.fits(type, expected, scope)) throw this.mismatch(otherwise, type, expected);
  }

  /** Whether two types are convertible. They have the variables of `scope`, and those that are `opened`. */
  private fits(found: Type, expected: Cell, scope: Scope, opened: Cell[] | null = null): boolean {
    const { conversion } = this;
    if (!(found instanceof FunctionType)) return conversion.equal(found, expected);
    const pi = this.evaluator.whnf(expected);
    const { value: own, type: domain } = found.inner;
    if (pi.head.kind !== Kind.Pi) return conversion.differ(value(PI, [domain, fresh(pi, "…")]), pi);
    if (!conversion.equal(domain, pi.a as Cell)) return conversion.differ(pi, pi, "domain");
    // The λ's own variable spares inferring its body again, but another binder may have brought it in already.
    const variable = scope.isWithin(found.inner) || opened?.includes(own) ? fresh(domain, localOf(own)?.name) : own;
    const all = opened ?? [];
    all.push(variable);
    return (
      this.fits(this.resultFor(found, variable), instantiate(pi.b as Cell, variable), scope, all) ||
      conversion.differ(pi, pi, { variable })
    );
  }

  /** Whether two expressions are convertible. Each is taken to be well typed, and their types may differ. */
  convertible(a: Cell, b: Cell, left: Type, right: Type): boolean {
    const { conversion, typing } = this;
    if (!(left instanceof FunctionType || right instanceof FunctionType)) {
      if (conversion.equal(left, right)) return typing.isProposition(left) || conversion.equal(a, b, () => left);
      return conversion.differ(a, b, "type");
    }
    const [x, y] = [a, b].map((side) => this.evaluator.view(side));
    const [domain, other] = [left, right].map((type) =>
      type instanceof FunctionType ? type.inner.type : typing.domain(type),
    );
    if (domain === null || other === null) return conversion.differ(x, y);
    if (!conversion.equal(domain, other)) return conversion.differ(x, y, "domain");
    return conversion.under(
      x,
      y,
      a,
      b,
      () => domain,
      (p, q, variable) => {
        const [s, t] = [left, right].map((type) =>
          type instanceof FunctionType ? this.resultFor(type, variable) : typing.codomain(type, variable),
        );
        return this.convertible(p, q, s as Type, t as Type);
      },
    );
  }

  /** The level of the sort of an expression that must be a type. */
  sortOf(e: number, scope: Scope, checks: boolean): Level {
    const type = this.infer(e, scope, checks);
    const sort = type instanceof FunctionType ? null : this.evaluator.whnf(type);
    if (sort?.head.kind !== Kind.Sort) throw new Rejected(`${this.described(e, scope, type)}, and is used as a type`);
    return sort.head.levels[0];
  }

  private sort(level: Level): Cell {
    let sort = this.sorts.get(level);
    if (sort === undefined) {
      sort = this.evaluator.closed(this.terms.sort(level));
      this.sorts.set(level, sort);
    }
    return sort;
  }

  private projection(e: number, scope: Scope, checks: boolean): Cell {
    const { table, typing } = this;
    const inferred = this.infer(table.a(e), scope, checks);
    const type = inferred instanceof FunctionType ? null : this.evaluator.whnf(inferred);
    const entry = type && entryOf(baseOf(type).head.constant);
    if (
      type === null ||
      entry?.kind !== "inductive" ||
      entry.name !== table.c(e) ||
      spineOf(type).length !== entry.params + entry.indices
    ) {
      throw new Rejected(
        `${this.described(table.a(e), scope, inferred)}, and is projected as a \`${table.text(table.c(e))}\``,
      );
    }
    const isProof = checks && typing.isProposition(type);
    const onUse = (field: Cell): void =>
      demand(!isProof || typing.isProposition(field), "a projection takes data out of a proof");
    return typing.ofField(type, () => this.cellOf(table.a(e), scope), table.b(e), onUse);
  }

  printer(): Printer {
    return new Printer(this.evaluator, this.terms);
  }

  private typeText(printer: Printer, type: Type, binders = 0): string {
    if (!(type instanceof FunctionType)) return printer.text(type);
    if (binders > 24) return "…";
    const { value: variable, type: domain } = type.inner;
    return `∀ (${printer.text(variable)} : ${printer.text(domain)}), ${this.typeText(printer, this.resultFor(type, variable), binders + 1)}`;
  }

  private described(e: number, scope: Scope, type: Type): string {
    const printer = this.printer();
    return `\`${printer.text(this.cellOf(e, scope))}\` has the type \`${this.typeText(printer, type)}\``;
  }

  /** For a comparison that has just failed. */
  mismatch(message: string, found: Type, expected: Cell): Rejected {
    const difference = this.conversion.difference as Difference;
    return new Rejected(message, {
      found: this.typeText(this.printer(), found),
      expected: this.printer().text(expected),
      difference: this.printer().witness(difference).text,
    });
  }
}
