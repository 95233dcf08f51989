import { describe, expect, test } from "vitest";
import { available, readBatch } from "../../corpus/index.js";
import { decideAll } from "../support/kernel.js";
import { swapped } from "../support/terms.js";

const BOUNDS = { rules: 200_000, paper: 20_000, "rocq-paper": 20_000, "lean-paper": 20_000 };

describe("the corpus, within its bounds on steps", () => {
  test.for(available(Object.keys(BOUNDS)))("%s", (name) => {
    const { batch, expected } = readBatch(name);
    const goals = batch.goals.flatMap((goal) => [goal, swapped(goal)]);
    const outcomes = decideAll({ ...batch, goals }).map((outcome, index) => ({ id: goals[index].id, ...outcome }));
    expect(outcomes.length).toBeGreaterThan(0);
    const failed = outcomes.filter(
      ({ id, verdict, steps }) => verdict !== expected[id].verdict || steps > BOUNDS[name],
    );
    expect(failed).toEqual([]);
  });
});
