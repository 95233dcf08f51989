/** Floats, strings, arrays and cumulative types: in the kernel, the reference and the verifier alike. */
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { complete, declare, openVerification, TermCache } from "../../src/engine/index.js";
import { parse, print, printTerm } from "../../src/text/index.js";
import { PRIMITIVE_NAMES, PRIMITIVE_OPERATIONS } from "../../src/wire/primitives.js";
import { convertAll, unconfirmed } from "../evidence/support.js";
import { expectInKernel } from "../support/examples.js";
import { finish, normalizeIn, open } from "../support/kernel.js";
import { referenceNormalForm, referenceVerdict } from "../support/reference.js";
import { ROCQ_THEORY } from "../support/rocq-theory.js";

const theory = { declarations: parse(ROCQ_THEORY).batch.declarations };
const termOf = (text) => parse(`${ROCQ_THEORY} normalize _ x : ${text}`).normalizeBatch.goals[0];

/** The engine gives each goal what it expects, within `fuel`, and the verifier confirms it. */
function expectCertified({ batch, goals }, fuel = 1_000_000) {
  const results = convertAll(batch, { certificate: true }, { fuel });
  expect(results.map(({ verdict }) => verdict)).toEqual(goals.map(({ expected }) => expected));
  expect(unconfirmed(batch, results)).toEqual([]);
}

function holds(title, statement) {
  test(title, () => {
    const parsed = parse(`${ROCQ_THEORY} goal _ x y : ${statement}`);
    const [problem, { expected }] = [parsed.batch.goals[0], parsed.goals[0]];
    expect(referenceVerdict(theory, problem), "the reference").toBe(expected);
    expectInKernel(theory, problem, expected);
    expectCertified(parsed);
  });
}

describe("floats", () => {
  const f = (text) => `#float "${text}"`;
  holds("one float has many spellings", `${f("0.50")} = ${f("5e-1")}`);
  holds("the two zeros differ", `${f("0")} != ${f("-0")}`);
  holds("also inside data", `pair ${f("0")} x != pair (float64.opp ${f("0")}) x`);
  holds("though eq takes them for equal", `float64.eq ${f("0")} ${f("-0")} = true`);
  holds("all NaNs are one", `float64.div ${f("0")} ${f("0")} = float64.opp ${f("nan")}`);
  holds("though eq tells NaN from itself", `float64.eq ${f("nan")} ${f("nan")} = false`);
  holds("a sum is rounded", `float64.add ${f("0.1")} ${f("0.2")} = ${f("0.30000000000000004")}`);
  holds("and so is not the nearest to the exact one", `float64.add ${f("0.1")} ${f("0.2")} != ${f("0.3")}`);
  holds("the exponent is shifted by 2101", `float64.frshiftexp ${f("-6")} = pair ${f("-0.75")} 2104u63`);
  holds("a tie below the normal range rounds to even", `float64.ldshiftexp ${f("2.5")} 1027u63 = ${f("1e-323")}`);
  holds("an open operand is stuck", `float64.mul x ${f("1")} != x`);
  holds("and compared as an argument", `float64.mul (id x) ${f("1")} = float64.mul x (float64.abs ${f("-1")})`);
  holds("an integer is no float", `${f("1")} != 1u63`);
  holds("nor is a string", `${f("nan")} != #string "nan"`);
});

describe("strings", () => {
  holds("they are compared byte by byte", `#string "ab" != #string "ac"`);
  holds("cat and sub", `string.sub (string.cat #string "ab" #string "cd") 1u63 9u63 = #string "bcd"`);
  holds("make takes the low byte", `string.make 2u63 511u63 = #string "ÿÿ"`);
  holds("get gives 0 past the end", `string.get #string "a" 1u63 = 0u63`);
  holds("bytes are unsigned", `string.compare #string "\\u0080" #string "z" = Gt`);
  holds("an open operand is stuck", `string.cat x #string "" != x`);

  test("make and cat stop at the greatest length", () => {
    const longest = "(string.make 9223372036854775807u63 0u63)";
    expectCertified(
      parse(`${ROCQ_THEORY} goal : string.length (string.cat ${longest} #string "a") = 16777211u63`),
      10_000_000,
    );
  });
});

describe("the kernel and the verifier compute as the reference does at the edges", () => {
  const floats =
    "0 -0 1 -0.75 0.5 3 5e-324 -5e-324 1.5e-323 2.2250738585072014e-308 1.7976931348623157e308 -infinity nan";
  const words = [0, 1, 3, 1026, 1027, 2100, 2101, 3124, 4300, 2n ** 53n + 1n, 2n ** 63n - 1n];
  const EDGES = {
    float64: floats.split(" ").map((float64) => ({ float64 })),
    int63: words.map((word) => ({ int63: `${word}` })),
    string: ["", "a", "ab", "b\0", "ÿa"].map((string) => ({ string })),
  };
  const tuples = ([first, ...rest]) =>
    first === undefined ? [[]] : tuples(rest).flatMap((tail) => EDGES[first].map((edge) => [edge, ...tail]));

  test.each(PRIMITIVE_NAMES.filter((op) => !op.startsWith("array")))("%s", (op) => {
    const goals = tuples(PRIMITIVE_OPERATIONS[op].operands)
      .filter(([first]) => op !== "string.make" || first.int63.length < 5)
      .map((args) => ({ app: [{ const: op }, ...args] }))
      .map((lhs) => ({ lhs, rhs: referenceNormalForm(theory, { term: lhs }) }));
    expectCertified({ batch: { ...theory, goals }, goals: goals.map(() => ({ expected: "convertible" })) });
  });
});

describe("arrays", () => {
  const three = "#array [0, 1, 2 | 9 : A]";
  for (const [index, element] of [0, 1, 2, 9].entries()) {
    holds(`get at ${index} gives ${element}`, `array.get A ${three} ${index}u63 = ${element}`);
  }
  holds("set changes one element", `array.set A ${three} 1u63 x = #array [0, x, 2 | 9 : A]`);
  holds("and nothing past the end", `array.set A ${three} 3u63 x = ${three}`);
  holds("the old array stays", `(let a := ${three} in pair (array.set A a 0u63 x) (array.get A a 0u63)).2 = 0`);
  holds("make repeats the default", "array.make A 3u63 x = #array [x, x, id x | x : A]");
  holds("an array may be empty", "array.get A (array.set A (array.make A 0u63 x) 0u63 y) 0u63 = x");
  holds(
    "length, default and copy",
    `pair (array.length A ${three}) (array.default A (array.copy A ${three})) = pair 3u63 9`,
  );
  holds("lengths are compared", "array.make A 1u63 x != array.make A 0u63 x");
  holds("so are defaults", "#array [x | x : A] != #array [x | y : A]");
  holds("and types", "#array [| x : A] != #array [| x : B]");
  holds("and each element", `${three} != #array [0, 1, 3 | 9 : A]`);
  holds("elements are lazy", "array.get A (array.set A (array.make A 2u63 loop) 1u63 x) 1u63 = x");
  holds("an element can be applied", "array.get A #array [id | x : A] 0u63 y = y");
  holds("arrays nest", `array.get A (array.get B #array [${three}, x | x : B] 0u63) 2u63 = 2`);
  holds("an open index is stuck", "array.get A (array.make A 2u63 x) y != x");
  holds("so is an open array", "array.get A (array.set A x 0u63 y) 0u63 != y");
  holds("into is taken at the levels of the call", "make.{2} A 1u63 x = #array [x | x : Array.{2} A]");
  holds("and so can tell instances apart", "make.{2} A 1u63 x != make.{3} A 1u63 x");

  test("any sequence of sets, on any earlier version, agrees with plain lists however often it is paused", () => {
    const sets = fc.array(fc.tuple(fc.nat(), fc.nat(40)), { maxLength: 60 });
    const check = (length, isWritten, changes, slice) => {
      const written = (list) => `#array [${list.join(", ")} | 0 : A]`;
      const versions = [Array(length).fill(0)];
      let text = `def a0 := ${isWritten ? written(versions[0].map(() => "id 0")) : `array.make A ${length}u63 0`}`;
      for (const [i, [from, index]] of changes.entries()) {
        versions.push(versions[from % (i + 1)].map((old, at) => (at === index ? i + 1 : old)));
        text += ` def a${i + 1} := array.set A a${from % (i + 1)} ${index}u63 (S ${i})`;
      }
      const [last, name] = [versions.at(-1), `a${changes.length}`];
      const reads = last.map((_, at) => `array.get A ${name} ${at}u63`);
      const { batch } = parse(`${ROCQ_THEORY} ${text}
        goal : ${name} = ${written(last)}
        goal : ${written(reads)} = ${written(last)}
        goal : ${name} != ${written([...last.slice(0, -1), 99])}`);
      const results = convertAll(batch, { certificate: true, explain: true }, { slice });
      expect(results.map(({ verdict }) => verdict)).toEqual(["convertible", "convertible", "not_convertible"]);
      expect(results[2].witness.text).toContain(length === 0 ? "the length" : `element ${length - 1} of`);
      expect(unconfirmed(batch, results)).toEqual([]);
    };
    fc.assert(fc.property(fc.nat(37), fc.boolean(), sets, fc.constantFrom(1, 7, 1000), check), {
      seed: 1,
      numRuns: 40,
    });
  });

  test("the longest arrays are made, changed and compared in few steps", () => {
    const longest = (x) => `(array.make A 9223372036854775807u63 ${x})`;
    const goals = `
      goal _ x : array.length A ${longest("x")} = 4194303u63
      goal _ x : ${longest("x")} = ${longest("(id x)")}
      goal _ x y : array.set A ${longest("x")} 4194302u63 y != ${longest("x")}`;
    expectCertified(parse(ROCQ_THEORY + goals), 5000);
  });

  test("a set costs the logarithm of the length", () => {
    const text = `
      def fill n a i := match n with | O => a | S p => fill p (array.set A a i i) (int.add i 977u63) end
      goal : array.get A (fill 1000 (array.make A 1000000u63 0u63) 0u63) 976023u63 = 976023u63`;
    expectCertified(parse(ROCQ_THEORY + text), 200_000);
  });
});

describe("cumulative types", () => {
  holds("a covariant level may grow", "crate.{1, 0, 0} A x <= crate.{2, 0, 0} (id A) x");
  holds("but not shrink", "crate.{2, 0, 0} A x !<= crate.{1, 0, 0} A x");
  holds("nor change in an equation", "crate.{1, 0, 0} A x != crate.{2, 0, 0} A x");
  holds("constraints count", "Crate.{a} <= Crate.{b} where a < b");
  holds("and are needed", "Crate.{a} !<= Crate.{b}");
  holds("an invariant level stays", "crate.{1, 0, 0} A x !<= crate.{1, 1, 0} A x");
  holds("an irrelevant one is ignored", "crate.{1, 0, 5} A x = crate.{1, 0, 3} A x");
  holds("as are all of a constructor's", "holds.{1, 2, 3} A x = holds.{4, 5, 6} A x");
  holds("arguments must be convertible", "crate.{1, 0, 0} (Crate.{1}) x !<= crate.{1, 0, 0} (Crate.{2}) x");
  holds("the type must have all its arguments", "crate.{1, 0, 0} A !<= crate.{2, 0, 0} A");
  holds("a codomain may grow", "(A -> Crate.{1}) <= (A -> Crate.{2})");
  holds("a domain may not", "(Crate.{1} -> A) !<= (Crate.{2} -> A)");
  holds("other types are invariant", "box.{1} !<= box.{2}");
  holds("a subtype is not remembered as equal", "(let a := Crate.{1} in a -> a) !<= (let b := Crate.{2} in b -> b)");
});

describe("what is printed", () => {
  test.each([
    [`float64.div #float "-1" #float "infinity"`, `#float "-0"`],
    [`float64.mul #float "1e200" #float "1e-100"`, `#float "1e+100"`],
    [`string.cat #string "\\"" #string "é"`, `#string "\\"é"`],
    ["array.set A (array.make A 3u63 true) 2u63 (id A)", "#array [true, true, A | true : A]"],
    ["array.make A 0u63 true", "#array [| true : A]"],
  ])("the normal form of %s", (text, expected) => {
    const { term, terms } = normalizeIn(open(theory), termOf(text));
    expect(printTerm(term, { terms })).toBe(expected);
  });

  test.each([
    [`pair #float "0" A = pair #float "-0" A`, 'in argument 1 of `pair`, `#float "0"` against `#float "-0"`'],
    ["#array [A, A, A, A, A | A : A] = #array [A, A, A, B, A | A : A]", "in element 3 of an array, `A` against `B`"],
    ["#array [| A : A] = #array [| B : A]", "an array, `A` against `B`"],
    ["#array [A | A : A] = #array [| A : A]", "in the length of an array, `1u63` against `0u63`"],
    ["A #array [A, B | A : B] = B", "`A (#array [A, B | A : B])` against `B`"],
  ])("the witness of %s", (statement, expected) => {
    const [{ witness }] = convertAll(parse(`${ROCQ_THEORY} goal : ${statement}`).batch, { explain: true });
    expect(witness.text).toContain(expected);
  });

  test("the theory comes back from its text", () => {
    expect(parse(print({ ...theory, goals: [] })).batch.declarations).toEqual(theory.declarations);
  });
});

test("the verifier reads these forms from a stored environment", () => {
  const definitions = `def table x := #array [#float "-0", #string "é", x | make.{1} A 1u63 x : A]`;
  const goals = `goal _ x : table x = array.set A (table A) 2u63 x
    goal _ x : array.get A (table x) 2u63 = x
    goal : Crate.{1} <= Crate.{2}`;
  const { batch } = parse(`${ROCQ_THEORY} ${definitions} ${goals}`);
  const results = convertAll(batch, { certificate: true });
  const stored = complete(openVerification(complete(declare(new TermCache().empty, batch)), {}));
  const replays = batch.goals.map((goal, i) =>
    finish(complete(stored.verify({ ...goal, certificate: results[i].certificate }, i, 100_000))),
  );
  expect(replays.map(({ verdict }) => verdict)).toEqual(["not_convertible", "convertible", "convertible"]);
});

test.each([
  [{ axiom: "a", primitive: { op: "float64.eq" } }, "invalid_native", "/declarations/0/primitive"],
  [
    { axiom: "a", primitive: { op: "float64.add" }, int63: { op: "add" } },
    "invalid_native",
    "/declarations/0/primitive",
  ],
  [{ data: "t", levels: ["u"], variances: [], ctors: [] }, "wrong_level_count", "/declarations/0/variances"],
  [
    {
      def: "a",
      value: {
        array: [0, 0, 0, 1, 0].map((v) => (v ? { var: 0 } : { sprop: true })),
        default: { sprop: true },
        of: { sprop: true },
      },
    },
    "unbound_variable",
    "/declarations/0/value/array/3/var",
  ],
])("a faulty declaration %# is refused at its place", (declaration, code, pointer) => {
  expect(() => open({ declarations: [declaration] })).toThrow(expect.objectContaining({ code, pointer }));
});
