import { expect, test } from "vitest";
import { verify } from "../../src/verifier/index.js";
import { generateBatch } from "../support/generate.js";
import { referenceVerdict } from "../support/reference.js";
import { outcomeOf } from "./replay.js";

const COMPUTE = { version: 1, proof: 0 };

test("computing confirms a generated goal just if the reference does", () => {
  const count = { convertible: 0, not_convertible: 0 };
  for (let seed = 0; seed < 60; seed++) {
    const batch = generateBatch(seed);
    const results = verify({ ...batch, goals: batch.goals.map((goal) => ({ ...goal, certificate: COMPUTE })) });
    for (const [index, goal] of batch.goals.entries()) {
      const expected = referenceVerdict(batch, goal);
      if (expected === null) continue;
      count[expected]++;
      expect([seed, index, outcomeOf(results[index])]).toEqual([
        seed,
        index,
        expected === "convertible" ? expected : "rejected",
      ]);
    }
  }
  expect(count.convertible).toBeGreaterThan(300);
  expect(count.not_convertible).toBeGreaterThan(80);
});
