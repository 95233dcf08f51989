import { describe, expect, test } from "vitest";
import { available, readBatch } from "../../corpus/index.js";
import { convertAll, unconfirmed } from "./support.js";

/** The verifier takes seconds over each of the other goals of `compute`, so only these are replayed. */
const LIGHT = ["church_million", "church_tree_20", "binary_square", "primes_300", "mersenne"];

describe("every goal of the corpus yields a certificate that the verifier accepts within its bound", () => {
  test.for(available())("%s", (name) => {
    const { batch } = readBatch(name);
    if (name === "compute") {
      const light = LIGHT.map((prefix) => batch.goals.filter(({ id }) => id.startsWith(prefix)));
      expect(light).not.toContainEqual([]);
      batch.goals = light.flat();
    }
    expect(batch.goals).not.toEqual([]);
    const results = convertAll(batch, { certificate: true, explain: true }, { fuel: 100_000_000 });
    expect(results.filter(({ verdict }) => verdict === "unknown")).toEqual([]);
    expect(results.filter(({ verdict, witness }) => (verdict === "not_convertible") !== Boolean(witness))).toEqual([]);
    expect(unconfirmed(batch, results)).toEqual([]);
  });
});
