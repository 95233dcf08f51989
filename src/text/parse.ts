import type {
  Batch,
  Certificate,
  ContextEntry,
  ConvertGoal,
  Declaration,
  Native,
  NormalizeGoal,
  Term,
} from "../wire/index.js";
import { complete, type Work } from "../wire/work.js";
import { Globals } from "./globals.js";
import { setOption } from "./options.js";
import { CommandParser } from "./parse-command.js";
import { unwind } from "./recursion.js";
import { Resolver, type Resolving } from "./resolve.js";
import { named } from "./scope.js";
import { nearest, ParseError, type Place, quote, Source, type Span } from "./source.js";
import { Budget, Tokens } from "./tokens.js";
import type { Attributes, Binder, Command, DataType, Expression, GoalCommand, Name, Variable } from "./tree.js";

export interface ParseOptions {
  /** The name that errors give for the text. */
  file?: string;
  /** Take undeclared names for constants of a stored environment. An `environment` command implies it. */
  open?: boolean;
  /** Refuse a text with more tokens than this, or whose terms have more nodes. */
  maxNodes?: number;
}

export interface GoalPlace extends Place {
  /** `null` where the goal only asks (`=?`). */
  expected: "convertible" | "not_convertible" | null;
}

export interface Parsed {
  /** A body for `/v1/convert`, with the `goal` commands. */
  batch: Batch;
  /** For each of `batch.goals`, where it stands and what it expects. */
  goals: GoalPlace[];
  /** A body for `/v1/normalize`, with the `normalize` commands. */
  normalizeBatch: Batch<NormalizeGoal>;
  normalizeGoals: Place[];
  /** The command that a JSON pointer into `batch` (or `normalizeBatch`) leads into. */
  locate(pointer: string, within?: "batch" | "normalizeBatch"): Place | undefined;
}

/** Compiles a text to the wire format. Throws `ParseError` at the first fault. */
export function parse(text: string, options: ParseOptions = {}): Parsed {
  return complete(parseInSlices(text, options));
}

/** `parse`, as work that pauses every few thousand nodes. */
export function* parseInSlices(text: string, options: ParseOptions = {}): Work<Parsed> {
  const source = new Source(text, options.file);
  // Without patterns that multiply a clause, a text has fewer nodes than characters.
  const maxNodes = Math.min(options.maxNodes ?? Number.POSITIVE_INFINITY, 1_000_000 + 4 * text.length);
  const commands = yield* readCommands(new CommandParser(new Tokens(source, maxNodes)));
  const globals = new Globals(source, options.open === true || commands.some(({ kind }) => kind === "environment"));
  for (const [position, command] of commands.entries()) {
    globals.gather(command, position);
    if (position % 2000 === 1999) yield;
  }
  return yield* unwind(new BatchBuilder(new Resolver(source, globals, new Budget(source, maxNodes))).build(commands));
}

function* readCommands(parser: CommandParser): Work<Command[]> {
  try {
    return yield* unwind(parser.commands());
  } catch (error) {
    throw (error instanceof ParseError && parser.causeOf(error)) || error;
  }
}

function texts(names: Name[]): string[] {
  return names.map(({ text }) => text);
}

function levelList(levels: Name[]): { levels?: string[] } {
  return levels.length === 0 ? {} : { levels: texts(levels) };
}

function dataDeclaration({ name, levels, params, constructors, eta, ...cumulative }: DataType): Declaration {
  const ctors = constructors.map(({ name, fields }) => ({ name: name.text, fields }));
  return {
    data: name.text,
    ...levelList(levels),
    ...(params > 0 && { params }),
    ctors,
    ...(eta && { eta }),
    ...cumulative,
  };
}

class BatchBuilder {
  readonly #resolver: Resolver;
  readonly #source: Source;
  readonly #settings: Pick<Batch, "environment" | "options" | "limits"> = {};
  readonly #declarations: Declaration[] = [];
  readonly #terms: Term[] = [];
  readonly #goals: ConvertGoal[] = [];
  readonly #goalPlaces: GoalPlace[] = [];
  readonly #normalizeGoals: NormalizeGoal[] = [];
  readonly #normalizePlaces: Place[] = [];
  /** By the first two steps of a JSON pointer. */
  readonly #spans = new Map<string, Span>();
  readonly #universes = new Set<string>();

  constructor(resolver: Resolver) {
    this.#resolver = resolver;
    this.#source = resolver.source;
  }

  *build(commands: Command[]): Resolving<Parsed> {
    const { globals, budget } = this.#resolver;
    for (const [position, command] of commands.entries()) {
      // These take effect elsewhere, so they may mention what is declared later.
      globals.horizon =
        command.kind === "share" || command.kind === "numerals" || command.kind === "option"
          ? commands.length
          : position;
      budget.at = command.span;
      yield* this.#command(command);
    }
    const { environment, ...settings } = this.#settings;
    const preamble = {
      ...(environment !== undefined && { environment }),
      declarations: this.#declarations,
      ...(this.#terms.length > 0 && { terms: this.#terms }),
    };
    const [source, spans, goals, normalizeGoals] = [this.#source, this.#spans, this.#goalPlaces, this.#normalizePlaces];
    return {
      batch: { ...preamble, goals: this.#goals, ...settings },
      goals,
      normalizeBatch: { ...preamble, goals: this.#normalizeGoals, ...settings },
      normalizeGoals,
      locate(pointer, within = "batch") {
        const steps = pointer.split("/", 3);
        if (steps[1] === "goals") return (within === "batch" ? goals : normalizeGoals)[Number(steps[2])];
        const span = spans.get(steps.join("/"));
        return span && source.place(span);
      },
    };
  }

  *#command(command: Command): Resolving<void> {
    const resolver = this.#resolver;
    const { span } = command;
    switch (command.kind) {
      case "def": {
        this.#checkLevels(command.levelUses, command.levels);
        const native = this.#native(command.attributes);
        const values = yield* resolver.definitions(command.members);
        for (const [position, { name }] of command.members.entries()) {
          const value = values[position] as Term;
          this.#declare(span, { def: name.text, ...levelList(command.levels), value, ...(position === 0 && native) });
        }
        return;
      }
      case "axiom": {
        const { name, levels, attributes } = command;
        const int63 = attributes.int63 && { int63: yield* this.#operation(attributes.int63) };
        const primitive = attributes.primitive && { primitive: yield* this.#operation(attributes.primitive) };
        const computes = { ...this.#native(attributes), ...int63, ...primitive };
        return this.#declare(span, { axiom: name.text, ...levelList(levels), ...computes });
      }
      case "data":
        if (!command.extern) this.#declare(span, dataDeclaration(command.type));
        return;
      case "universes": {
        const { names, constraints } = command;
        for (const { text } of names) this.#universes.add(text);
        this.#checkLevels(command.levelUses, []);
        return this.#declare(span, { universes: texts(names), ...(constraints.length > 0 && { constraints }) });
      }
      case "goal":
        return yield* this.#goal(command, span);
      case "normalize": {
        const mark = resolver.scope.mark();
        this.#normalizeGoals.push({ ...(yield* this.#heading(command)), term: yield resolver.term(command.term) });
        this.#normalizePlaces.push(this.#source.place(span));
        return resolver.scope.restore(mark);
      }
      case "share": {
        const { label } = command;
        if (resolver.labels.has(label.text))
          throw this.#source.error(label, `${quote(label.text)} is already declared`);
        const position = this.#terms.push(yield resolver.term(command.term)) - 1;
        resolver.labels.set(label.text, position);
        this.#spans.set(`/terms/${position}`, span);
        return;
      }
      case "numerals":
        resolver.globals.numerals = resolver.globals.numeralType(command.type);
        return;
      case "option":
        this.#spans.set(setOption(this.#source, this.#settings, command.name, command.value), span);
        if (command.name.text === "opaque") for (const name of [command.value].flat()) resolver.globals.constant(name);
        return;
      case "environment":
        if (this.#settings.environment !== undefined)
          throw this.#source.error(span, "a text has at most one `environment`");
        this.#settings.environment = command.id.text;
        this.#spans.set("/environment", span);
        return;
      case "infix":
        return;
    }
  }

  #declare(span: Span, declaration: Declaration): void {
    this.#spans.set(`/declarations/${this.#declarations.push(declaration) - 1}`, span);
  }

  #native({ native }: Attributes): { native?: Native } {
    for (const name of native?.mentions ?? []) this.#resolver.globals.constant(name);
    return native === undefined ? {} : { native: native.promise };
  }

  #checkLevels(uses: Name[], parameters: Name[]): void {
    if (this.#resolver.globals.open) return;
    const listed = new Set(texts(parameters));
    const stray = uses.find(({ text }) => !listed.has(text) && !this.#universes.has(text));
    if (stray === undefined) return;
    const cause = `unknown level ${quote(stray.text)}: list it after the definition's name, as in \`f.{u}\`, or in \`universes\``;
    throw this.#source.error(stray, cause, nearest(stray.text, [...listed, ...this.#universes]));
  }

  *#operation<Op>({ op, into }: { op: Op; into: Expression[] }): Resolving<{ op: Op; into?: Term[] }> {
    const terms: Term[] = [];
    for (const expression of into) terms.push(yield this.#resolver.term(expression));
    return terms.length === 0 ? { op } : { op, into: terms };
  }

  /** Leaves the context's variables in scope. */
  *#heading({ id, context }: { id: Binder; context: Variable[] }): Resolving<Pick<ConvertGoal, "id" | "context">> {
    const entries: ContextEntry[] = [];
    for (const { binder, value } of context) {
      entries.push({ ...named(binder), ...(value && { value: yield this.#resolver.term(value) }) });
      this.#resolver.scope.bind(binder);
    }
    return { ...(id && { id: id.text }), ...(entries.length > 0 && { context: entries }) };
  }

  *#goal(command: GoalCommand, span: Span): Resolving<void> {
    const resolver = this.#resolver;
    const { relation, constraints, certificate } = command;
    const mark = resolver.scope.mark();
    this.#goals.push({
      ...(yield* this.#heading(command)),
      lhs: yield resolver.term(command.lhs),
      rhs: yield resolver.term(command.rhs),
      ...(relation.includes("<") && { relation: "le" }),
      ...(constraints.length > 0 && { constraints }),
      ...(certificate && { certificate: this.#certificate(certificate) }),
    });
    resolver.scope.restore(mark);
    const expected = relation.endsWith("?") ? null : relation.startsWith("!") ? "not_convertible" : "convertible";
    this.#goalPlaces.push({ ...this.#source.place(span), expected });
  }

  #certificate(written: Name): Certificate {
    this.#resolver.budget.spend(written.text.length >> 2);
    try {
      return JSON.parse(written.text) as Certificate;
    } catch {
      throw this.#source.error(written, "a certificate is its JSON, written as one string");
    }
  }
}
