import { describe, expect, test } from "vitest";
import { INT63_OPERATIONS, NUMERAL_OPERATIONS, NUMERAL_TESTS } from "../../../src/wire/index.js";
import { open } from "../../support/kernel.js";
import { INT63_NAMES, PRELUDE } from "../../support/prelude.js";
import { referenceNormalForm } from "../../support/reference.js";
import {
  at,
  build,
  def,
  erased,
  fix,
  goal,
  int63,
  lam,
  match,
  nest,
  omega,
  proj,
  sort,
  times,
  when,
} from "../../support/terms.js";
import { TINY_HEAP, tuned } from "../../support/tuned.js";
import { check, compute, start } from "./support.js";

const onNat = (subject, zero, successor) => match(subject, "nat", [zero, lam("p", successor)]);
const theory = {
  declarations: [
    ...PRELUDE,
    def("upto", fix("upto", 0, lam("n", onNat("n", ["nil", "nat"], ["cons", "nat", "p", ["upto", "p"]])))),
    def("sum", ["fold", "nat.add", 0]),
    def("loop", fix("loop", 0, lam("n f x", onNat("n", "x", ["loop", "p", "f", ["f", "x"]])))),
    def("slow", fix("slow", 0, lam("n", onNat("n", "true", match(["slow", "p"], "bool", [["slow", "p"], "false"]))))),
  ],
};
const batch = open(theory);
const decide = (lhs, rhs, settings = {}) => compute(theory, goal("f n", lhs, rhs), { batch, ...settings });

function expectVerdict(lhs, rhs, verdict) {
  for (const sizes of [{}, TINY_HEAP]) {
    const goals = [goal("f n", lhs, rhs), goal("f n", rhs, lhs)];
    expect(tuned(sizes, () => check({ ...theory, goals }, () => verdict, { fuel: 1e8 }))).toEqual({
      decided: 2,
      wrong: [],
    });
  }
}

describe("the computing contestant decides", () => {
  test.each([
    ["a stuck fix under a binder", lam("x", ["add", ["S", "x"], "n"]), lam("y", ["S", ["add", "y", ["id", "n"]]])],
    ["η for functions", "f", lam("x y", ["f", "x", "y"])],
    ["η for records", "n", ["pair", "nat", "nat", proj(0, "n"), proj(1, "n")]],
    ["a constructor that lacks arguments", ["cons", "nat", ["pred", 3]], ["cons", "nat", 2]],
    ["an erased proof against a term with no value", ["f", erased], ["f", omega()]],
    ["a when whose pair computes", when(["mul", 20, 20], ["add", 399, 1], "n"), "n"],
    ["a numeral against successors", ["mul", 30, 30], 900],
    ["a native on a long chain of successors", ["nat.mul", ["mul", 30, 30], ["mul", 30, 30]], 810_000],
    [
      "a function of many arguments",
      [["first", "f", 0], ...times(20, (i) => ["pred", i + 1])],
      ["f", ...times(20, (i) => i)],
    ],
    [
      "big numerals that outlive collections",
      ["sum", ["map", "nat", ["nat.pow", 3], ["upto", 200]]],
      (3n ** 200n - 1n) / 2n,
    ],
  ])("%s", (_, lhs, rhs) => expectVerdict(lhs, rhs, "convertible"));

  test.each([
    ["a case of a stuck match", onNat("n", 0, ["pred", 3]), onNat("n", 0, 3)],
    ["the last of many successors", ["mul", 30, 30], ["add", 899, "n"]],
    ["a field of a record", "n", ["pair", "nat", "nat", proj(0, "n"), proj(0, "n")]],
    ["a parameter", ["nil", "nat"], ["nil", ["id", "bool"]]],
    ["an argument of a stuck fix", ["add", "n", 1], ["add", "n", ["pred", 3]]],
  ])("a difference in %s, with its path", (_, lhs, rhs) => expectVerdict(lhs, rhs, "not_convertible"));
});

describe("it gives up where it meets", () => {
  test.each([
    ["levels that are not identical", at("Poly", "u"), at("Poly", "v")],
    ["sorts that may be related", sort(0), sort(1)],
    ["a cofix", match(["from", 0], "stream", [lam("x r", "x")]), 0],
    ["a native with an operand that is no numeral", ["plus", 1, "n"], ["S", "n"]],
    ["a when whose pair differs", when(0, ["pred", 2], "n"), "n"],
    ["a numeral too large to compute", ["nat.pow", 3, 10n ** 30n], 0],
  ])("%s, and only there", (_, lhs, rhs) => {
    expect(decide(lhs, rhs).verdict).toBe("gave up");
    expect(decide(match(["even", 2], "bool", [0, lhs]), 0).verdict).toBe("convertible");
  });

  test("its bound on memory", () => {
    const memory = 32 << 20;
    const outcome = tuned({ memory }, () => decide(["sum", ["upto", 10 ** 9]], 0, { fuel: 1e9, slice: 10_000 }));
    expect(outcome.verdict).toBe("gave up");
    expect(outcome.bytes).toBeLessThan(memory + (1 << 20));
  });
});

describe("primitive operations agree with the reference", () => {
  const tuples = (values, length) =>
    length === 0 ? [[]] : tuples(values, length - 1).flatMap((rest) => values.map((value) => [value, ...rest]));

  /** The operands come from a list, so that one piece of code meets them all at run time. */
  function expectResults(op, operands) {
    const list = (items) => items.reduceRight((rest, item) => ["cons", "nat", item, rest], ["nil", "nat"]);
    const calls = operands.map((args) => ["spread", ...times(11, (i) => args[i] ?? 0)]);
    const names = times(11, (i) => `x${i}`);
    const apply = lam("w", match("w", "wide", [0, lam(names.join(" "), [op, ...names.slice(0, operands[0].length)])]));
    const results = operands.map((args) => referenceNormalForm(theory, { term: build([op, ...args]) }));
    expect(
      tuned(TINY_HEAP, () => decide(["map", "nat", apply, list(calls)], list(results), { fuel: 1e8 })).verdict,
    ).toBe("convertible");
  }

  test.each(INT63_NAMES)("%s on words", (op) => {
    const { arity } = INT63_OPERATIONS[op];
    const words = [0n, 1n, 62n, 63n, 2n ** 62n, 0x5a5a5a5a_deadbeefn, -1n, ...(arity < 3 ? [64n, 2n ** 32n, -7n] : [])];
    expectResults(`int.${op}`, tuples(words.map(int63), arity));
  });

  test.each([...NUMERAL_OPERATIONS, ...NUMERAL_TESTS])("%s on numerals", (op) => {
    const small = [0n, 1n, 2n, 31n, 62n, 63n, 64n];
    const all = [...small, ...[32n, 53n, 62n, 63n, 64n].flatMap((bits) => [2n ** bits - 1n, 2n ** bits])];
    const grows = op === "pow" || op === "shiftLeft";
    const operands = tuples(all, op === "log2" ? 1 : 2);
    expectResults(
      `nat.${op}`,
      operands.filter(([, second]) => !grows || small.includes(second)),
    );
  });
});

describe("its cost", () => {
  test("an argument that is not needed is not evaluated", () => {
    const unneeded = ["cons", "nat", 1, ["mul", 10 ** 6, 10 ** 6]];
    const head = match(["loop", 3, "id", unneeded], "list", [0, lam("x r", "x")]);
    expect(decide(head, 1, { fuel: 100_000 }).verdict).toBe("convertible");
  });

  test("a repeated subterm is evaluated once", () => {
    expect(decide(["slow", 100], "true", { fuel: 100_000 }).verdict).toBe("convertible");
  });

  test("a loop on words runs in constant space", () => {
    const { verdict, bytes } = decide(["loop", 3_000_000, ["int.add", int63(3)], int63(0)], int63(9_000_000), {
      fuel: 1e8,
      slice: 10_000,
    });
    expect(verdict).toBe("convertible");
    expect(bytes).toBeLessThan(25 << 20);
  });

  test("deep terms and deep recursion need no deep stack", () => {
    const deep = nest(20_000, build(["nil", "nat"]), (rest) => ({
      app: [{ const: "cons" }, { const: "nat" }, build(1), rest],
    }));
    expect(decide(["sum", deep], 20_000, { fuel: 1e8 }).verdict).toBe("convertible");
    expect(decide(["sum", ["upto", 200_001]], 20_000_100_000, { fuel: 1e8 }).verdict).toBe("convertible");
  });

  test("its steps do not depend on slices, on other goals under way, or on what ran before", () => {
    const problem = goal("f n", ["f", ["sum", ["upto", 30_000]], ["add", "n", 1]], ["f", 449_985_000, ["add", "n", 2]]);
    const { verdict, steps } = compute(theory, problem);
    expect(verdict).toBe("not_convertible");
    const runs = times(5, () => start(theory, problem, batch));
    while (runs.filter((run, i) => run.advance(10 ** i) === null).length > 0);
    expect(runs.map((run) => [run.steps, run.bytes])).toEqual(times(5, () => [steps, 0]));
  });

  test("a goal that is discarded holds no memory", () => {
    const run = start(theory, goal("", ["loop", 10 ** 12, "not", "true"], "true"));
    expect(run.advance(100_000)).toBeNull();
    expect(run.bytes).toBeGreaterThan(0);
    run.discard();
    expect([run.bytes, run.advance(1)]).toEqual([0, "gave up"]);
  });
});
