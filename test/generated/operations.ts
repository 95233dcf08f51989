/** Goals that apply each operation in turn to awkward operands, which only running finds. */
import * as Wire from "../../src/wire/index.js";
import { PRIMITIVE_OPERATIONS } from "../../src/wire/primitives.js";
import type { Random } from "../support/random.js";
import { at, type Expr, fix, goal, int63, lam, times } from "../support/terms.js";
import { onNat, THEORY } from "./theory.js";

export const FLOATS = "0 -0 1 -1.5 0.1 0.75 1e308 5e-324 9007199254740993 infinity -infinity nan".split(" ");
export const STRINGS = ["", "a", "ab", "b", "\u0000", "\u00ff", "a".repeat(70)];
const SMALL = [0n, 1n, 2n, 31n, 32n, 62n, 63n, 64n];
const WORDS = [...SMALL, 2n ** 31n, 2n ** 32n, 2n ** 53n + 1n, 2n ** 62n - 1n, 2n ** 62n, 2n ** 63n - 1n];

const OPERANDS: Record<string, Expr[]> = {
  int63: WORDS.map((word) => int63(word)),
  length: SMALL.map((word) => int63(word)),
  nat: [...WORDS, 2n ** 63n, 2n ** 64n + 1n, 3n ** 90n],
  exponent: SMALL,
  float64: FLOATS.map((float64) => ({ float64 })),
  string: STRINGS.map((string) => ({ string })),
  any: ["a", "b"],
  array: [0, 1, 3].map((length) => ["array.make", "a", int63(length), "b"]),
};

/** The kinds of operand that a declaration takes, if it is an operation. */
function operandsOf(declaration: Wire.Declaration): readonly string[] | null {
  if (!("axiom" in declaration)) return null;
  const { int63: onWords, primitive, native } = declaration;
  if (onWords) return times(Wire.INT63_OPERATIONS[onWords.op].arity, () => "int63");
  if (native) return native.op === "log2" ? ["nat"] : ["nat", /pow|shift/i.test(native.op) ? "exponent" : "nat"];
  if (!primitive) return null;
  const { operands } = PRIMITIVE_OPERATIONS[primitive.op];
  return primitive.op.endsWith("make") ? operands.map((kind) => (kind === "int63" ? "length" : kind)) : operands;
}

const OPERATIONS = THEORY.flatMap((each) => {
  const kinds = operandsOf(each);
  return kinds === null ? [] : [{ name: each.levels ? at(each.axiom, 0) : each.axiom, kinds }];
});

/** One side has its operands at once, and the other after a loop. In half of the goals one of them is drawn again. */
export function operationGoal(turn: number, random: Random): Wire.ConvertGoal {
  const { name, kinds } = OPERATIONS[turn % OPERATIONS.length];
  const operands = kinds.map((kind) => random.pick(OPERANDS[kind]));
  const redrawn = random.below(2 * kinds.length);
  const others = operands.map((operand, i) => (i === redrawn ? random.pick(OPERANDS[kinds[i]]) : operand));
  const variables = kinds.map((_, i) => `x${i}`);
  const loop = fix(
    "go",
    0,
    lam(`n ${variables.join(" ")}`, onNat("n", [name, ...variables], ["go", "p", ...variables])),
  );
  return goal("", [loop, 50, ...operands], [name, ...others], { id: `operation ${turn}` });
}
