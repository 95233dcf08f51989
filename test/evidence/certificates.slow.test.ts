import { describe, expect, test } from "vitest";
import { complete, declare, openVerification, TermCache } from "../../src/engine/index.js";
import { generateBatch } from "../support/generate.js";
import { finish, withOptions } from "../support/kernel.js";
import { nest } from "../support/terms.js";
import { generateUntypedBatch } from "../support/untyped.js";
import { batchOf, carrying, convertAll, unconfirmed } from "./support.js";

const CERTIFY = { certificate: true };
const SEEDS = Number(process.env.SEEDS ?? 40);

describe.each([
  ["functions", (term) => ({ lam: term })],
  ["codomains", (term) => ({ pi: { const: "nat" }, to: term })],
  ["functions in lists", (term) => ({ app: [{ const: "cons" }, { const: "O" }, { lam: term }] })],
])("under %s so deep that their frames leave the stack", (_, wrap) => {
  test.each([
    ["loop 1 = loop (id 1)", "convertible"],
    ["pair (loop 0) 0 = pair (loop 1) 1", "not_convertible"],
  ])("%s", (text, verdict) => {
    const { goals, ...theory } = batchOf(`goal : ${text}`);
    const batch = { ...theory, goals: [{ lhs: nest(6000, goals[0].lhs, wrap), rhs: nest(6000, goals[0].rhs, wrap) }] };
    const results = convertAll(batch, { ...CERTIFY, explain: true }, { fuel: 20_000_000 });
    expect(results[0].verdict).toBe(verdict);
    expect(results).toMatchObject(convertAll(batch, {}, { fuel: 20_000_000 }));
    expect(unconfirmed(batch, results)).toEqual([]);
  });
});

describe("generated goals", () => {
  const variants = [
    {},
    { heartbeat: 1 },
    { heartbeat: 9 },
    { strategy: "arguments_first" },
    { strategy: "unfold_first" },
  ];

  test.for([
    ["typed", generateBatch],
    ["untyped, with diverging parts", generateUntypedBatch],
  ])("%s: each verdict is confirmed, and evidence changes no step count", ([, generate]) => {
    let decided = 0;
    for (let seed = 0; seed < SEEDS; seed++) {
      const batch = withOptions(generate(seed), variants[seed % variants.length]);
      const settings = { fuel: 20_000 };
      const results = convertAll(batch, { certificate: true, explain: true, profile: true }, settings);
      expect(unconfirmed(batch, results), `seed ${seed}`).toEqual([]);
      expect(results, `seed ${seed}`).toMatchObject(convertAll(batch, {}, settings));
      decided += results.filter(({ certificate }) => certificate).length;
    }
    expect(decided).toBeGreaterThan(SEEDS * 5);
  });

  test("a stored environment is read as its declarations were", () => {
    for (let seed = 0; seed < SEEDS; seed++) {
      const batch = generateBatch(1000 + seed);
      const results = convertAll(batch, CERTIFY);
      const { goals, terms, options } = carrying(
        batch,
        results.map(({ certificate }) => certificate),
      );
      const verification = complete(
        openVerification(complete(declare(new TermCache().empty, batch)), { terms, options }),
      );
      const replays = goals.map((goal, index) => finish(complete(verification.verify(goal, index, 1e6)), 100));
      expect(replays, `seed ${seed}`).toEqual(results.map(({ verdict }) => ({ verdict })));
    }
  });
});
