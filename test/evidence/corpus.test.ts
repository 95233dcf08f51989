import { existsSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { convertAll, unconfirmed } from "./support.js";

const corpus = new URL("../../../shared/corpus/", import.meta.url);

function read(name) {
  const bytes = readFileSync(new URL(name, corpus));
  return JSON.parse((name.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString());
}

describe("every goal of the corpus yields a certificate that the verifier accepts within its bound", () => {
  test.for([
    "rules.json",
    "rocq-paper.json",
    "lean-paper.json",
    "rocq-reports.json",
    "lean-reports.json",
    "rocq-compute.json",
    "lean-compute.json",
    "rocq-stdlib.json.gz",
    "lean-core.json.gz",
  ])("%s", { timeout: 400_000 }, (name, { skip }) => {
    skip(!existsSync(corpus), "../shared/corpus is not there");
    const batch = read(name);
    const results = convertAll(batch, { certificate: true, explain: true }, { fuel: 100_000_000 });
    expect(results.filter(({ verdict }) => verdict === "unknown")).toEqual([]);
    expect(results.filter(({ verdict, witness }) => (verdict === "not_convertible") !== Boolean(witness))).toEqual([]);
    expect(unconfirmed(batch, results)).toEqual([]);
  });
});
