import { expect, test } from "vitest";
import * as z from "zod";
import { check } from "../../schemas/check.js";
import { grammar } from "../../schemas/grammar.js";
import { readGoal } from "../../src/body/read-goal.js";
import { readEnvironment } from "../../src/body/read-prelude.js";
import { complete, declare, InputError, TermCache } from "../../src/engine/index.js";
import { declareForRequest } from "../../src/kernel/syntax/declare.js";
import { decodeConversion, decodeNormalization } from "../../src/kernel/syntax/goals.js";
import { Cursor } from "../../src/wire/cursor.js";
import { Environments } from "../../workers/environments.js";
import { openTask } from "../../workers/kinds.js";
import { mutateTree } from "../ops/mutate.js";
import { Random } from "../support/random.js";

const [x, y, a] = [{ var: 0 }, { var: 1 }, { const: "a" }];

/** Every form, with and without its optional keys, where one variable and the level `u` are in scope. */
const TERMS = [
  x,
  { ref: 1 },
  { const: 'λ"\n', levels: ["u", { succ: { max: [1, { imax: ["u", "top"] }] } }] },
  { const: "a", levels: [] },
  { app: [x, a, { ref: 0 }] },
  { lam: { lam: y }, name: "x" },
  { let: a, in: { let: x, in: y }, name: "x" },
  { pi: { sort: 0 }, to: { pi: { sort: "u" }, to: y }, name: "x" },
  { match: x, type: "nat", cases: [a, { match: a, type: "void", cases: [] }], motive: { sprop: true } },
  {
    fix: [
      { on: 0, body: { var: 2 }, name: "f" },
      { on: 1, body: { fix: [{ on: 2, body: y }] } },
    ],
    pick: 1,
  },
  { cofix: [{ body: y, name: "f" }, { body: { cofix: [{ body: x }] } }], pick: 1 },
  { proj: 1, of: x },
  { when: [{ nat: "10", type: "nat" }, { int63: "9223372036854775807" }], then: { erased: true }, motive: x },
  { when: [a, x], then: x },
  { array: [{ float64: "-1.5e-3" }, { string: "ÿ\\" }, x], default: { array: [], default: a, of: x }, of: a },
];

const BASE = {
  declarations: [
    { universes: ["top"], constraints: [[0, "<", "top"]] },
    { axiom: "a" },
    { axiom: 'λ"\n', levels: ["u", "v"] },
    {
      data: "nat",
      ctors: [
        { name: "O", fields: 0 },
        { name: "S", fields: 1 },
      ],
    },
    { data: "void", ctors: [] },
  ],
};
const TABLE = [{ sort: "u" }, { app: [x, { ref: 0 }] }];
const base = complete(declare(new TermCache().empty, BASE));
const decoder = complete(declareForRequest(base, { terms: TABLE }));

/** The JSON of a value, with its keys in any order, and white space. */
function scrambled(random: Random, value): string {
  const space = () => random.pick(["", "", " ", "\r\n\t"]);
  const list = (items) => items.map((item) => space() + item + space()).join(",") + space();
  if (Array.isArray(value)) return `[${list(value.map((item) => scrambled(random, item)))}]`;
  if (typeof value === "string" && random.chance(0.2)) return JSON.stringify(value).replace("λ", "\\u03bb");
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const member = (key) => `${JSON.stringify(key)}${space()}:${space()}${scrambled(random, value[key])}`;
  return `{${list(random.shuffled(Object.keys(value)).map(member))}}`;
}

function outcome(work: () => unknown) {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}

/** Damages values, and has both ways agree on each: they refuse it, or give the same. */
function agree(runs: number, make, directly, parsed) {
  let accepted = 0;
  for (let seed = 0; seed < runs; seed++) {
    const random = new Random(seed);
    const value = JSON.parse(JSON.stringify(make(() => random.pick(TERMS))));
    for (let faults = seed % 3; faults > 0; faults--) mutateTree(random, value);
    const text = scrambled(random, value);
    const expected = outcome(() => parsed(JSON.parse(text)));
    expect(
      outcome(() => directly(Buffer.from(text))),
      text,
    ).toEqual(expected);
    if (seed % 3 === 0) expect(expected, text).not.toBeNull();
    if (expected !== null) accepted++;
  }
  expect(accepted).toBeGreaterThan(0.4 * runs);
  expect(accepted).toBeLessThan(0.7 * runs);
}

const identify = (term) => term && [term.shape.id, term.free];
const summary = ({ context, term, ...rest }) => ({ context: context.map(identify), term: identify(term), ...rest });

test("the examples have every key of every form of term", () => {
  const text = JSON.stringify(TERMS);
  const keys = Object.values(grammar(() => z.never()).Term.forms).flatMap((form) => Object.keys(form.shape));
  expect(keys.filter((key) => !text.includes(`"${key}":`))).toEqual([]);
});

test("the reader accepts a goal exactly if the schemas and the decoding of its value do", () => {
  agree(
    1500,
    (term) => ({
      id: "g",
      context: [{}, { name: "y", value: term() }],
      lhs: term(),
      rhs: term(),
      relation: "le",
      constraints: [
        [0, "<", "u"],
        ["u", "<=", "v"],
      ],
    }),
    (bytes) => summary(complete(readGoal("convert", decoder, new Cursor(bytes, 0)))),
    (goal) => summary(complete(decodeConversion(decoder, complete(check("ConvertGoal", goal)), 0))),
  );
});

test("so it is with a term to normalise", () => {
  agree(
    3000,
    (term) => ({ term: { lam: term() } }),
    (bytes) => summary(complete(readGoal("normalize", decoder, new Cursor(bytes, 0)))),
    (goal) => summary(complete(decodeNormalization(decoder, complete(check("NormalizeGoal", goal)), 0))),
  );
});

test("so it is with declarations and their table", () => {
  const tree = ({ form, label, uses, kids }) => [
    form,
    label.constant?.name,
    label.levels,
    label.numbers,
    label.digits,
    uses,
    kids.map(tree),
  ];
  const declared = (body) =>
    [...complete(declare(base, body)).constants()]
      .filter(({ name }) => base.constant(name) === null)
      .map(({ name, kind, levels, value }) => [name, kind, levels, value && tree(value)]);
  agree(
    900,
    (term) => ({
      parent: "p",
      declarations: [
        { def: "f", levels: ["u"], value: { lam: term() } },
        { axiom: "b" },
        { def: "g", value: { ref: 2 } },
        { def: "add", value: a, native: { op: "add", type: "nat" } },
      ],
      terms: [...TABLE, { const: "b" }, term()],
    }),
    (bytes) => declared(complete(readEnvironment(bytes))),
    (body) => declared(complete(check("EnvironmentBody", body))),
  );
});

function start(goal: string) {
  const bytes = Buffer.from(`[${goal}]`);
  const task = { kind: "convert", prelude: {}, cuts: [0, bytes.length - 1], goalFuel: 1e6 };
  return complete(openTask(base, task, bytes, undefined))(0);
}

test.each([
  '{"lam":{"var":0.0}}',
  '{"lam":{"var":-0}}',
  '{"lam":{"var":0e3}}',
  '{"l\\u0061m":{"var":0}}',
  '{"lam":{"var":5,"var":0}}',
  '{"lam":{"const":"undeclared"},"lam":{"var":0}}',
  '{"lam":null,"name":1,"name":"x","lam":{"var":0}}',
  'null,"lhs":{"lam":{"var":0}}',
])("%s means what JSON.parse makes of it", (lhs) => {
  const run = complete(start(`{"lhs":${lhs},"rhs":{"lam":{"var":0}}}`));
  expect(run.advance(1000)).toEqual({ verdict: "convertible" });
});

test.each([
  ['{"in":{"var":1},"let":{"const":"b"}}', "unknown_name", "/let/const"],
  ['{"app":[{"const":"b"},{"var":-1}]}', "invalid_value", "/app/1/var"],
  ['{"sort":1.5}', "invalid_value", "/sort"],
  ['{"fix":[{"body":{"var":1},"on":0},{"on":0,"body":{"var":2}}]}', "unbound_variable", "/fix/1/body/var"],
  ['{"fix":[{"lam":{"var":0}}]}', "unknown_key", "/fix/0/lam"],
  ['{"cofix":[{"on":0,"body":{"var":0}}]}', "unknown_key", "/cofix/0/on"],
  ['{"lam":{"body":{"var":0}}}', "unknown_key", "/lam/body"],
])("the fault of %s is %s at %s, whatever the reader met first", (lhs, code, place) => {
  expect(() => complete(start(`{"lhs":${lhs},"rhs":{"const":"a"}}`))).toThrow(
    expect.objectContaining({ code, pointer: `/goals/0/lhs${place}` }),
  );
});

test("an environment that the reader gives up halfway is declared whole", () => {
  const bodies = Buffer.from('{"declarations":[{"axiom":"a"},{"def":"f","value":{"lam":{"var":0.0}}}]}');
  const environments = new Environments(2 ** 30);
  expect(
    complete(environments.load({ base: null, ids: ["e"], ends: [bodies.length], bodies, chainBytes: 0 })),
  ).toBeNull();
  expect([...environments.find("e").constants()].map(({ name }) => name)).toEqual(["a", "f"]);
});

test.each([
  ["lets", (n) => `${'{"let":{"var":0},"in":'.repeat(n)}{"var":0}${"}".repeat(n)}`],
  ["fixes", (n) => `${'{"fix":[{"on":0,"body":'.repeat(n)}{"var":0}${"}]}".repeat(n)}`],
  ["elements", (n) => `{"of":{"var":0},"default":{"var":0},"array":[${new Array(n).fill('{"var":0}')}]}`],
])("reading many %s pauses in proportion to their number", (_, make) => {
  const pauses = (n) =>
    [...readGoal("normalize", decoder, new Cursor(Buffer.from(`{"context":[{}],"term":${make(n)}}`), 0))].length;
  const [few, many] = [pauses(10_000), pauses(40_000)];
  expect(few).toBeGreaterThan(5);
  expect(many / few).toBeCloseTo(4, 0);
});
