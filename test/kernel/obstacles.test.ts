import { describe, expect, test } from "vitest";
import { parse } from "../../src/text/index.js";
import { verify } from "../../src/verifier/index.js";
import { decideAll, normalizeIn, open } from "../support/kernel.js";

const theory = (base) => `
  data nat := O | S n
  axiom a
  axiom b
  axiom mystery
  def zero := 0
  def alias := zero
  def self x := x x
  def wait n x := match n with | O => x | S p => wait p x end
  @[native add nat] def plus n m := match m with | O => n | S p => S (plus n p) end
  @[native mul nat] def times n m := match m with | O => ${base} | S p => plus (times n p) n end
`;
const batchOf = (base, text) => ({ ...parse(theory(base) + text).batch, options: { opaque: ["zero"] } });
const SLOW = "(wait 3000000 3)";

describe.each(["zero", "alias", "mystery"])("where the unfolding of a native ends at %s", (base) => {
  test("that is no difference from its numeral", () => {
    const batch = batchOf(base, `goal : times ${SLOW} 0 = 0\ngoal : S 0 = S (times ${SLOW} 0)`);
    expect(decideAll(batch).map(({ verdict }) => verdict)).toEqual(["convertible", "convertible"]);
  });

  test("nor is it the normal form", () => {
    const batch = batchOf(base, "goal : times (wait 100000 3) 0 = 0");
    expect(normalizeIn(open(batch), { term: batch.goals[0].lhs }).term).toEqual({ nat: "0", type: "nat" });
  });

  test("nor is it left in a part of the weak head normal form", () => {
    const power = `@[native pow nat] def power n m := match m with | O => S ${base} | S p => times (power n p) n end`;
    const batch = batchOf("0", `${power} goal : power (wait 100000 3) 0 = 1`);
    const opened = open({ ...batch, options: { ...batch.options, whnf: true } });
    expect(normalizeIn(opened, { term: batch.goals[0].lhs }).term).toEqual({ nat: "1", type: "nat" });
  });

  test.each([
    ["times 3 0 = 0", []],
    ["1 = S (times 3 0)", [[0, 1]]],
  ])("and the verifier rejects a path to it in %s", (equation, path) => {
    const batch = batchOf(base, `goal : ${equation}`);
    const goals = [{ ...batch.goals[0], certificate: { version: 1, path, plain: ["times"] } }];
    expect(verify({ ...batch, goals })).toMatchObject([
      { reason: "rejected", error: { pointer: "/goals/0/certificate/plain" } },
    ]);
  });
});

test("an axiom that no unfolded native mentions is a difference like any other", () => {
  const batch = batchOf("0", "goal : (match times (self self) 0 with | O => a | S p => b end) != b");
  expect(decideAll(batch)).toMatchObject([{ verdict: "not_convertible" }]);
  const goals = [{ ...batch.goals[0], certificate: { version: 1, path: [], plain: ["times"] } }];
  expect(verify({ ...batch, goals })).toMatchObject([{ verdict: "not_convertible" }]);
});
