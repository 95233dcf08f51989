import type { CofixMember, Declaration, FixMember, Term } from "../wire/index.js";
import { Binders, printLevel, printLevels, printName, printString } from "./print-names.js";
import type { Recursion } from "./recursion.js";
import type { Survey } from "./survey.js";

export type Printing<Own = string> = Recursion<string, Own>;

type Form<Tag extends string> = Extract<Term, Record<Tag, unknown>>;
type Constructors = Extract<Declaration, { data: string }>["ctors"];

/** What may stand at a place without brackets: anything, an application, or only an atom. */
export type Room = "any" | "application" | "atom";

const SHORT_MATCH = 60;
const DEEPEST_INDENT = 12;

/** `Array.join` copies, which is quadratic on a deep term; `+` builds a rope. */
function join(pieces: string[], separator: string): string {
  return pieces.length === 0 ? "" : pieces.reduce((text, piece) => text + separator + piece);
}

function spaced(words: string[]): string {
  return words.map((word) => ` ${word}`).join("");
}

function isOpenEnded(term: Term): boolean {
  return "lam" in term || "let" in term || "pi" in term || "fix" in term || "cofix" in term || "when" in term;
}

export class TermPrinter {
  readonly binders: Binders;
  readonly #survey: Survey;
  readonly #numerals: string | undefined;
  readonly #types = new Map<string, Constructors>();
  /** The greatest entry that has been printed as a label. */
  lastLabel = -1;
  /** Hears of each label as it is printed, while the variables around it are bound. */
  onLabel: ((label: number) => void) | null = null;
  #indent = 1;

  constructor(survey: Survey, declarations: Declaration[]) {
    this.#survey = survey;
    this.#numerals = survey.commonestNumerals();
    const constants = [...survey.constants];
    for (const declaration of declarations) {
      if ("def" in declaration) constants.push(declaration.def);
      if (!("data" in declaration)) continue;
      this.#types.set(declaration.data, declaration.ctors);
      for (const { name } of declaration.ctors) constants.push(name);
    }
    this.binders = new Binders(constants);
  }

  /** The term that is printed for this one: the entry, if it is a ref that is written in place. */
  view(term: Term): Term {
    let shown = term;
    while ("ref" in shown) {
      const entry = this.#survey.entries[shown.ref];
      if (entry === undefined || !this.#survey.inlines(entry)) break;
      shown = entry.term;
    }
    return shown;
  }

  *term(written: Term, room: Room = "any"): Printing {
    const term = this.view(written);
    if ("app" in term) {
      const parts: string[] = [];
      for (const part of term.app) parts.push(yield this.term(part, "atom"));
      return room === "atom" ? `(${join(parts, " ")})` : join(parts, " ");
    }
    if ("proj" in term) {
      const of = this.view(term.of);
      const text = yield this.term(of, "atom");
      // `1.1` would read as one number.
      const isNumber = "int63" in of || ("nat" in of && of.type === this.#numerals);
      return `${isNumber ? `(${text})` : text}.${term.proj + 1}`;
    }
    if ("match" in term || "array" in term) {
      const text = yield "match" in term ? this.#match(term) : this.#array(term);
      return room === "atom" ? `(${text})` : text;
    }
    if (!isOpenEnded(term)) return this.#leaf(term, room);
    const text = yield this.#openEnded(term);
    return room === "any" ? text : `(${text})`;
  }

  /** `x y {struct x} := body`, for what follows a function's name. */
  *equation(value: Term, on?: number): Printing {
    const { names, body } = this.#enter(value, Number.POSITIVE_INFINITY);
    const guard = on === undefined ? undefined : names[on];
    if (on !== undefined && guard !== undefined) this.binders.use(names.length - 1 - on);
    const text = yield this.term(body, "fix" in body || "cofix" in body ? "application" : "any");
    return `${spaced(this.binders.unbindAll(names.length))}${on === undefined ? "" : ` {struct ${guard ?? on}}`} := ${text}`;
  }

  #leaf(term: Term, room: Room): string {
    if ("var" in term) return this.binders.use(term.var);
    if ("const" in term) return printName(term.const) + printLevels(term.levels);
    if ("nat" in term) return term.type === this.#numerals ? term.nat : `(${term.nat} : ${printName(term.type)})`;
    if ("int63" in term) return `${term.int63}u63`;
    if ("float64" in term || "string" in term) {
      const text = "string" in term ? `#string ${printString(term.string)}` : `#float ${printString(term.float64)}`;
      return room === "atom" ? `(${text})` : text;
    }
    if ("sprop" in term) return "SProp";
    if ("erased" in term) return "erased";
    if ("sort" in term) {
      if (term.sort === 0) return "Prop";
      const text = term.sort === 1 ? "Type" : `Sort ${printLevel(term.sort, true)}`;
      return room === "atom" ? `(${text})` : text;
    }
    const { ref } = term as Form<"ref">;
    this.binders.reach(this.#survey.entries[ref]?.reach ?? 0);
    this.onLabel?.(ref);
    this.lastLabel = Math.max(this.lastLabel, ref);
    return `$${ref}`;
  }

  #openEnded(term: Term): Printing {
    if ("lam" in term) return this.#lam(term);
    if ("let" in term) return this.#let(term);
    if ("pi" in term) return this.#pi(term);
    if ("fix" in term) return this.#fix("fix", term.fix, term.pick);
    if ("cofix" in term) return this.#fix("cofix", term.cofix, term.pick);
    return this.#when(term as Form<"when">);
  }

  /** Binds the variables of up to `most` leading functions. */
  #enter(term: Term, most: number): { names: string[]; body: Term } {
    const names: string[] = [];
    let body = this.view(term);
    for (; names.length < most && "lam" in body; body = this.view(body.lam)) names.push(this.binders.bind(body.name));
    return { names, body };
  }

  #takes(term: Term, count: number): boolean {
    let body = this.view(term);
    for (let taken = 0; taken < count; taken++) {
      if (!("lam" in body)) return false;
      body = this.view(body.lam);
    }
    return true;
  }

  /** A `fix` at the end of a term would take a `with` or `for` that follows for its own, so it stands in brackets. */
  #tail(term: Term): Printing {
    const shown = this.view(term);
    return this.term(shown, "fix" in shown || "cofix" in shown ? "application" : "any");
  }

  *#lam(term: Form<"lam">): Printing {
    const { names, body } = this.#enter(term, Number.POSITIVE_INFINITY);
    const text = yield this.#tail(body);
    return `fun${spaced(this.binders.unbindAll(names.length))} => ${text}`;
  }

  *#let(term: Form<"let">): Printing {
    const value = yield this.term(term.let);
    this.binders.bind(term.name);
    const body = yield this.#tail(term.in);
    return `let ${this.binders.unbind().text} := ${value} in ${body}`;
  }

  *#pi(term: Form<"pi">): Printing {
    const domain = yield this.term(term.pi);
    this.binders.bind(term.name);
    const codomain = yield this.#tail(term.to);
    const { text, used } = this.binders.unbind();
    if (used) return `forall (${text} : ${domain}), ${codomain}`;
    return `${isOpenEnded(this.view(term.pi)) ? `(${domain})` : domain} -> ${codomain}`;
  }

  *#when(term: Form<"when">): Printing {
    const pair = `${yield this.term(term.when[0], "application")} = ${yield this.term(term.when[1], "application")}`;
    return `when ${pair}${yield* this.#motive(term.motive)} then ${yield this.#tail(term.then)}`;
  }

  *#array({ array, default: fallback, of }: Form<"array">): Printing {
    const elements: string[] = [];
    for (const element of array) elements.push(yield this.term(element));
    const rest = `| ${yield this.term(fallback)} : ${yield this.term(of)}`;
    return `#array [${join(elements, ", ")}${array.length === 0 ? "" : " "}${rest}]`;
  }

  *#motive(motive: Term | undefined): Printing {
    return motive === undefined ? "" : ` return ${yield this.term(motive, "application")}`;
  }

  *#fix(keyword: string, members: (FixMember | CofixMember)[], pick = 0): Printing {
    const names = members.map(({ name }) => this.binders.bind(name, "f"));
    const equations: string[] = [];
    for (const [position, member] of members.entries()) {
      equations.push(`${names[position]}${yield this.equation(member.body, "on" in member ? member.on : undefined)}`);
    }
    this.binders.unbindAll(members.length);
    return `${keyword} ${join(equations, " with ")}${members.length > 1 || pick > 0 ? ` for ${names[pick] ?? pick}` : ""}`;
  }

  *#match({ match, type, cases, motive }: Form<"match">): Printing {
    const subject = yield this.term(match, "application");
    const returns = yield* this.#motive(motive);
    const constructors = this.#types.get(type) ?? [];
    const hasPatterns =
      cases.length > 0 &&
      cases.length === constructors.length &&
      constructors.every(({ fields }, tag) => this.#takes(cases[tag] as Term, fields));
    const texts: string[] = [];
    if (!hasPatterns) {
      for (const branch of cases) texts.push(yield this.term(branch));
      return `match ${subject} in ${printName(type)}${returns} with [${join(texts, ", ")}]`;
    }
    this.#indent++;
    for (const [tag, { name, fields }] of constructors.entries()) {
      const text = yield this.term(this.#enter(cases[tag] as Term, fields).body);
      texts.push(`| ${printName(name)}${spaced(this.binders.unbindAll(fields))} => ${text}`);
    }
    this.#indent--;
    const isShort =
      texts.reduce((length, text) => length + text.length, subject.length + returns.length) <= SHORT_MATCH;
    const gap = isShort ? " " : `\n${"  ".repeat(Math.min(this.#indent, DEEPEST_INDENT))}`;
    return `match ${subject}${returns} with${gap}${join(texts, gap)}${gap}end`;
  }
}
