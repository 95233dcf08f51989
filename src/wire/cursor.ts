/**
 * A place in the bytes of a JSON text, which are known to be valid JSON.
 *
 * Its users say what must come next, and it throws `unreadable()` at anything else. That includes rare spellings of valid
 * input, such as `1.0` for a natural number, an escape in a key or a repeated key. So a refusal says nothing of the input: the caller parses
 * it, has the schemas judge it, and reads a plain spelling of what they accept.
 */
import { InputError } from "./input-error.js";
import type { Work } from "./work.js";

export const enum Byte {
  Space = 0x20,
  Quote = 0x22,
  Comma = 0x2c,
  Zero = 0x30,
  Nine = 0x39,
  Colon = 0x3a,
  OpenArray = 0x5b,
  Backslash = 0x5c,
  CloseArray = 0x5d,
  OpenObject = 0x7b,
  CloseObject = 0x7d,
}

export const MAX_NATURAL = 2 ** 31 - 1;
const BYTES_BETWEEN_PAUSES = 64 * 1024;

export function unreadable(): InputError {
  return new InputError("invalid_value", "this is not in the format", "");
}

/** A set of keys, as a tree of their letters in which 0 is a dead end and 1 the root. */
export class Keys {
  readonly next: Uint8Array;
  /** For each node of the tree, the index of the key that ends there, or -1. */
  readonly ending: Int8Array;

  constructor(readonly names: readonly string[]) {
    const most = 2 + names.join("").length;
    this.next = new Uint8Array(256 * most);
    this.ending = new Int8Array(most).fill(-1);
    let nodes = 2;
    names.forEach((name, index) => {
      let node = 1;
      for (const letter of name) node = this.next[256 * node + letter.charCodeAt(0)] ||= nodes++;
      this.ending[node] = index;
    });
  }
}

/** Adds a key to those that an object has shown, which are bits. It refuses an unknown key, and a repeated one. */
export function withKey(seen: number, key: number): number {
  if (key < 0 || (seen & (1 << key)) !== 0) throw unreadable();
  return seen | (1 << key);
}

export class Cursor {
  constructor(
    readonly bytes: Buffer,
    public at: number,
  ) {}

  /** Passes white space, and gives the byte after it. */
  peek(): number {
    let byte = this.bytes[this.at];
    while (byte <= Byte.Space) byte = this.bytes[++this.at];
    return byte;
  }

  expect(byte: Byte): void {
    if (this.peek() !== byte) throw unreadable();
    this.at++;
  }

  /** Steps into an array or an object, or over an empty one, and says whether it has a member. */
  enter(open: Byte.OpenArray | Byte.OpenObject): boolean {
    this.expect(open);
    if (this.peek() !== (open === Byte.OpenArray ? Byte.CloseArray : Byte.CloseObject)) return true;
    this.at++;
    return false;
  }

  /** Steps over what follows a member, and says whether there is another. */
  more(): boolean {
    const byte = this.peek();
    this.at++;
    if (byte === Byte.Comma) return true;
    if (byte === Byte.CloseObject || byte === Byte.CloseArray) return false;
    throw unreadable();
  }

  /** As `word`, with the colon after it. */
  key(keys: Keys): number {
    const key = this.word(keys);
    if (key >= 0) this.expect(Byte.Colon);
    return key;
  }

  /** Reads a string, and gives its index among `keys`. For any other it gives -1, and stops anywhere. */
  word({ next, ending }: Keys): number {
    this.expect(Byte.Quote);
    const { bytes } = this;
    let { at } = this;
    let node = 1;
    for (let byte = bytes[at++]; byte !== Byte.Quote && node !== 0; byte = bytes[at++]) node = next[(node << 8) | byte];
    this.at = at;
    return ending[node];
  }

  natural(): number {
    let byte = this.peek();
    const { bytes, at: start } = this;
    let at = start;
    let value = 0;
    for (; byte >= Byte.Zero && byte <= Byte.Nine; byte = bytes[++at]) value = 10 * value + (byte - Byte.Zero);
    if (at === start || value > MAX_NATURAL) throw unreadable();
    this.at = at;
    return value;
  }

  true(): void {
    if (this.peek() !== "t".charCodeAt(0)) throw unreadable();
    this.at += "true".length;
  }

  /** Steps over a string, and says whether it has an escape. */
  skipString(): boolean {
    this.expect(Byte.Quote);
    const { bytes } = this;
    let { at } = this;
    let escaped = false;
    for (let byte = bytes[at++]; byte !== Byte.Quote && at < bytes.length; byte = bytes[at++]) {
      if (byte !== Byte.Backslash) continue;
      escaped = true;
      at++;
    }
    this.at = at;
    return escaped;
  }

  string(): string {
    this.peek();
    const { bytes, at: start } = this;
    if (this.skipString()) return JSON.parse(bytes.toString("utf8", start, this.at));
    return bytes.toString("utf8", start + 1, this.at - 1);
  }

  /** A string that is not empty. */
  name(): string {
    const name = this.string();
    if (name === "") throw unreadable();
    return name;
  }

  /** Steps over an array or an object without looking into it, and gives the place of each of its members. */
  *skip(open: Byte.OpenArray | Byte.OpenObject): Work<number[]> {
    if (!this.enter(open)) return [];
    const starts = [this.at];
    let depth = this.skipSome(1, starts);
    for (; depth > 0; depth = this.skipSome(depth, starts)) {
      if (this.at >= this.bytes.length) throw unreadable();
      yield;
    }
    return starts;
  }

  /** Takes and gives the number of open brackets. */
  private skipSome(open: number, starts: number[]): number {
    const { bytes } = this;
    let { at } = this;
    let depth = open;
    for (const end = Math.min(at + BYTES_BETWEEN_PAUSES, bytes.length); at < end; ) {
      const byte = bytes[at++];
      if (byte === Byte.Quote) {
        for (let inner = bytes[at++]; inner !== Byte.Quote && at < bytes.length; inner = bytes[at++]) {
          if (inner === Byte.Backslash) at++;
        }
      } else if (byte === Byte.OpenObject || byte === Byte.OpenArray) depth++;
      else if (byte === Byte.CloseObject || byte === Byte.CloseArray) {
        if (--depth === 0) break;
      } else if (byte === Byte.Comma && depth === 1) starts.push(at);
    }
    this.at = at;
    return depth;
  }
}
