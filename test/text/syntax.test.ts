import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ParseError, parse, parseInSlices } from "../../src/text/index.js";
import { canonical } from "./canonical.js";

const PRELUDE =
  "data nat := O | S n data bool := true | false data list A := nil | cons head tail axiom a axiom b axiom Poly.{u}\n";

const termOf = (text) => parse(`${PRELUDE}normalize _ x y : ${text}`).normalizeBatch.goals[0].term;
const declarationsOf = (text) => parse(PRELUDE + text).batch.declarations.slice(6);
const meaning = (text) => canonical(parse(PRELUDE + text).batch);

function errorOf(text, options = {}) {
  try {
    parse(text, options);
  } catch (error) {
    if (error instanceof ParseError) return error;
    throw error;
  }
  throw new Error(`no error in: ${text}`);
}

const [a, b, x, y] = [{ const: "a" }, { const: "b" }, { var: 1 }, { var: 0 }];

test.each([
  ["a x y", { app: [a, x, y] }],
  ["fun x _ => x y", { lam: { lam: { app: [{ var: 1 }, { var: 2 }] } }, name: "x" }],
  ["let a := a in a", { let: a, in: { var: 0 }, name: "a" }],
  ["x -> y -> x", { pi: x, to: { pi: { var: 1 }, to: { var: 3 } } }],
  ["forall (x z : x), x", { pi: x, to: { pi: { var: 2 }, to: { var: 1 }, name: "z" }, name: "x" }],
  ["Prop", { sort: 0 }],
  ["a Type b", { app: [a, { sort: 1 }, b] }],
  ["Type u", { sort: { succ: "u" } }],
  ["Sort (imax u (max 1 v) + 2)", { sort: { succ: { succ: { imax: ["u", { max: [1, "v"] }] } } } }],
  ["Poly.{u + 1}", { const: "Poly", levels: [{ succ: "u" }] }],
  ["a x.2.1", { app: [a, { proj: 0, of: { proj: 1, of: x } }] }],
  ["001_000", { nat: "1000", type: "nat" }],
  ["a 7u63 SProp erased", { app: [a, { int63: "7" }, { sprop: true }, { erased: true }] }],
  ["match x return a with | false => a | true => b end", { match: x, type: "bool", cases: [b, a], motive: a }],
  ["match x in nat with [a, b]", { match: x, type: "nat", cases: [a, b] }],
  [
    "cofix f := g with g := x for g",
    {
      cofix: [
        { body: y, name: "f" },
        { body: { var: 3 }, name: "g" },
      ],
      pick: 1,
    },
  ],
  ["fix f {struct 2} := f", { fix: [{ on: 2, body: y, name: "f" }] }],
  ["when x = y then a", JSON.parse('{"when": [{"var": 1}, {"var": 0}], "then": {"const": "a"}}')],
])("%s compiles", (text, term) => {
  expect(termOf(text)).toEqual(term);
});

test.each([
  ["λx. λ y, \\z ↦ ∀ (A : x), Π B : A, A → B", "fun x y z => forall (A : x) (B : A), A -> B"],
  ["(fun (x y : nat) (z : a) => (x : b))", "fun x y z => x"],
  ["let f z : a := z; f", "let f := fun z => z in f"],
  ['«a» "\\u0062" (* a (* nested *) *) /- b /- c -/ -/ -- d\n x', "a b x"],
  ["match x with | O => (match y with | _ => a) | S _ => b", "match x with | O => a | S _ => b end"],
  ["match x with O => a | _ => y end", "match x with | O => a | S _ => y end"],
  [
    "match x with | S (S n) => n | n => n end",
    "match x with | O => x | S p => match p with | O => x | S n => n end end",
  ],
  ["match x with | 1 => a | _ => b end", "match x with | O => b | S p => match p with | O => a | S _ => b end end"],
  ["match a x with | O => a | n => n end", "let t := a x in match t with | O => a | S _ => t end"],
  [
    "match x, y with | _, true => a | cons h _, _ => h | nil, false => b end",
    "match y with | true => a | false => match x with | nil => b | cons h _ => h end end",
  ],
  [
    "match fix f n {struct n} := n with | true => a | false => b end",
    "match (fix f n {struct 0} := n) in bool with [a, b]",
  ],
])("%s means %s", (sugared, plain) => {
  expect(meaning(`goal _ x y : (${sugared}) = a`)).toEqual(meaning(`goal _ x y : (${plain}) = a`));
});

test("operators have precedence and associativity, and no local variable captures them", () => {
  const operators = "infixl 65 + := a infixr 70 :: := b ";
  expect(meaning(`${operators} goal _ x : x + x :: x :: x + S x -> x = fun a => a + a`)).toEqual(
    meaning("goal _ x : a (a x (b x (b x x))) (S x) -> x = fun z => a z z"),
  );
  expect(meaning("infixl 1 ⊕ := f def f n m := match n with | O => m | S p => p ⊕ m end")).toEqual(
    meaning("def f n m := match n with | O => m | S p => f p m end"),
  );
});

describe("a recursive definition", () => {
  test.each([
    ["def f n m := match m with | O => n | S p => f n p end", [1]],
    ["def f c n := match c with | false => O | true => match n with | O => O | S p => f c p end end", [1]],
    ["def f n m := match m, n with | S q, S p => f p q | _, _ => O end", [0]],
    ["def f n := fun m => match m with | S (S p) => f (S n) p | _ => n end", [1]],
    ["def f n m {struct m} := f n m", [1]],
    [
      "def f z n := match n with | O => z | S p => g p z end with g n z := match n with | O => z | S p => f z p end",
      [1, 0],
    ],
  ])("%s recurses on %j", (text, positions) => {
    const declarations = declarationsOf(text);
    expect(declarations.map(({ value }) => value.pick ?? 0)).toEqual([...positions.keys()]);
    for (const { value } of declarations) expect(value.fix.map(({ on }) => on)).toEqual(positions);
  });

  test("is a plain one if it does not mention itself", () => {
    expect(declarationsOf("def f f := f")).toEqual([{ def: "f", value: { lam: { var: 0 }, name: "f" } }]);
  });
});

test("declarations compile", () => {
  expect(
    declarationsOf(`
      universes g h where g < h, 1 ≤ g.
      data vec.{u} (A : Type u) : nat -> Type u where | vnil : vec A 0 | vcons : forall (n : nat), A -> vec A n -> vec A (S n)
      record box 2 := put (l r : nat) extra
      data empty
      @[native ble nat false true] axiom le : nat -> nat -> bool
      @[int63 addc (cons a) b] axiom addc
      def T := Sort g`),
  ).toEqual([
    {
      universes: ["g", "h"],
      constraints: [
        ["g", "<", "h"],
        [1, "<=", "g"],
      ],
    },
    {
      data: "vec",
      levels: ["u"],
      params: 1,
      ctors: [
        { name: "vnil", fields: 0 },
        { name: "vcons", fields: 3 },
      ],
    },
    { data: "box", params: 2, ctors: [{ name: "put", fields: 3 }], eta: true },
    { data: "empty", ctors: [] },
    { axiom: "le", native: { op: "ble", type: "nat", false: "false", true: "true" } },
    { axiom: "addc", int63: { op: "addc", into: [{ app: [{ const: "cons" }, a] }, b] } },
    { def: "T", value: { sort: "g" } },
  ]);
});

test("goals know their place and what they expect", () => {
  const text =
    "axiom a\r\ngoal : a = a\r  goal one x (y := x) : x ≠ y\ngoal : a =? a goal : a <= a goal : a ≰ a goal : a!=a\nnormalize : a";
  const { batch, goals, locate } = parse(text);
  expect(goals.map(({ line, column, expected }) => [line, column, expected])).toEqual([
    [2, 1, "convertible"],
    [3, 3, "not_convertible"],
    [4, 1, null],
    [4, 15, "convertible"],
    [4, 29, "not_convertible"],
    [4, 42, "not_convertible"],
  ]);
  expect(batch.goals[1]).toEqual({ id: "one", context: [{ name: "x" }, { name: "y", value: y }], lhs: x, rhs: y });
  expect(batch.goals.map(({ relation }) => relation ?? "eq").join()).toBe("eq,eq,eq,le,le,eq");
  expect(text.slice(goals[1].start, goals[1].end)).toBe("goal one x (y := x) : x ≠ y");
  const lines = [
    locate("/declarations/0/axiom"),
    locate("/goals/1/lhs"),
    locate("/goals/0", "normalizeBatch"),
    locate(""),
  ];
  expect(lines.map((place) => place?.line)).toEqual([1, 3, 5, undefined]);
});

test("against a stored environment, unknown names are its constants", () => {
  const text = "extern data nat := O | S n goal : match plus.{u} 2 with | S p => p | O => zero end = zero";
  const cases = [{ const: "zero" }, { lam: y, name: "p" }];
  const lhs = {
    match: {
      app: [
        { const: "plus", levels: ["u"] },
        { nat: "2", type: "nat" },
      ],
    },
    type: "nat",
    cases,
  };
  const batch = { declarations: [], goals: [{ lhs, rhs: { const: "zero" } }] };
  expect(parse(text, { open: true }).batch).toEqual(batch);
  expect(parse(`environment "e1" ${text}`).batch).toEqual({ environment: "e1", ...batch });
  expect(errorOf(text).detail).toBe("unknown name `plus`");
  expect(errorOf("goal _ x : match x with | O => x | S p => p end = x", { open: true }).detail).toContain(
    "extern data",
  );
});

test("of several types with numerals, `nat` is the default until `numerals` names another", () => {
  const { goals } = parse(
    "data option := none | some x data nat := O | S n goal : 1 = (1 : option) numerals option goal : 1 = 1",
  ).batch;
  expect(goals.map(({ lhs, rhs }) => [lhs.type, rhs.type])).toEqual([
    ["nat", "option"],
    ["option", "option"],
  ]);
});

describe("an error", () => {
  test("shows file, line, column, a caret and a near name", () => {
    const error = errorOf("axiom length\n\ngoal g :\tlenght = length\n", { file: "a.defeq" });
    expect(error.message.split("\n")).toEqual([
      "a.defeq:3:10: unknown name `lenght`; did you mean `length`?",
      "  3 | goal g : lenght = length",
      "    |          ^^^^^^",
    ]);
    expect(error).toMatchObject({ suggestion: "length", place: { line: 3, column: 10, start: 23, end: 29 } });
  });

  test("stays short on a long line, and repeats no control character", () => {
    const { message } = errorOf(
      `axiom a goal : ${"a ".repeat(5000)} "\\u001b[2J" /- \x1b[2J -/ ${"a ".repeat(5000)} = a`,
    );
    expect(message.length).toBeLessThan(400);
    expect(message).not.toContain("\x1b");
  });

  // The fault is at the `‸`.
  test.each([
    ["goal : fun length => ‸lenth = a", "did you mean `length`?"],
    ["axiom Coq.Init.add goal : ‸add = a", "did you mean `Coq.Init.add`?"],
    ["def f := ‸g def g := a", "used before its declaration on line 2"],
    ["axiom ‸S", "already declared, on line 1"],
    ["def f := a\n‸Definition g x := a", "did you mean `def`?"],
    ["def f := a\n‸gaol g : a = a", "did you mean `goal`?"],
    ["axiom ‸record", 'needs quotes: "record"'],
    ["goal : (a b ‸= a", "expected `)` to close the `(` at 2:8"],
    ["goal a ‸= b", "expected `:`"],
    ["goal : a =‸\n-- nothing\n", "the text ends"],
    ["goal : a ‸+ a = a", "unknown operator `+`"],
    ["goal : ‸1.5 = a", "not a number"],
    ["goal : ‸1e9 = a", "not a number"],
    ["goal : ‸9223372036854775808u63 = a", "below 2^63"],
    ["goal : (1 : ‸bool) = a", "has no numerals"],
    ["goal : a‸.0 = a", "counted from 1"],
    ["goal : ‸Poly = a", "takes 1 universe level, found 0"],
    ["def f := Sort ‸u", "unknown level `u`"],
    ["def f ‸{A} := a", "no implicit arguments"],
    ["def ‸f n := f n", "{struct n}"],
    ["def f n := ‸match n with | O => a end", "lacks a case for `S`"],
    ["def f n := match n with | O => a | ‸true => a end", "expected a constructor of `nat`"],
    ["def f n := match n with | nil => a | ‸cons A h t => a end", "has 2 fields, found 3"],
    ["def f n := match n with | nil => a | cons h ‸h => a end", "stands twice"],
    ["def f n := match n with | ‸ture => a | false => a end", "did you mean `true`?"],
    ["def f n := match n with | O => a | S _ => a | ‸O => a end", "never reached"],
    ["def f n := match ‸oops with | _ => a end", "unknown name"],
    ["def f n := match n in ‸nat with [a]", "has 2 cases, found 1"],
    ["def f n m := match n with | O => match m with | O => a | S _ => a | ‸_ => b", "never reached"],
    ["record ‸r := c | d", "exactly one constructor"],
    ["goal : ‸$t = a share $t := a", "no earlier `share`"],
    ["set_option ‸goalfuel 5", "did you mean `goalFuel`?"],
    ["set_option strategy ‸rase", "did you mean `race`?"],
    ["set_option eta false set_option ‸eta true", "already set"],
    ["@[native ‸plus nat] axiom p", "unknown operation"],
    ["‸/- a /- b -/", "no closing `-/`"],
    ['axiom ‸"a\naxiom "b"', "no closing"],
    ['axiom ‸""', "cannot be empty"],
    ["goal : a ‸` = a", "U+0060"],
  ])("in %j says %s", (marked, cause) => {
    const { detail, place } = errorOf(PRELUDE + marked.replace("‸", ""));
    expect(detail).toContain(cause);
    expect(place.start).toBe(PRELUDE.length + marked.indexOf("‸"));
  });

  test.each([
    ["a level", "goal : Sort (0 + 2000000000) = a"],
    ["a numeral pattern", "def f n := match n with | 2000000000 => a | _ => b end"],
    ["a wide constructor", "data wide := w 2000000000 | v def f n := match n with | v => a | _ => b end"],
    ["groups of binders", `def f := ${"forall (x y : ".repeat(60)}a${"), a".repeat(60)}`],
    [
      "wildcards",
      `data three := p | q | r def f n := ${"match n with | p => a | _ => ".repeat(60)}a${" end".repeat(60)}`,
    ],
  ])("refuses %s that would unfold without bound", (_, text) => {
    expect(errorOf(PRELUDE + text, { maxNodes: 50_000 }).detail).toBe("the text makes more than 50000 nodes");
  });
});

test.each([
  ["a byte-order mark and CRLF", (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`],
  ["CR alone", (text) => text.replaceAll("\n", "\r")],
  ["no-break spaces", (text) => text.replaceAll(" ", "\u00a0")],
  ["decomposed symbols", (text) => text.replaceAll("!=", "≠").normalize("NFD")],
  ["a final Ctrl-Z", (text) => `${text}\x1a`],
])("%s changes nothing", (_, resave) => {
  const text = readFileSync("examples/tutorial.defeq", "utf8");
  const summary = ({ batch, goals }) => [batch, goals.map(({ line, expected }) => [line, expected])];
  expect(summary(parse(resave(text)))).toEqual(summary(parse(text)));
});

test("a long text is parsed in many slices", () => {
  expect([...parseInSlices(`axiom a goal : ${"a ".repeat(100_000)} = a`)].length).toBeGreaterThan(100);
});
