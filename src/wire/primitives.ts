/** Rocq's primitive floats, strings and arrays. `docs/primitives.md` gives the meaning of each operation. */

/** What an argument must evaluate to. An argument that is `any` is not evaluated. */
export type Operand = "int63" | "float64" | "string" | "array" | "any";

const takes = (operands: readonly Operand[], into = 0): { operands: readonly Operand[]; into: number } => ({
  operands,
  into,
});

/** For each operation: its arguments, and how many terms its `into` lists. */
export const PRIMITIVE_OPERATIONS = {
  "float64.opp": takes(["float64"]),
  "float64.abs": takes(["float64"]),
  "float64.sqrt": takes(["float64"]),
  "float64.next_up": takes(["float64"]),
  "float64.next_down": takes(["float64"]),
  "float64.add": takes(["float64", "float64"]),
  "float64.sub": takes(["float64", "float64"]),
  "float64.mul": takes(["float64", "float64"]),
  "float64.div": takes(["float64", "float64"]),
  "float64.eq": takes(["float64", "float64"], 2),
  "float64.lt": takes(["float64", "float64"], 2),
  "float64.le": takes(["float64", "float64"], 2),
  "float64.equal": takes(["float64", "float64"], 2),
  "float64.compare": takes(["float64", "float64"], 4),
  "float64.classify": takes(["float64"], 9),
  "float64.of_uint63": takes(["int63"]),
  "float64.normfr_mantissa": takes(["float64"]),
  "float64.frshiftexp": takes(["float64"], 1),
  "float64.ldshiftexp": takes(["float64", "int63"]),
  "string.make": takes(["int63", "int63"]),
  "string.length": takes(["string"]),
  "string.get": takes(["string", "int63"]),
  "string.sub": takes(["string", "int63", "int63"]),
  "string.cat": takes(["string", "string"]),
  "string.compare": takes(["string", "string"], 3),
  "array.make": takes(["any", "int63", "any"], 1),
  "array.get": takes(["any", "array", "int63"]),
  "array.default": takes(["any", "array"]),
  "array.set": takes(["any", "array", "int63", "any"], 1),
  "array.copy": takes(["any", "array"], 1),
  "array.length": takes(["any", "array"]),
};

export type PrimitiveName = keyof typeof PRIMITIVE_OPERATIONS;
export const PRIMITIVE_NAMES = Object.keys(PRIMITIVE_OPERATIONS) as PrimitiveName[];

/** Rocq's own limits, at which `make` and `cat` cut their results short. */
export const MAX_ARRAY_LENGTH = 4_194_303;
export const MAX_STRING_LENGTH = 16_777_211;

export const DECIMAL = /^(?:0|[1-9][0-9]*)$/;
export const FLOAT64_SYNTAX = /^(?:nan|-?(?:infinity|[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]+)?))$/;
export const FLOAT64_EXPECTED = "expected a decimal number such as -1.5e-3, or infinity, -infinity or nan";
export const BYTES_EXPECTED = `expected at most ${MAX_STRING_LENGTH} bytes, each written as one character up to U+00FF`;

export function isBytes(text: string): boolean {
  return text.length <= MAX_STRING_LENGTH && !/[\u0100-\uffff]/.test(text);
}

/** The nearest float to a text of `FLOAT64_SYNTAX`. */
export function readFloat(text: string): number {
  return Number(text.replace("infinity", "Infinity"));
}

/** The shortest text that reads as this float. */
export function writeFloat(float: number): string {
  return Object.is(float, -0) ? "-0" : String(float).toLowerCase();
}
