/** One kind of goal each on which a kernel is hard to match: decided within a bound on steps, at two sizes, and certified. */

import { describe, expect, test } from "vitest";
import { tuning } from "../../src/kernel/tuning.js";
import { parse } from "../../src/text/index.js";
import { convertAll, THEORY, unconfirmed } from "../evidence/support.js";
import { normalizeIn, open } from "../support/kernel.js";
import { times } from "../support/terms.js";

const NATIVES = `
  def pred n := match n with | O => O | S p => p end
  @[native sub nat] def minus n m := match m with | O => n | S p => pred (minus n p) end
  @[native ble nat false true] def le n m := match n with | O => true | S p => match m with | O => false | S q => le p q end end
  @[native add nat] def backwards n m := match n with | O => m | S p => S (backwards p m) end
  @[native mod nat] axiom mod
  @[native div nat] axiom div
  @[native mul nat] axiom mul
  @[native pow nat] axiom pow
  @[native gcd nat] axiom gcd
  def iterate n f x := match n with | O => x | S p => f (iterate p f x) end
`;

/** The goal, written with = or !=, has that verdict within `steps`, and the verifier confirms it within its own bound. */
function expectWithin(text, steps, options = {}) {
  const { batch } = parse(THEORY + NATIVES + text);
  const results = convertAll(batch, { certificate: true, ...options }, { fuel: steps });
  expect(results.map(({ verdict }) => verdict)).toEqual([text.includes("!=") ? "not_convertible" : "convertible"]);
  expect(unconfirmed({ ...batch, options }, results)).toEqual([]);
  return results[0];
}

const lines = (count, line) => times(count, (i) => line(i + 1)).join("\n");

describe("equal calls are one", () => {
  test.each([20, 200])("a hierarchy of %i diamonds is linear, however its calls are spelled", (n) => {
    const tower = (p) => `def ${p}L0 f x := x  def ${p}R0 f x := f x x
      ${lines(
        n,
        (i) => `def ${p}L${i} f x := f (${p}L${i - 1} f (first x f)) (${p}R${i - 1} f (first x f))
        def ${p}R${i} f x := (fun y g => g (${p}R${i - 1} g (first y g)) (${p}L${i - 1} g (first y g))) x f`,
      )}`;
    expectWithin(`${tower("a")} ${tower("b")} goal g f x : aL${n} f x = bL${n} f x`, 10_000 + 2000 * n);
  });

  test.each([30n, 100n])("Pascal's rule at %i is quadratic", (n) => {
    const binomial = times(Number(n / 2n), BigInt).reduce((product, i) => (product * (n - i)) / (i + 1n), 1n);
    const text = `def choose n k := match n with | O => match k with | O => 1 | S j => 0 end
      | S m => match k with | O => 1 | S j => plus (choose m j) (choose m k) end end
      goal : choose ${n} ${n / 2n} = ${binomial}`;
    expectWithin(text, 10_000 + 100 * Number(n * n));
  });

  test.each([5000, 50_000])("a call of %i steps on an unchanging parameter runs once", (cost) => {
    const text = `def key s i := match i with | O => true | S p => even (plus s s) end
      def all n s := match n with | O => true | S p => match key s n with | true => all p s | false => false end end
      goal : all 2000 ${cost} = true`;
    expectWithin(text, 400_000 + 100 * cost);
  });

  test.each([500, 5000])("appending %i times at the end is linear", (n) => {
    const text = `def behind n := match n with | O => O | S p => add (behind p) (S O) end  goal : behind ${n} = ${n}`;
    expectWithin(text, 400 * n);
  });

  test("a context value with a repeated subterm keeps its glue once the table is awake", () => {
    const text = `def big x := even (exp (add 60 x))  def pass v := v  def late v := pair (even 3000) (pass v)
      goal g x (y := (fun w => big w) (add (first 0 x) (first 0 x))) : late y = pair true (big 0)`;
    expectWithin(text, 30_000, { strategy: "arguments_first" });
  });

  test("a call that needs itself spends its fuel like any loop", () => {
    const text = `def tail l := match l with | nil => nil | cons h t => t end
      def Y f := (fun x => f (x x)) (fun x => f (x x))
      goal : first (tail (Y (fun again x => cons x (tail (again x))) 0)) (even 5000) = nil`;
    const [result] = convertAll(parse(THEORY + text).batch, {}, { fuel: 100_000 });
    expect(result).toMatchObject({ verdict: "unknown", reason: "fuel" });
  });
});

describe("no contestant harms another", () => {
  test.each([100, 1000])("glue outlasts %i rounds, though a rival computes meanwhile", (n) => {
    const text = `data ex := leaf | grow e
      def big x := exp (add 60 x)
      def run e := match e with | leaf => 0 | grow d => big (run d) end
      def quoted n := match n with | O => leaf | S p => grow (quoted p) end
      def direct n := match n with | O => 0 | S p => big (direct p) end
      goal : run (quoted ${n}) = direct ${n}`;
    expectWithin(text, 10_000 + 1500 * n);
  });

  test.each([2000, 20_000])("%i identities around an infeasible term are linear, on either side", (n) => {
    const big = "def big x := even (exp 60)";
    const { certificate } = expectWithin(`${big} goal : big 0 = iterate ${n} id (big 0)`, 10_000 + 50 * n);
    expect(certificate.nodes).toEqual([["meet"]]);
    expectWithin(`${big} goal : iterate ${n} id (big 0) = big 0`, 10_000 + 50 * n);
  });

  test.each([30, 300])("%i identities around a call with a convertible argument are searched through", (n) => {
    const text = `def big x := even (exp (add 60 x))  goal : big 0 = iterate ${n} id (big (add 0 0))`;
    expectWithin(text, 100_000 + 2500 * n);
  });
});

test.each([100, 1000])("%i double turns of an iterator never compare the two functions that are iterated", (n) => {
  const text = `def big x := even (exp (add 60 (first 0 x)))
    def turn p := pair (match big p with | true => p | false => p end) p
    goal g x : iterate ${2 * n} turn x = iterate ${n} (fun y => turn (turn y)) x`;
  expectWithin(text, 10_000 + 500 * n, { strategy: "arguments_first" });
});

describe.each([1000n, 10n ** 30n])("an offset of %i is taken by count", (k) => {
  test.each([
    `plus (plus x ${k}) ${k} = plus x ${2n * k}`,
    `plus (plus x ${k}) ${k} != plus x ${2n * k + 1n}`,
    `plus (plus x ${k}) 3 = S (plus (S x) ${k + 1n})`,
    `plus (plus x ${k}) (plus y ${k}) != plus (plus x y) ${2n * k}`,
    `plus x (plus y ${k}) = plus (plus x y) ${k}`,
    `plus x ${k} != plus y ${k}`,
    `plus x ${k} != ${2n * k}`,
    `pred (plus x ${k}) = plus x ${k - 1n}`,
    `le ${k} (plus x ${k}) = true`,
    `le ${k + 1n} (plus x ${k}) != true`,
    `le (S (plus x ${k})) ${k} = false`,
    `le (plus (plus x ${k}) 1) (plus (plus y ${k}) 1) = le x y`,
    `minus (plus x ${k + 7n}) ${k} = plus x 7`,
    `minus (plus x ${k}) ${k + 1n} = pred x`,
  ])("%s", (goal) => {
    for (const strategy of ["race", "arguments_first", "unfold_first"]) {
      expectWithin(`goal g x y : ${goal}`, 10_000, { strategy });
    }
  });

  test("but not by a definition that recurses on its other operand", () => {
    const { certificate } = expectWithin(`goal g x : backwards x ${k} != S (backwards x ${k - 1n})`, 10_000);
    expect(certificate.offsets).toBeUndefined();
  });
});

describe("long numerals", () => {
  test("an exponent of 2²⁴", () => {
    expectWithin(`goal : mod (pow 2 ${2 ** 24}) 1000000 = 97536`, 1_000_000);
  });

  test("such a power is too long to be printed", () => {
    const { batch } = parse(`${THEORY}${NATIVES} goal : pow 2 ${2 ** 24} = 0`);
    expect(normalizeIn(open(batch), { term: batch.goals[0].lhs })).toMatchObject({
      verdict: "unknown",
      reason: "memory",
    });
  });

  test.each([10_000, 100_000])("the gcd of numbers with %i digits is far below quadratic", (n) => {
    const common = "(pow 7 1000)";
    expectWithin(`goal : gcd (mul ${common} (pow 3 ${2 * n})) (mul ${common} (pow 10 ${n})) = ${common}`, 100 * n);
  });
});

test.each([100, 300])("while arguments first gets past %i infeasible elements, the race adds little", (n) => {
  const text = `def costly x := even (exp (add 60 x))
    def row n := match n with | O => nil | S p => cons (costly n) (row p) end
    def after b x := match b with | true => x | false => x end
    def slow n := match n with | O => nil | S p => after (even (add 200 n)) (cons (costly (id n)) (slow p)) end
    goal : row ${n} = slow ${n}`;
  const alone = expectWithin(text, 10_000_000, { strategy: "arguments_first" });
  expect(alone.steps).toBeGreaterThan(2 * tuning.opening);
  expectWithin(text, Math.ceil(1.5 * alone.steps));
});

test("arguments that have differed are not tried again beside others, in the calls that follow", () => {
  const text = `def costly x := even (exp (add 60 x))
    def inner n y := true
    def outer y n := inner n y
    goal g f : outer (costly 0) (f 0) = outer (costly 1) (f 1)`;
  expectWithin(text, 200, { strategy: "arguments_first" });
});

test.each([200, 20_000])("a stated constraint among %i universes costs a few steps", (n) => {
  const chain = times(n, (i) => [`u${i}`, "<", `u${i + 1}`]);
  const hub = times(n, (i) => [`u${i}`, "<=", "top"]);
  const declarations = [{ universes: ["top", ...times(n + 1, (i) => `u${i}`)], constraints: [...chain, ...hub] }];
  const below = (lower, upper) => ({ lhs: { sort: lower }, rhs: { sort: upper }, relation: "le" });
  const goals = [below({ succ: `u${n - 1}` }, `u${n}`), below(`u${n - 3}`, `u${n}`), below(`u${n / 2}`, "top")];
  const results = convertAll({ declarations, goals }, { certificate: true }, { fuel: 50 });
  expect(results.map(({ verdict }) => verdict)).toEqual(goals.map(() => "convertible"));
  expect(unconfirmed({ declarations, goals }, results)).toEqual([]);
});

describe.each([300, 3000])("a call that one side comes to after %i turns of a wrapper", (n) => {
  const [costly, wrapped] = ["costly 0", `wrap ${n} (costly (add 0 0))`];
  const definitions = [
    "def costly x := even (exp (add 60 x))",
    "def wrap n x := match n with | O => x | S p => id (wrap p x) end",
  ];

  test.each([
    ["the later definition is the wrapper", definitions],
    ["the later definition is the call", definitions.toReversed()],
  ])("is found in linear steps, on either side, where %s", (_, order) => {
    for (const sides of [`${costly} = ${wrapped}`, `${wrapped} = ${costly}`]) {
      expectWithin(`${order.join("\n")} goal : ${sides}`, 10_000 + 150 * n);
    }
  });
});
