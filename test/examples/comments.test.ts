/** The examples show what their comments say. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "../../src/text/index.js";
import { convertAll } from "../evidence/support.js";

const FUEL = 50_000;

function run(file, id, strategy) {
  const { batch } = parse(readFileSync(`examples/${file}.defeq`, "utf8"));
  const goals = batch.goals.filter((goal) => goal.id === id);
  return convertAll({ ...batch, goals }, { strategy }, { fuel: FUEL })[0];
}

test("`nested` has thirty choices, and they matter", () => {
  const [race, unfolding] = ["race", "unfold_first"].map((strategy) => run("paper", "nested", strategy).steps);
  expect(race).toBeGreaterThan(30);
  expect(unfolding).toBeGreaterThan(2 * race);
});

test.each([
  ["by_arguments", ["convertible", "convertible", "unknown"]],
  ["by_unfolding", ["convertible", "unknown", "convertible"]],
  ["by_fairness", ["not_convertible", "unknown", "unknown"]],
])("`%s` needs what its name says", (id, verdicts) => {
  const strategies = ["race", "arguments_first", "unfold_first"];
  expect(strategies.map((strategy) => run("tutorial", id, strategy).verdict)).toEqual(verdicts);
});
