import { describe, test } from "vitest";
import { expectWithin } from "../support/examples.js";
import { PRELUDE } from "../support/prelude.js";
import { def, erased, goal, lam, match, nest, omega, pi, proj, when } from "../support/terms.js";

describe("a part that diverges does not hide the answer", () => {
  const theory = {
    declarations: [...PRELUDE, def("loop", lam("x", omega())), def("later", lam("x", ["id", ["loop", "x"]]))],
  };
  const [p, q] = [omega(0), omega(1)];
  const a2 = ["id", "a"];
  const alternate = (core, unused) => nest(4, core, (inner) => ["loop", ["first", inner, unused]]);

  test.each([
    ["in an unused argument", ["first", "a", p], ["first", "a", q]],
    ["in the unfolding", ["loop", "a"], ["loop", a2]],
    ["at the end of one chain of unfoldings", ["loop", "a"], ["id", ["later", a2]]],
    ["at the end of both", ["first", ["later", "a"], p], ["second", q, ["loop", a2]]],
    ["in a constant that faces a function", lam("x", ["loop", "x"]), "later"],
    ["opposite `erased`", ["f", erased], ["f", p]],
    ["in the argument of a native definition that does not need it", ["times", p, 0], 0],
    ["in the subject of a match", match(["loop", "a"], "bool", ["a", "b"]), match(["loop", a2], "bool", [a2, "b"])],
    ["in the subject of a projection", proj(0, ["loop", "a"]), proj(0, ["loop", a2])],
    ["in the subject of a fix", ["add", ["loop", "a"], "b"], ["add", ["loop", a2], "b"]],
    ["in the pair of a `when`", when(["first", "a", p], ["first", "a", q], "b"), "b"],
    ["in the unfolding of the pair of a `when`", when(["loop", "a"], ["later", a2], "b"), "b"],
  ])("%s", (_, lhs, rhs) => expectWithin(theory, goal("f a b", lhs, rhs), "convertible", 200_000));

  // Four turns are the most that the paper's machine decides in 2,000 steps.
  test("where unfolding and comparing arguments must alternate", () =>
    expectWithin(theory, goal("a", alternate("a", p), alternate(a2, q)), "convertible", 1_000_000));

  test.each([
    ["before a difference", ["f", p, "a"], ["f", q, "b"]],
    ["after a difference", ["f", "a", p], ["f", "b", q]],
    ["on both sides of a difference", ["f", p, p, "a", q, q], ["f", q, q, "b", p, p]],
    ["in a field", ["N", p, "L"], ["N", q, ["N", "L", "L"]]],
    ["in a field that record η compares", ["pair", "nat", "nat", p, "a"], "b"],
    ["in a domain", pi("x", p, "a"), pi("x", q, "b")],
    ["in a codomain", pi("x", "a", p), pi("x", "b", q)],
    ["in a case", match("f", "bool", [p, "a"]), match("f", "bool", [q, "b"])],
    ["beside a difference inside a `when`", when(["f", "a", p], ["f", "b", q], "a"), "a"],
  ])("%s", (_, lhs, rhs) => expectWithin(theory, goal("f a b", lhs, rhs), "not_convertible", 200_000));
});
