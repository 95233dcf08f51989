import type { Term } from "../wire/index.js";
import { BYTES_EXPECTED, FLOAT64_EXPECTED, FLOAT64_SYNTAX, isBytes } from "../wire/primitives.js";
import { LevelParser } from "./parse-level.js";
import { type Recursion, run } from "./recursion.js";
import { count, nearest, quote } from "./source.js";
import type { Tokens } from "./tokens.js";
import type { Binder, Clause, Expression, Member, Name, Pattern } from "./tree.js";

export type Parsing<Own = Expression> = Recursion<Expression, Own>;

export interface Operator {
  precedence: number;
  right: boolean;
  constant: string;
}

/** Declared operators have precedences from 1 up, so `->` binds loosest. */
const ARROW = 0;
/** Admits no operator and no argument. */
export const ATOM = Number.POSITIVE_INFINITY;

const LITERALS = new Map<string, () => Term>([
  ["erased", () => ({ erased: true })],
  ["Prop", () => ({ sort: 0 })],
  ["Type", () => ({ sort: 1 })],
  ["SProp", () => ({ sprop: true })],
]);
const COMPOUND_OPENERS = new Set(["(", "Sort", "fun", "forall", "let", "match", "fix", "cofix", "when"]);

export function abstract(binders: Binder[], body: Expression): Expression {
  return binders.length === 0 ? body : { kind: "lam", binders, body };
}

export class TermParser {
  readonly #tokens: Tokens;
  readonly levels: LevelParser;
  readonly operators: Map<string, Operator>;

  constructor(tokens: Tokens, operators: Map<string, Operator>) {
    this.operators = operators;
    this.#tokens = tokens;
    this.levels = new LevelParser(tokens);
  }

  atTerm(): boolean {
    const { kind, text } = this.#tokens.token;
    if (kind === "fixed") return COMPOUND_OPENERS.has(text) || text.startsWith("#") || LITERALS.has(text);
    return kind !== "operator" && kind !== "field" && kind !== "eof";
  }

  /** A term whose operators all have at least the given precedence. */
  *term(least = ARROW): Parsing {
    const tokens = this.#tokens;
    let left: Expression;
    if (tokens.at("(")) {
      const opening = tokens.take();
      left = yield this.term();
      if (tokens.accept(":")) left = this.#ascribe(left, yield this.term());
      tokens.close(")", opening);
    } else left = this.#leaf(least !== ATOM) ?? (yield this.#compound());

    while (tokens.has("field")) {
      if (Number(tokens.token.text) === 0) throw tokens.source.error(tokens.token, "fields are counted from 1", ".1");
      left = { kind: "proj", index: tokens.integer("field", "a field's number") - 1, of: left };
    }
    if (least === ATOM) return left;

    if (this.atTerm()) {
      const args = [yield this.term(ATOM)];
      while (this.atTerm()) args.push(yield this.term(ATOM));
      left = { kind: "app", head: left, args };
    }
    while (tokens.has("operator")) {
      const operator = this.#operator();
      if (operator.precedence < least) return left;
      const name = { ...tokens.take(), text: operator.constant };
      const right = yield this.term(operator.precedence + (operator.right ? 0 : 1));
      left = { kind: "app", head: { kind: "name", name, levels: [], global: true }, args: [left, right] };
    }
    if (least === ARROW && tokens.accept("->"))
      return { kind: "pi", binders: [null], domain: left, body: yield this.term() };
    return left;
  }

  /** Variables, bare or in brackets with a type that is dropped. */
  *binders(): Parsing<Binder[]> {
    const tokens = this.#tokens;
    const binders: Binder[] = [];
    for (;;) {
      if (tokens.atBinder()) binders.push(tokens.binder());
      else if (tokens.at("(")) {
        const opening = tokens.take();
        do binders.push(tokens.binder());
        while (tokens.atBinder());
        yield* this.annotation();
        tokens.close(")", opening);
      } else if (tokens.at("{") && tokens.read(tokens.token.end).text !== "struct") {
        throw tokens.source.error(
          tokens.token,
          "there are no implicit arguments: use round brackets, and pass the argument",
        );
      } else return binders;
    }
  }

  *annotation(): Parsing<Expression | null> {
    return this.#tokens.accept(":") ? yield this.term() : null;
  }

  /** What follows the name of a function: `x y {struct x} : type := body`. */
  *member(name: Name): Parsing<Member> {
    const tokens = this.#tokens;
    const parameters = yield* this.binders();
    const on = tokens.at("{") ? this.#struct(parameters) : null;
    yield* this.annotation();
    tokens.expect(":=", `and the value of ${quote(name.text)}`);
    return { name, parameters, on, body: yield this.term() };
  }

  #struct(parameters: Binder[]): number {
    const tokens = this.#tokens;
    const opening = tokens.take();
    tokens.take();
    let on: number;
    if (tokens.has("number")) on = tokens.integer("number", "an argument's position");
    else {
      const name = tokens.name("a parameter");
      on = parameters.findLastIndex((parameter) => parameter?.text === name.text);
      const names = parameters.flatMap((parameter) => parameter?.text ?? []);
      if (on < 0) throw tokens.source.error(name, `${quote(name.text)} is not a parameter`, nearest(name.text, names));
    }
    tokens.close("}", opening);
    return on;
  }

  #operator(): Operator {
    const { token, source } = this.#tokens;
    const operator = this.operators.get(token.text);
    if (operator !== undefined) return operator;
    const example = quote(`infixl 65 ${token.text} := name`);
    throw source.error(token, `unknown operator ${quote(token.text)}: declare it first, as in ${example}`);
  }

  /** An ascription says which type a numeral has. On anything else it is dropped. */
  #ascribe(term: Expression, type: Expression): Expression {
    return term.kind === "numeral" && type.kind === "name" ? { ...term, type: type.name } : term;
  }

  /** A term without subterms. As in Lean, `Type` takes a level only where it is not itself an argument. */
  #leaf(isHead: boolean): Expression | null {
    const tokens = this.#tokens;
    const { token } = tokens;
    switch (token.kind) {
      case "name":
        return { kind: "name", name: tokens.name("a term"), levels: this.levels.instance(), global: false };
      case "number":
        return { kind: "numeral", digits: tokens.take(), type: null };
      case "int63":
        if (token.text.length > 19 || BigInt(token.text) >= 2n ** 63n) {
          throw tokens.source.error(token, "a 63-bit integer must be below 2^63");
        }
        return { kind: "literal", term: { int63: tokens.take().text } };
      case "loose":
        return { kind: "loose", index: tokens.integer("loose", "a variable's index") };
      case "shared":
        return { kind: "shared", label: tokens.take() };
      case "fixed": {
        if (tokens.accept("Sort")) return { kind: "literal", term: { sort: this.levels.atom() } };
        if (tokens.accept("#float")) {
          return {
            kind: "literal",
            term: { float64: this.#quoted((text) => FLOAT64_SYNTAX.test(text), FLOAT64_EXPECTED) },
          };
        }
        if (tokens.accept("#string"))
          return { kind: "literal", term: { string: this.#quoted(isBytes, BYTES_EXPECTED) } };
        const literal = LITERALS.get(token.text);
        if (literal === undefined) return null;
        tokens.take();
        const hasLevel = token.text === "Type" && isHead && this.levels.atAtom();
        return { kind: "literal", term: hasLevel ? { sort: { succ: this.levels.atom() } } : literal() };
      }
      default:
        return null;
    }
  }

  #quoted(fits: (text: string) => boolean, expected: string): string {
    if (!this.#tokens.has("name")) throw this.#tokens.unexpected("a literal in double quotes");
    const token = this.#tokens.take();
    if (!fits(token.text)) throw this.#tokens.source.error(token, expected);
    return token.text;
  }

  /** `#array [a, b | default : type]` */
  *#array(): Parsing {
    const tokens = this.#tokens;
    const opening = tokens.expect("[", "and the array's elements");
    const elements: Expression[] = [];
    if (!tokens.at("|")) {
      do elements.push(yield this.term());
      while (tokens.accept(","));
    }
    tokens.expect("|", "and the array's default");
    const fallback = yield this.term();
    tokens.expect(":", "and the type of the array's elements");
    const of = yield this.term();
    tokens.close("]", opening);
    return { kind: "array", elements, fallback, of };
  }

  #compound(): Parsing {
    const tokens = this.#tokens;
    if (tokens.accept("#array")) return this.#array();
    if (tokens.accept("fun")) return this.#fun();
    if (tokens.accept("forall")) return this.#forall();
    if (tokens.accept("let")) return this.#let();
    if (tokens.accept("when")) return this.#when();
    if (tokens.accept("fix")) return this.#fix("fix");
    if (tokens.accept("cofix")) return this.#fix("cofix");
    if (tokens.at("match")) return this.#match();
    throw tokens.unexpected("a term", tokens.at("_") ? "; nothing is inferred, so write the term out" : "");
  }

  *#fun(): Parsing {
    const tokens = this.#tokens;
    const binders = yield* this.binders();
    if (binders.length === 0) binders.push(tokens.binder());
    yield* this.annotation();
    if (!tokens.accept(",") && !tokens.accept(".")) tokens.expect("=>", "and the function's body");
    return { kind: "lam", binders, body: yield this.term() };
  }

  *#forall(): Parsing {
    const tokens = this.#tokens;
    const groups: { binders: Binder[]; domain: Expression }[] = [];
    do {
      const opening = tokens.at("(") ? tokens.take() : null;
      const binders = [tokens.binder()];
      while (tokens.atBinder()) binders.push(tokens.binder());
      tokens.expect(":", "and the variable's type");
      groups.push({ binders, domain: yield this.term() });
      if (opening !== null) tokens.close(")", opening);
    } while (tokens.at("("));
    tokens.expect(",");
    return groups.reduceRight<Expression>((body, group) => ({ kind: "pi", ...group, body }), yield this.term());
  }

  *#let(): Parsing {
    const tokens = this.#tokens;
    const binder = tokens.binder();
    const parameters = yield* this.binders();
    yield* this.annotation();
    tokens.expect(":=");
    const value = abstract(parameters, yield this.term());
    if (!tokens.accept(";")) tokens.expect("in", "or `;` after the value of a `let`");
    return { kind: "let", binder, value, body: yield this.term() };
  }

  *#when(): Parsing {
    const tokens = this.#tokens;
    const left = yield this.term();
    tokens.expect("=");
    const right = yield this.term();
    const motive = tokens.accept("return") ? yield this.term() : null;
    tokens.expect("then");
    return { kind: "when", left, right, motive, body: yield this.term() };
  }

  *#fix(kind: "fix" | "cofix"): Parsing {
    const tokens = this.#tokens;
    const members: Member[] = [];
    // A `with` that no name follows belongs to a `match` around us.
    do members.push(yield* this.member(tokens.name("the function's name")));
    while (tokens.at("with") && tokens.read(tokens.token.end).kind === "name" && tokens.accept("with"));
    if (!tokens.accept("for")) return { kind, members, pick: 0 };
    const picked = tokens.name("the name of one of the functions");
    const names = members.map((member) => member.name.text);
    if (names.includes(picked.text)) return { kind, members, pick: names.indexOf(picked.text) };
    throw tokens.source.error(
      picked,
      `${quote(picked.text)} is not a function of this \`${kind}\``,
      nearest(picked.text, names),
    );
  }

  *#match(): Parsing {
    const tokens = this.#tokens;
    const keyword = tokens.take();
    const subject = yield this.term();
    const subjects = [subject];
    while (tokens.accept(",")) subjects.push(yield this.term());
    const type = subjects.length === 1 && tokens.accept("in") ? tokens.name("a data type") : null;
    const motive = subjects.length === 1 && tokens.accept("return") ? yield this.term() : null;
    tokens.expect("with");

    if (type !== null) {
      const opening = tokens.expect("[", "and a function for each constructor");
      const cases: Expression[] = [];
      if (!tokens.at("]")) {
        do cases.push(yield this.term());
        while (tokens.accept(","));
      }
      tokens.close("]", opening);
      return { kind: "cases", subject, type, motive, cases };
    }

    const clauses: Clause[] = [];
    if (tokens.at("end"))
      throw tokens.source.error(keyword, "a `match` without cases must name its type: `match t in T with []`");
    tokens.accept("|");
    do {
      const { start } = tokens.token;
      const patterns = tokens.list(() => run(this.#pattern(true)));
      const span = { start, end: tokens.lastEnd };
      if (patterns.length !== subjects.length) {
        throw tokens.source.error(span, `expected ${count(subjects.length, "pattern")}, found ${patterns.length}`);
      }
      tokens.expect("=>");
      clauses.push({ ...span, patterns, body: yield this.term() });
    } while (tokens.accept("|"));
    // As in Lean, `end` may be left out. Cases that an inner `match` takes by mistake are missed by the outer one.
    if (!tokens.at(")") && !tokens.at("with") && !tokens.atCommandEnd()) tokens.close("end", keyword);
    return { kind: "match", keyword, subjects, motive, clauses };
  }

  *#pattern(withArguments: boolean): Recursion<Pattern> {
    const tokens = this.#tokens;
    if (tokens.accept("_")) return { kind: "any" };
    if (tokens.has("number"))
      return { kind: "number", span: tokens.token, value: tokens.integer("number", "a numeral in a pattern") };
    if (tokens.at("(")) {
      const opening = tokens.take();
      const pattern = yield this.#pattern(true);
      tokens.close(")", opening);
      return pattern;
    }
    const name = tokens.name("a pattern");
    const args: Pattern[] = [];
    while (withArguments && (tokens.atBinder() || tokens.has("number") || tokens.at("(")))
      args.push(yield this.#pattern(false));
    return { kind: "name", name, args };
  }
}
