import { expect, test } from "vitest";
import { chooseRows } from "../../src/playground/picture/branches.js";
import { drawRace } from "../../src/playground/picture/race.js";
import { toXml } from "../../src/playground/picture/shape.js";

const branch = (id, parent, rest = {}) => ({
  id,
  parent,
  kind: parent === null ? "main" : "unfold",
  label: "f ≈ g",
  start: id,
  end: 100,
  steps: 10,
  outcome: "cancelled",
  ...rest,
});

function draw(branches, steps = 100) {
  const profile = { definitions: [], started: branches.length - 1, cancelled: 0, branches };
  return toXml(drawRace({ race: { verdict: "convertible", steps, ms: 0, profile } }, { width: 800 }));
}

test("of many branches, a late winner is drawn with its ancestors", () => {
  const crowd = Array.from({ length: 50 }, (_, at) => branch(at + 1, Math.min(at, 1)));
  const branches = [branch(0, null), ...crowd, branch(51, 40, { steps: 1, outcome: "won" })];
  const ids = chooseRows(branches).map(({ id }) => id);
  expect([ids.length, ids[0], ...ids.slice(-2)]).toEqual([10, 0, 40, 51]);
  expect(draw(branches)).toContain("42 more branches not drawn");
});

test("a label is text in the file", () => {
  const xml = draw([branch(0, null, { label: '</text><script>&"\u0000\u202e' })]);
  expect(xml).toContain("&#60;/text&#62;&#60;script&#62;&#38;&#34;\ufffd\ufffd");
  expect(xml).not.toContain("<script");
});

test("a goal of no steps has a picture", () => {
  const xml = draw([branch(0, null, { end: 0, steps: 0, outcome: "won" })], 0);
  expect(xml).toContain("race: 0 steps");
  expect(xml).not.toMatch(/NaN|Infinity|undefined/);
});

test("every contestant has a row, however little it did, and a helper has the colour of the search", () => {
  const crowd = Array.from({ length: 50 }, (_, at) => branch(at + 3, 2));
  const compiled = branch(53, 0, { steps: 1, compiled: true, gaveUp: true });
  const xml = draw([branch(0, null), branch(1, 0), branch(2, 0, { kind: "frozen" }), ...crowd, compiled]);
  expect(
    [...xml.matchAll(/class="branch (.*?)"><title>(.*?):/g)].map(([, style, name]) => `${name}: ${style}`),
  ).toEqual([
    "arguments first: arguments_first cancelled",
    "unfold first: unfold_first cancelled",
    "try both ways: search cancelled",
    ...Array(6).fill("unfold instead: search cancelled"),
    "compiled code: compiled gave-up",
  ]);
});
