import { describe, expect, test } from "vitest";
import { generateBatch } from "../support/generate.js";
import { normalFormsMatchReference, outcomesAreDeterministic, verdictsMatchReference } from "../support/properties.js";
import { times } from "../support/terms.js";
import { generateUntypedBatch } from "../support/untyped.js";

const forSeeds = (first, count, check) =>
  times(count, (index) => first + index).flatMap((seed) => check(seed).map((violation) => ({ seed, ...violation })));

describe("on generated well-typed goals", () => {
  test("verdicts of larger terms are the reference's, whatever the strategy, the heartbeat and the order of the sides", () => {
    expect(forSeeds(1000, 8, (seed) => verdictsMatchReference(generateBatch(seed, 10, 150)))).toEqual([]);
  });

  test("steps do not depend on the slices, the batch or what ran before", () => {
    expect(forSeeds(2000, 20, (seed) => outcomesAreDeterministic(generateBatch(seed, 10, 60), seed))).toEqual([]);
  });

  test("normal forms are the reference's", () => {
    expect(forSeeds(3000, 40, (seed) => normalFormsMatchReference(generateBatch(seed)))).toEqual([]);
  });
});

describe("on generated goals with diverging parts", () => {
  test("steps do not depend on the slices, the batch or what ran before", () => {
    expect(forSeeds(4000, 3, (seed) => outcomesAreDeterministic(generateUntypedBatch(seed), seed, 20_000))).toEqual([]);
  });
});
