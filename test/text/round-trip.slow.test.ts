import fc from "fast-check";
import { expect, test } from "vitest";
import { KEYWORDS, parse, print, stringify } from "../../src/text/index.js";
import { expectRoundTrip } from "./canonical.js";

const AWKWARD = [
  "x",
  "x1",
  "f",
  "O",
  "S",
  "max",
  "struct",
  "native",
  "__proto__",
  'a"b',
  "λ",
  "a b",
  "a.1",
  "1",
  "a!",
  "--",
  "\n",
  "\ud800",
  "𝔸",
  "$0",
];
const name = fc.oneof(
  fc.constantFrom(...AWKWARD),
  fc.constantFrom(...KEYWORDS),
  fc.string({ unit: "binary", minLength: 1, maxLength: 3 }),
);

/** Any batch whose constants are declared; variables may be loose. `g` draws from fast-check, so failures shrink. */
function randomBatch(g) {
  const below = (bound) => g(fc.nat, bound - 1);
  const pick = (items) => items[below(items.length)];
  const some = (most, make) => Array.from({ length: below(most + 1) }, make);
  const maybe = (key, make) => (below(2) === 0 ? {} : { [key]: make() });
  const unused = g(() => fc.uniqueArray(name, { minLength: 12, maxLength: 12 }));
  const [nat, zero, succ, unary, nought, next, pair, mk, empty, poly, first, second] = unused;
  const universes = ["u", "max", "a b"];
  const level = (depth) =>
    pick([
      () => below(3),
      () => pick(universes),
      ...(depth > 0
        ? [
            () => ({ succ: level(depth - 1) }),
            () => ({ [pick(["max", "imax"])]: [level(depth - 1), level(depth - 1)] }),
          ]
        : []),
    ])();
  const constraint = () => [level(0), pick(["<", "<="]), pick(universes)];
  const constants = [nat, zero, succ, pair, mk];
  const terms = [];
  const binder = () => maybe("name", () => g(() => name));
  const term = (depth) => {
    const sub = () => term(depth - 1);
    const lambdas = (count) => (count === 0 ? sub() : { lam: lambdas(count - 1), ...binder() });
    const group = (tag, extra) => {
      const members = [0, ...some(2, () => 0)].map(() => ({ ...extra(), body: lambdas(below(3)), ...binder() }));
      return { [tag]: members, pick: below(members.length) };
    };
    const leaves = [
      () => ({ var: below(4) }),
      () => ({ var: 0 }),
      () => ({ const: pick(constants) }),
      () => ({ const: poly, levels: [level(2), level(1)] }),
      () => ({ sort: level(2) }),
      () => ({ nat: pick(["0", "7", "123456789012345678901234567890"]), type: pick([nat, unary]) }),
      () => pick([{ sprop: true }, { erased: true }, { int63: "0" }, { int63: "9223372036854775807" }]),
      () => pick([{ float64: "-1.5e-7" }, { float64: "nan" }, { string: "" }, { string: '"\\\n\0é' }]),
      () => (terms.length > 0 ? { ref: below(terms.length) } : { var: 1 }),
    ];
    if (depth <= 0 || below(5) === 0) return pick(leaves)();
    return pick([
      () => ({ app: [sub(), sub(), ...some(1, sub)] }),
      () => lambdas(1),
      () => ({ let: sub(), in: sub(), ...binder() }),
      () => ({ pi: sub(), to: sub(), ...binder() }),
      () => ({ match: sub(), type: nat, cases: [sub(), lambdas(below(3))], ...maybe("motive", sub) }),
      () => ({ match: sub(), type: pair, cases: [lambdas(1 + below(3))] }),
      () => ({ match: sub(), type: empty, cases: [], ...maybe("motive", sub) }),
      () => group("fix", () => ({ on: below(3) })),
      () => group("cofix", () => ({})),
      () => ({ array: some(2, sub), default: sub(), of: sub() }),
      () => ({ proj: below(2), of: sub() }),
      () => ({ when: [sub(), sub()], then: sub(), ...maybe("motive", sub) }),
    ])();
  };
  const closed = () => ({ lam: { lam: { lam: { lam: term(3), ...binder() } }, ...binder() } });
  some(4, () => terms.push(term(2)));
  const data = (type, ...ctors) => ({ data: type, ctors: ctors.map(([name, fields]) => ({ name, fields })) });
  const declarations = [
    { universes, constraints: some(2, constraint) },
    data(nat, [zero, 0], [succ, 1]),
    data(unary, [nought, 0], [next, 1]),
    { ...data(pair, [mk, 2]), params: below(12), eta: below(2) === 0 },
    data(empty),
    {
      axiom: poly,
      levels: ["v", "imax"],
      ...maybe("native", () => ({ op: "beq", type: nat, false: zero, true: nought })),
    },
    { axiom: first, int63: pick([{ op: "add" }, { op: "addc", into: [term(1), term(1)] }]) },
    {
      def: second,
      value: below(2) === 0 ? closed() : { fix: [{ on: below(6), body: closed() }] },
      ...maybe("native", () => ({ op: "add", type: nat })),
    },
  ];
  constants.push(first, second);
  const goals = some(2, () => ({
    ...maybe("id", () => pick(["", "_", g(() => name)])),
    context: some(2, () => ({ ...binder(), ...maybe("value", () => term(2)) })),
    lhs: term(3),
    rhs: term(2),
    relation: pick(["eq", "le"]),
    constraints: some(1, constraint),
    ...maybe("certificate", () => ({ version: 1, moves: 'a"\n' })),
  }));
  return {
    ...maybe("environment", () => g(() => name)),
    declarations,
    terms,
    goals,
    ...maybe("options", () => ({
      eta: false,
      strategy: "unfold_first",
      heartbeat: 3,
      explain: true,
      opaque: some(2, () => second),
    })),
    ...maybe("limits", () => ({ fuel: 1e12, deadlineMs: 5 })),
  };
}

test("printing and parsing give back any batch", () => {
  fc.assert(
    fc.property(fc.gen(), (g) => expectRoundTrip(randomBatch(g))),
    { seed: 1, numRuns: 1000, endOnFailure: true },
  );
});

const nest = (depth, wrap, seed) => Array.from({ length: depth }).reduce(wrap, seed);
const declarations = [{ data: "t", ctors: [{ name: "c", fields: 0 }] }];
const c = { const: "c" };

test.each([
  ["arguments", 1_000_000, (term) => ({ app: [c, term] })],
  ["heads", 50_000, (term) => ({ app: [term, c] })],
  ["domains", 50_000, (term) => ({ pi: term, to: c })],
  ["values", 50_000, (term) => ({ let: term, in: c })],
  ["cases", 50_000, (term) => ({ match: c, type: "t", cases: [term] })],
  ["projections", 50_000, (term) => ({ proj: 0, of: term })],
])("%s nest %i deep", (_, depth, wrap) => {
  const lhs = nest(depth, wrap, c);
  const parsed = parse(print({ declarations, goals: [{ lhs, rhs: c }] }));
  expect(stringify(parsed.batch.goals[0].lhs) === stringify(lhs)).toBe(true);
});

test("levels and patterns nest too", () => {
  const lhs = { sort: nest(50_000, (level) => ({ max: [level, "u"] }), 0) };
  expect(stringify(parse(print({ goals: [{ lhs, rhs: lhs }] })).batch.goals[0].lhs) === stringify(lhs)).toBe(true);
  const pattern = nest(20_000, (inner) => `S (${inner})`, "O");
  const { batch } = parse(`data nat := O | S n def f n := match n with | ${pattern} => O | _ => n end`);
  expect(stringify(batch).match(/"match"/g)).toHaveLength(20_001);
});

test("200,000 binders of one name are all told apart", () => {
  const app = Array.from({ length: 200_000 }, (_, index) => ({ var: index }));
  let { lhs } = parse(
    print({ goals: [{ lhs: nest(app.length, (lam) => ({ lam, name: "x" }), { app }), rhs: { sort: 0 } }] }),
  ).batch.goals[0];
  while ("lam" in lhs) lhs = lhs.lam;
  expect(stringify(lhs) === stringify({ app })).toBe(true);
});
