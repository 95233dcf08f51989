/** What a profile says of each contestant. */
import { expect, test } from "vitest";
import { LISTED_BRANCHES } from "../../src/evidence/explanation/profile.js";
import { tuned } from "../support/tuned.js";
import { ask } from "./support.js";

const COUNT = "def count n r := match n with | O => r | S p => count p r end\n";
const LONG = `${COUNT}goal : count 100000 true = true`;
const profiled = (text, settings = {}, options = {}) => ask(text, { profile: true, ...options }, settings);
const marked = ({ profile }, key) => profile.branches.filter((branch) => branch[key]);
const ending = ({ profile }, outcome) => profile.branches.filter((branch) => branch.outcome === outcome);

test("the compiled contestant is told from the interpreter", () => {
  const result = profiled(LONG);
  expect(marked(result, "compiled")).toMatchObject([{ kind: "unfold", parent: 0, outcome: "won", end: result.steps }]);
  expect(marked(result, "gaveUp")).toEqual([]);
  expect(ending(result, "cancelled").filter(({ id }) => id > 0)).toHaveLength(result.profile.cancelled);
});

test("when it meets what it cannot run, it has given up, and the race goes on", () => {
  const result = profiled(`${COUNT}goal : count 50000 (Sort u) != Sort v`);
  const [compiled] = marked(result, "compiled");
  expect([result.verdict, compiled.outcome, compiled.gaveUp]).toEqual(["not_convertible", "cancelled", true]);
  expect(compiled.end).toBeLessThan(result.steps);
  expect(marked(result, "gaveUp")).toEqual([compiled]);
  expect(ending(result, "cancelled").filter(({ id }) => id > 0)).toHaveLength(result.profile.cancelled);
});

test("when the fuel ends first, it has not given up", () => {
  const result = profiled(`${COUNT}goal : count 1000000000000 true = true`, { fuel: 50_000 });
  expect(marked(result, "compiled")).toMatchObject([{ outcome: "cancelled", end: 50_000 }]);
  expect(marked(result, "gaveUp")).toEqual([]);
});

test("an interpreter gives up too, at a result that is too large", () => {
  const result = profiled("@[native pow nat] axiom pow  goal : pow 2 1000000000000 = 0");
  expect(result.reason).toBe("memory");
  const contestants = result.profile.branches.filter(({ parent }) => parent === null || parent === 0);
  expect(marked(result, "gaveUp")).toEqual(contestants);
});

test.each([LONG, "goal : double 20 = 40"])("an answer just past the fuel has not won: %s", (text) => {
  const result = profiled(text, { fuel: profiled(text).steps - 1 });
  expect([result.reason, ending(result, "won")]).toEqual(["fuel", []]);
  expect(ending(result, "cancelled").filter(({ id }) => id > 0)).toHaveLength(result.profile.cancelled);
});

test("the compiled contestant is listed after any number of other branches", () => {
  const text = `def spin x := pair (self self) x
    def nest n x := match n with | O => x | S p => pair (id x) (nest p x) end
    goal : first (nest 100000 (spin 0)) 0 = first (nest 100001 (id (spin (loop 0)))) 1`;
  const { branches } = tuned({ compileAfter: 60_000 }, () =>
    profiled(text, { fuel: 400_000 }, { heartbeat: 1 }),
  ).profile;
  expect(branches.map(({ id }) => id)).toEqual([...Array(LISTED_BRANCHES).keys()]);
  expect(branches.at(-1).compiled).toBe(true);
});
