import { describe, expect, test } from "vitest";
import { complete } from "../../../src/engine/index.js";
import { convertAll } from "../../evidence/support.js";
import { normalizeIn, open, withOptions } from "../../support/kernel.js";
import { PRELUDE } from "../../support/prelude.js";
import { build, def, erased, fix, goal, int63, lam, match, pi, proj, sort, when } from "../../support/terms.js";
import { TINY_HEAP, tuned } from "../../support/tuned.js";
import { computeNormalForm } from "./support.js";

const onNat = (subject, zero, successor) => match(subject, "nat", [zero, lam("p", successor)]);
const theory = {
  declarations: [
    ...PRELUDE,
    def("count", fix("count", 0, lam("n sum", onNat("n", "sum", ["count", "p", ["nat.add", "sum", 2]])))),
    def("upto", fix("upto", 0, lam("n", onNat("n", ["nil", "nat"], ["cons", "nat", "p", ["upto", "p"]])))),
    def("loop", fix("loop", 0, lam("n f x", onNat("n", "x", ["loop", "p", "f", ["f", "x"]])))),
  ],
};
const problem = (term) => {
  const { context, lhs } = goal("f n", term, term);
  return { context, term: lhs };
};
const normalized = (term, options = {}, settings = {}) =>
  normalizeIn(open(withOptions(theory, options)), problem(term), settings);
const interpreted = (term, options = {}) => {
  const { steps: _, ...form } = tuned({ compileAfter: Infinity }, () => normalized(term, options));
  return form;
};

describe("compiled code reads back the interpreter's term for", () => {
  test.each([
    ["a list of numerals with common tails", ["upto", ["mul", 10, 8]]],
    ["successors on a variable", ["add", ["mul", 10, 15], "n"]],
    ["a tree of 2⁴⁰ leaves", ["loop", 40, lam("x", ["f", "x", "x"]), "n"]],
    ["a function that is shared under binders", ["loop", 12, lam("g", lam("y", ["f", "g", "g", "y"])), "f"]],
    ["a stuck fix with more arguments", lam("x", ["loop", "x", "f", ["pred", 3]])],
    ["a stuck match with a motive", [match("n", "nat", ["f", lam("p", "f")], lam("x", "nat")), proj(1, "n")]],
    ["a type", pi("x", sort(2), ["f", "x", erased, int63(-1)])],
    ["a large numeral", ["nat.mul", 2n ** 70n, 3]],
    ["an array", build({ array: [build(1), build(["pred", 3]), build(5)], default: build(0), of: build("nat") })],
    ["a when whose pair computes", ["f", when(["mul", 5, 5], ["add", 24, 1], "n"), when(1, ["pred", 2], 7)]],
  ])("%s", (_, term) => {
    const expected = interpreted(term);
    expect(expected).toHaveProperty("term");
    for (const sizes of [{}, { ...TINY_HEAP, auditsHeap: true }]) {
      expect(tuned(sizes, () => computeNormalForm(theory, problem(term)))).toEqual(expected);
    }
  });

  test.each([
    ["fold", ["upto", 3]],
    ["whnf", ["count", 5, 0]],
    ["whnf", onNat(["pred", 1], "true", "false")],
  ])("data under %s", (option, term) => {
    const options = { [option]: true };
    expect(computeNormalForm(withOptions(theory, options), problem(term))).toEqual(interpreted(term, options));
  });
});

test.each([
  ["a constructor that lacks arguments", ["cons", "nat"], {}],
  ["a fix that lacks arguments", "add", {}],
  ["a when whose pair differs", when(["pred", 3], 1, "n"), {}],
  ["a stuck fix that is to be folded", ["add", "n", 1], { fold: true }],
  ["a weak head normal form with parts", ["upto", 3], { whnf: true }],
])("compiled code leaves %s to the interpreter", (_, term, options) => {
  expect(computeNormalForm(withOptions(theory, options), problem(term))).toBe("gave up");
  expect(tuned({ compileAfter: 0 }, () => normalized(term, options))).toMatchObject(interpreted(term, options));
});

describe("a long computation", () => {
  const LENGTH = 200_000;
  const long = ["count", LENGTH, 0];

  test("is normalised in far fewer steps than it makes calls, however it is sliced", () => {
    const result = normalized(long);
    expect(result.term).toEqual(build(2 * LENGTH));
    expect(result.steps).toBeLessThan(LENGTH / 5);
    expect(normalized(long, {}, { slice: 1 })).toEqual(result);
  });

  test("gives its memory back when its normalisation is cancelled", () => {
    const run = complete(open(theory).normalize(problem(["count", 10 ** 12, 0]), 0));
    while (run.steps < 30_000) run.advance(1000);
    expect(run.bytes).toBeGreaterThan(0);
    run.unneed("cancelled");
    expect([run.bytes, run.liveBranches]).toEqual([0, 0]);
  });

  test("that ends in a difference has a witness that is made from the two values", () => {
    const goals = [goal("f n", ["f", "n", lam("y", ["f", long, "y"])], ["f", "n", lam("y", ["f", 1, "y"])])];
    expect(convertAll({ ...theory, goals }, { explain: true })[0].witness.text).toBe(
      "after computing both sides, in argument 2 of `f`, under the binder `x`, in argument 1 of `f`, `400000` against `1`",
    );
  });

  test("has the interpreter's witness if a side has no normal form", () => {
    const sides = [long, 1].map((part) => ["f", part, ["count", 10 ** 12, 0]]);
    expect(convertAll({ ...theory, goals: [goal("f", sides[0], sides[1])] }, { explain: true })[0].witness.text).toBe(
      "in argument 1 of `f`, after unfolding `count`, `400000` against `1`",
    );
  });
});
