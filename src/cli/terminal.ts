import { styleText } from "node:util";
import { printable } from "../text/source.js";

export type Style = "green" | "red" | "yellow" | "dim" | "bold";

export type Piece = string | [Style, string];

/** What the command writes may quote a file, an argument or a server, which a terminal must not obey. */
export function harmless(text: string): string {
  return text.replace(/[^\n]+/g, printable);
}

/** An address that is typed in the wrong place comes back in a message. This leaves out its user and password. */
export function withoutCredentials(text: string): string {
  return text.replace(/:\/\/.*@/s, "://…@");
}

function wantsColour(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  if (FORCE_COLOR !== undefined) return FORCE_COLOR !== "0" && FORCE_COLOR !== "false";
  return process.stdout.isTTY === true && TERM !== "dumb";
}

const REDRAW_MS = 200;
const ERASE_LINE = "\r\x1b[K";

/** Results go to standard output. Errors go to standard error, and so does progress, if that is a terminal. */
export class Terminal {
  readonly #colour = wantsColour();
  #timer: NodeJS.Timeout | undefined;
  #progressShown = false;

  /** Prints the pieces, and ends the line. */
  print(...pieces: Piece[]): void {
    this.#eraseProgress();
    process.stdout.write(`${pieces.map((piece) => this.#render(piece)).join("")}\n`);
  }

  warn(text: string): void {
    this.#eraseProgress();
    process.stderr.write(`${harmless(text)}\n`);
  }

  /** Keeps one line up to date until `stopProgress`. Quick work ends before it first shows. */
  startProgress(describe: () => string): void {
    if (!process.stderr.isTTY || process.env.TERM === "dumb") return;
    const start = performance.now();
    this.#timer = setInterval(() => {
      const line = `${printable(describe())}, ${((performance.now() - start) / 1000).toFixed(1)} s`;
      // A line that wraps could not be erased.
      process.stderr.write(ERASE_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
      this.#progressShown = true;
    }, REDRAW_MS);
  }

  stopProgress(): void {
    clearInterval(this.#timer);
    this.#eraseProgress();
  }

  #render(piece: Piece): string {
    if (typeof piece === "string") return harmless(piece);
    const text = harmless(piece[1]);
    return this.#colour ? styleText(piece[0], text, { validateStream: false }) : text;
  }

  #eraseProgress(): void {
    if (this.#progressShown) process.stderr.write(ERASE_LINE);
    this.#progressShown = false;
  }
}
