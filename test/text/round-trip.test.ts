import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { available, readBatch } from "../../corpus/index.js";
import { KEYWORDS, parse, print, printTerm } from "../../src/text/index.js";
import { expectRoundTrip } from "./canonical.js";

test("a text that is cut or garbled gives a result or a ParseError", () => {
  const text = readFileSync("examples/paper.defeq", "utf8");
  const insert = fc.constantFrom(
    "",
    "(",
    ")",
    "|",
    ":=",
    "_",
    "0",
    "S",
    '"',
    "$a",
    "#1",
    ".1",
    ".{",
    "{",
    ",",
    "\0",
    ...KEYWORDS,
  );
  let refused = 0;
  const garble = (at, length, inserted) => {
    try {
      expect(parse(`${text.slice(0, at)} ${inserted} ${text.slice(at + length)}`).goals).toBeInstanceOf(Array);
    } catch (error) {
      expect(error.name, error.stack).toBe("ParseError");
      refused++;
    }
  };
  fc.assert(fc.property(fc.nat(text.length), fc.nat(8), insert, garble), { seed: 1, numRuns: 1000 });
  expect(Math.min(refused, 1000 - refused)).toBeGreaterThan(100);
});

test.each(available())("the batch %s of the corpus comes back", (name) => expectRoundTrip(readBatch(name).batch));

describe("large inputs", () => {
  test("a huge numeral that is shared is printed once", () => {
    const terms = [{ nat: "7".repeat(100_000), type: "nat" }];
    expect(printTerm({ app: Array(1000).fill({ ref: 0 }) }, { terms }).length).toBeLessThan(110_000);
  });

  test("a table that unfolds to 2^60 nodes stays a table", () => {
    const terms = [{ var: 0 }, ...Array.from({ length: 60 }, (_, ref) => ({ app: [{ ref }, { ref }] }))];
    const batch = { terms, goals: [{ lhs: { lam: { ref: 60 } }, rhs: { lam: { ref: 59 } } }] };
    expect(print(batch).length).toBeLessThan(2000);
    expect(printTerm({ lam: { ref: 60 } }, { terms }).length).toBeLessThan(2000);
    expectRoundTrip(batch);
  });
});

test("a batch prints as a person would write it", () => {
  const text = `numerals nat

data nat := O | S _
def double n {struct n} := match n with | O => 0 | S p => S (S (double p)) end
def id.{u} := forall (A : Sort (u + 1)), A -> A

goal twice x (y := double x) : double (S x) = S (S y)
`;
  expect(print(parse(text).batch)).toBe(text);
});

test("a binder is renamed where it would capture a constant or a variable", () => {
  const lhs = { lam: { lam: { app: [{ const: "x" }, { var: 1 }, { var: 0 }] }, name: "x" }, name: "x" };
  expect(printTerm(lhs)).toBe("fun x1 x2 => x x1 x2");
});
