import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { decideAll } from "../support/kernel.js";
import { swapped } from "../support/terms.js";

const corpus = new URL("../../../shared/corpus/", import.meta.url);
const read = (name) => JSON.parse(readFileSync(new URL(name, corpus), "utf8"));

describe("the corpus, within its bounds on steps", () => {
  test.for([
    ["rules", 200_000],
    ["rocq-paper", 20_000],
    ["lean-paper", 20_000],
  ])("%s: %i", ([name, bound], { skip }) => {
    skip(!existsSync(corpus), "../shared/corpus is not there");
    const [batch, expected] = [read(`${name}.json`), read(`${name}.expected.json`)];
    const goals = batch.goals.flatMap((goal) => [goal, swapped(goal)]);
    const outcomes = decideAll({ ...batch, goals }).map((outcome, index) => ({ id: goals[index].id, ...outcome }));
    expect(outcomes.length).toBeGreaterThan(0);
    expect(outcomes.filter(({ id, verdict, steps }) => verdict !== expected[id].verdict || steps > bound)).toEqual([]);
  });
});
