import { expect, test } from "vitest";
import { checkSeeds } from "./suite.js";
import { THEORY } from "./theory.js";

const tally = checkSeeds(1000, 420);

test("every native and primitive operation occurs, and a cumulative type", () => {
  const operations = THEORY.filter((each) => each.native || each.int63 || each.primitive || each.variances);
  const names = operations.map((each) => each.axiom ?? each.def ?? each.data);
  expect(names.length).toBeGreaterThan(80);
  expect(names.filter((name) => tally.count(`constant ${name}`) === 0)).toEqual([]);
});
