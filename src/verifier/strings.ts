/** The operations on strings, which hold one byte in each character. */
import type { PrimitiveName } from "../wire/primitives.js";
import type { Node } from "./decode.js";
import type { Result } from "./floats.js";

export const MAX_BYTES = 16_777_211;

type StringOperation = Extract<PrimitiveName, `string.${string}`>;

/** Each operand is a literal, with its `text` or `number`. */
export function computeString(op: StringOperation, [a, b, c]: Node[]): Result {
  switch (op) {
    case "string.make":
      return { string: String.fromCharCode(Number(b.number % 256n)).repeat(Math.min(Number(a.number), MAX_BYTES)) };
    case "string.length":
      return { int63: BigInt(a.text.length) };
    case "string.get":
      return { int63: b.number < a.text.length ? BigInt(a.text.charCodeAt(Number(b.number))) : 0n };
    case "string.sub":
      return { string: a.text.slice(Number(b.number), Number(b.number + c.number)) };
    case "string.cat":
      return { string: (a.text + b.text).slice(0, MAX_BYTES) };
    case "string.compare":
      return [a.text === b.text ? 0 : a.text < b.text ? 1 : 2];
  }
}
