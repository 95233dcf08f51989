import { describe, expect, test } from "vitest";
import { INT63_OPERATIONS, NUMERAL_OPERATIONS, NUMERAL_TESTS } from "../../src/wire/index.js";
import { examples, expectInKernel } from "../support/examples.js";
import { decide, normalizeIn, open } from "../support/kernel.js";
import { INT63_NAMES, PRELUDE } from "../support/prelude.js";
import { referenceNormalForm } from "../support/reference.js";
import { canonical, withoutRefs } from "../support/rewrite.js";
import { build, data, goal, int63, lam, match } from "../support/terms.js";

const theory = { declarations: [...PRELUDE, data("nat2", { O2: 0, S2: 1 })] };
const { yes, no } = examples(theory, "f n");

function expectReferenceResults(calls) {
  const batch = open(theory);
  for (const call of calls) {
    const problem = { term: build(call) };
    const { term, terms } = normalizeIn(batch, problem);
    const [actual, expected] = canonical([withoutRefs(term, terms), referenceNormalForm(theory, problem)], PRELUDE);
    expect(actual, JSON.stringify(problem)).toEqual(expected);
  }
}

const tuples = (values, length) =>
  length === 0 ? [[]] : tuples(values, length - 1).flatMap((rest) => values.map((value) => [value, ...rest]));

describe("native operations", () => {
  for (const [op, args, result] of [
    ["add", [2n ** 53n, 1], 2n ** 53n + 1n],
    ["sub", [3, 5], 0],
    ["mul", [94906267, 94906267], 9007199515875289n],
    ["div", [7, 2], 3],
    ["div", [7, 0], 0],
    ["mod", [7, 0], 7],
    ["gcd", [0, 12], 12],
    ["pow", [0, 0], 1],
    ["pow", [2, 64], 2n ** 64n],
    ["land", [12, 10], 8],
    ["lor", [2 ** 31, 1], 2 ** 31 + 1],
    ["xor", [12, 10], 6],
    ["shiftLeft", [1, 32], 2 ** 32],
    ["shiftRight", [5, 10n ** 30n], 0],
    ["log2", [0], 0],
    ["log2", [2n ** 53n - 1n], 52],
    ["beq", [3, 4], "false"],
    ["ble", [4, 4], "true"],
  ])
    yes(`${op} ${args.join(" ")} is ${result}`, [`nat.${op}`, ...args], result);

  test.each([...NUMERAL_OPERATIONS, ...NUMERAL_TESTS])("%s agrees with the reference around word boundaries", (op) => {
    const small = [0n, 1n, 2n, 31n, 32n, 53n, 64n];
    const all = [...small, ...[30n, 31n, 32n, 53n, 64n, 100n].flatMap((bits) => [2n ** bits - 1n, 2n ** bits])];
    const grows = op === "pow" || op === "shiftLeft";
    const operands = tuples(all, op === "log2" ? 1 : 2).filter(([, second]) => !grows || small.includes(second));
    expectReferenceResults(operands.map((args) => [`nat.${op}`, ...args]));
  });

  yes("an argument may be spelled with constructors", ["nat.mul", ["S", ["id", ["S", 1]]], ["S", "O"]], 3);
  yes("or be computed", ["nat.add", ["mul", 2, 3], ["nat.sub", 5, 1]], 10);
  yes("the result can be matched", match(["nat.pow", 10, 30], "nat", ["n", "f"]), ["f", 10n ** 30n - 1n]);
  yes("a partial application can be passed on", ["twice", ["nat.mul", 3], 2], 18);
  test("a definition computes on big integers, where the reference would have to unfold it", () => {
    const product = ["times", 10n ** 20n, ["plus", 10n ** 20n, 1]];
    expectInKernel(theory, goal("", product, 10n ** 40n + 10n ** 20n), "convertible");
  });
  yes("and unfolds as usual on an open argument", ["plus", 2, "n"], ["S", ["S", "n"]]);
  yes("also on one that is open deep down", ["plus", ["S", ["S", "n"]], 1], ["S", ["S", ["add", "n", 1]]]);
  no("an axiom is stuck there", ["nat.add", 0, "n"], "n");
  no("and on another type's numerals", ["nat.add", { nat: "1", type: "nat2" }, 1], 2);
  yes("stuck, it compares its arguments", ["nat.add", ["pred", 2], "n"], ["nat.add", 1, "n"]);
  no("in order", ["nat.add", 1, "n"], ["nat.add", "n", 1]);
  yes("different arguments may give one result", ["nat.add", 1, 2], ["nat.add", 2, 1]);

  test.each([
    ["pow", 2, 10n ** 30n],
    ["pow", 10n ** 30n, 2 ** 30],
    ["shiftLeft", 1, 10n ** 30n],
  ])("%s %s %s is too large, which is no verdict", (op, left, right) => {
    const outcome = decide(theory, goal("", [`nat.${op}`, left, right], 0), { fuel: 1e12 });
    expect(outcome).toMatchObject({ verdict: "unknown", reason: "memory" });
  });
  yes("a huge exponent on 1 is harmless", ["nat.pow", 1, 10n ** 30n], 1);
  yes("and on 0", ["nat.pow", 0, 10n ** 30n], 0);
  yes("as is a huge shift of 0", ["nat.shiftLeft", 0, 10n ** 30n], 0);
});

describe("63-bit integers", () => {
  const half = 2n ** 62n;
  const words = (high, low) => ["pair", "int", "int", int63(high), int63(low)];
  // The results are those of `Eval lazy` in Coq 8.16.
  for (const [op, args, result] of [
    ["div", [7, 0], int63(0)],
    ["mod", [7, 0], int63(7)],
    ["divs", [half, -1], int63(half)],
    ["divs", [-7, 2], int63(-3)],
    ["mods", [-7, 2], int63(-1)],
    ["mods", [-7, 0], int63(-7)],
    ["lsl", [1, 63], int63(0)],
    ["lsr", [-1, 63], int63(0)],
    ["asr", [-1, 62], int63(-1)],
    ["asr", [-1, 63], int63(0)],
    ["asr_floor", [-7, 1], int63(-4)],
    ["asr_floor", [-7, 63], int63(-1)],
    ["asr_floor", [half, 64], int63(-1)],
    ["asr_floor", [-7, -1], int63(-1)],
    ["asr_floor", [7, 64], int63(0)],
    ["head0", [0], int63(63)],
    ["head0", [1], int63(62)],
    ["tail0", [0], int63(63)],
    ["tail0", [half], int63(62)],
    ["addmuldiv", [1, 3, half], int63(7)],
    ["addmuldiv", [63, 3, 5], int63(5)],
    ["addmuldiv", [64, 3, 5], int63(0)],
    ["addcarryc", [-1, 0], ["C1", int63(0)]],
    ["subc", [0, 0], ["C0", int63(0)]],
    ["subcarryc", [0, 0], ["C1", int63(-1)]],
    ["mulc", [-1, -1], words(-2, 1)],
    ["diveucl", [7, 0], words(0, 7)],
    ["div21", [1, 0, 2], words(half, 0)],
    ["div21", [2, 0, 2], words(0, 0)],
  ])
    yes(`${op} ${args.join(" ")}`, [`int.${op}`, ...args.map(int63)], result);

  test.each(INT63_NAMES)("%s agrees with the reference at the edges", (op) => {
    const { arity } = INT63_OPERATIONS[op];
    const edges = [0n, 1n, 62n, 63n, 64n, half, -1n, ...(arity < 3 ? [2n ** 32n, 2n ** 53n + 1n, half - 1n, -7n] : [])];
    expectReferenceResults(tuples(edges.map(int63), arity).map((args) => [`int.${op}`, ...args]));
  });

  no("literals differ in their last bit", int63(-1), int63(-2));
  no("a literal is not a numeral", int63(0), 0);
  yes("operands are evaluated", ["int.add", ["id", int63(-1)], ["int.mul", int63(2), int63(3)]], int63(5));
  yes("a result can be matched", match(["int.compare", int63(1), int63(2)], "comparison", [0, 1, 2]), 1);
  no("an open operand is stuck", ["int.add", "n", int63(0)], "n");
  no("so is a numeral", ["int.add", 1, 1], int63(2));
  yes("stuck, it compares its operands", ["int.add", "n", ["id", int63(1)]], ["int.add", "n", int63(1)]);
  yes("it has function η", lam("x", ["int.add", int63(1), "x"]), ["int.add", int63(1)]);
});
