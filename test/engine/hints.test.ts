import { expect, test } from "vitest";
import { HEAD_START, LEAD } from "../../src/kernel/strategy/shares.js";
import { ask, batchOf, carrying, convertAll } from "../evidence/support.js";

const hinted = (text, certificate, options = {}, settings = {}) =>
  convertAll(carrying(batchOf(text), [certificate]), options, settings)[0];

test.for([
  ["goal : first 0 (exp 40) = first 0 (exp 41)", "convertible", true],
  ["goal : pair true (exp 40) != pair false (exp 41)", "not_convertible", false],
  ["goal : even (double (exp 40)) = id (even (double (exp (id 40))))", "convertible", false],
  ["goal : times (loop 0) 0 = 0", "convertible", true],
])("a good hint skips the search: %s", ([text, verdict, races]) => {
  const first = ask(text, { certificate: true, profile: true });
  const again = hinted(text, first.certificate, { profile: true });
  expect(again).toMatchObject({ verdict, profile: { started: 0 } });
  if (races) expect(first.profile.started).toBeGreaterThan(0);
  if (first.profile.started > 0) expect(again.steps).toBeLessThan(first.steps);
});

test("a hint decides what a fixed strategy cannot", () => {
  const text = "goal : exp 60 = exp (add 59 1)";
  const { certificate } = ask(text, { certificate: true });
  expect(ask(text, { strategy: "unfold_first" }, { fuel: 50_000 }).reason).toBe("fuel");
  expect(hinted(text, certificate, { strategy: "unfold_first" }).verdict).toBe("convertible");
});

test("a hinted no has its witness", () => {
  const text = "goal : pair (loop 0) true != pair (loop 1) false";
  const first = ask(text, { certificate: true, explain: true });
  expect(hinted(text, first.certificate, { explain: true }).witness).toEqual(first.witness);
});

test.for([
  { version: 1, proof: 1, nodes: [["links", 0, 0]] },
  { version: 1, path: [[1, 1]] },
  { version: 1, proof: 1, nodes: [["links", 2 ** 52, 0]] },
  { version: 1, proof: 1, nodes: [["ends", 1]] },
  { version: 1, proof: 7 },
  { version: 2, path: [] },
  { version: 1, path: "no" },
])("one that does not fit costs a few steps: %j", (certificate) => {
  const text = "goal : first 0 1 = first 0 2";
  const result = hinted(text, certificate);
  expect(result.verdict).toBe("convertible");
  expect(result.steps).toBeLessThan(ask(text, {}).steps + 100);
});

test("one that leads into a loop costs a bounded factor", () => {
  const text = `def climb x := (fun w => w w x) (fun w y => w w (S y))
    goal : pair (climb 0) (even (exp 12)) = pair (climb (id 0)) true`;
  const plain = ask(text, {});
  const result = hinted(text, { version: 1, proof: 0 }, {}, { fuel: 1e8 });
  expect(result.verdict).toBe("convertible");
  expect(result.steps).toBeGreaterThan(plain.steps + HEAD_START);
  // Its last turn may add a sixteenth.
  expect(result.steps).toBeLessThanOrEqual(((HEAD_START + (LEAD + 1) * plain.steps) * 17) / 16);
});

test("it takes at most half of the goal's fuel, and the two together no more than all", () => {
  const loops = { version: 1, proof: 0 };
  expect(hinted("goal : loop 0 = loop (id 0)", loops, {}, { fuel: 1000 }).verdict).toBe("convertible");
  expect(hinted("goal : loop 0 = 1", loops, { explain: true }, { fuel: 90_000 })).toMatchObject({
    reason: "fuel",
    steps: 90_000,
    profile: { definitions: [{ name: "self" }] },
  });
});

test("a native that a hint unfolds cannot be made to differ on an axiom", () => {
  const text = "axiom hidden  @[native add nat] def sum n m := hidden n m  goal : sum 1 1 = 2";
  expect(hinted(text, { version: 1, path: [], plain: ["sum"] }).verdict).toBe("convertible");
});

test("steps do not depend on slices", () => {
  const text = "goal : pair (loop 0) (even (exp 13)) = pair (loop (id 0)) true";
  const outcomes = [{}, { slice: 1 }, { slice: 777 }].map((settings) =>
    hinted(text, { version: 1, proof: 0 }, {}, settings),
  );
  expect(outcomes).toEqual(outcomes.map(() => ({ verdict: "convertible", steps: outcomes[0].steps })));
});
