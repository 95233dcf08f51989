import { describe, expect, test, vi } from "vitest";
import { complete, declare, KERNEL_LIMITS, openBatch, TermCache } from "../../src/engine/index.js";
import { decide, decideAll, normalizeIn, open } from "../support/kernel.js";
import { PRELUDE } from "../support/prelude.js";
import { subterms } from "../support/rewrite.js";
import {
  at,
  build,
  data,
  def,
  fix,
  goal,
  imax,
  lam,
  match,
  max,
  nest,
  pi,
  proj,
  sort,
  succ,
  times,
  whenTerm,
} from "../support/terms.js";

/**
 * The sizes that the documentation promises take minutes, so by default they are divided by 50. That is still past
 * the JavaScript stack. `FULL_SIZE=1 npm run test:slow -- test/kernel/large` runs them whole.
 */
const SCALE = process.env.FULL_SIZE ? 1 : 1 / 50;
const DEPTH = 1_000_000 * SCALE;
const BINDERS = 200_000 * SCALE;
const DECLARATIONS = 100_000 * SCALE;
if (SCALE === 1) vi.setConfig({ testTimeout: 900_000 });

const theory = { declarations: [...PRELUDE, { axiom: "a" }, { axiom: "b" }] };
const [a, b, rigid, id] = ["a", "b", "secret", "id"].map((name) => ({ const: name }));
const app = (...parts) => ({ app: parts });
const ID_A = app(id, a);
const YES_NO = ["convertible", "not_convertible"];

/** The verdicts of `around(a)` against `around(id a)` and `around(b)`, with fuel in proportion to `size`. */
function againstLeaves(around, size, { parent, ...extra } = {}) {
  const lhs = around(a);
  const goals = [ID_A, b].map((leaf) => ({ lhs, rhs: around(leaf) }));
  return decideAll({ ...theory, ...extra, goals }, { parent, fuel: 200 * size }).map(
    ({ verdict, reason }) => reason ?? verdict,
  );
}

/** The normal form of `term` is `expected`, which the kernel checks, as the reference cannot go so deep. */
function expectNormalForm(source, term, expected, size) {
  const result = normalizeIn(open(source), { term }, { fuel: 200 * size });
  expect(result.reason).toBeUndefined();
  const isRedex = (node) => "let" in node || node.const === "id";
  expect([...result.terms, result.term].some((entry) => subterms(entry).some(isRedex))).toBe(false);
  const check = { declarations: theory.declarations, terms: result.terms };
  expect(decide(check, { lhs: result.term, rhs: expected }, { fuel: 200 * size }).verdict).toBe("convertible");
}

describe("a deep term that stays deep", () => {
  test.each([
    ["arguments", (t) => app(rigid, t)],
    ["first arguments", (t) => app(rigid, t, a)],
    ["functions of applications", (t) => app(t, a)],
    ["constructors", (t) => app({ const: "S" }, t)],
    ["lambdas", (t) => ({ lam: t })],
    ["domains", (t) => ({ pi: t, to: a })],
    ["codomains", (t) => ({ pi: a, to: t })],
    ["subjects", (t) => ({ match: t, type: "bool", cases: [a, a] })],
    ["cases", (t) => ({ match: a, type: "bool", cases: [t, a] })],
    ["motives", (t) => ({ match: a, type: "bool", cases: [a, a], motive: t })],
    ["bodies of fix", (t) => ({ fix: [{ on: 0, body: t }] })],
    ["bodies of cofix", (t) => ({ cofix: [{ body: t }] })],
    ["projections", (t) => ({ proj: 0, of: t })],
    ["pairs of `when`", (t) => whenTerm(t, rigid, a)],
    ["results of `when`", (t) => whenTerm(a, b, t)],
    ["native operations", (t) => app({ const: "nat.log2" }, t)],
  ])("%s", (_, wrap) => {
    const around = (leaf) => nest(DEPTH, leaf, wrap);
    expect(againstLeaves(around, DEPTH)).toEqual(YES_NO);
    expectNormalForm(theory, around(ID_A), around(a), DEPTH);
  });
});

describe("a deep term that reduces to its leaf", () => {
  test.each([
    ["redexes", (t) => app({ lam: { var: 0 } }, t)],
    ["bodies of redexes", (t) => app({ lam: t }, b)],
    ["calls", (t) => app(id, t)],
    ["values of let", (t) => ({ let: t, in: { var: 0 } })],
    ["bodies of let", (t) => ({ let: b, in: t })],
    ["cases", (t) => ({ match: { const: "true" }, type: "bool", cases: [t, b] })],
    ["fields", (t) => ({ proj: 0, of: app({ const: "both" }, t, b) })],
    ["results of `when`", (t) => whenTerm(a, ID_A, t)],
    ["pairs of `when`", (t) => whenTerm(t, a, a)],
  ])("%s", (_, wrap) => {
    const term = nest(DEPTH, a, wrap);
    const outcomes = decideAll({ ...theory, goals: [a, b].map((rhs) => ({ lhs: term, rhs })) }, { fuel: 200 * DEPTH });
    expect(outcomes.map(({ verdict }) => verdict)).toEqual(YES_NO);
    expectNormalForm(theory, term, a, DEPTH);
  });

  test("as the body of a definition", () => {
    const body = nest(DEPTH, { var: 0 }, (t) => ({
      match: t,
      type: "bool",
      cases: [{ const: "false" }, { const: "true" }],
    }));
    const source = { declarations: [...PRELUDE, { def: "deep", value: { lam: body } }] };
    const outcome = decide(source, goal("", ["deep", "true"], "true"), { fuel: 200 * DEPTH });
    expect(outcome.verdict).toBe("convertible");
  });
});

describe("many binders, all used", () => {
  const variables = times(BINDERS, (index) => ({ var: index }));
  const abstract = (body) => nest(BINDERS, body, (t) => ({ lam: t }));
  const spine = (leaf) => ({ app: [rigid, leaf, ...variables] });
  const chain = (leaf) => nest(BINDERS, leaf, (t, index) => app(rigid, variables[index], t));

  test.each([
    ["lambdas over one spine", (leaf) => abstract(spine(leaf))],
    ["lambdas over a chain", (leaf) => abstract(chain(leaf))],
    ["pis", (leaf) => nest(BINDERS, spine(leaf), (t) => ({ pi: a, to: t }))],
    ["one redex", (leaf) => ({ app: [abstract(chain(leaf)), ...variables.map(() => a)] })],
    ["lets", (leaf) => ({ let: leaf, in: nest(BINDERS, spine(a), (t) => ({ let: app(rigid, { var: 0 }), in: t })) })],
  ])("%s", (_, around) => {
    expect(againstLeaves(around, BINDERS)).toEqual(YES_NO);
    expectNormalForm(theory, around(ID_A), around(a), BINDERS);
  });

  test("η", () => {
    const lhs = abstract({ app: [rigid, ...variables.toReversed()] });
    expect(decide(theory, { lhs, rhs: rigid }, { fuel: 200 * BINDERS }).verdict).toBe("convertible");
  });

  test("a context", () => {
    const context = variables.map((_, index) => (index % 2 === 0 ? {} : { value: app(id, { var: 0 }) }));
    const goals = [ID_A, b].map((leaf) => ({ context, lhs: chain(a), rhs: chain(leaf) }));
    expect(decideAll({ ...theory, goals }, { fuel: 200 * BINDERS }).map(({ verdict }) => verdict)).toEqual(YES_NO);
  });
});

describe("a table that unfolds to 2^60 nodes", () => {
  const doubling = (terms, leaf, join) => nest(60, leaf, (t) => ({ ref: terms.push(join(t)) - 1 }));
  const joins = [
    ["applications", (t) => app(rigid, t, t)],
    ["constructors", (t) => app({ const: "N" }, t, t)],
    ["cases", (t) => ({ match: a, type: "bool", cases: [t, t] })],
  ];

  describe.each([
    ["closed", (leaf) => leaf, (t) => t],
    ["open", (leaf) => app(leaf, { var: 0 }), (t) => ({ lam: t })],
    ["open in a level", (leaf) => app(leaf, sort("u")), (t) => t],
  ])("%s", (_, atLeaf, close) => {
    test.each(joins)("%s", (_, join) => {
      const terms = [];
      const [lhs, same, other] = [a, ID_A, b].map((leaf) => close(doubling(terms, atLeaf(leaf), join)));
      const outcomes = decideAll(
        { ...theory, terms, goals: [same, other].map((rhs) => ({ lhs, rhs })) },
        { fuel: 200_000 },
      );
      expect(outcomes.map(({ verdict }) => verdict)).toEqual(YES_NO);
      expect(normalizeIn(open({ ...theory, terms }), { term: same }).terms.length).toBeLessThan(500);
    });
  });

  test("in the body of a definition", () => {
    const terms = [];
    const values = [{ var: 0 }, app(id, { var: 0 })].map((leaf) => ({ lam: doubling(terms, leaf, joins[1][1]) }));
    const declarations = [...theory.declarations, def("p", values[0]), def("q", values[1])];
    const goals = ["a", "b"].map((leaf) => goal("", ["p", "a"], ["q", leaf]));
    const outcomes = decideAll({ declarations, terms, goals }, { fuel: 200_000 });
    expect(outcomes.map(({ verdict }) => verdict)).toEqual(YES_NO);
  });

  test("under a new binder at every level, it is read without being unfolded", () => {
    const terms = [];
    const term = doubling(terms, { var: 0 }, (t) => app(rigid, { lam: t }, { pi: a, to: t }));
    expect(decide({ ...theory, terms }, { lhs: app({ const: "first" }, a, term), rhs: a }).verdict).toBe("convertible");
  });

  test("a long chain of entries", () => {
    const terms = times(DEPTH, (index) => (index === 0 ? { var: 0 } : { ref: index - 1 }));
    expect(decide({ ...theory, terms }, { lhs: { lam: { ref: DEPTH - 1 } }, rhs: id }).verdict).toBe("convertible");
  });
});

describe("wide terms", () => {
  const WIDTH = BINDERS / 2;
  const fields = (leaf) => times(WIDTH, (index) => (index === 7 ? leaf : build(index)));
  const declarations = [
    ...theory.declarations,
    data("row", { cells: WIDTH }),
    data("record", { slots: WIDTH }, { eta: true }),
    data("enum", Object.fromEntries(times(WIDTH, (index) => [`e${index}`, 0]))),
  ];
  const seventh = nest(WIDTH, { var: WIDTH - 8 }, (t) => ({ lam: t }));
  const members = (leaf) =>
    times(KERNEL_LIMITS.mutualMembers, (index) => ({ on: 0, body: index === 7 ? leaf : { var: index } }));

  test.each([
    ["a constructor", (leaf) => ["cells", ...fields(leaf)]],
    ["a projection", (leaf) => proj(7, ["cells", ...fields(leaf)])],
    ["a case with many fields", (leaf) => match(["cells", ...fields(leaf)], "row", [seventh])],
    ["a match on a record", (leaf) => match(leaf, "record", [seventh])],
    ["many cases", (leaf) => [lam("x", match("x", "enum", fields(leaf))), "e7"]],
    ["many stuck cases", (leaf) => match("secret", "enum", fields(leaf))],
    ["a fix with many members", (leaf) => ({ fix: members(leaf) })],
    ["a fix on a late argument", (leaf) => [fix("self", WIDTH - 1, seventh), ...fields(leaf)]],
  ])("%s", (_, around) => {
    expect(againstLeaves((leaf) => build(around(leaf)), WIDTH, { declarations })).toEqual(YES_NO);
  });
});

describe("large levels", () => {
  const verdict = (left, right, rest) => decide(theory, goal("", left, right, rest), { fuel: 10_000_000 });
  const successors = (count, level) => nest(count, level, succ);

  test("many successors", () => {
    expect(verdict(sort(successors(4000, 0)), sort(4000)).verdict).toBe("convertible");
    expect(verdict(at("Next", successors(3999, "u")), sort(successors(4000, "u"))).verdict).toBe("convertible");
    expect(verdict(sort(successors(3999, "u")), sort(successors(4000, "u"))).verdict).toBe("not_convertible");
  });

  test("a max of many variables", () => {
    const names = times(400, (index) => `u${index}`);
    const join = (list) => sort(list.reduce((level, name) => max(level, name)));
    expect(verdict(join(names), join(names.toReversed())).verdict).toBe("convertible");
    expect(verdict(join(names), join(names.slice(1))).verdict).toBe("not_convertible");
  });

  test("a long chain of constraints", () => {
    const constraints = times(DECLARATIONS, (index) => [`u${index}`, "<", `u${index + 1}`]);
    const top = sort(`u${DECLARATIONS}`);
    expect(verdict(sort(DECLARATIONS), top, { constraints, relation: "le" }).verdict).toBe("convertible");
    expect(verdict(sort(DECLARATIONS + 1), top, { constraints, relation: "le" }).verdict).toBe("not_convertible");
  });

  test("a level that doubles through 60 definitions", () => {
    const declarations = times(61, (index) =>
      def(`U${index}`, index === 0 ? sort("u") : at(`U${index - 1}`, max("u", succ("u"))), { levels: ["u"] }),
    );
    expect(decide({ declarations }, goal("", at("U60", "v"), sort(successors(60, "v")))).verdict).toBe("convertible");
  });

  test("a comparison with 2^60 cases gives the right verdict or none", () => {
    const parts = times(60, (index) => imax(`u${index}`, `v${index}`));
    const [left, right] = [parts, parts.toReversed()].map((list) => sort(list.reduce((rest, part) => max(rest, part))));
    expect(decide(theory, goal("", left, right), { fuel: 100_000 }).verdict).not.toBe("not_convertible");
  });
});

describe("many declarations", () => {
  const link = (index) => def(`d${index}`, lam("x", index === 0 ? "x" : [`d${index - 1}`, "x"]));

  test("in one chain of unfoldings", () => {
    const declarations = [...theory.declarations, ...times(DECLARATIONS, link)];
    const last = `d${DECLARATIONS - 1}`;
    const goals = [goal("", [last, "a"], "a"), goal("", [last, "a"], ["d0", "b"])];
    const outcomes = decideAll({ declarations, goals }, { fuel: 200 * DECLARATIONS });
    expect(outcomes.map(({ verdict }) => verdict)).toEqual(YES_NO);
  });

  test("in a chain of 5,000 environments, which takes linear space", () => {
    const cache = new TermCache();
    const chain = [cache.empty];
    const bytes = times(5000, (index) => {
      chain.push(complete(declare(chain[index], { declarations: [link(index)] })));
      return cache.bytes;
    });
    expect(bytes[4999]).toBeLessThan(2.5 * bytes[2499]);
    expect(decide({}, goal("x", ["d4999", "x"], "x"), { parent: chain[5000] }).verdict).toBe("convertible");
    expect(decide({}, goal("x", ["d99", "x"], "x"), { parent: chain[100] }).verdict).toBe("convertible");
    expect(() => decide({}, goal("x", ["d100", "x"], "x"), { parent: chain[100] })).toThrow(/d100/);
  });
});

test("reading a large input pauses often", () => {
  const pauses = (work) => Array.from(work).length;
  const term = nest(DEPTH, a, (t) => ({ pi: a, to: t }));
  const wide = { app: times(DEPTH, () => a) };
  for (const value of [term, wide]) {
    const declarations = [...theory.declarations, { def: "big", value }];
    expect(pauses(openBatch(new TermCache().empty, { declarations }))).toBeGreaterThan(DEPTH / 10_000);
    expect(pauses(open(theory).convert({ lhs: value, rhs: a }, 0))).toBeGreaterThan(DEPTH / 10_000);
  }
});

describe("odd names", () => {
  const names = [
    "__proto__",
    "constructor",
    "toString",
    'a"b',
    "a\\",
    "λ",
    "0",
    " ",
    "\n",
    "\u2028",
    "\ud800",
    "*/ throw 1 /*",
    "x".repeat(10_000),
  ];

  test.each(names.map((name, index) => [JSON.stringify(name).slice(0, 20), name, names[(index + 1) % names.length]]))(
    "%s",
    (_, name, other) => {
      const declarations = [
        {
          data: other,
          ctors: [
            { name: `${name}0`, fields: 0 },
            { name: `${name}1`, fields: 1 },
          ],
        },
        def(
          name,
          { lam: { match: { var: 0 }, type: other, cases: [sort(name), { lam: { var: 0 }, name }] } },
          { levels: [name] },
        ),
      ];
      const call = (count) => [at(name, other), { nat: String(count), type: other }];
      const goals = [
        goal("", pi("x", call(1), call(0)), pi("x", `${name}0`, sort(other))),
        goal("", call(0), sort(name)),
      ];
      expect(decideAll({ declarations, goals }).map(({ verdict }) => verdict)).toEqual(YES_NO);
      const { term, terms } = normalizeIn(open({ declarations }), { term: build(call(0)) });
      expect("ref" in term ? terms[term.ref] : term).toEqual(sort(other));
    },
  );
});
