import type {
  Batch,
  Constraint,
  ContextEntry,
  ConvertGoal,
  Declaration,
  Native,
  NormalizeGoal,
  Term,
} from "../wire/index.js";
import { stringify } from "./json.js";
import { type Names, printLevel, printLevels, printName, printString } from "./print-names.js";
import { type Printing, TermPrinter } from "./print-term.js";
import { run } from "./recursion.js";
import { Survey } from "./survey.js";

export interface PrintOptions {
  /** Print every entry of `terms` as a `share`. By default one that is small, or is used once, is written in place. */
  keepTable?: boolean;
}

type Goal = ConvertGoal | NormalizeGoal;

/** The text of a batch. Parsing it gives the same terms back, up to the names of binders and the layout of `terms`. */
export function print(batch: Batch<Goal>, { keepTable = false }: PrintOptions = {}): string {
  const { environment, declarations = [], terms = [], goals, options, limits } = batch;
  const survey = new Survey(
    terms,
    [...declarations.flatMap(termsOfDeclaration), ...goals.flatMap(termsOfGoal)],
    keepTable,
  );
  const printer = new TermPrinter(survey, declarations);
  const shares = new Shares(survey, printer);
  const numerals = survey.commonestNumerals();

  const settings = Object.entries({ ...options, ...limits }).flatMap(([name, value]) => {
    if (value === undefined) return [];
    return `set_option ${name} ${Array.isArray(value) ? `[${value.map(printName).join(", ")}]` : value}`;
  });
  if (environment !== undefined) settings.unshift(`environment ${printString(environment)}`);
  if (numerals !== undefined) settings.push(`numerals ${printName(numerals)}`);

  const afterItsShares = (command: Printing): string[] => {
    const text = run(command);
    return [...shares.upTo(printer.lastLabel), text];
  };
  const sections = [
    settings,
    declarations.flatMap((declaration) => afterItsShares(printDeclaration(printer, declaration))),
    goals.flatMap((goal) => afterItsShares(printGoal(printer, goal))),
    shares.upTo(terms.length - 1),
  ];
  return sections.flatMap((lines) => (lines.length === 0 ? [] : `${lines.join("\n")}\n`)).join("\n");
}

export interface TermSetting {
  /** The table that the term refers to. It may hold entries for other terms too. */
  terms?: Term[];
  /** Names the term's free variables. */
  context?: ContextEntry[];
  /** Gives a `match` its constructors' names. */
  declarations?: Declaration[];
}

/** A shared part names at most this many of the variables around it, since each of its uses has to list them. */
const MOST_NAMED = 256;

/**
 * One term for a person to read, such as a normal form. Each large part that it shares follows on a `share` line. There a
 * variable has its name if that is the same at every use of the part, and its index otherwise.
 */
export function printTerm(term: Term, { terms = [], context = [], declarations = [] }: TermSetting = {}): string {
  const survey = new Survey(terms, [term], false, true);
  const printer = new TermPrinter(survey, declarations);
  const { binders } = printer;
  const namesAround = new Map<number, Names>();
  printer.onLabel = (label) => {
    const here = binders.innermost(Math.min(survey.entries[label]?.reach ?? 0, MOST_NAMED));
    namesAround.set(label, namesAround.get(label)?.map((name, i) => (name === here[i] ? name : undefined)) ?? here);
  };
  for (const { name } of context) binders.bind(name);
  const text = run(printer.term(term));
  binders.unbindAll(context.length);
  // An entry uses only earlier ones, so going backwards meets all the uses of each before the entry itself.
  const lines: string[] = [];
  for (let label = survey.entries.length - 1; label >= 0; label--) {
    const [entry, names] = [survey.entries[label], namesAround.get(label)];
    if (entry === undefined || names === undefined) continue;
    lines.push(`share $${label} := ${binders.within(names, () => run(printer.term(entry.term)))}`);
  }
  return [text, ...lines.reverse()].join("\n");
}

/** Prints the entries of the table in order, each once. */
class Shares {
  readonly #survey: Survey;
  readonly #printer: TermPrinter;
  #next = 0;

  constructor(survey: Survey, printer: TermPrinter) {
    this.#survey = survey;
    this.#printer = printer;
  }

  upTo(last: number): string[] {
    const lines: string[] = [];
    for (; this.#next <= last && this.#next < this.#survey.entries.length; this.#next++) {
      const entry = this.#survey.entries[this.#next];
      if (entry === undefined || this.#survey.inlines(entry)) continue;
      lines.push(`share $${this.#next} := ${run(this.#printer.term(entry.term))}`);
    }
    return lines;
  }
}

function termsOfDeclaration(declaration: Declaration): Term[] {
  if ("def" in declaration) return [declaration.value];
  return "axiom" in declaration ? [declaration.int63, declaration.primitive].flatMap((op) => op?.into ?? []) : [];
}

function termsOfGoal(goal: Goal): Term[] {
  const values = (goal.context ?? []).flatMap(({ value }) => value ?? []);
  return "term" in goal ? [...values, goal.term] : [...values, goal.lhs, goal.rhs];
}

function printArity(count = 0): string {
  return count <= 8 ? " _".repeat(count) : ` ${count}`;
}

function printConstraints(constraints: Constraint[] = []): string {
  const texts = constraints.map(([lower, relation, upper]) => `${printLevel(lower)} ${relation} ${printLevel(upper)}`);
  return texts.length === 0 ? "" : ` where ${texts.join(", ")}`;
}

function printNative(native: Native | undefined): string {
  if (native === undefined) return "";
  const names = "true" in native ? [native.type, native.false, native.true] : [native.type];
  return `@[native ${native.op} ${names.map(printName).join(" ")}] `;
}

function* printDeclaration(printer: TermPrinter, declaration: Declaration): Printing {
  if ("universes" in declaration) {
    return ["universes", ...declaration.universes.map(printName)].join(" ") + printConstraints(declaration.constraints);
  }
  const levels = printLevels(declaration.levels);
  if ("data" in declaration) {
    const { data, params, ctors, eta, variances, indices } = declaration;
    const cumulative = variances
      ? `@[${["variances", ...variances].join(" ")}] ${indices ? `@[indices ${indices}] ` : ""}`
      : "";
    const constructors = ctors.map(({ name, fields }) => printName(name) + printArity(fields)).join(" | ");
    return `${cumulative}${eta ? "record" : "data"} ${printName(data)}${levels}${printArity(params)}${constructors && ` := ${constructors}`}`;
  }
  const native = printNative(declaration.native);
  if ("axiom" in declaration) {
    let attributes = native;
    for (const key of ["int63", "primitive"] as const) {
      const operation = declaration[key];
      if (operation === undefined) continue;
      attributes += `@[${key} ${operation.op}`;
      for (const term of operation.into ?? []) attributes += ` ${yield printer.term(term, "atom")}`;
      attributes += "] ";
    }
    return `${attributes}axiom ${printName(declaration.axiom)}${levels}`;
  }
  const heading = `${native}def ${printName(declaration.def)}${levels}`;
  const value = printer.view(declaration.value);
  const [member] = "fix" in value && value.fix.length === 1 && !value.pick ? value.fix : [];
  if (member === undefined) return heading + (yield printer.equation(value));
  printer.binders.bind(declaration.def, "f", true);
  const equation = yield printer.equation(member.body, member.on);
  printer.binders.unbind();
  return heading + equation;
}

function* printGoal(printer: TermPrinter, goal: Goal): Printing {
  const context = goal.context ?? [];
  const values: (string | undefined)[] = [];
  for (const { name, value } of context) {
    values.push(value && (yield printer.term(value)));
    printer.binders.bind(name);
  }
  let statement: string;
  if ("term" in goal) statement = yield printer.term(goal.term);
  else {
    const relation = goal.relation === "le" ? "<=" : "=";
    statement = `${yield printer.term(goal.lhs, "application")} ${relation} ${yield printer.term(goal.rhs, "application")}`;
    statement += printConstraints(goal.constraints);
    if (goal.certificate !== undefined) statement += ` using ${printString(stringify(goal.certificate))}`;
  }
  const variables = printer.binders.unbindAll(context.length).map((name, position) => {
    const value = values[position];
    return value === undefined ? name : `(${name} := ${value})`;
  });
  const id = goal.id === undefined ? (context.length === 0 ? [] : ["_"]) : [printName(goal.id)];
  return `${["term" in goal ? "normalize" : "goal", ...id, ...variables].join(" ")} : ${statement}`;
}
