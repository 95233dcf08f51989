import { describe, expect, test } from "vitest";
import { batchOf, EASY, LOOP, times } from "../support/service.js";
import { run } from "./shard.js";

const goalOf = (size) => batchOf(`goal : even (mul ${size} 100) = true`).goals[0];

describe.each(["fuel", "ms"])("with too little %s", (unit) => {
  test.each([
    [2, 0.9, 40_000],
    [5, 0.9, 40_000],
    [20, 0.5, 200],
    [100, 0.9, 100],
    [400, 0.6, 20],
  ])(
    "%i equal goals, with %d of what they need, finish two thirds of what running in turn would",
    async (count, part, size) => {
      const one = (await run([goalOf(size), goalOf(size)]))[unit] - (await run([goalOf(size)]))[unit];
      const { decided } = await run(times(count, goalOf(size)), { [unit]: part * count * one });
      expect(decided.length).toBeGreaterThanOrEqual((2 / 3) * Math.floor(part * count));
    },
  );

  test("a loop in front costs its neighbours a few goals' worth", async () => {
    const goals = times(40, goalOf(100));
    const { decided } = await run([LOOP, ...goals], { [unit]: 1.3 * (await run(goals))[unit] });
    expect(decided).toHaveLength(40);
  });

  test("a goal behind 30 loops gets half of an equal share", async () => {
    const need = (await run([goalOf(100)]))[unit];
    const { decided } = await run([...times(30, LOOP), goalOf(100), EASY], { [unit]: 2.5 * 32 * need });
    expect(decided).toEqual([31, 30]);
  });
});
