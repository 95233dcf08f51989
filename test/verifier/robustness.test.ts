import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { verify } from "../../src/verifier/index.js";
import { Replay, Theory } from "../../src/verifier/replay.js";
import { batchOf, by, COMPUTE, outcomeOf, resultOf } from "./replay.js";

const certificate = { version: 1, proof: 0 };
const outcome = (goal, rest = {}) => outcomeOf(verify({ goals: [{ certificate, ...goal }], ...rest })[0]);

test("the verifier imports nothing from outside itself but the wire's types", () => {
  const directory = new URL("../../src/verifier/", import.meta.url);
  const sources = readdirSync(directory).map((name) => readFileSync(new URL(name, directory), "utf8"));
  const imports = sources.flatMap((source) => source.match(/^(?:import|export)\b[^;]* from "[^"]*"/gm) ?? []);
  expect(imports.length).toBeGreaterThan(0);
  expect(imports.filter((line) => !/"\.\/\w+\.js"$|^import type .* "\.\.\/wire\/\w+\.js"$/.test(line))).toEqual([]);
});

describe("a malformed certificate", () => {
  test.each([
    [{ version: 2, proof: 0 }, "/version"],
    [{}, ""],
    [{ proof: 0, path: [] }, ""],
    [{ proof: 1 }, "/proof"],
    [{ proof: "0" }, "/proof"],
    [{ proof: 0, nodes: {} }, "/nodes"],
    [{ proof: 0, plain: [1] }, "/plain"],
    [by(["ends", 1]), "/nodes/0"],
    [by(["ends"], ["constructor"]), "/nodes/1"],
    [by(["links", 0]), "/nodes/0"],
    [by(["links", -1, 0]), "/nodes/0"],
    [by(["erased", 2]), "/nodes/0"],
    [by(["down", 0, 0]), "/nodes/0"],
    [by(["ends", 0, 0]), "/nodes/0"],
    [{ path: [[0, 0]] }, "/path/0"],
    [{ path: null }, "/path"],
  ])("%j is rejected at its fault", (given, pointer) => {
    const error = { code: "rejected", pointer: `/goals/0/certificate${pointer}` };
    expect(resultOf("goal : 1 + 1 = 2", given)).toMatchObject({ verdict: "unknown", reason: "rejected", error });
  });

  test("of any shape throws nothing and confirms nothing false", () => {
    const piece = fc.oneof(
      { weight: 8, arbitrary: fc.nat(3) },
      { weight: 1, arbitrary: fc.jsonValue({ maxDepth: 1 }) },
    );
    const list = (item) => fc.oneof({ weight: 8, arbitrary: fc.array(item, { maxLength: 4 }) }, piece);
    const kind = fc.constantFrom("ends", "links", "down", "eta", "erased");
    const nodes = list(fc.tuple(kind, fc.array(piece, { maxLength: 3 })).map(([first, rest]) => [first, ...rest]));
    const claim = fc.oneof(fc.record({ proof: piece }), fc.record({ path: list(fc.tuple(piece, piece)) }));
    const whens = list(fc.tuple(piece, claim).map(([from, answer]) => ({ from, ...answer })));
    const shaped = fc.tuple(claim, fc.record({ nodes, whens })).map((parts) => Object.assign({ version: 1 }, ...parts));
    const batch = batchOf(
      `goal : pair (zero 1) (when zero 1 = zero 2 then id) = pair (zero 2) (fun x => x)
       goal : pair (id 1) (when id 1 = id 2 then 1) != pair 1 1`,
      {},
    );
    const confirmed = new Set();
    const property = fc.property(fc.oneof({ weight: 9, arbitrary: shaped }, fc.jsonValue()), (given) => {
      const [yes, no] = verify({ ...batch, goals: batch.goals.map((goal) => ({ ...goal, certificate: given })) });
      confirmed.add(yes.verdict).add(no.verdict);
      return yes.verdict !== "not_convertible" && no.verdict !== "convertible";
    });
    fc.assert(property, { seed: 1, numRuns: 1500 });
    expect(confirmed).toEqual(new Set(["convertible", "not_convertible", "unknown"]));
  });
});

describe("a faulty goal is invalid", () => {
  test.each([
    ["an unbound variable", { var: 0 }],
    ["an unknown constant", { const: "__proto__" }],
    ["an entry that refers to itself", { ref: 0 }],
    ["also at the head", { app: [{ ref: 0 }, { sprop: true }] }],
    ["a missing member", { fix: [{ on: 0, body: { var: 0 } }], pick: 1 }],
    ["an unknown tag", { lambda: 1 }],
  ])("%s", (_, lhs) => {
    expect(outcome({ lhs, rhs: lhs }, { terms: [{ app: [{ ref: 0 }, { sprop: true }] }] })).toBe("invalid");
  });

  test("as is every goal if a name is declared twice", () => {
    const goals = [{ lhs: { sort: 0 }, rhs: { sort: 0 }, certificate }];
    const declarations = [{ axiom: "a" }];
    expect(verify({ goals }, [{ declarations }, { declarations }]).map(outcomeOf)).toEqual(["invalid"]);
  });
});

describe("budgets", () => {
  const batch = batchOf("goal a : exp2 8 = 256 goal b : exp2 9 = 512 goal c : loop = 0", COMPUTE);

  function sliced(theory, goal, slice) {
    const replay = new Replay(theory, goal, 20_000);
    let [result, longest] = [null, 0];
    while (result === null) {
      const before = replay.steps;
      result = replay.advance(slice);
      longest = Math.max(longest, replay.steps - before);
    }
    expect(longest).toBeLessThan(slice + 10);
    return { ...result, steps: replay.steps };
  }

  test("steps depend neither on the slices nor on earlier goals", () => {
    const warm = new Theory(batch);
    const alone = batch.goals.map((goal) => sliced(new Theory(batch), goal, 1_000_000));
    expect(alone.map(outcomeOf)).toEqual(["convertible", "convertible", "fuel"]);
    for (const slice of [1, 37]) expect(batch.goals.map((goal) => sliced(warm, goal, slice))).toEqual(alone);
  });

  test("the batch's fuel is shared by its goals", () => {
    const [first] = verify(batch);
    const results = verify({ ...batch, limits: { fuel: first.steps + 10 } });
    expect(results.map((result) => [result.id, outcomeOf(result), result.steps])).toEqual([
      ["a", "convertible", first.steps],
      ["b", "fuel", 10],
      ["c", "fuel", 0],
    ]);
  });

  test("a stored environment is read through its parents", () => {
    const { declarations, goals } = batch;
    const environments = [{ declarations: declarations.slice(0, 5) }, { declarations: declarations.slice(5) }];
    expect(verify({ goals: goals.slice(0, 1) }, environments)).toEqual(verify(batch).slice(0, 1));
  });
});
