import { describe, expect, test } from "vitest";
import { expectWithin } from "../support/examples.js";
import { decide, normalizeIn, open, withOptions } from "../support/kernel.js";
import { PRELUDE } from "../support/prelude.js";
import { build, def, fix, goal, lam, letIn, match, nest, proj, times, when } from "../support/terms.js";

const onNat = (zero, successor) => match("n", "nat", [zero, lam("p", successor)]);
const onTree = (node) => match("t", "tree", [0, lam("l r", node)]);
const both = (left, right) => match(left, "bool", [right, "false"]);

const theory = {
  declarations: [
    ...PRELUDE,
    def("exp2", fix("exp2", 0, lam("n", onNat(1, ["mul", 2, ["exp2", "p"]])))),
    def("exp", fix("exp", 0, lam("n", onNat(1, ["add", ["exp", "p"], ["exp", "p"]])))),
    def("zero", lam("n", 0)),
    def("isZero", lam("n", onNat("true", "false"))),
    def("perfect", fix("perfect", 0, lam("n t", onNat("t", ["perfect", "p", ["N", "t", "t"]])))),
    def("leftDepth", fix("depth", 0, lam("t", onTree(["S", ["depth", "l"]])))),
    def("leftDepth2", fix("depth", 0, lam("t", onTree(["add", ["depth", "l"], 1])))),
    def("pair1", lam("n", ["both", ["isZero", "n"], "n"])),
    def("pair2", lam("n", ["both", "n", ["isZero", "n"]])),
    def("f0", lam("n", "n")),
    ...times(4, (index) => def(`f${index + 1}`, lam("n", [`f${index}`, [`f${index}`, "n"]]))),
    def("and", lam("x y", both("x", "y"))),
    def("checkTwice", fix("check", 0, lam("n", onNat("true", both(["check", "p"], ["check", "p"]))))),
    def("c0", "true"),
    ...times(50, (index) => def(`c${index + 1}`, both(`c${index}`, `c${index}`))),
  ],
};
const exp2 = (n) => ["exp2", n];
const thirty = (core) => nest(30, core, (inner) => ["f4", inner]);
const within = (steps, verdict) => (_, lhs, rhs) => expectWithin(theory, goal("f a b", lhs, rhs), verdict, steps);

describe("the paper's problems take at most 20,000 steps", () => {
  test.each([
    ["the same head", exp2(15), exp2(["add", 14, 1])],
    ["an unused argument", ["zero", exp2(15)], ["zero", exp2(16)]],
    ["the left depth", ["leftDepth", ["perfect", 15, "L"]], ["leftDepth2", ["perfect", 15, "L"]]],
    ["a shared tree", ["perfect", 15, "L"], ["perfect", 14, ["N", "L", "L"]]],
    ["a pair with the large part last", ["pair1", exp2(15)], ["both", "false", exp2(15)]],
    ["a pair with the large part first", ["pair2", exp2(15)], ["both", exp2(15), "false"]],
    ["nested definitions", thirty(0), thirty(0)],
    ["nested definitions around different cores", thirty(0), thirty(["add", 0, 0])],
    ["one unrolling", ["exp", 40], ["add", ["exp", 39], ["exp", 39]]],
    ["unrolling one side", ["odd", 4999], ["even", 5000]],
  ])("%s", within(20_000, "convertible"));

  test.each([
    ["a difference after the large part", ["both", exp2(15), "false"], ["both", exp2(16), "true"]],
    ["a difference before it", ["both", "false", exp2(15)], ["both", "true", exp2(16)]],
    ["different heads", ["cons", "nat", ["exp", 20], ["nil", "nat"]], ["nil", "nat"]],
  ])("%s", within(20_000, "not_convertible"));
});

test("exp2 1000 against exp2 (999 + 1) takes under a million steps", () => {
  expectWithin(theory, goal("", exp2(1000), exp2(["add", 999, 1])), "convertible", 1_000_000);
});

describe("what is not needed is not evaluated", () => {
  const huge = ["even", exp2(60)];
  test.each([
    ["an argument", [lam("x y", "x"), "a", huge], "a"],
    ["a let", letIn("x", huge, "a"), "a"],
    ["the other case and the motive", match("true", "bool", ["a", huge], huge), "a"],
    ["the other field", proj(0, ["both", "a", huge]), "a"],
    ["the subject of a match on a record", match(match(huge, "bool", ["a", "b"]), "prod", [lam("x y", "a")]), "a"],
    ["a subterm on both sides", ["f", huge, "a"], ["f", huge, ["id", "a"]]],
    [
      "an open subterm on both sides",
      lam("x", ["f", ["first", huge, "x"], "a"]),
      lam("x", ["f", ["first", huge, "x"], ["id", "a"]]),
    ],
    ["one term as the pair of a `when`", when(huge, huge, "a"), "a"],
  ])("%s", within(100, "convertible"));

  test("a local definition", () =>
    expectWithin(theory, goal(["a", ["x", huge]], ["id", "a"], "a"), "convertible", 100));
});

describe("what is shared is evaluated or compared once", () => {
  const tree = (core) => nest(50, core, (inner) => letIn("x", inner, ["f", "x", "x"]));
  test.each([
    ["an argument", nest(50, "true", (inner) => [lam("x", both("x", "x")), inner]), "true"],
    ["a let", nest(50, "true", (inner) => letIn("x", inner, both("x", "x"))), "true"],
    ["a definition without arguments", "c50", "true"],
    ["a recursive call that is written twice", ["checkTwice", 50], "true"],
    ["a pair of arguments", tree("a"), tree(["id", "a"])],
    ["a perfect tree", ["perfect", 50, "a"], ["perfect", 49, ["N", "a", ["id", "a"]]]],
  ])("%s", within(20_000, "convertible"));

  test("a difference at the leaves of a shared tree", () =>
    within(20_000, "not_convertible")("", tree("a"), tree("b")));

  test("a local definition", () => {
    const context = [["x0", "true"], ...times(50, (index) => [`x${index + 1}`, both(`x${index}`, `x${index}`)])];
    expectWithin(theory, goal(context, "x50", "true"), "convertible", 20_000);
  });

  test("the body of a function is normalised once", () => {
    const steps = (uses) => {
      const term = build(letIn("g", lam("x", ["even", ["add", 2000, "x"]]), ["secret", ...times(uses, () => "g")]));
      return normalizeIn(open(theory), { term }).steps;
    };
    expect(steps(20)).toBeLessThan(1.5 * steps(1));
  });

  test("a shared normal form stays small", () => {
    const { terms, steps } = normalizeIn(open(theory), { term: build(["perfect", 60, "L"]) });
    expect(terms.length).toBeLessThan(200);
    expect(steps).toBeLessThan(5000);
  });
});

test("each fixed strategy has a trap that racing escapes", () => {
  const verdict = (strategy, lhs, rhs) =>
    decide(withOptions(theory, { strategy }), goal("", lhs, rhs), { fuel: 100_000 }).verdict;
  const unused = [
    ["zero", exp2(40)],
    ["zero", exp2(41)],
  ];
  const sameHead = [
    ["even", exp2(40)],
    ["even", exp2(["add", 39, 1])],
  ];
  expect([verdict("arguments_first", ...unused), verdict("unfold_first", ...sameHead)]).toEqual(["unknown", "unknown"]);
  expect([verdict("race", ...unused), verdict("race", ...sameHead)]).toEqual(["convertible", "convertible"]);
});
