/**
 * Misspelt keywords. Layout is free, so such a word reads as a name: one more argument, field or variable. The fault then
 * shows at a later token, or not at all.
 */
import leven from "leven";
import { COMMANDS, KEYWORDS, Lexer, type Token } from "./lexer.js";
import { ParseError, quote, type Source, type Span } from "./source.js";

/** What Rocq and Lean call our commands. */
export const FOREIGN_COMMANDS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    def: "Definition Fixpoint abbrev",
    data: "Inductive CoInductive inductive",
    record: "Record structure",
    axiom: "Axiom Parameter Variable opaque variable",
    goal: "Goal Example Theorem Lemma example theorem lemma check",
    normalize: "Compute Eval eval",
    universes: "Universe Universes universe",
  }).flatMap(([ours, theirs]) => theirs.split(" ").map((word) => [word, ours] as const)),
);

/** The search for a slip cannot pause, so it reads this many tokens at most, and tries this many words. */
export const MOST_RETRIED_TOKENS = 2000;
const MOST_SUSPECTS = 5;

function isSwap(word: string, keyword: string): boolean {
  const at = [...keyword].findIndex((char, i) => char !== word[i]);
  return at >= 0 && word === keyword.slice(0, at) + keyword[at + 1] + keyword[at] + keyword.slice(at + 2);
}

/** The keywords that are one slip away from a word, or two if they are long. */
export function keywordsLike(word: string, keywords: Iterable<string> = KEYWORDS): string[] {
  const foreign = FOREIGN_COMMANDS.get(word);
  if (foreign !== undefined) return [foreign];
  if (word.length < 2 || word.length > 16) return [];
  const lower = word.toLowerCase();
  return [...keywords].filter((keyword) => {
    const wanted = keyword.toLowerCase();
    return keyword.length > 1 && (isSwap(lower, wanted) || leven(lower, wanted) <= (keyword.length > 7 ? 2 : 1));
  });
}

const isBareName = ({ kind, text, start, end }: Token): boolean => kind === "name" && text.length === end - start;

function slip(source: Source, word: Token, keyword: string): ParseError {
  return source.error(word, `${quote(word.text)} is not a ${COMMANDS.has(keyword) ? "command" : "keyword"}`, keyword);
}

/** The names from `from` up to an error that may be misspelt keywords, last first, each with that keyword. */
function suspectsBefore(source: Source, from: number, error: Span): [Token, string][] {
  const lexer = new Lexer(source);
  const names: Token[] = [];
  for (let token = lexer.read(from), left = MOST_RETRIED_TOKENS; token.kind !== "eof"; token = lexer.read(token.end)) {
    if (left-- === 0) return [];
    if (isBareName(token)) names.push(token);
    if (token.start >= error.start) break;
  }
  // Many a variable is one letter away from `in` or `for`. A slip is seldom made twice.
  const isVariable = ({ text }: Token): boolean =>
    text.length <= 3 && names.filter((name) => name.text === text).length > 1;
  const suspects: [Token, string][] = [];
  for (const name of names.reverse()) {
    const keywords = keywordsLike(name.text);
    if (keywords.length > 0 && !isVariable(name)) for (const keyword of keywords) suspects.push([name, keyword]);
    if (suspects.length >= MOST_SUSPECTS) break;
  }
  return suspects;
}

/** Looks for one word, or else two, with which `parses` gets past the error. It is given keywords by their offsets. */
export function misspeltKeyword(
  source: Source,
  from: number,
  error: ParseError,
  parses: (respelt: ReadonlyMap<number, string>) => boolean,
): ParseError | null {
  const attempt = <T>(action: () => T): T | null => {
    try {
      return action();
    } catch (failure) {
      if (failure instanceof ParseError) return null;
      throw failure;
    }
  };
  const suspects = attempt(() => suspectsBefore(source, from, error.place)) ?? [];
  const pairs = suspects.flatMap((first, i) => suspects.slice(0, i).map((second) => [first, second]));
  const found = [...suspects.map((suspect) => [suspect]), ...pairs].find((words) =>
    attempt(() => parses(new Map(words.map(([{ start }, keyword]) => [start, keyword])))),
  );
  return found === undefined ? null : slip(source, ...found[0]);
}

/** Commands that are only names, and so can pass for fields without a `:` in their line. */
const BARE_COMMANDS = new Set(["axiom", "universes", "numerals", "set_option", "environment"]);

/**
 * Fields and types are dropped unread, so they could swallow a whole misspelt command. Throws if a line of `command` looks
 * like one: it is not indented, and it follows a token with which the command could have ended.
 */
export function refuseSwallowed(lexer: Lexer, command: Span): void {
  const { source } = lexer;
  const { line, column } = source.place(command);
  if (source.place({ start: command.end, end: command.end }).line === line) return;
  let before = lexer.read(command.start);
  for (let word = lexer.read(before.end); word.end < command.end; before = word, word = lexer.read(word.end)) {
    const couldEnd =
      before.kind !== "operator" && (before.kind !== "fixed" || /^([)}_]|S?Prop|Type)$/.test(before.text));
    if (!couldEnd || !isBareName(word)) continue;
    const place = source.place(word);
    if (place.column > column || source.place(before).line === place.line) continue;
    const [keyword] = keywordsLike(word.text, COMMANDS);
    if (keyword === undefined) continue;
    const rest: Token[] = [];
    for (let next = lexer.read(word.end); next.end <= command.end && next.kind !== "eof"; next = lexer.read(next.end)) {
      if (source.place(next).line > place.line) break;
      rest.push(next);
    }
    const fits = BARE_COMMANDS.has(keyword)
      ? rest[0]?.kind === "name"
      : rest.some(({ kind, text }) => kind === "fixed" && text === ":");
    if (fits) throw slip(source, word, keyword);
  }
}
