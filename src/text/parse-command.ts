import { INT63_OPERATIONS, NUMERAL_OPERATIONS, NUMERAL_TESTS, VARIANCES, type Variance } from "../wire/index.js";
import { PRIMITIVE_OPERATIONS } from "../wire/primitives.js";
import { ATOM, abstract, type Operator, type Parsing, TermParser } from "./parse-term.js";
import { run } from "./recursion.js";
import { MOST_RETRIED_TOKENS, misspeltKeyword, refuseSwallowed } from "./slips.js";
import { count, nearest, type ParseError, quote } from "./source.js";
import { Tokens } from "./tokens.js";
import type {
  Attributes,
  Binder,
  Command,
  CommandBody,
  DataType,
  Expression,
  Name,
  Relation,
  Variable,
} from "./tree.js";

const RELATIONS: readonly Relation[] = ["=", "!=", "=?", "<=", "!<=", "<=?"];

export class CommandParser {
  readonly #tokens: Tokens;
  readonly #terms: TermParser;

  /** Where the command before the present one starts. A misspelt keyword may have run the two together. */
  #recent = 0;

  constructor(tokens: Tokens, operators = new Map<string, Operator>()) {
    this.#tokens = tokens;
    this.#terms = new TermParser(tokens, operators);
  }

  /** The misspelt keyword that caused an error of `commands`, if spelling it right lets the command be read. */
  causeOf(error: ParseError): ParseError | null {
    const { source } = this.#tokens;
    return misspeltKeyword(source, this.#recent, error, (respelt) => {
      const tokens = new Tokens(source, MOST_RETRIED_TOKENS);
      tokens.restart(this.#recent, respelt);
      const parser = new CommandParser(tokens, new Map(this.#terms.operators));
      do {
        run(parser.#command());
        tokens.accept(".");
      } while (tokens.token.start <= error.place.start && !tokens.has("eof"));
      return tokens.atCommandEnd();
    });
  }

  *commands(): Parsing<Command[]> {
    const tokens = this.#tokens;
    const commands: Command[] = [];
    while (!tokens.has("eof")) {
      const { start } = tokens.token;
      const levelUses: Name[] = [];
      this.#terms.levels.uses = levelUses;
      const body = yield* this.#command();
      const span = { start, end: tokens.lastEnd };
      if (body.kind === "data" || body.kind === "axiom" || body.kind === "universes") refuseSwallowed(tokens, span);
      commands.push({ ...body, span, levelUses });
      this.#recent = start;
      tokens.accept(".");
    }
    return commands;
  }

  *#command(): Parsing<CommandBody> {
    const tokens = this.#tokens;
    if (this.#atAttribute("variances")) {
      const cumulative = this.#cumulative();
      return { kind: "data", extern: false, type: { ...(yield* this.#dataType()), ...cumulative } };
    }
    if (tokens.at("@[") || tokens.at("def") || tokens.at("axiom")) return yield* this.#constant();
    if (tokens.accept("goal")) return yield* this.#goal();
    if (tokens.accept("normalize"))
      return { kind: "normalize", ...(yield* this.#heading()), term: yield this.#terms.term() };
    if (tokens.at("extern") || tokens.at("data") || tokens.at("record")) {
      return { kind: "data", extern: tokens.accept("extern"), type: yield* this.#dataType() };
    }
    if (tokens.accept("share")) {
      if (!tokens.has("shared")) throw tokens.unexpected("a label such as `$t`");
      const label = tokens.take();
      tokens.expect(":=");
      return { kind: "share", label, term: yield this.#terms.term() };
    }
    if (tokens.accept("universes")) {
      const names: Name[] = [];
      while (tokens.has("name")) names.push(tokens.name("a level variable"));
      return { kind: "universes", names, constraints: this.#terms.levels.constraints() };
    }
    if (tokens.at("infixl") || tokens.at("infixr")) return this.#infix();
    if (tokens.accept("numerals")) return { kind: "numerals", type: tokens.name("a data type") };
    if (tokens.accept("set_option"))
      return { kind: "option", name: tokens.name("an option"), value: this.#optionValue() };
    if (tokens.accept("environment")) return { kind: "environment", id: tokens.name("an environment's id in quotes") };
    throw tokens.unexpected("a command such as `def`, `data` or `goal`");
  }

  *#constant(): Parsing<CommandBody> {
    const tokens = this.#tokens;
    const attributes: Attributes = {};
    while (tokens.at("@[")) {
      const opening = tokens.take();
      if (tokens.atWord("native") && attributes.native === undefined) attributes.native = this.#native();
      else if (tokens.atWord("int63") && !attributes.int63) attributes.int63 = yield* this.#operation(INT63_OPERATIONS);
      else if (tokens.atWord("primitive") && !attributes.primitive) {
        attributes.primitive = yield* this.#operation(PRIMITIVE_OPERATIONS);
      } else throw tokens.unexpected("`native`, `int63` or `primitive`, each at most once");
      tokens.close("]", opening);
    }
    if (tokens.accept("axiom")) {
      const axiom = { name: tokens.name("the axiom's name"), levels: this.#levelParameters(), attributes };
      yield* this.#terms.annotation();
      return { kind: "axiom", ...axiom };
    }
    if (attributes.int63 !== undefined) throw tokens.unexpected("`axiom` after an `int63` attribute");
    if (attributes.primitive !== undefined) throw tokens.unexpected("`axiom` after a `primitive` attribute");
    tokens.expect("def", "or `axiom` after an attribute");
    const name = tokens.name("the definition's name");
    const levels = this.#levelParameters();
    const members = [yield* this.#terms.member(name)];
    while (tokens.accept("with")) members.push(yield* this.#terms.member(tokens.name("the definition's name")));
    return { kind: "def", members, levels, attributes };
  }

  #oneOf<Word extends string>(words: readonly Word[], what: string): Word {
    const name = this.#tokens.name(`an ${what}`);
    const word = words.find((candidate) => candidate === name.text);
    if (word === undefined)
      throw this.#tokens.source.error(name, `unknown ${what} ${quote(name.text)}`, nearest(name.text, words));
    return word;
  }

  #native(): Attributes["native"] {
    const tokens = this.#tokens;
    tokens.take();
    const op = this.#oneOf([...NUMERAL_OPERATIONS, ...NUMERAL_TESTS], "operation");
    const type = tokens.name("the type of the numerals");
    if (op !== "beq" && op !== "ble") return { promise: { op, type: type.text }, mentions: [type] };
    const no = tokens.name("the constructor for false");
    const yes = tokens.name("the constructor for true");
    return { promise: { op, type: type.text, false: no.text, true: yes.text }, mentions: [type, no, yes] };
  }

  #atAttribute(word: string): boolean {
    return this.#tokens.at("@[") && this.#tokens.read(this.#tokens.token.end).text === word;
  }

  /** `@[variances covariant invariant] @[indices 1]`, of which the second is optional. */
  #cumulative(): Pick<DataType, "variances" | "indices"> {
    const tokens = this.#tokens;
    const inside = <T>(read: () => T): T => {
      const opening = tokens.take();
      tokens.take();
      const content = read();
      tokens.close("]", opening);
      return content;
    };
    const variances: Variance[] = [];
    inside(() => {
      while (tokens.has("name")) variances.push(this.#oneOf(VARIANCES, "variance"));
    });
    if (!this.#atAttribute("indices")) return { variances };
    return { variances, indices: inside(() => tokens.integer("number", "a count")) };
  }

  *#operation<Op extends string>(operations: Record<Op, { into: number }>): Parsing<{ op: Op; into: Expression[] }> {
    const keyword = this.#tokens.take();
    const op = this.#oneOf(Object.keys(operations) as Op[], "operation");
    const into: Expression[] = [];
    while (this.#terms.atTerm()) into.push(yield this.#terms.term(ATOM));
    const wanted = operations[op].into;
    if (into.length === wanted) return { op, into };
    throw this.#tokens.source.error(
      keyword,
      `\`${op}\` needs ${count(wanted, "term")} to build its result, found ${into.length}`,
    );
  }

  #levelParameters(): Name[] {
    const tokens = this.#tokens;
    if (!tokens.at(".{")) return [];
    const opening = tokens.take();
    const names = tokens.list(() => tokens.name("a level variable"));
    tokens.close("}", opening);
    return names;
  }

  *#dataType(): Parsing<DataType> {
    const tokens = this.#tokens;
    const eta = tokens.accept("record");
    if (!eta) tokens.expect("data", "or `record`");
    const name = tokens.name("the type's name");
    const levels = this.#levelParameters();
    const params = yield* this.#arity();
    yield* this.#terms.annotation();
    const constructors: DataType["constructors"] = [];
    if (tokens.at("=")) throw tokens.source.error(tokens.token, "expected `:=` and the constructors, found `=`", ":=");
    if (tokens.accept(":=") || tokens.accept("where") || tokens.at("|")) {
      tokens.accept("|");
      do {
        const constructorName = tokens.name("a constructor");
        let fields = yield* this.#arity();
        // In `cons : A -> list A -> list A`, each argument of the type is a field.
        for (let type = yield* this.#terms.annotation(); type?.kind === "pi"; type = type.body)
          fields += type.binders.length;
        constructors.push({ name: constructorName, fields });
      } while (tokens.accept("|"));
    }
    if (eta && constructors.length !== 1) throw tokens.source.error(name, "a record has exactly one constructor");
    return { name, levels, params, constructors, eta };
  }

  /** Parameters and fields are only counted, so a number may stand for their names. */
  *#arity(): Parsing<number> {
    const tokens = this.#tokens;
    return tokens.has("number") ? tokens.integer("number", "a count") : (yield* this.#terms.binders()).length;
  }

  /** `name x (y : T) (z := value) :` */
  *#heading(): Parsing<{ id: Binder; context: Variable[] }> {
    const tokens = this.#tokens;
    const id = tokens.has("name") ? tokens.take() : null;
    if (id === null) tokens.accept("_");
    const context: Variable[] = [];
    while (tokens.atBinder() || tokens.at("(")) {
      if (tokens.atBinder()) {
        context.push({ binder: tokens.binder(), value: null });
        continue;
      }
      const opening = tokens.take();
      const first = tokens.binder();
      const rest = yield* this.#terms.binders();
      yield* this.#terms.annotation();
      if (tokens.accept(":=")) context.push({ binder: first, value: abstract(rest, yield this.#terms.term()) });
      else for (const binder of [first, ...rest]) context.push({ binder, value: null });
      tokens.close(")", opening);
    }
    tokens.expect(":", "after the goal's name and variables");
    return { id, context };
  }

  *#goal(): Parsing<CommandBody> {
    const tokens = this.#tokens;
    const heading = yield* this.#heading();
    const lhs = yield this.#terms.term();
    const relation = RELATIONS.find((symbol) => tokens.accept(symbol));
    if (relation === undefined) throw tokens.unexpected("`=`, `!=`, `=?` or `<=` between the sides of the goal");
    const rhs = yield this.#terms.term();
    const constraints = this.#terms.levels.constraints();
    const certificate = tokens.accept("using") ? tokens.name("a certificate in quotes") : null;
    return { kind: "goal", ...heading, lhs, relation, rhs, constraints, certificate };
  }

  #infix(): CommandBody {
    const tokens = this.#tokens;
    const right = tokens.take().text === "infixr";
    tokens.accept(":");
    const precedence = tokens.integer("number", "a precedence") + 1;
    if (!tokens.has("operator")) throw tokens.unexpected("a symbol that is not reserved, without quotes");
    const symbol = tokens.take().text;
    tokens.expect(":=");
    this.#terms.operators.set(symbol, { precedence, right, constant: tokens.name("a constant").text });
    return { kind: "infix" };
  }

  #optionValue(): Name | Name[] {
    const tokens = this.#tokens;
    if (!tokens.at("[")) return tokens.has("number") ? tokens.take() : tokens.name("the option's value");
    const opening = tokens.take();
    const names = tokens.at("]") ? [] : tokens.list(() => tokens.name("a definition"));
    tokens.close("]", opening);
    return names;
  }
}
