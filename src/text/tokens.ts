import { COMMANDS, Lexer, type Token } from "./lexer.js";
import { FOREIGN_COMMANDS } from "./slips.js";
import { nearest, type ParseError, quote, type Source, type Span } from "./source.js";
import type { Binder, Name } from "./tree.js";

/** Counts what a text makes, since patterns and groups of binders can make a short text stand for a huge term. */
export class Budget {
  readonly #source: Source;
  readonly #limit: number;
  spent = 0;
  /** The part of the text to blame. */
  at: Span = { start: 0, end: 0 };

  constructor(source: Source, limit: number) {
    this.#source = source;
    this.#limit = limit;
  }

  spend(nodes: number): void {
    this.spent += nodes;
    if (this.spent > this.#limit) throw this.#source.error(this.at, `the text makes more than ${this.#limit} nodes`);
  }
}

/** The token stream, with the small readers and the errors that every part of the parser uses. */
export class Tokens extends Lexer {
  readonly budget: Budget;

  constructor(source: Source, maxTokens: number) {
    super(source);
    this.budget = new Budget(source, maxTokens);
  }

  override take(): Token {
    this.budget.at = this.token;
    this.budget.spend(1);
    return super.take();
  }

  at(fixed: string): boolean {
    return this.token.kind === "fixed" && this.token.text === fixed;
  }

  has(kind: Token["kind"]): boolean {
    return this.token.kind === kind;
  }

  /** Whether the next token is this word without quotes. Such words are special only in some places. */
  atWord(word: string): boolean {
    return this.has("name") && this.token.text === word && this.token.end - this.token.start === word.length;
  }

  atCommandEnd(): boolean {
    return this.has("eof") || this.at("@[") || (this.has("fixed") && COMMANDS.has(this.token.text));
  }

  accept(fixed: string): boolean {
    const found = this.at(fixed);
    if (found) this.take();
    return found;
  }

  expect(fixed: string, purpose = ""): Token {
    if (!this.at(fixed)) throw this.unexpected(`\`${fixed}\`${purpose && ` ${purpose}`}`);
    return this.take();
  }

  close(fixed: string, opening: Span): void {
    if (this.accept(fixed)) return;
    const { line, column } = this.source.place(opening);
    throw this.unexpected(`\`${fixed}\` to close the ${this.written(opening)} at ${line}:${column}`);
  }

  name(wanted: string): Name {
    if (this.has("fixed") && /^[a-z]/i.test(this.source.text.charAt(this.token.start))) {
      throw this.unexpected(wanted, `; as a name, this keyword needs quotes: "${this.token.text}"`);
    }
    if (!this.has("name")) throw this.unexpected(wanted);
    if (this.token.text === "") throw this.source.error(this.token, "a name cannot be empty");
    return this.take();
  }

  atBinder(): boolean {
    return this.has("name") || this.at("_");
  }

  binder(): Binder {
    return this.accept("_") ? null : this.name("a variable");
  }

  /** Takes a token whose text is digits, for a count or an index. */
  integer(kind: Token["kind"], wanted: string): number {
    if (!this.has(kind)) throw this.unexpected(wanted);
    const value = Number(this.token.text);
    if (value >= 2 ** 31) throw this.source.error(this.token, `${wanted} must be below 2^31`);
    this.take();
    return value;
  }

  /** Items with commas between them. */
  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(",")) items.push(item());
    return items;
  }

  written({ start, end }: Span): string {
    return quote(this.source.text.slice(start, end));
  }

  unexpected(wanted: string, hint = ""): ParseError {
    const { token } = this;
    if (token.kind === "eof") {
      return this.source.error({ start: this.lastEnd, end: this.lastEnd }, `expected ${wanted}, but the text ends`);
    }
    return (
      this.#misspeltCommand() ?? this.source.error(token, `expected ${wanted}, found ${this.written(token)}${hint}`)
    );
  }

  /** A misspelt command reads as more arguments of the term before it, so the fault shows only later in its line. */
  #misspeltCommand(): ParseError | null {
    const start = this.token.start - this.source.place(this.token).column + 1;
    const [word] = /^\w{3,}(?= )/.exec(this.source.text.slice(start, start + 20)) ?? [];
    if (word === undefined || COMMANDS.has(word)) return null;
    if (start !== this.token.start && !this.at(":=") && !this.at(":")) return null;
    const meant = FOREIGN_COMMANDS.get(word) ?? nearest(word, COMMANDS);
    if (meant === undefined) return null;
    return this.source.error({ start, end: start + word.length }, `${quote(word)} is not a command`, meant);
  }
}
