import { describe, expect, test } from "vitest";
import { generateBatch } from "../support/generate.js";
import { referenceVerdict } from "../support/reference.js";
import { subterms, withoutRefs } from "../support/rewrite.js";
import { times } from "../support/terms.js";

describe("the generator and the reference", () => {
  const batches = times(60, (seed) => generateBatch(seed));
  const judged = batches.flatMap((batch) =>
    batch.goals.map((goal) => ({ goal, verdict: referenceVerdict(batch, goal) })),
  );

  test("no pair made by reduction and expansion is refuted", () => {
    expect(judged.filter(({ goal, verdict }) => goal.id.startsWith("same") && verdict === "not_convertible")).toEqual(
      [],
    );
  });

  test("nearly every goal is decided, and both verdicts are common", () => {
    const share = (wanted) => judged.filter(({ verdict }) => verdict === wanted).length / judged.length;
    expect(share(null)).toBeLessThan(0.03);
    expect(share("convertible")).toBeGreaterThan(0.5);
    expect(share("not_convertible")).toBeGreaterThan(0.15);
  });

  test("every form of term occurs", () => {
    const nodes = batches.flatMap(({ goals, terms }) => goals.flatMap(({ lhs }) => subterms(withoutRefs(lhs, terms))));
    const keys = "var const levels app lam let pi sort sprop match motive fix cofix pick proj nat int63 erased when";
    expect([...new Set(nodes.flatMap(Object.keys))]).toEqual(expect.arrayContaining(keys.split(" ")));
    expect(nodes.some((node) => node.var > 32)).toBe(true);
    expect(nodes.some((node) => node.fix?.length > 1)).toBe(true);
  });

  test("a seed gives one batch", () => {
    expect(generateBatch(7)).toEqual(batches[7]);
  });
});
