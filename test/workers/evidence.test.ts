import { expect, test } from "vitest";
import { FALSE, LOOP, times } from "../support/service.js";
import { SLOW_WITNESS, slowWitness } from "../support/slow-witness.js";
import { run } from "./shard.js";

const { declarations } = SLOW_WITNESS;
const goal = slowWitness(15);
const options = { explain: true };

test("a deadline that the verdict meets costs only the witness, and no step", async () => {
  const plain = await run([goal], { declarations });
  const { results } = await run([goal], { declarations, options, ms: 1.5 * plain.ms });
  const [{ steps }] = plain.results;
  expect(results).toEqual([
    { verdict: "not_convertible", omitted: { witness: "deadline" }, steps, ms: expect.any(Number) },
  ]);
  const patient = await run([goal], { declarations, options });
  expect(patient.results).toMatchObject([{ witness: { lhs: "32768u63", rhs: "0u63" }, steps }]);
  expect(patient.results[0]).not.toHaveProperty("omitted");
});

test("the evidence that was finished is kept", async () => {
  const { ms } = await run([goal], { declarations, options: { profile: true } });
  const all = { explain: true, certificate: true, plan: true, profile: true };
  const [result] = (await run([goal], { declarations, options: all, ms: 1.5 * ms })).results;
  expect(result).toMatchObject({ certificate: { path: [[0, 1]] }, profile: { branches: expect.any(Array) } });
  expect(result.omitted).toEqual({ witness: "deadline" });
});

test("fuel that is just enough gives the verdict, without its certificate and plan", async () => {
  const yes = slowWitness(15, 32768);
  const strategy = "arguments_first";
  const { fuel } = await run([yes], { declarations, options: { strategy } });
  const { results } = await run([yes], { declarations, options: { strategy, certificate: true, plan: true }, fuel });
  expect(results).toMatchObject([{ verdict: "convertible", omitted: { certificate: "fuel", plan: "fuel" } }]);
});

test("a small goal has its witness even with its last step of fuel", async () => {
  const { fuel } = await run([FALSE]);
  expect((await run([FALSE], { options, fuel })).results[0]).toHaveProperty("witness.text");
});

test("one goal's witness does not cost the others their verdicts", async () => {
  const goals = times(6, slowWitness(19));
  const { ms } = await run(goals, { declarations });
  const { results } = await run(goals, { declarations, options, ms: 2 * ms });
  expect(results).toMatchObject(times(6, { verdict: "not_convertible" }));
  expect(results.at(-1).omitted).toEqual({ witness: "deadline" });
});

test("a loop does not starve its neighbour's witness", async () => {
  const short = slowWitness(12);
  const { ms } = await run([short], { declarations, options });
  const { results } = await run([LOOP, short], { declarations, options, ms: 15 * ms });
  expect(results).toMatchObject([{ reason: "deadline" }, { witness: { rhs: "0u63" } }]);
});
