import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT, readBatch } from "../../corpus/index.js";
import { verify } from "../../src/verifier/index.js";
import { batchOf, carrying } from "../evidence/support.js";
import { times } from "../support/terms.js";
import { certified, directory, proved, run, runOn } from "./support.js";

const COMPUTE = { version: 1, proof: 0 };
const DIFFER = { version: 1, path: [] };
const outcome = ({ theorem, reason }) => theorem ?? reason;
const replay = (text, certificate, fuel?) => outcome(proved(carrying(batchOf(text), [certificate]), fuel)[0]);

test("it confirms the paper's problems from the file that the command writes", () => {
  const file = join(directory, "paper.json");
  const command = [join(ROOT, "dist/src/cli.js"), "check", join(ROOT, "examples/paper.defeq"), "--certificate", file];
  execFileSync(process.execPath, command);
  const { status, results } = run(file);
  const theorems = { convertible: "yes_is_right", not_convertible: "no_is_right" };
  const expected = Object.entries(readBatch("paper").expected);
  expect(results).toEqual(expected.map(([id, { verdict }]) => ({ id, verdict, theorem: theorems[verdict] })));
  expect(verify(JSON.parse(readFileSync(file, "utf8")))).toMatchObject(results.map(({ verdict }) => ({ verdict })));
  expect(status).toBe(0);
});

test("it rejects no certificate of the rules' examples, and no released one", () => {
  const released = JSON.parse(readFileSync(join(ROOT, "test/verifier/certificates-v1.json"), "utf8"));
  for (const batch of [certified(readBatch("rules").batch).batch, released]) {
    const [ours, theirs] = [proved(batch), verify(batch)];
    expect(
      ours.filter(({ verdict, reason }, i) => ![theirs[i].verdict, "declined", "fuel"].includes(reason ?? verdict)),
    ).toEqual([]);
    expect(ours.filter(({ theorem }) => theorem).length).toBeGreaterThan(2);
  }
});

describe("each result names its theorem", () => {
  test.each([
    ["goal : add 2 2 = 4", "yes_is_right"],
    ["goal : 1000000000000000000000 != 1000000000000000000001", "no_is_right"],
    ["goal (p) : (match p with | at x y => x end) = p.1", "yes_is_right"],
    ["goal (f) : (fun x => f x) = f", "wider_yes_is_right"],
    ["goal (p) : at p.1 p.2 = p", "wider_yes_is_right"],
    ["goal (f g) : (fun x => f x) != g", "declined"],
    ["goal (p q) : at p.1 p.2 != q", "declined"],
    ["goal : plus 2 2 = 4", "declined"],
  ])("%s: %s", (text, expected) => {
    expect(proved(certified(batchOf(text)).batch).map(outcome)).toEqual([expected]);
  });

  test.each([
    [{ succ: 1 }, { max: [0, 2] }, "eq", COMPUTE, "yes_is_right"],
    [1, 2, "eq", DIFFER, "no_is_right"],
    [{ max: ["u", "v"] }, { max: ["v", "u"] }, "eq", COMPUTE, "wider_yes_is_right"],
    [{ max: ["u", "v"] }, { max: ["v", "u"] }, "eq", DIFFER, "declined"],
    [1, 2, "le", COMPUTE, "wider_yes_is_right"],
    [1, 2, "le", DIFFER, "declined"],
    [2, 1, "le", COMPUTE, "rejected"],
  ])("sorts %j and %j under %s with %j: %s", (left, right, relation, certificate, expected) => {
    const goal = { lhs: { sort: left }, rhs: { sort: right }, relation, certificate };
    expect(proved({ goals: [goal] }).map(outcome)).toEqual([expected]);
  });
});

test("η is not used when it is off, and an opaque definition does not unfold", () => {
  const batch = carrying(batchOf("goal (f) : (fun x => f x) = f goal : id O = O"), [COMPUTE, COMPUTE]);
  expect(proved({ ...batch, options: { eta: false, opaque: ["id"] } }).map(outcome)).toEqual(["rejected", "rejected"]);
});

test("a value is computed once, and a pair is compared once", () => {
  const tree = "def tree n t := match n with | O => t | S p => tree p (pair t t) end";
  expect(replay(`${tree} goal : tree 200 true = tree 199 (pair (id true) true)`, COMPUTE, 50_000)).toBe("yes_is_right");
  const all =
    "def all n := match n with | O => true | S p => match all p with | true => all p | false => false end end";
  expect(replay(`${all} goal : all 200 = true`, COMPUTE, 50_000)).toBe("yes_is_right");
});

test("two sides meet, though one goes on into a link that never ends", () => {
  const endless = "match loop O with | O => O | S p => p end";
  const meet = { version: 1, proof: 1, nodes: [["meet"]] };
  expect(replay(`goal : (${endless}) = ${"id (".repeat(40)}${endless}${")".repeat(40)}`, meet)).toBe("yes_is_right");
  expect(replay("goal : id true = id false", meet)).toBe("rejected");
});

test("a replay that never ends runs out of fuel", () => {
  expect(replay("goal : loop O = O", COMPUTE, 10_000)).toBe("fuel");
});

describe("it declines a goal, and goes on to the next", () => {
  const good = { lhs: { sort: 0 }, rhs: { sort: 0 }, certificate: COMPUTE };
  const declarations = [
    { axiom: "sum", native: { op: "add", type: "nat" } },
    { def: "twice", value: { const: "sum" } },
    { def: "itself", value: { const: "itself" } },
    { data: "novel", ctors: [{ name: "made", fields: 0 }], addition: true },
  ];
  const terms = [{ sort: 0 }, ...times(60, (ref) => ({ app: [{ ref }, { ref }] })), { ref: 61 }];
  test.each([
    [{ lhs: { erased: true } }, /"erased" is outside/],
    [{ lhs: { const: "twice" } }, /"native" is outside/],
    [{ lhs: { const: "made" } }, /"addition" is outside/],
    [{ lhs: { const: "itself" } }, /"itself" is not declared/],
    [{ lhs: { sort: 0, lam: { var: 0 } } }, /"sort" is outside/],
    [{ lhs: { var: 0 } }, /unbound variable/],
    [{ lhs: { ref: 60 } }, /more than 1,000,000 nodes/],
    [{ lhs: { ref: 61 } }, /earlier entry/],
    [{ certificate: undefined }, /no certificate/],
    [{ certificate: { version: 2, proof: 0 } }, /version 1/],
  ])("%j", (change, detail) => {
    expect(runOn(JSON.stringify({ declarations, terms, goals: [{ ...good, ...change }, good] }))).toMatchObject({
      status: 1,
      results: [{ reason: "declined", detail: expect.stringMatching(detail) }, { verdict: "convertible" }],
    });
  });
});

test.each([
  ['{"goals": [', /batch.json: Line 1/],
  ["{}", /expected a batch with goals/],
  ['{"goals": [], "goals": []}', /"goals" is repeated/],
  ['{"environment": "abc", "goals": []}', /stored environment/],
  ['{"declarations": [{"axiom": "a"}, {"axiom": "a"}], "goals": []}', /declaration 1: "a" is declared twice/],
])("it refuses the file %s", (text, message) => {
  expect(runOn(text)).toEqual({ status: 2, results: [], stderr: expect.stringMatching(message) });
});
