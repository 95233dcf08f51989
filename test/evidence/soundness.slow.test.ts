import { expect, test } from "vitest";
import { verify } from "../../src/verifier/index.js";
import { generateBatch } from "../support/generate.js";
import { Random } from "../support/random.js";
import { referenceVerdict } from "../support/reference.js";
import { times } from "../support/terms.js";
import { mutate } from "./mutate.js";
import { convertAll } from "./support.js";

/**
 * Goals with the reference's verdict, each with certificates that are not its own: mutants, those of other goals, and
 * that of the true equation nearest to it, its left side against itself under a definition.
 */
function forgeries(seed, perGoal) {
  const random = new Random(seed);
  const batch = generateBatch(seed);
  const options = { certificate: true, heartbeat: random.pick([1, 256]) };
  const own = convertAll(batch, options).map(({ certificate }) => certificate);
  const twins = batch.goals.map((goal) => ({ ...goal, rhs: { app: [{ const: "id" }, goal.lhs] } }));
  const near = convertAll({ ...batch, goals: twins }, options).map(({ certificate }) => certificate);
  const cases = batch.goals.flatMap((goal, i) => {
    const truth = referenceVerdict(batch, goal);
    if (truth === null) return [];
    const moved = [near[i], ...own.filter((other) => JSON.stringify(other) !== JSON.stringify(own[i])).slice(0, 4)];
    const mutants = times(perGoal - moved.length, () => mutate(random.chance(0.7) ? own[i] : random.pick(own), random));
    return [...moved, ...mutants].map((certificate) => ({ goal: { ...goal, certificate }, truth }));
  });
  return { batch: { ...batch, goals: cases.map(({ goal }) => goal) }, truths: cases.map(({ truth }) => truth) };
}

test("10,000 mutated or misplaced certificates confirm no false verdict", () => {
  const count = { tried: 0, confirmed: 0, falseYes: 0, falseNo: 0 };
  for (let seed = 0; count.tried < 10_000; seed++) {
    const { batch, truths } = forgeries(seed, 35);
    verify({ ...batch, limits: { goalFuel: 20_000 } }).forEach(({ verdict, reason }, i) => {
      const { id, certificate } = batch.goals[i];
      const place = `seed ${seed}, ${id}, ${JSON.stringify(certificate)}`;
      if (verdict === "unknown") expect(["rejected", "fuel"], place).toContain(reason);
      else expect(verdict, place).toBe(truths[i]);
      count.tried++;
      if (verdict !== "unknown") count.confirmed++;
      if ("proof" in certificate && truths[i] === "not_convertible") count.falseYes++;
      if ("path" in certificate && truths[i] === "convertible") count.falseNo++;
    });
  }
  // The test has teeth only if many forgeries claim a falsehood, and many are well formed.
  expect(Math.min(count.confirmed, count.falseYes, count.falseNo)).toBeGreaterThan(500);
});

test("as hints they change no verdict, and the certificates that then come back are good", () => {
  let tried = 0;
  for (let seed = 500; seed < 525; seed++) {
    const { batch, truths } = forgeries(seed, 12);
    const results = convertAll(batch, { certificate: true, explain: true });
    expect(
      results.map(({ verdict }) => verdict),
      `seed ${seed}`,
    ).toEqual(truths);
    const goals = batch.goals.map((goal, i) => ({ ...goal, certificate: results[i].certificate }));
    expect(
      verify({ ...batch, goals }).map(({ verdict }) => verdict),
      `seed ${seed}`,
    ).toEqual(truths);
    tried += truths.length;
  }
  expect(tried).toBeGreaterThan(2000);
});
