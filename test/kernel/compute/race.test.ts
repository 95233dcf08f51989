import { describe, expect, test } from "vitest";
import { complete } from "../../../src/engine/index.js";
import { verify } from "../../../src/verifier/index.js";
import { carrying, convertAll } from "../../evidence/support.js";
import { decideAll, open, withOptions } from "../../support/kernel.js";
import { PRELUDE } from "../../support/prelude.js";
import { def, fix, goal, lam, match } from "../../support/terms.js";

const LENGTH = 150_000;
const count = fix(
  "count",
  0,
  lam("n sum", match("n", "nat", ["sum", lam("p", ["count", "p", ["nat.add", "sum", 2]])])),
);
const declarations = [...PRELUDE, def("count", count)];
const counted = (rest) => goal("f", ["both", "f", ["count", LENGTH, 0]], ["both", "f", rest]);
const batch = { declarations, goals: [counted(2 * LENGTH), counted(1)] };

describe("a long computation in the race", () => {
  const outcomes = decideAll(batch);

  test("is decided by compiled code, in fewer steps than it makes calls", () => {
    expect(outcomes.map(({ verdict }) => verdict)).toEqual(["convertible", "not_convertible"]);
    for (const { steps } of [...outcomes, ...decideAll(withOptions(batch, { strategy: "unfold_first" }))]) {
      expect(steps).toBeLessThan(LENGTH / 2);
    }
    expect(decideAll(batch, { slice: 1 })).toEqual(outcomes);
  });

  test("has a certificate, a witness and a profile, for the same steps", () => {
    const results = convertAll(batch, { certificate: true, explain: true, profile: true });
    expect(results).toMatchObject(outcomes);
    const certificates = results.map(({ certificate }) => certificate);
    expect(certificates).toEqual([
      { version: 1, proof: 0 },
      { version: 1, path: [[1, 1]] },
    ]);
    expect(verify(carrying(batch, certificates))).toMatchObject(outcomes.map(({ verdict }) => ({ verdict })));
    expect(results[1].witness).toMatchObject({ lhs: `${2 * LENGTH}`, rhs: "1" });
    expect(results[0].profile.branches.filter(({ outcome }) => outcome === "won")).toMatchObject([{ kind: "unfold" }]);
  });

  test("tells the memory that it holds, until it is cancelled", () => {
    const run = complete(open(batch).convert(goal("", ["count", 10 ** 12, 0], 0), 0));
    while (run.steps < 80_000) run.advance(1000);
    expect(run.bytes).toBeGreaterThan(0);
    run.unneed("cancelled");
    expect([run.bytes, run.liveBranches]).toEqual([0, 0]);
  });
});
