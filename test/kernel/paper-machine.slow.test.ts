import { describe, expect, test } from "vitest";
import { paperMachine } from "../../bench/paper-machine.js";
import { generateBatch } from "../support/generate.js";
import { PRELUDE } from "../support/prelude.js";
import { referenceVerdict } from "../support/reference.js";
import { def, erased, goal, lam, omega, times } from "../support/terms.js";
import { generateUntypedBatch } from "../support/untyped.js";

describe.each([false, true])("the paper's machine (shared conversions: %s)", (shareConversions) => {
  const decide = paperMachine({ declarations: [...PRELUDE, def("loop", lam("x", omega()))] }, { shareConversions });

  test.each([
    ["parallel and", ["f", omega(0), "a"], ["f", omega(1), "b"], "not_convertible"],
    ["choice: unfolding wins", ["first", "a", omega(0)], ["first", "a", omega(1)], "convertible"],
    ["choice: the arguments win", ["loop", "a"], ["loop", ["id", "a"]], "convertible"],
    ["a frozen constant", ["loop", "a"], ["id", ["id", ["loop", "a"]]], "convertible"],
    ["η on a frozen constant", lam("x", ["loop", "x"]), "loop", "convertible"],
    ["a bound variable is not a free one", lam("x", "x"), lam("x", "a"), "not_convertible"],
    ["recursion", ["mul", 2, 3], 6, "convertible"],
    ["a loop", omega(0), omega(1), "unknown"],
    ["erasure", erased, "a", "outside"],
  ])("%s", (_, lhs, rhs, verdict) => {
    expect(decide(goal("f a b", lhs, rhs), 5000).verdict).toBe(verdict);
  });

  test.each([
    ["typed", generateBatch],
    ["untyped", generateUntypedBatch],
  ])("never contradicts the reference on %s goals", (_, generate) => {
    const pairs = times(25, (seed) => generate(seed)).flatMap((batch) => {
      const paper = paperMachine(batch, { shareConversions });
      return batch.goals
        .map((problem) => [problem, paper(problem, 2000).verdict])
        .filter(([, verdict]) => verdict.endsWith("convertible"))
        .map(([problem, verdict]) => [verdict, referenceVerdict(batch, problem, 1000)])
        .filter(([, verdict]) => verdict !== null);
    });
    expect(pairs.length).toBeGreaterThan(30);
    expect(pairs.filter(([paper, reference]) => paper !== reference)).toEqual([]);
  });
});
