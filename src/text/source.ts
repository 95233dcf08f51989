import leven from "leven";

/** A stretch of the source, as offsets in UTF-16 code units. */
export interface Span {
  start: number;
  end: number;
}

/** A span with the line and column of its start, both counted from 1. */
export interface Place extends Span {
  line: number;
  column: number;
}

/** A fault in a text. `message` is the whole report: place, cause, the line and a caret under it. */
export class ParseError extends Error {
  override readonly name = "ParseError";
  /** The cause alone, with the suggestion if there is one. */
  readonly detail: string;
  readonly place: Place;
  /** A name that could stand at `place` instead. */
  readonly suggestion: string | undefined;

  constructor(message: string, detail: string, place: Place, suggestion?: string) {
    super(message);
    this.detail = detail;
    this.place = place;
    this.suggestion = suggestion;
  }
}

const EXCERPT_MARGIN = 70;
const LONGEST_QUOTE = 80;

/** Replaces what a terminal would obey, or would not show, one character for one. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, (char) => (char === "\t" ? " " : "\ufffd"));
}

/** A piece of the user's text, for a message. */
export function quote(text: string): string {
  return `\`${printable(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text)}\``;
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

/** The candidate that `name` most likely stands for: a slip away, in another case, or without its qualifier. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > LONGEST_QUOTE) return undefined;
  const wanted = name.normalize().toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.min(Math.ceil(name.length / 3), name.length - 1) + 1;
  for (const candidate of candidates) {
    if (candidate.length > 4 * LONGEST_QUOTE) continue;
    const offered = candidate.normalize().toLowerCase();
    const distance = offered.endsWith(`.${wanted}`) ? 0.5 : leven(wanted, offered, { maxDistance: bestDistance + 1 });
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

function width(text: string): number {
  return text
    .replace(/[\p{M}\p{Cf}]/gu, "")
    .replace(/[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Hang}]/gu, "  ")
    .replace(/./gsu, " ").length;
}

/** A text, and what is needed to point into it. */
export class Source {
  readonly text: string;
  readonly #file: string | undefined;
  #lineStarts: number[] | null = null;

  constructor(text: string, file?: string) {
    this.text = text;
    this.#file = file;
  }

  place({ start, end }: Span): Place {
    this.#lineStarts ??= this.#findLines();
    const starts = this.#lineStarts;
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((starts[middle] as number) <= start) low = middle;
      else high = middle - 1;
    }
    return { start, end, line: low + 1, column: Math.max(start - (starts[low] as number), 0) + 1 };
  }

  error(span: Span, cause: string, suggestion?: string): ParseError {
    const place = this.place(span);
    const detail = suggestion === undefined ? cause : `${cause}; did you mean ${quote(suggestion)}?`;
    const file = this.#file === undefined ? "" : `${printable(this.#file)}:`;
    const message = `${file}${place.line}:${place.column}: ${detail}\n${this.#excerpt(place)}`;
    return new ParseError(message, detail, place, suggestion);
  }

  #findLines(): number[] {
    const { text } = this;
    const starts = [text.startsWith("\ufeff") ? 1 : 0];
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === 10 || (code === 13 && text.charCodeAt(at + 1) !== 10)) starts.push(at + 1);
    }
    return starts;
  }

  #excerpt({ start, end, line, column }: Place): string {
    const clipped = column - 1 > EXCERPT_MARGIN;
    const before =
      (clipped ? "…" : "") + printable(this.text.slice(start - Math.min(column - 1, EXCERPT_MARGIN), start));
    const [rest = ""] = this.text.slice(start, start + EXCERPT_MARGIN + 1).split(/[\r\n]/, 1);
    const after = printable(rest.slice(0, EXCERPT_MARGIN));
    const caret = " ".repeat(width(before)) + "^".repeat(Math.max(width(after.slice(0, end - start)), 1));
    const gutter = " ".repeat(String(line).length);
    return `  ${line} | ${before}${after}${rest.length > EXCERPT_MARGIN ? "…" : ""}\n  ${gutter} | ${caret}`;
  }
}
