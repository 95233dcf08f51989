import { describe, expect, test } from "vitest";
import { complete, declare, TermCache } from "../../src/engine/index.js";
import { decide, decideIn, finish, normalizeIn, open, withOptions } from "../support/kernel.js";
import { PRELUDE } from "../support/prelude.js";
import {
  at,
  build,
  def,
  fix,
  goal,
  int63,
  lam,
  letIn,
  match,
  omega,
  proj,
  sort,
  times,
  when,
} from "../support/terms.js";

const onNat = (zero, successor) => match("n", "nat", [zero, lam("p", successor)]);
const recursion = (name, zero, successor) => def(name, fix("self", 0, lam("n", onNat(zero, successor))));
const recur = ["self", "p"];
const slots = times(12, (index) => `x${index}`);

const declarations = [
  ...PRELUDE,
  def("loop", lam("x", omega())),
  recursion("flips", "true", match(recur, "bool", ["false", "true"])),
  recursion("sum", 0, ["nat.add", "n", recur]),
  recursion("sumDefined", 0, ["plus", recur, "n"]),
  recursion("words", int63(0), ["int.add", int63(3), recur]),
  recursion("swaps", ["both", 0, 1], letIn("r", recur, ["both", proj(1, "r"), proj(0, "r")])),
  recursion("casts", 0, when(recur, 0, 0)),
  recursion("range", ["nil", "nat"], ["cons", "nat", "p", recur]),
  recursion("closures", "id", lam("x", [recur, ["not", "x"]])),
  def("rotate", fix("self", 0, lam(`n ${slots.join(" ")}`, onNat("x0", [...recur, ...slots.slice(1), "x0"])))),
  def("drop", fix("self", 0, lam("n s", onNat("s", ["self", "p", proj(1, "s")])))),
  def("Deep", fix("self", 0, lam("n", onNat(sort("u"), ["id", recur]))), { levels: ["u"] }),
];
const theory = { declarations };
const N = 20_000;
const triangle = (N * (N + 1)) / 2;

const LONG = [
  ["a tail call", ["even", N], "true"],
  ["nested subjects", ["flips", N], "true"],
  ["nested native axioms", ["sum", N], triangle],
  ["nested native definitions", ["sumDefined", 3000], (3000 * 3001) / 2],
  ["nested 63-bit operations", ["words", N], int63(3 * N)],
  ["a chain of projections", proj(0, ["swaps", N + 1]), 1],
  ["nested `when`", ["casts", 3000], 0],
  ["a long numeral, one successor at a time", ["mul", 150, 150], 22_500],
  ["a native operation on a long chain of successors", ["nat.add", ["mul", 150, 150], 1], 22_501],
  ["a lazy list", ["fold", "nat.add", N, ["map", "nat", "id", ["range", N]]], triangle],
  ["a chain of closures", ["closures", N, "true"], "true"],
  ["many arguments", ["rotate", N, ...times(12, (index) => index)], N % 12],
  ["an unknown function", ["twice", "twice", "twice", "twice", "not", "true"], "true"],
  ["a stream", proj(0, ["drop", N, ["from", 0]]), N],
  ["levels", [at("Deep", 4), N], sort(4)],
  ["a stuck term at the bottom", ["flips", ["add", 300, "a"]], ["flips", ["add", 299, "a"]], "not_convertible"],
];

describe("a computation that is deep and long enough to pause has one verdict and one count of steps", () => {
  test.each(LONG)("%s", (_, lhs, rhs, verdict = "convertible") => {
    const problem = goal("a", lhs, rhs);
    const fuel = 50_000_000;
    const outcome = decide(theory, problem, { fuel });
    expect(outcome.verdict).toBe(verdict);
    expect(decide(theory, problem, { fuel, slice: 1 }), "in the smallest slices").toEqual(outcome);
    expect(decide(theory, problem, { fuel, slice: 10_000 }), "in larger slices").toEqual(outcome);
  });
});

describe("goals that share a cache", () => {
  const problems = LONG.slice(0, 6).map(([, lhs, rhs]) => goal("", lhs, rhs));

  test("may be interleaved", () => {
    const batch = open(theory);
    const runs = problems.map((problem, index) => complete(batch.convert(problem, index)));
    const results = runs.map(() => null);
    while (results.includes(null)) for (const [index, run] of runs.entries()) results[index] ??= run.advance(1);
    const alone = problems.map((problem) => decide(theory, problem, { fuel: 1e9 }));
    expect(runs.map(({ steps }, index) => ({ verdict: results[index].verdict, steps }))).toEqual(alone);
  });

  test("are not disturbed by one that was dropped halfway", () => {
    const batch = open(theory);
    const cold = decide(theory, problems[1]);
    const dropped = complete(batch.convert(problems[1], 0));
    expect(dropped.advance(1000)).toBeNull();
    dropped.unneed("cancelled");
    expect(decideIn(batch, problems[1])).toEqual(cold);
  });

  test("take the same steps with stored declarations as with their own", () => {
    const parent = complete(declare(new TermCache().empty, theory));
    for (const problem of problems) expect(decide({}, problem, { parent })).toEqual(decide(theory, problem));
  });

  test("do not share their options", () => {
    const parent = complete(declare(new TermCache().empty, theory));
    const verdict = (options, lhs, rhs) => decide({ options }, goal("", lhs, rhs), { parent }).verdict;
    const verdicts = [{}, { opaque: ["not"] }, {}].map((options) =>
      verdict(options, ["closures", 100, "true"], "true"),
    );
    expect(verdicts).toEqual(["convertible", "not_convertible", "convertible"]);
  });

  test("may give one name different meanings in sibling environments", () => {
    const parent = complete(declare(new TermCache().empty, theory));
    const siblings = [1, 2].map((value) => ({
      declarations: [def("x", value), def("y", lam("n", ["add", "x", "n"]))],
    }));
    const stored = siblings.map((sibling) => complete(declare(parent, sibling)));
    const problem = goal("", ["y", 1], 2);
    const expected = ["convertible", "not_convertible"];
    expect(stored.map((sibling) => decide({}, problem, { parent: sibling }).verdict)).toEqual(expected);
    expect(siblings.map((sibling) => decide(sibling, problem, { parent }).verdict)).toEqual(expected);
  });
});

describe("a goal that does not end", () => {
  const racing = (tag) => ["secret", ["loop", omega(tag)], ["first", omega(tag), omega(tag + 2)]];
  const endless = [
    ["a loop", goal("", omega(0), omega(1))],
    ["a race of loops", goal("", racing(0), racing(1))],
    ["a race inside a `when`", goal("", when(racing(0), racing(1), 0), 0)],
    ["a loop under a native axiom", goal("", ["nat.add", omega(), 1], 1)],
    ["a fix that never gets smaller", goal("", [fix("self", 0, lam("n", ["self", "n"])), 0], 0)],
    ["a cofix that never produces", goal("", proj(0, { cofix: [{ body: { var: 0 } }] }), 0)],
  ];

  test.each(endless)("%s spends its fuel, however it is sliced", (_, problem) => {
    const outcome = decide(theory, problem, { fuel: 100_000 });
    expect(outcome).toMatchObject({ verdict: "unknown", reason: "fuel" });
    expect(outcome.steps).toBeGreaterThanOrEqual(100_000);
    expect(outcome.steps).toBeLessThan(110_000);
    expect(decide(theory, problem, { fuel: 100_000, slice: 1 })).toEqual(outcome);
  });

  test.each(endless)("%s can be dropped at any time, with all its branches", (_, problem) => {
    for (const slices of [0, 1, 5]) {
      const run = complete(open(withOptions(theory, { heartbeat: 1 })).convert(problem, 0));
      for (let slice = 0; slice < slices; slice++) expect(run.advance(3000)).toBeNull();
      expect(run.unneed("deadline")).toMatchObject({ verdict: "unknown", reason: "deadline" });
      expect(run.liveBranches).toBe(0);
    }
  });

  test.each([
    ["race", true],
    ["arguments_first", false],
    ["unfold_first", false],
  ])("%s starts other branches: %s", (strategy, races) => {
    const run = complete(open(withOptions(theory, { strategy })).convert(endless[1][1], 0, 60_000));
    run.advance(30_000);
    expect(run.liveBranches > 1).toBe(races);
    expect(finish(run)).toMatchObject({ verdict: "unknown" });
  });

  test("has no normal form", () => {
    const result = normalizeIn(open(theory), { term: build(["S", omega()]) }, { fuel: 50_000 });
    expect(result).toMatchObject({ verdict: "unknown", reason: "fuel" });
  });
});

test("too little fuel never gives the other verdict", () => {
  const batch = open(withOptions(theory, { heartbeat: 1 }));
  const problem = goal("a", when(["mul", 3, 4], ["nat.add", ["add", 5, 6], 1], "a"), "a");
  const verdicts = times(400, (fuel) => decideIn(batch, problem, { fuel: fuel + 1 }).verdict);
  expect(new Set(verdicts)).toEqual(new Set(["unknown", "convertible"]));
});
