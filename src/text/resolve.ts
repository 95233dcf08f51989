import type { FixMember, Term } from "../wire/index.js";
import type { Globals } from "./globals.js";
import { MatchCompiler } from "./patterns.js";
import type { Recursion } from "./recursion.js";
import { lambdas, named, type Recursor, Scope, type Variable } from "./scope.js";
import { count, nearest, quote, type Source } from "./source.js";
import type { Budget } from "./tokens.js";
import type { Expression, Member } from "./tree.js";

export type Resolving<Own = Term> = Recursion<Term, Own>;

type Form<Kind> = Expression & { kind: Kind };

interface ResolvedMember {
  member: Member;
  variable: Variable;
  recursor: Recursor;
  body: Term;
}

/** Turns expressions into wire terms: names become indices or constants. */
export class Resolver {
  readonly source: Source;
  readonly globals: Globals;
  readonly budget: Budget;
  readonly scope = new Scope();
  /** The entry of the `terms` table that each label stands for. */
  readonly labels = new Map<string, number>();
  /** The definitions being made, which an operator may stand for as well. */
  readonly #defining = new Map<string, Variable>();

  constructor(source: Source, globals: Globals, budget: Budget) {
    this.source = source;
    this.globals = globals;
    this.budget = budget;
  }

  /** The local variable that an expression is, if it is one. */
  variable(expression: Expression): Variable | undefined {
    if (expression.kind !== "name") return undefined;
    const { name, global, levels } = expression;
    const variable = global ? this.#defining.get(name.text) : this.scope.find(name.text);
    if (variable === undefined || levels.length === 0) return variable;
    throw this.source.error(name, `${quote(name.text)} is a variable here, and takes no universe levels`);
  }

  *term(expression: Expression): Resolving {
    this.budget.spend(1);
    switch (expression.kind) {
      case "name":
        return this.#name(expression, []);
      case "loose":
        return { var: this.scope.depth + expression.index };
      case "shared":
        return this.#shared(expression);
      case "numeral": {
        const { digits, type } = expression;
        return { nat: digits.text, type: this.globals.numeralType(type ?? this.globals.defaultNumeralType(digits)) };
      }
      case "literal":
        return expression.term;
      case "app": {
        const { head, args } = expression;
        const app = [head.kind === "name" ? this.#name(head, args) : yield this.term(head)];
        for (const argument of args) app.push(yield this.term(argument));
        return { app };
      }
      case "lam": {
        const mark = this.scope.mark();
        this.budget.spend(expression.binders.length - 1);
        for (const binder of expression.binders) this.scope.bind(binder);
        const body = yield this.term(expression.body);
        this.scope.restore(mark);
        return lambdas(expression.binders, body);
      }
      case "let": {
        const value = yield this.term(expression.value);
        const mark = this.scope.mark();
        this.scope.bind(expression.binder);
        const body = yield this.term(expression.body);
        this.scope.restore(mark);
        return { let: value, in: body, ...named(expression.binder) };
      }
      case "pi":
        return yield this.#pi(expression);
      case "array": {
        const array: Term[] = [];
        for (const element of expression.elements) array.push(yield this.term(element));
        return { array, default: yield this.term(expression.fallback), of: yield this.term(expression.of) };
      }
      case "proj":
        return { proj: expression.index, of: yield this.term(expression.of) };
      case "when":
        return yield this.#when(expression);
      case "fix":
      case "cofix":
        return yield this.#fix(expression);
      case "cases":
        return yield this.#cases(expression);
      case "match":
        return yield new MatchCompiler(this, expression).compile();
    }
  }

  /** The values of definitions made together. They are the members of one `fix` unless nothing is recursive. */
  *definitions(members: Member[]): Resolving<Term[]> {
    const before = this.budget.spent;
    const resolved = yield* this.#members(members, this.#defining);
    this.#defining.clear();
    // A definition is closed, so dropping the unused binders around it changes no index.
    if (resolved.every(({ variable, member }) => !variable.used && member.on === null))
      return resolved.map(({ body }) => body);
    this.budget.spend((this.budget.spent - before) * (members.length - 1));
    const fix = resolved.map((member) => this.#fixMember(member));
    return members.map((_, pick) => (pick === 0 ? { fix } : { fix, pick }));
  }

  #name(expression: Form<"name">, args: Expression[]): Term {
    const variable = this.variable(expression);
    if (variable !== undefined) {
      if (variable.recursor !== null) this.#noteCall(variable.recursor, args);
      return this.scope.use(variable);
    }
    const { name, levels } = expression;
    const constant = this.globals.constant(name, this.scope.names());
    if (constant !== null) this.globals.checkLevels(name, constant, levels.length);
    return levels.length === 0 ? { const: name.text } : { const: name.text, levels };
  }

  #shared({ label }: Form<"shared">): Term {
    const ref = this.labels.get(label.text);
    if (ref !== undefined) return { ref };
    throw this.source.error(
      label,
      `no earlier \`share\` declares ${quote(label.text)}`,
      nearest(label.text, this.labels.keys()),
    );
  }

  *#pi({ binders, domain, body }: Form<"pi">): Resolving {
    const mark = this.scope.mark();
    const domains: Term[] = [];
    const variables: Variable[] = [];
    // In `forall (x y : A), …` the type of `y` stands under `x` but must not see it.
    while (domains.length < binders.length) {
      domains.push(yield this.term(domain));
      variables.push(this.scope.bind(null));
    }
    for (const [position, binder] of binders.entries()) this.scope.name(binder, variables[position] as Variable);
    const codomain = yield this.term(body);
    this.scope.restore(mark);
    return domains.reduceRight<Term>((to, pi, position) => ({ pi, to, ...named(binders[position] ?? null) }), codomain);
  }

  *#when({ left, right, motive, body }: Form<"when">): Resolving {
    return {
      when: [yield this.term(left), yield this.term(right)],
      then: yield this.term(body),
      ...(motive && { motive: yield this.term(motive) }),
    };
  }

  *#cases({ subject, type, motive, cases: written }: Form<"cases">): Resolving {
    const wanted = this.globals.dataType(type)?.constructors.length ?? written.length;
    if (wanted !== written.length) {
      throw this.source.error(
        type,
        `a \`match\` on ${quote(type.text)} has ${count(wanted, "case")}, found ${written.length}`,
      );
    }
    const match = yield this.term(subject);
    const cases: Term[] = [];
    for (const expression of written) cases.push(yield this.term(expression));
    return { match, type: type.text, cases, ...(motive && { motive: yield this.term(motive) }) };
  }

  *#fix({ kind, members, pick }: Form<"fix" | "cofix">): Resolving {
    const resolved = yield* this.#members(members, new Map());
    const picked = pick === 0 ? {} : { pick };
    if (kind === "fix") return { fix: resolved.map((member) => this.#fixMember(member)), ...picked };
    const guarded = members.find(({ on }) => on !== null);
    if (guarded !== undefined) throw this.source.error(guarded.name, "a `cofix` takes no `{struct …}`");
    return { cofix: resolved.map(({ member, body }) => ({ body, name: member.name.text })), ...picked };
  }

  *#members(members: Member[], group: Map<string, Variable>): Resolving<ResolvedMember[]> {
    const outer = this.scope.mark();
    const functions = members.map((member) => {
      const { name } = member;
      if (group.has(name.text)) throw this.source.error(name, `${quote(name.text)} names two of these functions`);
      const recursor: Recursor = { group, decreasing: null, matched: new Set() };
      const variable = Object.assign(this.scope.bind(name), { recursor });
      group.set(name.text, variable);
      return { member, variable, recursor };
    });
    const resolved: ResolvedMember[] = [];
    for (const { member, variable, recursor } of functions) {
      const mark = this.scope.mark();
      let { parameters, body } = member;
      if (body.kind === "lam") [parameters, body] = [[...parameters, ...body.binders], body.body];
      this.budget.spend(parameters.length);
      for (const [position, binder] of parameters.entries())
        this.scope.bind(binder).parameter = { of: recursor, position };
      resolved.push({ member, variable, recursor, body: lambdas(parameters, yield this.term(body)) });
      this.scope.restore(mark);
    }
    this.scope.restore(outer);
    return resolved;
  }

  #noteCall(callee: Recursor, args: Expression[]): void {
    callee.decreasing = (callee.decreasing ?? [...args.keys()]).filter((position) => {
      const argument = args[position];
      const whole = argument && this.variable(argument)?.partOf;
      if (!whole) return false;
      return whole.of === callee ? whole.position === position : whole.of.group === callee.group;
    });
  }

  /** As in Rocq, a function recurses on the first argument that every call makes smaller. */
  #fixMember({ member, recursor: { decreasing, matched }, body }: ResolvedMember): FixMember {
    const { name } = member;
    const candidates = decreasing ?? [...matched, 0];
    const on = member.on ?? candidates.find((position) => matched.has(position)) ?? candidates[0];
    if (on !== undefined) return { on, body, name: name.text };
    const mend = "name the one that must be a constructor, as in `{struct n}`, or use `cofix`";
    throw this.source.error(name, `no argument of ${quote(name.text)} gets smaller in every recursive call: ${mend}`);
  }
}
