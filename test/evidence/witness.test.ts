import { expect, test } from "vitest";
import { complete, declare, TermCache } from "../../src/engine/index.js";
import { EXCERPT_LENGTH } from "../../src/evidence/explanation/excerpt.js";
import { MOVES_TOLD } from "../../src/evidence/explanation/witness.js";
import { parse } from "../../src/text/index.js";
import { times } from "../support/terms.js";
import { ask, convertAll } from "./support.js";

const explain = (text) => ask(text, { explain: true }, { fuel: 20_000_000 }).witness;

test("a witness has its path, the two terms, and all as a sentence", () => {
  expect(explain("def pair1 n := pair n false  goal : pair1 (exp 40) != pair (exp 40) true")).toEqual({
    path: ["after unfolding `pair1`", "in argument 2 of `pair`"],
    lhs: "false",
    rhs: "true",
    text: "after unfolding `pair1`, in argument 2 of `pair`, `false` against `true`",
  });
});

test("only a no that was asked to explain itself has one", () => {
  expect(ask("goal : 1 = 1", { explain: true })).toEqual({ verdict: "convertible", steps: expect.any(Number) });
  expect(ask("goal : 1 != 2", { certificate: true, profile: true })).not.toHaveProperty("witness");
});

test.for([
  ["n : add n 0 != n", "`add n 0` against `n`"],
  ["n m : add n 0 != add n m", "in argument 2 of `add`, `0` against `m`"],
  [
    "f a : (fun u v => f u) != (fun u v => f v)",
    "under the binder `u`, under the binder `v`, in argument 1 of `f`, `u` against `v`",
  ],
  ["f a : f != fun z => f a", "applied to a new variable `z`, in argument 1 of `f`, `z` against `a`"],
  ["f k : (fun k => f k k) != (fun j => f j k)", "under the binder `k1`, in argument 2 of `f`, `k1` against `k`"],
  ["p : at p.1 p.1 != p", "in field 2 of `at`, `p.1` against `p.2`"],
  ["A B : (A -> A) != (B -> A)", "in the domain of a `forall`, `A` against `B`"],
  [
    "b : match b with | true => 0 | false => 1 end != match b with | true => 0 | false => 2 end",
    "in the case for `false` of a stuck `match`, `1` against `2`",
  ],
  ["a b : (when a = b then a) != (when a = b then b)", "in the result of a stuck `when`, `a` against `b`"],
  ["a : (fun y => pair y a) != nil", "`fun y => pair y a` against `nil`"],
  [": Sort (u + 1) != Sort u", "`Sort (u + 1)` against `Sort u`"],
  [": 5u63 != 6u63", "`5u63` against `6u63`"],
  [": cons (loop 0) (id nil) != nil", "`cons (loop 0) (id nil)` against `nil`"],
])("%s", ([goal, text]) => {
  expect(explain(`goal _ ${goal}`).text).toBe(text);
});

test("levels, motives and the types of numerals are shown where they are the difference", () => {
  expect(explain("axiom A.{u}  goal : A.{0} != A.{1}").text).toBe("`A.{0}` against `A.{1}`");
  expect(explain("data N := Z | T n  goal : (1 : nat) != (1 : N)").text).toBe("`(1 : nat)` against `(1 : N)`");
  const cases = "with | true => 0 | false => 1 end";
  expect(explain(`goal _ b m : match b return m ${cases} != match b ${cases}`).lhs).toBe(`match b return m ${cases}`);
});

test("a run of like moves is told once", () => {
  expect(explain("goal : onto 100000 0 nil != onto 100000 0 (cons 1 nil)")).toMatchObject({
    path: ["after unfolding `onto`", "in argument 2 of `cons` (100000 times)"],
    lhs: "nil",
    rhs: "cons 1 nil",
  });
});

test("a long path is told from both ends, and no move is lost", () => {
  const { path } = explain(`def zig f g n x := match n with | O => x | S p => f (g (zig f g p x)) end
    goal _ f g : zig f g 10000 true != zig f g 10000 false`);
  const moves = path.filter((phrase) => !phrase.startsWith("after"));
  expect(moves).toHaveLength(2 * MOVES_TOLD + 1);
  expect(moves[MOVES_TOLD]).toBe(`${20000 - 2 * MOVES_TOLD} moves further in`);
});

test("large terms are cut", () => {
  const wide = `f ${times(5000, () => "a").join(" ")}`;
  const deep = `${"f (".repeat(5000)}a${")".repeat(5000)}`;
  const shared = `${times(60, (i) => `let t${i + 1} := pair t${i} t${i} in`).join(" ")} t60`;
  const names = times(40, (i) => `v${i}`).join(" ");
  for (const term of [wide, deep, shared, `f (fun ${names} => f ${names} a)`, "9".repeat(5000)]) {
    const { lhs } = explain(`goal _ f a t0 : ${term} != nil`);
    expect(lhs).toContain("…");
    expect(lhs.length).toBeLessThanOrEqual(EXCERPT_LENGTH);
  }
});

test("a name cannot bring control characters into it", () => {
  expect(explain('axiom "a\\u001b[0m\\n"  goal : "a\\u001b[0m\\n" 1 != "a\\u001b[0m\\n" 2').text).toBe(
    'in argument 1 of `"a\\u001b[0m\\n"`, `1` against `2`',
  );
});

test("another client's name for the same code never shows", () => {
  const cache = new TermCache();
  const theory = (name, binder) =>
    parse(`data nat := O | S n  def ${name} n := match n with | O => O | S ${binder} => ${name} ${binder} end
      goal _ n : ${name} n != n`).batch;
  const texts = [theory("secret", "hidden"), theory("mine", "p")].map(({ goals, ...body }) => {
    const parent = complete(declare(cache.empty, body));
    return convertAll({ goals }, { explain: true }, { parent })[0].witness.text;
  });
  expect(texts).toEqual(["`secret n` against `n`", "`mine n` against `n`"]);
});

test("a binder deep in a term is not taken for a variable that it captures", () => {
  const around = (leaf) => `${"fun y => ".repeat(6000)}pair outer ${leaf}`;
  const { witness } = ask(`goal _ outer : ${around("true")} != ${around("false")}`, { explain: true });
  expect([witness.lhs, witness.rhs]).toEqual(["true", "false"]);
  expect(witness.text).toContain("under the binder `y");
  expect(witness.text).not.toContain("outer");
});
