import { styleText } from "node:util";

export type Style = "green" | "red" | "yellow" | "dim" | "bold";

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

  paint(style: Style, text: string): string {
    return this.#colour ? styleText(style, text, { validateStream: false }) : text;
  }

  print(text: string): void {
    this.#eraseProgress();
    process.stdout.write(`${text}\n`);
  }

  warn(text: string): void {
    this.#eraseProgress();
    process.stderr.write(`${text}\n`);
  }

  /** Keeps one line up to date until `stopProgress`. Quick work ends before it first shows. */
  startProgress(describe: () => string): void {
    if (!process.stderr.isTTY || process.env.TERM === "dumb") return;
    const start = performance.now();
    this.#timer = setInterval(() => {
      const line = `${describe()}, ${((performance.now() - start) / 1000).toFixed(1)} s`;
      // A line that wraps could not be erased.
      process.stderr.write(ERASE_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
      this.#progressShown = true;
    }, REDRAW_MS);
  }

  stopProgress(): void {
    clearInterval(this.#timer);
    this.#eraseProgress();
  }

  #eraseProgress(): void {
    if (this.#progressShown) process.stderr.write(ERASE_LINE);
    this.#progressShown = false;
  }
}
