/** The operations on strings, which hold one byte in each character. */
import type { PrimitiveName } from "../wire/primitives.js";
import type { Node } from "./decode.js";
import type { Result } from "./floats.js";

export const MAX_BYTES = 16_777_211;

type StringOperation = Extract<PrimitiveName, `string.${string}`>;

/** A copy, which takes its memory when it is charged. V8 would put off that of `+`, and a `slice` keeps its parent alive. */
const joined = (...parts: string[]): Result => ({ string: parts.join("") });

/** Each operand is a literal, with its `text` or `number`. */
export function computeString(op: StringOperation, [a, b, c]: Node[]): Result {
  switch (op) {
    case "string.make": {
      const [length, byte] = [Math.min(Number(a.number), MAX_BYTES), String.fromCharCode(Number(b.number % 256n))];
      return length === 0 ? { string: "" } : joined(byte, byte.repeat(length - 1));
    }
    case "string.length":
      return { int63: BigInt(a.text.length) };
    case "string.get":
      return { int63: b.number < a.text.length ? BigInt(a.text.charCodeAt(Number(b.number))) : 0n };
    case "string.sub": {
      const piece = a.text.slice(Number(b.number), Number(b.number + c.number));
      return joined(piece.slice(0, 1), piece.slice(1));
    }
    case "string.cat":
      return joined(a.text, b.text.slice(0, MAX_BYTES - a.text.length));
    case "string.compare":
      return [a.text === b.text ? 0 : a.text < b.text ? 1 : 2];
  }
}
