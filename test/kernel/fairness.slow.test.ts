import { expect, test } from "vitest";
import { raceIsFair } from "../support/properties.js";
import { times } from "../support/terms.js";
import { generateUntypedBatch } from "../support/untyped.js";

test("what the paper's machine decides in 2,000 steps, race decides alike in 1,000,000", () => {
  const runs = times(60, (seed) => ({ seed, ...raceIsFair(generateUntypedBatch(seed)) }));
  expect(runs.filter(({ violations }) => violations.length > 0)).toEqual([]);
  expect(runs.reduce((sum, { decided }) => sum + decided, 0)).toBeGreaterThan(300);
});
