/**
 * Compiles nested and multiple patterns into the wire's flat `match`, by the usual matrix method: take the first
 * column in which the first row has a constructor, and split the rows by constructor. A clause that several
 * branches reach is resolved once in each, since each has other binders around it.
 */
import type { Term } from "../wire/index.js";
import { hasNumerals } from "./globals.js";
import type { Resolver, Resolving } from "./resolve.js";
import { lambdas, type Variable } from "./scope.js";
import { count, type ParseError, quote, type Span } from "./source.js";
import type { Binder, Clause, DataType, Expression, Match, Name, Pattern } from "./tree.js";

/** A term that is inspected once and never named needs no variable. */
type Subject = Variable | Expression;

interface Row {
  clause: Clause;
  /** One for each subject. */
  patterns: Pattern[];
  /** Variable patterns of the columns that are gone. */
  aliases: [Name, Variable][];
}

interface Split {
  type: DataType;
  tag: number;
  args: Pattern[];
  span: Span;
}

const ANY: Pattern = { kind: "any" };

export class MatchCompiler {
  readonly #resolver: Resolver;
  readonly #match: Match;
  readonly #reached = new Set<Clause>();

  constructor(resolver: Resolver, match: Match) {
    this.#resolver = resolver;
    this.#match = match;
  }

  *compile(): Resolving {
    const resolver = this.#resolver;
    const { scope } = resolver;
    const { clauses, subjects: written, motive } = this.#match;
    const mark = scope.mark();
    const inspectedOnce = written.length === 1 && clauses.every(({ patterns }) => this.#variable(patterns[0]) === null);
    const subjects: Subject[] = [];
    const values: Term[] = [];
    for (const subject of written) {
      const variable = resolver.variable(subject);
      if (variable === undefined && !inspectedOnce) {
        values.push(yield resolver.term(subject));
        subjects.push(scope.bind(null));
      } else subjects.push(variable ?? subject);
    }
    const rows = clauses.map((clause) => ({ clause, patterns: clause.patterns, aliases: [] }));
    const term = yield this.#rows(subjects, rows, motive);
    scope.restore(mark);
    if (this.#reached.size < clauses.length) throw this.#unreached();
    return values.reduceRight<Term>((body, value) => ({ let: value, in: body }), term);
  }

  *#rows(subjects: Subject[], rows: Row[], motive: Expression | null): Resolving {
    const resolver = this.#resolver;
    const { scope, budget } = resolver;
    const first = rows[0] as Row;
    const column = first.patterns.findIndex((pattern) => this.#split(pattern) !== null);
    if (column < 0) return yield* this.#body(subjects, first);

    const subject = subjects[column] as Subject;
    const { type } = this.#split(first.patterns[column] as Pattern) as Split;
    const inspected = "depth" in subject ? scope.use(subject) : yield resolver.term(subject);
    const whole = "depth" in subject ? (subject.parameter ?? subject.partOf) : null;
    if ("depth" in subject) subject.parameter?.of.matched.add(subject.parameter.position);

    const branches = this.#distribute(rows, column, subject, type);
    const cases: Term[] = [];
    for (const [tag, { name, fields }] of type.constructors.entries()) {
      const branch = branches[tag] as Row[];
      if (branch[0] === undefined)
        throw resolver.source.error(this.#match.keyword, `this \`match\` lacks a case for ${quote(name.text)}`);
      const binders = branch[0].patterns.slice(column, column + fields).map((pattern) => this.#variable(pattern));
      budget.spend(fields);
      const mark = scope.mark();
      const parts = binders.map(() => Object.assign(scope.bind(null), { partOf: whole }));
      cases.push(lambdas(binders, yield this.#rows(replace(subjects, column, parts), branch, null)));
      scope.restore(mark);
    }
    return { match: inspected, type: type.name.text, cases, ...(motive && { motive: yield resolver.term(motive) }) };
  }

  /** For each constructor the rows that admit it, with its fields' patterns in place of the column. */
  #distribute(rows: Row[], column: number, subject: Subject, type: DataType): Row[][] {
    const { budget, source } = this.#resolver;
    const branches = type.constructors.map((): Row[] => []);
    for (const { clause, patterns, aliases } of rows) {
      const pattern = patterns[column] as Pattern;
      const split = this.#split(pattern, type);
      if (split !== null && split.type !== type) {
        throw source.error(
          split.span,
          `expected a constructor of ${quote(type.name.text)}, found one of ${quote(split.type.name.text)}`,
        );
      }
      const alias = this.#variable(pattern);
      const known: Row["aliases"] = alias === null ? aliases : [...aliases, [alias, subject as Variable]];
      for (const tag of split === null ? type.constructors.keys() : [split.tag]) {
        const fields = type.constructors[tag]?.fields ?? 0;
        budget.spend(patterns.length + fields + known.length);
        const args = split?.args ?? Array<Pattern>(fields).fill(ANY);
        branches[tag]?.push({ clause, patterns: replace(patterns, column, args), aliases: known });
      }
    }
    return branches;
  }

  *#body(subjects: Subject[], { clause, patterns, aliases }: Row): Resolving {
    const resolver = this.#resolver;
    const { scope, source } = resolver;
    this.#reached.add(clause);
    const all = [...aliases];
    for (const [column, pattern] of patterns.entries()) {
      const [name, subject] = [this.#variable(pattern), subjects[column] as Subject];
      if (name !== null) all.push([name, subject as Variable]);
      // Nothing inspects this term, but a slip in it should still be reported.
      else if (!("depth" in subject)) yield resolver.term(subject);
    }
    const mark = scope.mark();
    const seen = new Set<string>();
    for (const [name, variable] of all) {
      if (seen.has(name.text)) throw source.error(name, `${quote(name.text)} stands twice in this pattern`);
      seen.add(name.text);
      scope.name(name, variable);
    }
    const body = yield resolver.term(clause.body);
    scope.restore(mark);
    return body;
  }

  #variable(pattern: Pattern | undefined): Binder {
    const isVariable =
      pattern?.kind === "name" &&
      pattern.args.length === 0 &&
      this.#resolver.globals.findConstructor(pattern.name) === null;
    return isVariable ? pattern.name : null;
  }

  /** The constructor that a pattern asks for, if any. A numeral takes the type of its column. */
  #split(pattern: Pattern, columnType?: DataType): Split | null {
    const { globals, source } = this.#resolver;
    if (pattern.kind === "any") return null;
    if (pattern.kind === "number") {
      const { value, span } = pattern;
      const type =
        columnType && hasNumerals(columnType) ? columnType : globals.dataType(globals.defaultNumeralType(span));
      if (type === null) throw globals.unknownConstructor({ ...span, text: String(value) });
      return { type, span, tag: Math.min(value, 1), args: value === 0 ? [] : [{ ...pattern, value: value - 1 }] };
    }
    const { name, args } = pattern;
    const found = globals.findConstructor(name);
    if (found === null) {
      if (args.length === 0) return null;
      throw globals.unknownConstructor(name);
    }
    const fields = found.type.constructors[found.tag]?.fields ?? 0;
    if (args.length === fields) return { ...found, args, span: name };
    const hint = found.type.params > 0 ? " (a pattern leaves out the type's parameters)" : "";
    throw source.error(name, `${quote(name.text)} has ${count(fields, "field")}, found ${args.length}${hint}`);
  }

  /** The usual cause is a misspelt constructor, which reads as a variable and takes everything. */
  #unreached(): ParseError {
    const { globals, source } = this.#resolver;
    const { clauses } = this.#match;
    const position = clauses.findIndex((clause) => !this.#reached.has(clause));
    const { patterns } = clauses[position - 1] as Clause;
    const variable = patterns.length === 1 ? this.#variable(patterns[0]) : null;
    if (variable !== null) return globals.unknownConstructor(variable);
    return source.error(clauses[position] as Clause, "this case is never reached");
  }
}

function replace<T>(items: T[], position: number, by: T[]): T[] {
  return [...items.slice(0, position), ...by, ...items.slice(position + 1)];
}
