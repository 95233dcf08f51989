/**
 * `JSON.parse` in portions, for bytes that are known to be valid JSON.
 *
 * `JSON.parse` is fast but cannot pause, and a large body would hold a worker for seconds. So it is given only values
 * that end within a window, and of an array's items as many at once as do. The arrays and objects that do not end there are
 * built here, on an explicit stack.
 */
import { BODY_LIMITS } from "../../schemas/limits.js";
import { InputError } from "../wire/input-error.js";
import type { Work } from "../wire/work.js";

const WINDOW_BYTES = 16 * 1024;

const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const OPEN_ARRAY = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const SPACE = 0x20;

/** `pointer` says where in the body the value stands. */
export function* readJson(
  bytes: Buffer,
  start: number,
  end: number,
  pointer: string,
  window = WINDOW_BYTES,
): Work<unknown> {
  if (end - start <= window) return JSON.parse(bytes.toString("utf8", start, end));
  const reader = new Reader(bytes, start, end, pointer, window);
  while (reader.readSome()) yield;
  return reader.values[0];
}

class Reader {
  /** Finished members of all the open containers, innermost last; in an object, keys and values in turn. */
  readonly values: unknown[] = [];
  /** For each open container, where its members start in `values`. */
  private readonly starts: number[] = [];
  /** For each open container, whether it is an array. */
  private readonly isArray: boolean[] = [];
  /**
   * Where the containers open that the last window did not close, innermost first. Remembering them saves searching
   * the window again for the end of each, which would be quadratic in the depth.
   */
  private readonly unclosed: number[] = [];

  constructor(
    private readonly bytes: Buffer,
    private position: number,
    private readonly end: number,
    private readonly pointer: string,
    private readonly window: number,
  ) {}

  readSome(): boolean {
    const { bytes, values, unclosed } = this;
    const pause = Math.min(this.position + this.window, this.end);
    while (this.position < pause) {
      const start = this.position;
      const byte = bytes[start];
      if (byte <= SPACE || byte === COMMA || byte === COLON) {
        this.position++;
      } else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) {
        const members = values.splice(this.starts.pop() as number);
        this.isArray.pop();
        values.push(byte === CLOSE_ARRAY ? members : this.objectOf(members));
        this.position++;
      } else if (unclosed.at(-1) === start) {
        unclosed.pop();
        this.starts.push(values.length);
        this.isArray.push(byte === OPEN_ARRAY);
        this.position++;
      } else {
        const end = byte === OPEN_ARRAY || byte === OPEN_OBJECT ? this.endOfContainers(start) : this.endOfScalar(start);
        if (end === null) continue;
        for (const value of JSON.parse(`[${bytes.toString("utf8", start, end)}]`)) values.push(value);
        this.position = end;
      }
    }
    return this.position < this.end;
  }

  private objectOf(members: unknown[]): object {
    if (members.length > 2 * BODY_LIMITS.objectKeys) {
      const detail = `an object in here has more than ${BODY_LIMITS.objectKeys} keys`;
      throw new InputError("limit_exceeded", detail, this.pointer);
    }
    const object: Record<string, unknown> = {};
    for (let i = 0; i < members.length; i += 2) {
      const key = members[i] as string;
      const value = members[i + 1];
      if (key !== "__proto__") object[key] = value;
      else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
    }
    return object;
  }

  /**
   * The end of a container or, in an array, that of the last of its successors that ends within the window. Null if not even
   * the first does. `unclosed` then lists what the window left open.
   */
  private endOfContainers(start: number): number | null {
    const { bytes, unclosed } = this;
    // What starts before a listed container was closed in that one's window, so the search need not go further.
    const listed = unclosed.length;
    const limit = Math.min(start + this.window, unclosed.at(-1) ?? this.end);
    const inArray = this.isArray.at(-1) === true;
    let end: number | null = null;
    for (let i = start; i < limit; i++) {
      const byte = bytes[i];
      if (byte === QUOTE) {
        for (i++; i < limit && bytes[i] !== QUOTE; i++) if (bytes[i] === BACKSLASH) i++;
      } else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) {
        unclosed.push(i);
      } else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) {
        if (unclosed.length === listed) break;
        unclosed.pop();
        if (unclosed.length > listed) continue;
        end = i + 1;
        if (!inArray) break;
      }
    }
    if (end === null) unclosed.reverse();
    else unclosed.length = listed;
    return end;
  }

  private endOfScalar(start: number): number {
    const { bytes } = this;
    let i = start + 1;
    if (bytes[start] === QUOTE) {
      for (; bytes[i] !== QUOTE; i++) if (bytes[i] === BACKSLASH) i++;
      return i + 1;
    }
    while (
      i < this.end &&
      bytes[i] > SPACE &&
      bytes[i] !== COMMA &&
      bytes[i] !== CLOSE_ARRAY &&
      bytes[i] !== CLOSE_OBJECT
    )
      i++;
    return i;
  }
}
