import { describe, expect, test } from "vitest";
import { complete, declare, InputError, KERNEL_LIMITS, openBatch, TermCache } from "../../src/engine/index.js";
import { decide, decideIn, open } from "../support/kernel.js";
import { PRELUDE } from "../support/prelude.js";
import { at, build, data, def, erased, goal, max, nest, sort, succ, times, whenTerm } from "../support/terms.js";

const parent = complete(declare(new TermCache().empty, { declarations: PRELUDE }));
const OK = { const: "true" };
const EASY = goal("", ["add", 1, 1], 2);

function faultOf(read) {
  try {
    complete(read());
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { code: error.code, pointer: error.pointer, detail: error.detail };
  }
  return null;
}

const fault = (code, pointer, mention = "") => ({ code, pointer, detail: expect.stringContaining(mention) });

const BAD_TERMS = [
  ["an unbound index", { var: 7 }, "unbound_variable", "/var", "7"],
  ["an index just past its binders", { lam: { lam: { var: 2 } } }, "unbound_variable", "/lam/lam/var", "2"],
  ["the largest index", { lam: { var: 2 ** 31 - 1 } }, "unbound_variable", "/lam/var", "2147483647"],
  ["a let that uses itself", { let: { var: 0 }, in: OK }, "unbound_variable", "/let/var", "0"],
  ["a domain that uses its own binder", { pi: { var: 0 }, to: OK }, "unbound_variable", "/pi/var", "0"],
  [
    "a case that expects a binder",
    { match: OK, type: "nat", cases: [OK, { var: 0 }] },
    "unbound_variable",
    "/cases/1/var",
    "0",
  ],
  [
    "an index past the members of a fix",
    { fix: times(2, (i) => ({ on: 0, body: { var: i + 1 } })) },
    "unbound_variable",
    "/fix/1/body/var",
    "2",
  ],
  ["an unknown constant", { const: "missing" }, "unknown_name", "/const", "missing"],
  ["a name that every object has", { const: "toString" }, "unknown_name", "/const", "toString"],
  ["a match on an unknown type", { match: OK, type: "missing", cases: [] }, "unknown_name", "/type", "missing"],
  ["a match on what is not a data type", { match: OK, type: "true", cases: [] }, "not_a_data_type", "/type", "true"],
  ["too few cases", { match: OK, type: "bool", cases: [OK] }, "wrong_case_count", "/cases", "bool"],
  ["too many cases", { match: OK, type: "bool", cases: [OK, OK, OK] }, "wrong_case_count", "/cases", "bool"],
  ["no levels", { const: "Poly" }, "wrong_level_count", "", "Poly"],
  ["too many levels", at("nat", 0), "wrong_level_count", "/levels", "nat"],
  ["a constructor without its type's levels", at("up"), "wrong_level_count", "/levels", "up"],
  ["a numeral of a type with other constructors", { nat: "1", type: "bool" }, "not_a_numeral_type", "/type", "bool"],
  ["a numeral of an axiom", { nat: "1", type: "secret" }, "not_a_data_type", "/type", "secret"],
  ["a pick past the last member", { fix: [{ on: 0, body: OK }], pick: 1 }, "invalid_pick", "/pick", "1"],
  ["the same in a cofix", { cofix: [{ body: OK }], pick: 3 }, "invalid_pick", "/pick", "3"],
  ["a 64-bit literal", { int63: String(2n ** 63n) }, "invalid_int63", "/int63", "63"],
  ["a ref without a table", { ref: 0 }, "unknown_ref", "/ref", "0"],
  [
    "too many digits",
    { nat: "1".repeat(KERNEL_LIMITS.numeralDigits + 1), type: "nat" },
    "limit_exceeded",
    "/nat",
    "digits",
  ],
  ["too deep a level", sort(nest(100_000, 0, succ)), "limit_exceeded", "/sort", "level"],
  [
    "too many members",
    { fix: times(KERNEL_LIMITS.mutualMembers + 1, () => ({ on: 0, body: OK })) },
    "limit_exceeded",
    "/fix",
    "recursive",
  ],
];

describe("a fault in a term", () => {
  test.each(BAD_TERMS)("%s", (_, term, code, pointer, mention) => {
    const batch = open({}, parent);
    const inGoal = faultOf(() => batch.convert({ lhs: OK, rhs: term }, 3));
    expect(inGoal).toEqual(fault(code, `/goals/3/rhs${pointer}`, mention));
    expect(faultOf(() => batch.normalize({ term }, 0))).toEqual(fault(code, `/goals/0/term${pointer}`, mention));
    expect(decideIn(batch, EASY).verdict, "the next goal").toBe("convertible");

    const declarations = [{ axiom: "fine" }, { def: "bad", value: term }];
    for (const read of [openBatch, declare])
      expect(faultOf(() => read(parent, { declarations }))).toEqual(
        fault(code, `/declarations/1/value${pointer}`, mention),
      );
  });

  const bad = { const: "missing" };
  test.each([
    ["/app/0", { app: [bad, OK] }],
    ["/app/2", { app: [OK, OK, bad] }],
    ["/in", { let: OK, in: bad }],
    ["/to", { pi: OK, to: bad }],
    ["/match", { match: bad, type: "bool", cases: [OK, OK] }],
    ["/cases/0", { match: OK, type: "bool", cases: [bad, OK], motive: OK }],
    ["/motive", { match: OK, type: "bool", cases: [OK, OK], motive: bad }],
    ["/cofix/1/body", { cofix: [{ body: OK }, { body: bad }] }],
    ["/of", { proj: 0, of: bad }],
    ["/when/0", whenTerm(bad, OK, OK)],
    ["/when/1", whenTerm(OK, bad, OK)],
    ["/then", whenTerm(OK, OK, bad)],
    ["/motive", { ...whenTerm(OK, OK, OK), motive: bad }],
    ["/app/1/lam/app/0/of", { app: [erased, { lam: { app: [{ proj: 0, of: bad }, OK] } }] }],
  ])("is found at %s, even where nothing would evaluate it", (pointer, term) => {
    const found = faultOf(() => open({}, parent).convert({ lhs: term, rhs: erased }, 0));
    expect(found).toEqual(fault("unknown_name", `/goals/0/lhs${pointer}/const`));
  });

  test("a local definition sees only the entries before it", () => {
    const context = [{}, { value: { var: 1 } }, {}];
    const found = faultOf(() => open({}, parent).convert({ context, lhs: OK, rhs: OK }, 0));
    expect(found).toEqual(fault("unbound_variable", "/goals/0/context/1/value/var"));
  });

  test("an open entry needs enough binders at each use", () => {
    const batch = open({ terms: [{ var: 1 }, { lam: { ref: 0 } }] }, parent);
    const found = faultOf(() => batch.convert({ lhs: { lam: { ref: 1 } }, rhs: { ref: 1 } }, 0));
    expect(found).toEqual(fault("unbound_variable", "/goals/0/rhs/ref"));
  });

  test("a long name is cut short in the message", () => {
    const found = faultOf(() => open({}, parent).convert({ lhs: { const: "x".repeat(100_000) }, rhs: OK }, 0));
    expect(found.detail.length).toBeLessThan(500);
  });
});

describe("a fault in the declarations or the table", () => {
  const native = (promise) => [{ axiom: "op", native: promise }];
  const beq = { op: "beq", type: "nat", false: "false", true: "true" };
  const numeralOf = (type) => [type, def("x", { nat: "0", type: type.data })];

  test.each([
    ["a name declared twice", [{ axiom: "x" }, def("x", 0)], "duplicate_name", "/1/def", '"x"'],
    ["a name of the parent", [{ axiom: "add" }], "duplicate_name", "/0/axiom", "add"],
    ["a type with a constructor's name", [data("S", {})], "duplicate_name", "/0/data", '"S"'],
    ["a constructor with its type's name", [data("t", { c: 0, t: 0 })], "duplicate_name", "/0/ctors/1/name", '"t"'],
    ["a level listed twice", [{ axiom: "x", levels: ["u", "u"] }], "duplicate_name", "/0/levels/1", '"u"'],
    [
      "a universe declared twice",
      [{ universes: ["i"] }, { universes: ["j", "i"] }],
      "duplicate_name",
      "/1/universes/1",
      '"i"',
    ],
    ["a definition that mentions itself", [def("x", "x")], "unknown_name", "/0/value/const", '"x"'],
    ["one that mentions a later one", [def("x", "y"), def("y", 0)], "unknown_name", "/0/value/const", '"y"'],
    ["an unlisted level", [def("x", sort(max("u", "v")), { levels: ["u"] })], "unlisted_level", "/0/value/sort", '"v"'],
    ["an unlisted level as an instance", [def("x", at("Arrow", 0, "v"))], "unlisted_level", "/0/value/levels/1", '"v"'],
    [
      "a universe used before it is declared",
      [def("x", sort("i")), { universes: ["i"] }],
      "unlisted_level",
      "/0/value/sort",
      '"i"',
    ],
    [
      "a constraint on an unknown universe",
      [{ universes: ["i"], constraints: [["i", "<", "j"]] }],
      "unknown_name",
      "/0/constraints/0/2",
      '"j"',
    ],
    ["η with two constructors", [data("t", { p: 0, q: 0 }, { eta: true })], "invalid_eta", "/0/eta", "one"],
    ["η with none", [data("t", {}, { eta: true })], "invalid_eta", "/0/eta", "one"],
    ["too many fields", [data("t", { p: 2 ** 30 })], "limit_exceeded", "/0/ctors/0/fields", "fields"],
    [
      "numerals with the successor first",
      numeralOf(data("t", { s: 1, z: 0 })),
      "not_a_numeral_type",
      "/1/value/type",
      '"t"',
    ],
    [
      "numerals with parameters",
      numeralOf(data("t", { z: 0, s: 1 }, { params: 1 })),
      "not_a_numeral_type",
      "/1/value/type",
      '"t"',
    ],
    [
      "numerals with levels",
      numeralOf(data("t", { z: 0, s: 1 }, { levels: ["u"] })),
      "not_a_numeral_type",
      "/1/value/type",
      '"t"',
    ],
    [
      "a native on an unknown type",
      native({ op: "add", type: "missing" }),
      "unknown_name",
      "/0/native/type",
      "missing",
    ],
    [
      "a native on a type without numerals",
      native({ op: "add", type: "tree" }),
      "not_a_numeral_type",
      "/0/native/type",
      "tree",
    ],
    ["a test with an unknown answer", native({ ...beq, true: "missing" }), "unknown_name", "/0/native/true", "missing"],
    [
      "a test whose answer is no constructor",
      native({ ...beq, false: "add" }),
      "invalid_native",
      "/0/native/false",
      "add",
    ],
    [
      "a primitive with too few results",
      [{ axiom: "x", int63: { op: "eq", into: [OK] } }],
      "invalid_native",
      "/0/int63/into",
      "2",
    ],
    [
      "a primitive with an open result",
      [{ axiom: "x", int63: { op: "mulc", into: [{ var: 0 }] } }],
      "unbound_variable",
      "/0/int63/into/0/var",
      "0",
    ],
  ])("%s", (_, declarations, code, pointer, mention) => {
    for (const read of [openBatch, declare])
      expect(faultOf(() => read(parent, { declarations }))).toEqual(fault(code, `/declarations${pointer}`, mention));
  });

  test.each([
    ["an entry that refers to itself", [{ ref: 0 }], "forward_ref", "/terms/0/ref"],
    ["one that refers to a later one", [OK, { lam: { ref: 2 } }, OK], "forward_ref", "/terms/1/lam/ref"],
    ["an unknown name in an entry that nothing uses", [OK, { const: "missing" }], "unknown_name", "/terms/1/const"],
  ])("%s", (_, terms, code, pointer) => {
    expect(faultOf(() => openBatch(parent, { terms }))).toEqual(fault(code, pointer));
  });

  test.each([
    ["a variable", { var: 0 }, "unbound_variable"],
    ["a level name", sort("u"), "unlisted_level"],
    ["the definition's own name", { const: "x" }, "unknown_name"],
    ["a later name", { const: "y" }, "unknown_name"],
  ])("a table does not smuggle %s into a definition", (_, entry, code) => {
    const body = { terms: [entry, build(["id", { ref: 0 }])], declarations: [def("x", { ref: 1 }), def("y", 0)] };
    expect(faultOf(() => openBatch(parent, body))).toMatchObject({ code });
  });

  test("a level that one definition lists is still unlisted in the next that uses the entry", () => {
    const declarations = [def("x", { ref: 0 }, { levels: ["u"] }), def("y", { ref: 0 })];
    const found = faultOf(() => openBatch(parent, { terms: [sort("u")], declarations }));
    expect(found).toEqual(fault("unlisted_level", "/declarations/1/value/ref"));
  });

  test("an opaque name must be declared", () => {
    const found = faultOf(() => openBatch(parent, { options: { opaque: ["add", "missing"] } }));
    expect(found).toEqual(fault("unknown_name", "/options/opaque/1", "missing"));
  });

  test("a refused body leaves its parent as it was", () => {
    expect(faultOf(() => declare(parent, { declarations: [def("kept", 1), def("bad", "missing")] }))).not.toBeNull();
    expect(faultOf(() => open({}, parent).convert(goal("", "kept", 1), 0))).toMatchObject({ code: "unknown_name" });
    const child = complete(declare(parent, { declarations: [def("kept", 2)] }));
    expect(decide({}, goal("", "kept", 2), { parent: child }).verdict).toBe("convertible");
  });
});
