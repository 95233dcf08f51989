/** A goal that passes alone passes in any batch, and `memory` goes only to the goal that ate it. */
import { expect, test } from "vitest";
import { distinctGoals, POLYMORPHIC } from "../../load/problems.js";
import { batchOf, EASY, HOG, outcomeOf, PATIENT, sharedApp, times } from "../support/service.js";

const server = sharedApp({ workers: 1, workerHeapBytes: "48MiB" });

/** Its normal form has this many thousand distinct nodes, which it holds until it is printed. */
function tree(thousands) {
  const text = `axiom f  axiom x  def iter n y := match n with | O => y | S p => f (iter p y) end  goal : iter ${thousands}000 x = x`;
  const { declarations, goals } = batchOf(text);
  return { declarations, goal: { term: goals[0].lhs } };
}

async function normalized(declarations, goals) {
  const lines = await server.lines("/v1/normalize", { declarations, goals, limits: PATIENT });
  return lines
    .slice(0, -1)
    .sort((a, b) => a.index - b.index)
    .map((line) => outcomeOf(line) ?? "term");
}

test("many normal forms pass together, beside a goal that eats memory", async () => {
  const { declarations, goal } = tree(5);
  const hog = { context: HOG.context, term: HOG.lhs };
  expect(await normalized(declarations, [hog, ...times(20, goal)])).toEqual(["memory", ...times(20, "term")]);
});

test("requests that each need much of the heap all pass", async () => {
  const { declarations, goal } = tree(20);
  expect(await Promise.all(times(3, [goal]).map((goals) => normalized(declarations, goals)))).toEqual(
    times(3, ["term"]),
  );
});

test("what distinct goals add to the caches is laid to none of them, in one batch or in many", async () => {
  const environment = await server.upload({ declarations: POLYMORPHIC });
  for (const [first, count] of [[0, 12_000], ...times(8, 0).map((_, i) => [12_000 + 1500 * i, 1500])]) {
    const { batch, outcomes } = distinctGoals(first, count);
    expect(await server.outcomes({ ...batch, environment })).toEqual(outcomes);
  }
});

test("a goal that is too large to decode costs only itself", async () => {
  const huge = { lhs: { app: Array.from({ length: 200_000 }, (_, sort) => ({ sort })) }, rhs: { sort: 0 } };
  expect(await server.outcomes({ goals: [EASY, huge, EASY] })).toEqual(["convertible", "memory", "convertible"]);
});
