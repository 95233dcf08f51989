import { expect, test } from "vitest";
import { verify } from "../../src/verifier/index.js";
import { mutate } from "../evidence/mutate.js";
import { levelAtMost } from "../support/levels.js";
import { Random } from "../support/random.js";
import { referenceVerdict } from "../support/reference.js";
import { sort, times } from "../support/terms.js";
import { randomLevel } from "../support/typed-terms.js";
import { generateUntypedBatch } from "../support/untyped.js";
import { typedBatch, untypedBatch, wideBatch } from "./fragment.js";
import { certified, proved } from "./support.js";

/** One batch in four is untyped. With a heartbeat of 1 the race branches at once, which gives richer certificates. */
const sample = (seed, typed = typedBatch, untyped = untypedBatch) =>
  certified(seed % 4 === 3 ? untyped(seed) : typed(seed), { heartbeat: seed % 3 === 0 ? 256 : 1 });

const placeOf = (seed, { id, certificate }) => `seed ${seed}, ${id}, ${JSON.stringify(certificate)}`;

test("it confirms 99 % of 2,000 goals in the fragment, and agrees with the verifier", () => {
  const count = { goals: 0, yes_is_right: 0, no_is_right: 0, withNodes: 0 };
  for (let seed = 0; count.goals < 2000; seed++) {
    const { batch, verdicts } = sample(seed);
    expect(verify(batch).map(({ verdict }) => verdict)).toEqual(verdicts);
    proved(batch).forEach(({ verdict, theorem, reason }, i) => {
      const place = placeOf(seed, batch.goals[i]);
      count.goals++;
      expect([verdicts[i], "declined", "fuel"], place).toContain(reason ?? verdict);
      if (theorem in count) count[theorem]++;
      if (batch.goals[i].certificate.nodes) count.withNodes++;
    });
  }
  console.log(count);
  expect(count.yes_is_right + count.no_is_right).toBeGreaterThanOrEqual(0.99 * count.goals);
  expect(Math.min(count.yes_is_right, count.no_is_right, count.withNodes)).toBeGreaterThan(300);
});

test("it confirms 99 % of 600 yeses that may need η, level variables or cumulativity", () => {
  const count = { yeses: 0, yes_is_right: 0, wider_yes_is_right: 0 };
  for (let seed = 1000; count.yeses < 600; seed++) {
    const { batch, verdicts } = sample(seed, wideBatch, generateUntypedBatch);
    proved(batch).forEach(({ verdict, theorem }, i) => {
      expect([verdicts[i], "unknown"], placeOf(seed, batch.goals[i])).toContain(verdict);
      if (verdicts[i] === "convertible") count.yeses++;
      if (verdict === "convertible") count[theorem]++;
    });
  }
  console.log(count);
  expect(count.yes_is_right + count.wider_yes_is_right).toBeGreaterThanOrEqual(0.99 * count.yeses);
  expect(count.wider_yes_is_right).toBeGreaterThan(60);
});

test("it confirms 99 % of the true inequalities between random levels, and no false one", () => {
  const random = new Random(1);
  const names = ["u", "v", "w"];
  const candidates = [
    ["u", "<", "v"],
    ["u", "<=", "w"],
    ["v", "<=", "w"],
    [1, "<=", "u"],
  ];
  const goals = times(1000, () => ({
    lhs: sort(randomLevel(random, names, 3)),
    rhs: sort(randomLevel(random, names, 3)),
    relation: "le",
    constraints: candidates.filter(() => random.chance(0.3)),
    certificate: { version: 1, proof: 0 },
  }));
  const truths = goals.map(({ lhs, rhs, constraints }) => levelAtMost(lhs.sort, rhs.sort, constraints));
  expect(Math.min(...[true, false].map((truth) => truths.filter((t) => t === truth).length))).toBeGreaterThan(100);
  const confirmed = proved({ goals }).map(({ verdict }) => verdict === "convertible");
  expect(goals.filter((_, i) => confirmed[i] && !truths[i])).toEqual([]);
  expect(confirmed.filter(Boolean).length).toBeGreaterThanOrEqual(0.99 * truths.filter(Boolean).length);
});

/** For each goal: the certificates of two other goals, and four mutants. */
function forgeries(seed) {
  const random = new Random(seed);
  const { batch, verdicts } = sample(seed);
  const all = batch.goals.map(({ certificate }) => certificate);
  const cases = batch.goals.flatMap((goal, i) => {
    // The reference cannot decide a goal with a diverging part.
    const truth = (goal.id.startsWith("untyped") ? null : referenceVerdict(batch, goal)) ?? verdicts[i];
    const others = all.filter((other) => JSON.stringify(other) !== JSON.stringify(all[i]));
    const forged = [...random.shuffled(others).slice(0, 2), ...times(4, () => mutate(all[i], random))];
    return forged.map((certificate) => ({ goal: { ...goal, certificate }, truth }));
  });
  return { batch: { ...batch, goals: cases.map(({ goal }) => goal) }, truths: cases.map(({ truth }) => truth) };
}

/** The ways in which the format lets the two differ on a certificate of a true verdict. */
function excuse(theirs, ours) {
  if (theirs.reason === "fuel" || ours.reason === "fuel") return "fuel";
  if (ours.reason === "declined") return "outside the fragment";
  if (/\/certificate\/(whens|plain)/.test(theirs.error?.pointer)) return "keys that the fragment never needs";
  // A node is not read if its sides are the same, and the checker sees all that are.
  return ours.verdict === "convertible" && /\/certificate\/nodes/.test(theirs.error?.pointer) ? "sameness" : null;
}

test("on 5,000 mutated or misplaced certificates, neither it nor the verifier confirms a false verdict", () => {
  const count = { tried: 0, confirmed: 0, falseYes: 0, falseNo: 0 };
  const differences = [];
  for (let seed = 2000; count.tried < 5000; seed++) {
    const { batch, truths } = forgeries(seed);
    const verified = verify({ ...batch, limits: { goalFuel: 5000 } });
    proved(batch, 20_000).forEach((ours, i) => {
      const [goal, theirs] = [batch.goals[i], verified[i]];
      for (const { verdict } of [ours, theirs]) expect([truths[i], "unknown"], placeOf(seed, goal)).toContain(verdict);
      if (ours.verdict !== theirs.verdict) {
        expect(excuse(theirs, ours), placeOf(seed, goal)).not.toBeNull();
        differences.push(excuse(theirs, ours));
      }
      count.tried++;
      if (ours.verdict !== "unknown") count.confirmed++;
      if ("proof" in goal.certificate && truths[i] === "not_convertible") count.falseYes++;
      if ("path" in goal.certificate && truths[i] === "convertible") count.falseNo++;
    });
  }
  console.log(
    count,
    [...new Set(differences)].map((why) => [why, differences.filter((other) => other === why).length]),
  );
  expect(differences.length).toBeLessThan(0.04 * count.tried);
  // The test has teeth only if many forgeries claim a falsehood, and many are well formed.
  expect(Math.min(count.confirmed, count.falseYes, count.falseNo)).toBeGreaterThan(400);
});
