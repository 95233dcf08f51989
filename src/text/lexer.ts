import { quote, type Source, type Span } from "./source.js";

export const COMMANDS: ReadonlySet<string> = new Set(
  "def axiom data record extern universes goal normalize share infixl infixr numerals set_option environment".split(
    " ",
  ),
);

export const KEYWORDS: ReadonlySet<string> = new Set([
  ...COMMANDS,
  ..."fun forall let in match return with end fix cofix for when then erased where using Sort Type Prop SProp _".split(
    " ",
  ),
]);

const SYNONYMS = new Map([
  ["λ", "fun"],
  ["\\", "fun"],
  ["∀", "forall"],
  ["Π", "forall"],
  ["→", "->"],
  ["↦", "=>"],
  ["⇒", "=>"],
  ["≔", ":="],
  ["≡", "="],
  ["==", "="],
  ["≠", "!="],
  ["≢", "!="],
  ["<>", "!="],
  ["≟", "=?"],
  ["≤", "<="],
  ["≰", "!<="],
  ["≤?", "<=?"],
]);

const RESERVED_SYMBOLS = new Set([":=", ":", "|", "->", "=>", "=", "!=", "=?", "<=", "!<=", "<=?"]);
const PUNCTUATION = new Set("()[]{},;λ\\∀Π");
const CLOSING_QUOTES = new Map([
  ["«", "»"],
  ["“", "”"],
]);

export interface Token extends Span {
  /** `fixed` is a keyword or punctuation; `field` is `.1`, `loose` is `#0` and `shared` is `$name`. */
  kind: "name" | "fixed" | "operator" | "number" | "int63" | "field" | "loose" | "shared" | "eof";
  /** What the token means: a name without its quotes, a keyword in ASCII, a number in plain decimal. */
  text: string;
}

/** Tests one code point, by table where it is ASCII. */
function characterClass(pattern: RegExp): (code: number) => boolean {
  const ascii = Array.from({ length: 128 }, (_, code) => pattern.test(String.fromCharCode(code)));
  return (code) => (code < 128 ? ascii[code] === true : pattern.test(String.fromCodePoint(code)));
}

// Zero-width spaces come with pasted text, and Ctrl-Z ends some DOS files.
// biome-ignore lint/suspicious/noControlCharactersInRegex: see above
const isSpace = characterClass(/[\s\u200b\u001a]/);
const isDigit = (code: number): boolean => code >= 48 && code <= 57;
const startsName = characterClass(/(?![λΠ])[\p{L}_]/u);
const continuesName = characterClass(/(?!λ)[\p{L}\p{M}\p{N}_'’′?!@]/u);
const isSymbol = characterClass(/(?![∀\ufffd])[-+*/<>=!?&|^~%:·\p{Sm}\p{So}\p{Mn}]/u);

/** The code point at an offset, or -1 past the end. */
function codeAt(text: string, at: number): number {
  return text.codePointAt(at) ?? -1;
}

function endOfName(text: string, start: number): number {
  let at = start;
  for (;;) {
    const code = codeAt(text, at);
    if (code === 33 && (text.startsWith("!=", at) || text.startsWith("!<=", at))) return at;
    if (continuesName(code)) at += code > 0xffff ? 2 : 1;
    else if (code === 46 && startsName(codeAt(text, at + 1))) at++;
    else return at;
  }
}

/** Most names, for which one match is much faster than the general rule. */
const COMMON_NAME = /^[A-Za-z]\w*(\.[A-Za-z]\w*)*$/;

/** Whether a name can be written without quotes. */
export function isPlainName(name: string): boolean {
  if (KEYWORDS.has(name)) return false;
  if (name.length <= 256 && COMMON_NAME.test(name)) return true;
  return startsName(codeAt(name, 0)) && endOfName(name, 0) === name.length && !name.endsWith("!");
}

/** Reads tokens on demand, one ahead. */
export class Lexer {
  readonly source: Source;
  readonly #text: string;
  /** The next token, not yet taken. */
  token: Token;
  /** Where the last token taken ends. */
  lastEnd = 0;
  /** Keywords to read in place of the names at these offsets. */
  #respelt: ReadonlyMap<number, string> | null = null;

  constructor(source: Source) {
    this.source = source;
    this.#text = source.text;
    this.token = this.read(0);
  }

  restart(offset: number, respelt: ReadonlyMap<number, string>): void {
    this.#respelt = respelt;
    this.token = this.read(offset);
  }

  take(): Token {
    const taken = this.token;
    this.lastEnd = taken.end;
    this.token = this.read(taken.end);
    return taken;
  }

  /** The first token at or after an offset. */
  read(from: number): Token {
    const text = this.#text;
    const start = this.#skipBlanks(from);
    const code = codeAt(text, start);
    const char = text.charAt(start);
    const token = (kind: Token["kind"], end: number, meaning = text.slice(start, end)): Token => ({
      kind,
      text: meaning,
      start,
      end,
    });

    if (code < 0) return token("eof", start);
    if (startsName(code)) {
      const word = token("name", endOfName(text, start));
      word.text = this.#respelt?.get(start) ?? word.text;
      if (KEYWORDS.has(word.text)) word.kind = "fixed";
      return word;
    }
    if (PUNCTUATION.has(char)) return token("fixed", start + 1, SYNONYMS.get(char));
    if (isDigit(code)) return this.#number(start);
    if (char === '"' || CLOSING_QUOTES.has(char)) return this.#quoted(start);
    if (text.startsWith(".{", start) || text.startsWith("@[", start)) return token("fixed", start + 2);
    if ((char === "." || char === "#") && isDigit(codeAt(text, start + 1))) {
      let end = start + 1;
      while (isDigit(codeAt(text, end))) end++;
      return token(char === "." ? "field" : "loose", end, text.slice(start + 1, end));
    }
    if (char === "#" && startsName(codeAt(text, start + 1))) return token("fixed", endOfName(text, start + 1));
    if (char === ".") return token("fixed", start + 1);
    if (char === "$" && continuesName(codeAt(text, start + 1))) return token("shared", endOfName(text, start + 1));
    if (isSymbol(code)) {
      let end = start;
      for (let next = code; isSymbol(next) && !this.#opensComment(end); next = codeAt(text, end)) {
        end += next > 0xffff ? 2 : 1;
      }
      // Some systems save `≠` as `=` and a combining stroke.
      const written = text.slice(start, end).normalize();
      const meaning = SYNONYMS.get(written) ?? written;
      return token(RESERVED_SYMBOLS.has(meaning) ? "fixed" : "operator", end, meaning);
    }
    const hex = code.toString(16).toUpperCase().padStart(4, "0");
    throw this.source.error(
      { start, end: start + 1 },
      `unexpected character ${quote(String.fromCodePoint(code))} (U+${hex})`,
    );
  }

  #opensComment(at: number): boolean {
    return this.#text.startsWith("--", at) || this.#text.startsWith("/-", at);
  }

  #skipBlanks(from: number): number {
    const text = this.#text;
    let at = from;
    for (;;) {
      const code = codeAt(text, at);
      if (isSpace(code)) at++;
      else if (code === 45 && text[at + 1] === "-") {
        while (at < text.length && text[at] !== "\n" && text[at] !== "\r") at++;
      } else if (code === 47 && text[at + 1] === "-") at = this.#skipComment(at, "/-", "-/");
      else if (code === 40 && text[at + 1] === "*") at = this.#skipComment(at, "(*", "*)");
      else return at;
    }
  }

  #skipComment(start: number, open: string, close: string): number {
    const text = this.#text;
    let at = start + 2;
    for (let depth = 1; depth > 0; ) {
      if (at >= text.length)
        throw this.source.error({ start, end: start + 2 }, `this comment has no closing \`${close}\``);
      const change = text.startsWith(close, at) ? -1 : text.startsWith(open, at) ? 1 : 0;
      depth += change;
      at += change === 0 ? 1 : 2;
    }
    return at;
  }

  #number(start: number): Token {
    const text = this.#text;
    let end = start;
    while (continuesName(codeAt(text, end)) && text[end] !== "!") end++;
    if (text[end] === "." && isDigit(codeAt(text, end + 1))) end += 2;
    const written = text.slice(start, end);
    const kind = written.endsWith("u63") ? "int63" : "number";
    const digits = (kind === "int63" ? written.slice(0, -3) : written).replaceAll("_", "");
    if (/\D/.test(digits)) {
      const orFloat = digits.includes(".") ? ', or a float in quotes, as in `#float "1.5"`' : "";
      throw this.source.error(
        { start, end },
        `${quote(written)} is not a number: write decimal digits, as in \`1000\` or \`1_000\`${orFloat}`,
      );
    }
    return { kind, text: digits.replace(/^0+/, "") || "0", start, end };
  }

  #quoted(start: number): Token {
    const text = this.#text;
    const close = CLOSING_QUOTES.get(text.charAt(start)) ?? '"';
    let end = start + 1;
    for (; text[end] !== close; end++) {
      if (end >= text.length || text[end] === "\n" || text[end] === "\r") {
        throw this.source.error({ start, end: start + 1 }, `this name has no closing \`${close}\` on its line`);
      }
      if (close === '"' && text[end] === "\\") end++;
    }
    end++;
    if (close !== '"') return { kind: "name", text: text.slice(start + 1, end - 1), start, end };
    try {
      return { kind: "name", text: JSON.parse(text.slice(start, end)) as string, start, end };
    } catch {
      throw this.source.error({ start, end }, "a name in double quotes takes only the escapes of a JSON string");
    }
  }
}
