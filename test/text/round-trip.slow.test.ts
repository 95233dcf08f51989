import { expect, test } from "vitest";
import { parse, print, stringify } from "../../src/text/index.js";

const nest = (depth, wrap, seed) => Array.from({ length: depth }).reduce(wrap, seed);
const declarations = [{ data: "t", ctors: [{ name: "c", fields: 0 }] }];
const c = { const: "c" };

test.each([
  ["arguments", 1_000_000, (term) => ({ app: [c, term] })],
  ["heads", 50_000, (term) => ({ app: [term, c] })],
  ["domains", 50_000, (term) => ({ pi: term, to: c })],
  ["values", 50_000, (term) => ({ let: term, in: c })],
  ["cases", 50_000, (term) => ({ match: c, type: "t", cases: [term] })],
  ["projections", 50_000, (term) => ({ proj: 0, of: term })],
])("%s nest %i deep", (_, depth, wrap) => {
  const lhs = nest(depth, wrap, c);
  const parsed = parse(print({ declarations, goals: [{ lhs, rhs: c }] }));
  expect(stringify(parsed.batch.goals[0].lhs) === stringify(lhs)).toBe(true);
});

test("levels and patterns nest too", () => {
  const lhs = { sort: nest(50_000, (level) => ({ max: [level, "u"] }), 0) };
  expect(stringify(parse(print({ goals: [{ lhs, rhs: lhs }] })).batch.goals[0].lhs) === stringify(lhs)).toBe(true);
  const pattern = nest(20_000, (inner) => `S (${inner})`, "O");
  const { batch } = parse(`data nat := O | S n def f n := match n with | ${pattern} => O | _ => n end`);
  expect(stringify(batch).match(/"match"/g)).toHaveLength(20_001);
});

test("200,000 binders of one name are all told apart", () => {
  const app = Array.from({ length: 200_000 }, (_, index) => ({ var: index }));
  let { lhs } = parse(
    print({ goals: [{ lhs: nest(app.length, (lam) => ({ lam, name: "x" }), { app }), rhs: { sort: 0 } }] }),
  ).batch.goals[0];
  while ("lam" in lhs) lhs = lhs.lam;
  expect(stringify(lhs) === stringify({ app })).toBe(true);
});
