import { expect, test } from "vitest";
import { complete } from "../../src/engine/index.js";
import { LISTED_BRANCHES } from "../../src/evidence/explanation/profile.js";
import { finish, open, withOptions } from "../support/kernel.js";
import { ask, batchOf } from "./support.js";

const sum = (entries) => entries.reduce((total, { steps }) => total + steps, 0);
const names = ({ definitions }) => definitions.map(({ name }) => name);

test("explain gives one with unknown only, and profile with every verdict", () => {
  expect(ask("goal : loop 0 = 1", {}, { fuel: 1000 })).not.toHaveProperty("profile");
  expect(ask("goal : loop 0 = 1", { explain: true }, { fuel: 1000 })).toHaveProperty("profile");
  expect(ask("goal : 0 != 1", { explain: true })).not.toHaveProperty("profile");
  expect(ask("goal : 0 != 1", { profile: true })).toHaveProperty("profile");
});

test("it names what to make opaque", () => {
  const text = "goal : pair (even (exp 50)) 0 != pair true 0";
  const { reason, profile, steps } = ask(text, { explain: true }, { fuel: 300_000 });
  expect(reason).toBe("fuel");
  expect(names(profile).slice(0, 2)).toEqual(["double", "even"]);
  expect(sum(profile.definitions)).toBeGreaterThan(0.9 * steps);
  expect(sum(profile.definitions)).toBeLessThanOrEqual(steps);
  expect(ask(text, { opaque: ["double"] }).verdict).toBe("not_convertible");
});

test("its shares follow the work", () => {
  const text = `def once n := match n with | O => true | S p => once p end
    def thrice n := match n with | O => false | S p => thrice p end
    goal : pair (once 100000) (thrice 300000) = pair true false`;
  const [most, less] = ask(text, { profile: true, strategy: "arguments_first" }, { fuel: 1e7 }).profile.definitions;
  expect([most.name, less.name]).toEqual(["thrice", "once"]);
  expect(most.steps / less.steps).toBeCloseTo(3, 0);
});

test("the branches of a race form a tree, whose steps are the goal's", () => {
  const { profile, steps } = ask("goal : first 0 (exp 40) = first 0 (exp 41)", { profile: true });
  const [main, ...helpers] = profile.branches;
  expect(main).toMatchObject({ id: 0, parent: null, kind: "main", label: "first ≈ first", start: 0, end: steps });
  expect(helpers).toContainEqual(expect.objectContaining({ parent: 0, kind: "unfold", outcome: "won" }));
  expect(helpers).toHaveLength(profile.started);
  expect(helpers.filter(({ outcome }) => outcome === "cancelled")).toHaveLength(profile.cancelled);
  expect(helpers.filter(({ id, parent, start, end }) => parent >= id || start > end || end > steps)).toEqual([]);
  expect(sum(profile.branches)).toBe(steps);
});

test("it counts all branches and lists the first", () => {
  const text =
    "def spin x := pair (self self) x  goal : onto 100000 (spin 0) nil = onto 100001 (id (spin (loop 0))) nil";
  const { profile } = ask(text, { profile: true, heartbeat: 1 }, { fuel: 400_000 });
  expect(profile.started).toBeGreaterThan(LISTED_BRANCHES);
  expect(profile.branches).toHaveLength(LISTED_BRANCHES);
});

test("a goal that is stopped from outside has one", () => {
  const batch = withOptions(batchOf("goal : loop 0 = 1"), { explain: true });
  const run = complete(open(batch).convert(batch.goals[0], 0));
  expect(run.advance(20_000)).toBeNull();
  const { reason, profile } = run.unneed("deadline");
  expect([reason, names(profile)[0], profile.branches[0].outcome]).toEqual(["deadline", "self", "cancelled"]);
});

test("so has a normal form", () => {
  const batch = withOptions(batchOf("goal : exp 10 = 0"), { profile: true });
  const { term, profile } = finish(complete(open(batch).normalize({ term: batch.goals[0].lhs }, 0)));
  expect([term, names(profile)[0]]).toEqual([{ nat: "1024", type: "nat" }, "double"]);
});
