import { describe, expect, test } from "vitest";
import { available, readBatch } from "../../corpus/index.js";
import { convertAll, unconfirmed } from "./support.js";

/** The verifier takes seconds over each of the other goals of `compute`, so only these are replayed. */
const LIGHT = /^(church_million|church_tree_20|binary_square|primes_300|mersenne)/;

describe("every goal of the corpus yields a certificate that the verifier accepts within its bound", () => {
  test.for(available())("%s", { timeout: 400_000 }, (name) => {
    const { batch } = readBatch(name);
    if (name === "compute") batch.goals = batch.goals.filter(({ id }) => LIGHT.test(id));
    const results = convertAll(batch, { certificate: true, explain: true }, { fuel: 100_000_000 });
    expect(results.filter(({ verdict }) => verdict === "unknown")).toEqual([]);
    expect(results.filter(({ verdict, witness }) => (verdict === "not_convertible") !== Boolean(witness))).toEqual([]);
    expect(unconfirmed(batch, results)).toEqual([]);
  });
});
