/** Witnesses, profiles and normal forms speak of what the user wrote. */
import { describe, expect, test } from "vitest";
import { complete } from "../../src/engine/index.js";
import { parse, printTerm } from "../../src/text/index.js";
import { finish, open, withOptions } from "../support/kernel.js";
import { ask, carrying, convertAll, THEORY, unconfirmed } from "./support.js";

const explain = (text, options = {}) => ask(text, { explain: true, ...options }, { fuel: 20_000_000 }).witness.text;

describe("literals", () => {
  const ROCQ = `
    data Coq.Init.Datatypes.bool := T | F
    data Coq.Numbers.BinNums.positive := xI p | xO p | xH
    data Coq.Numbers.BinNums.Z := Z0 | Zpos p | Zneg p
    data Stdlib.Strings.Ascii.ascii := Ascii 8
    data Stdlib.Strings.String.string := Empty | String c s
    def append s t := match s with | Empty => t | String c r => String c (append r t) end
    def opp z := match z with | Z0 => Z0 | Zpos p => Zneg p | Zneg p => Zpos p end`;
  const ascii = (byte) => `(Ascii ${[0, 1, 2, 3, 4, 5, 6, 7].map((bit) => ((byte >> bit) & 1 ? "T" : "F")).join(" ")})`;
  const rocq = (text) => [...Buffer.from(text)].reduceRight((rest, byte) => `(String ${ascii(byte)} ${rest})`, "Empty");

  const LEAN = `
    data List A := Nil | Cons head tail
    record Fin n := Fin.mk value bound
    record BitVec w := BitVec.ofFin fin
    record UInt8 := UInt8.ofBitVec bits
    record Char := Char.mk value valid
    record Array A := Array.mk list
    record ByteArray := ByteArray.mk data'
    record String := String.ofByteArray bytes valid
    data Int := Int.ofNat n | Int.negSucc n
    def UInt8.ofNat n := UInt8.ofBitVec (BitVec.ofFin 8 (Fin.mk 256 n erased))
    def Char.ofNat n := Char.mk (UInt8.ofNat n) erased
    def encode l := match l with | Nil => Nil UInt8 | Cons c r => Cons UInt8 c.1 (encode r) end
    def String.ofList l := String.ofByteArray (ByteArray.mk (Array.mk UInt8 (encode l))) erased
    def join l m := match l with | Nil => m | Cons x r => Cons UInt8 x (join r m) end
    def append s t := String.ofByteArray (ByteArray.mk (Array.mk UInt8 (join s.1.1.1 t.1.1.1))) erased`;
  const listOf = (type, text) =>
    [...Buffer.from(text)].reduceRight((rest, n) => `(Cons ${type} (${type}.ofNat ${n}) ${rest})`, `(Nil ${type})`);
  const chars = (text) => `(String.ofList ${listOf("Char", text)})`;
  const bytes = (text) => `(String.ofByteArray (ByteArray.mk (Array.mk UInt8 ${listOf("UInt8", text)})) erased)`;

  describe.for([
    ["Rocq's", ROCQ, rocq],
    ["Lean's characters", LEAN, chars],
    ["Lean's bytes", LEAN, bytes],
  ])("strings: %s", ([, theory, string]) => {
    test("two are shown whole", () => {
      const goal = `goal : append ${string("hello ")} ${string("world")} != ${string("hello wprld")}`;
      expect(explain(`${theory} ${goal}`)).toBe('after unfolding `append`, `"hello world"` against `"hello wprld"`');
    });

    test("one is shown inside a term, with no control character", () => {
      const text = explain(`${theory} goal _ f : f ${string("é\u001b")} != fun x => f ${string("")} ${string("a")}`, {
        eta: false,
      });
      expect(text).toBe(
        '`f "é\\u001b"` against `fun x => f Empty "a"`'.replace("Empty", string === rocq ? "Empty" : '""'),
      );
    });

    test("long ones are shown where they differ", () => {
      const [a, b] = ["x", "y"].map((char) => string(`${"a".repeat(500)}${char}${"b".repeat(500)}`));
      expect(explain(`${theory} goal : ${a} != ${b}`)).toMatch(/^`"…a{60}xb{39}…"` against `"…a{60}yb{39}…"`$/);
    });

    test("one whose end is stuck is shown as far as it is known", () => {
      const goal = `goal _ s : append ${string("ab")} s != append ${string("ac")} s`;
      expect(explain(`${theory} ${goal}`)).toBe('after unfolding `append`, `"ab…"` against `"ac…"`');
    });
  });

  test.for([
    ["", ": add 2 2 != 5", "after unfolding `add`, `4` against `5`"],
    [ROCQ, ": opp (Zpos (xI xH)) != Zneg (xO (xO xH))", "after unfolding `opp`, `-3` against `-4`"],
    [ROCQ, "f : f (Zneg (xO xH)) != nil", "`f (-2)` against `nil`"],
    [ROCQ, `: ${ascii(97)} != ${ascii(98)}`, '`"a"` against `"b"`'],
    [LEAN, ": Int.negSucc 2 != Int.ofNat 3", "`-3` against `3`"],
    [LEAN, ": pair 0 (Char.ofNat 97) != pair 0 (Char.ofNat 10)", "in argument 2 of `pair`, `'a'` against `'\\n'`"],
    ["data Int := I a b | J c", ": I true true != J (J nil)", "`I true true` against `J (J nil)`"],
    ["", ": S (loop 0) != 0", "`S (loop 0)` against `0`"],
  ])("%#: %s", ([theory, goal, text]) => {
    expect(explain(`${theory} goal _ ${goal}`)).toBe(text);
  });

  test("reading them changes neither the steps nor the certificate", () => {
    const { batch } = parse(`${THEORY} goal : exp 3 != exp 4`);
    const [[plain], [explained]] = [false, true].map((explain) => convertAll(batch, { certificate: true, explain }));
    expect(explained).toMatchObject({ ...plain, witness: { lhs: "8", rhs: "16" } });
    expect(unconfirmed(carrying(batch, [explained.certificate]), [explained])).toEqual([]);
  });
});

test.for([
  ["n m : even (add n m) != true", "`even (add n m)` against `true`; the left is stuck on the variable `n`"],
  [": true != even (double (ax 1))", "; the right is stuck on the axiom `ax`"],
  [": even erased != true", "; the left is stuck on an erased proof"],
  [": (exp 3).1 != (exp 3).2", "; both are stuck on the opaque definition `exp`"],
  ["a b : even (when a = b then a) != true", "; the left is stuck on a `when` whose sides differ"],
  [": add ax 1 != add ax 2", "`1` against `2`; on the way, reduction is stuck on the axiom `ax`"],
  ["a : add63 ax a != 1u63", "; the left is stuck on the axiom `ax`"],
])("a witness names what is stuck: %s", ([goal, ending]) => {
  const text = explain(`axiom ax  @[int63 add] axiom add63  goal _ ${goal}`, { opaque: ["exp"] });
  expect(text.slice(-ending.length)).toBe(ending);
});

const MUTUAL = `def ping n := match n with | O => true | S p => pong p end
  with pong n := match n with | O => false | S p => ping p end`;

test("a profile lays steps to each member of a mutual fix", () => {
  const inner = `def outer := fix f n := match n with | O => true | S p => g p end
    with g n := match n with | O => false | S p => f p end`;
  for (const [text, names] of [
    [`${MUTUAL} goal : ping 300000 = true`, ["ping", "pong"]],
    [`${inner} goal : outer 300000 = true`, ["g (in outer)", "outer"]],
  ]) {
    const { profile, steps } = ask(text, { profile: true }, { fuel: 1e7 });
    const busy = profile.definitions.filter((definition) => definition.steps > steps / 4);
    expect(busy.map(({ name }) => name).sort()).toEqual(names);
  }
});

describe("a printed normal form", () => {
  function normalize(text, options = { fold: true }) {
    const batch = withOptions(parse(THEORY + text).normalizeBatch, options);
    const [goal] = batch.goals;
    const { term, terms } = finish(complete(open(batch).normalize(goal, 0)));
    return printTerm(term, { terms, context: goal.context, declarations: batch.declarations });
  }

  test.for([
    ["normalize _ n m : add (S n) (double m)", "S (add n (double m))"],
    [`${MUTUAL} normalize _ n : ping (S n)`, "pong n"],
    [
      `def map.{u} A f := fix go l := match l with | nil => Sort u | cons x r => cons (f x) (go r) end
       normalize _ l : map.{3} nat (add 1) l`,
      "map.{3} erased (fun x => S x) l",
    ],
    ["def from := cofix go n := cons n (go (S n))  normalize : from (add 1 1)", "from 2"],
  ])("names a stuck fix: %s", ([text, printed]) => {
    expect(normalize(text)).toBe(printed);
  });

  test("unfolds it unless asked", () => {
    expect(normalize("normalize _ n : add n 1", {})).toMatch(/^\(fix f /);
  });

  const big = (a, b) => `(pair ${`(pair ${a} `.repeat(6)}${b}${")".repeat(6)} ${b})`;

  test("uses the names of the context and of binders inside shared parts", () => {
    expect(normalize(`normalize _ a b : let t := ${big("a", "b")} in pair t t`)).toBe(
      `pair $0 $0\nshare $0 := ${big("a", "b").slice(1, -1)}`,
    );
    expect(
      normalize(`normalize _ a : fun y => let t := ${big("a", "y")} in let u := ${big("t", "t")} in pair u u`),
    ).not.toContain("#");
  });

  test("keeps the index of a variable that differs between the uses of a part", () => {
    expect(normalize(`normalize _ a b c : pair ${big("c", "c")} (fun y => ${big("y", "y")})`)).toContain("pair #0");
  });
});
