/** The plain JSON of a term that is already a value, for the kernel's reader. */
import type { Term } from "./index.js";
import type { Work } from "./work.js";

export interface Spelling {
  readonly bytes: Buffer;
  /** How many members each `fix` and `cofix` has, in order, which a reader would learn only at its end. */
  readonly members: readonly number[];
}

/** These come first, so that the fault that is met first does not depend on the order of a client's keys. */
const LEADING = ["let", "pi", "match", "cases", "when", "then", "of", "default"];
const PIECE_LENGTH = 16 * 1024;

const rank = (key: string): number => (LEADING.includes(key) ? LEADING.indexOf(key) : LEADING.length);

/** An array or an object that is being written. */
interface Open {
  readonly value: Record<string | number, unknown>;
  /** Null for an array. */
  readonly keys: string[] | null;
  next: number;
}

export function* spell(term: Term): Work<Spelling> {
  const speller = new Speller();
  speller.write(term);
  const pieces = [speller.piece()];
  while (speller.open.length > 0) {
    yield;
    pieces.push(speller.piece());
  }
  return { bytes: pieces.length === 1 ? pieces[0] : Buffer.concat(pieces), members: speller.members };
}

class Speller {
  readonly open: Open[] = [];
  readonly members: number[] = [];
  private text = "";

  write(part: unknown): void {
    if (typeof part !== "object") {
      this.text += typeof part === "string" ? JSON.stringify(part) : part;
      return;
    }
    const value = part as Open["value"];
    let keys = Array.isArray(part) ? null : Object.keys(value);
    if (keys !== null && keys.length > 1) {
      keys = keys.filter((key) => value[key] !== undefined).sort((a, b) => rank(a) - rank(b));
    }
    this.text += keys === null ? "[" : "{";
    this.open.push({ value, keys, next: 0 });
  }

  piece(): Buffer {
    const { open } = this;
    while (open.length > 0 && this.text.length < PIECE_LENGTH) {
      const { value, keys } = open[open.length - 1];
      const index = open[open.length - 1].next++;
      if (index === (keys ?? value).length) {
        this.text += keys === null ? "]" : "}";
        open.pop();
        continue;
      }
      const key = keys === null ? index : keys[index];
      if (index > 0) this.text += ",";
      if (keys !== null) this.text += `"${key}":`;
      if (key === "fix" || key === "cofix") this.members.push((value[key] as unknown[]).length);
      this.write(value[key]);
    }
    const piece = Buffer.from(this.text);
    this.text = "";
    return piece;
  }
}
