import { expect, test } from "vitest";
import { parse } from "../../src/text/index.js";
import { printTerm } from "../../src/text/print.js";
import { generateBatch } from "../support/generate.js";
import { decide, normalizeIn, open, withOptions } from "../support/kernel.js";
import { withoutRefs } from "../support/rewrite.js";
import { times } from "../support/terms.js";
import { THEORY } from "./support.js";

const weakly = (batch, goal) => normalizeIn(open(withOptions(batch, { whnf: true })), goal);

function whnf(text) {
  const batch = parse(THEORY + text).normalizeBatch;
  const { term, terms } = weakly(batch, batch.goals[0]);
  return printTerm(withoutRefs(term, terms), batch);
}

test.each([
  ["a constructor's fields", "normalize : id (pair (exp 40) (loop O))", "pair (exp 40) (loop O)"],
  ["a function's body", "normalize : first (exp 40)", "fun _ => exp 40"],
  ["both halves of a pi", "def arrow a := forall (x : a), id a\nnormalize : arrow (exp 40)", "exp 40 -> id (exp 40)"],
  [
    "a term that was evaluated",
    "def keep n := match n with | O => nil | S p => cons n nil end\nnormalize : keep (exp 3)",
    "cons (exp 3) nil",
  ],
])("a weak head normal form leaves %s folded", (_, text, expected) => {
  expect(whnf(text)).toBe(expected);
});

test("strings and arrays are written as the client wrote them", () => {
  const batch = parse(`${THEORY}normalize : nil`).normalizeBatch;
  const folded = { app: [{ const: "exp" }, { nat: "40", type: "nat" }] };
  const array = { array: [folded, { string: "text" }, { var: 0 }], default: { const: "O" }, of: { const: "nat" } };
  const { term } = weakly(batch, { context: [{}], term: { app: [{ const: "id" }, array] } });
  expect(term).toEqual(array);
});

test("a weak head normal form keeps the sharing of its parts", () => {
  const batch = parse(`${THEORY}
    def grow n t := match n with | O => t | S p => grow p (pair t t) end
    normalize : grow 200 nil`).normalizeBatch;
  const { terms, steps } = weakly(batch, batch.goals[0]);
  expect(terms.length).toBeLessThan(210);
  expect(steps).toBeLessThan(10_000);
});

test("a long chain of thunks is written without the host's stack", () => {
  const batch = parse(`${THEORY}
    def wrap n t := match n with | O => pair t O | S p => wrap p (id t) end
    normalize : wrap 30000 nil`).normalizeBatch;
  expect(weakly(batch, batch.goals[0]).term.app[0]).toEqual({ const: "pair" });
});

test("on generated terms it is convertible with the term, and is its own weak head normal form", () => {
  for (const batch of times(6, (seed) => generateBatch(seed, 10))) {
    for (const { id, context, lhs } of batch.goals) {
      const first = weakly(batch, { context, term: lhs });
      const rhs = withoutRefs(first.term, first.terms);
      expect(decide(batch, { context, lhs, rhs }).verdict, id).toBe("convertible");
      expect(Object.keys(weakly(batch, { context, term: rhs }).term)[0], id).toBe(Object.keys(first.term)[0]);
    }
  }
});
