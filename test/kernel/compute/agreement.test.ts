import { describe, expect, test } from "vitest";
import { available, LIBRARIES, readBatch } from "../../../corpus/index.js";
import { SIZES } from "../../../src/kernel/compute/computation.js";
import { generateBatch } from "../../support/generate.js";
import { decideIn, open } from "../../support/kernel.js";
import { referenceVerdict } from "../../support/reference.js";
import { times } from "../../support/terms.js";
import { generateUntypedBatch } from "../../support/untyped.js";
import { check, TINY } from "./support.js";

const SEEDS = Number(process.env.SEEDS ?? 20);

/** For goals that may run until their fuel ends. */
const SMALL = { ...SIZES, quantum: 4096, nursery: 8192 };

function expectAgreement(results, goals, share) {
  expect(results.flatMap(({ wrong }, seed) => wrong.map((each) => ({ seed, ...each })))).toEqual([]);
  expect(results.reduce((sum, { decided }) => sum + decided, 0) / goals).toBeGreaterThan(share);
}

describe("what the computing contestant decides, with collections everywhere, the verifier confirms", () => {
  test("and so does the reference, on typed goals", () => {
    const results = times(SEEDS, (seed) => {
      const batch = generateBatch(seed);
      return check(batch, (goal) => referenceVerdict(batch, goal), { sizes: seed % 4 === 0 ? SIZES : TINY });
    });
    expectAgreement(results, 10 * SEEDS, 0.7);
  });

  test("and so does the interpreter, on untyped goals that may diverge", () => {
    const results = times(SEEDS / 4, (seed) => {
      const batch = generateUntypedBatch(seed);
      const opened = open({ ...batch, options: { ...batch.options, strategy: "arguments_first" } });
      const interpreted = (goal) => decideIn(opened, goal, { fuel: 5000 }).verdict;
      const expected = (goal) => (interpreted(goal) === "unknown" ? null : interpreted(goal));
      return check(batch, expected, { sizes: SMALL, fuel: 8000 });
    });
    expectAgreement(results, 5 * SEEDS, 0.02);
  });

  test.for(available())("and so does the corpus: %s", (name) => {
    const { batch, expected } = readBatch(name);
    const isLibrary = LIBRARIES.includes(name);
    const goals = batch.goals.filter((_, i) => !isLibrary || i % 10 === 0);
    const result = check({ ...batch, goals }, ({ id }) => expected[id].verdict, { sizes: SMALL, fuel: 20_000 });
    expectAgreement([result], goals.length, 0);
  });
});
