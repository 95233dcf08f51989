import { describe, expect, test } from "vitest";
import { AT_ONCE, by, COMPUTE, replay, resultOf } from "./replay.js";

const YES = "convertible";
const NO = "not_convertible";
const cases = (rows) =>
  test.each(rows)("%s", (_, text, certificate, outcome) => expect(replay(text, certificate)).toBe(outcome));

describe("computing", () => {
  cases([
    ["sums", "goal : 2 + 2 = 4", COMPUTE, YES],
    ["a wrong sum is a rejection, not a no", "goal : 2 + 2 = 5", COMPUTE, "rejected"],
    ["a loop spends the fuel", "goal : loop = 0", COMPUTE, "fuel"],
    ["arguments are lazy", "goal : zero loop = 0", COMPUTE, YES],
    ["the same term is not evaluated", "goal : id (S loop) = (fun x => S x) loop", COMPUTE, YES],
    ["nor is it after substitution", "goal _ y : (fun x => id (S x)) (S y) = S (S y)", COMPUTE, YES],
    ["local definitions", "goal _ x (y := S x) : y = 1 + x", COMPUTE, YES],
    ["function eta", "goal _ f : (fun x => f x) = f", COMPUTE, YES],
    ["unless it is off", "set_option eta false goal _ f : (fun x => f x) = f", AT_ONCE, NO],
    ["record eta", "goal _ r : mk r.1 r.2 = r", COMPUTE, YES],
    ["with the fields in order", "goal _ r : mk r.2 r.1 = r", { path: [[0, 1]] }, NO],
    ["and not for other types", "goal _ r : pair r.1 r.2 = r", AT_ONCE, NO],
    ["a match on a record reduces", "goal _ r : match r with | mk a b => b end = r.2", COMPUTE, YES],
    ["erased is anything", "goal : pair erased 1 = pair loop (erased 1).1", COMPUTE, YES],
    ["a cofix unrolls under a match", "goal : (cofix s := pair 1 s).2.2.1 = 1", COMPUTE, YES],
    ["and nowhere else", "goal : (cofix s := pair 1 s) = pair 1 (cofix s := pair 1 s)", AT_ONCE, NO],
    ["an opaque definition is an axiom", "set_option opaque [zero] goal : zero 1 = 0", AT_ONCE, NO],
  ]);

  test("a repeated subterm is evaluated once", () => {
    const twice = "def f n := match n with | O => true | S p => match f p with | true => f p | false => false end end";
    expect(resultOf(`${twice} goal : f 100 = true`, COMPUTE)).toMatchObject({ verdict: YES });
  });

  test("a shared pair is compared once", () => {
    const tree = "def tree n t := match n with | O => t | S p => tree p (pair t t) end";
    expect(resultOf(`${tree} goal : tree 100 (id 0) = tree 100 0`, COMPUTE)).toMatchObject({ verdict: YES });
  });
});

describe("nodes", () => {
  const sameHead = "goal : exp2 40 = exp2 (39 + 1)";
  const deep = "goal : S (S (S (exp2 40))) = S (S (S (exp2 (39 + 1))))";
  cases([
    ["without a choice the blow-up is met", sameHead, COMPUTE, "fuel"],
    ["links compares arguments", sameHead, by(["links", 0, 0]), YES],
    ["at any link", "goal : id (exp2 40) = exp2 (39 + 1)", by(["links", 2, 1]), YES],
    ["links must agree", "goal : id (exp2 40) = exp2 (39 + 1)", by(["links", 0, 0]), "rejected"],
    ["and exist", "goal : id 0 = 0", by(["links", 1, 0]), "rejected"],
    ["differing arguments under a link prove nothing", "goal : zero 1 = zero 2", by(["links", 0, 0]), "rejected"],
    ["down repeats a move", deep, by(["links", 0, 0], ["down", 0, 3, 1]), YES],
    ["to a part that exists", deep, by(["links", 0, 0], ["down", 1, 3, 1]), "rejected"],
    ["eta leaves the other side folded", "goal : (fun x => loop x) = loop", by(["links", 0, 0], ["eta", 0, 1]), YES],
    ["if eta is on", "set_option eta false goal : (fun x => loop x) = loop", by(["eta", 0]), "rejected"],
    ["and its side is a function", "goal _ f : f = (fun x => f x)", by(["eta", 0]), "rejected"],
    ["erased leaves the other side alone", "goal : loop = id erased", by(["erased", 1]), YES],
    ["if its side is erased", "goal : id 1 = id 2", by(["erased", 1]), "rejected"],
  ]);

  test("a link of a term that was let go of is found by starting again", () => {
    const late = `
      def go n k := match n with | O => (fun r => match r with | O => k | S _ => pair r k end) (slow k) | S p => go p k end`;
    const text = `set_option goalFuel 10_000_000 def slow k := S (exp2 40 + k) ${late} goal _ k : go 50000 k = pair (slow (id k)) k`;
    expect(replay(text, by(["links", 0, 0], ["ends", 1]))).toBe(YES);
  });
});

describe("paths", () => {
  cases([
    ["lead to a difference", "goal : pair loop false = pair loop true", { path: [[1, 1]] }, NO],
    ["through numerals", "goal : 2 + 2 = 5", { path: [[0, 2]] }, NO],
    ["and stop exactly there", "goal : 2 + 2 = 5", { path: [[0, 1]] }, "rejected"],
    ["not beyond", "goal : 2 + 2 = 5", { path: [[0, 3]] }, "rejected"],
    ["never into the arguments of a link", "goal : zero 1 = zero 2", { path: [[0, 1]] }, "rejected"],
    ["nor to an erased term", "goal : S (id erased) = S 1", { path: [[0, 1]] }, "rejected"],
  ]);
});

describe("levels", () => {
  cases([
    ["are equal for all values", "goal : Sort (max u (imax v u)) = Sort (imax v u)", COMPUTE, YES],
    ["an imax is not a max", "goal : Sort (max u v) = Sort (imax u v)", AT_ONCE, NO],
    ["are instantiated", "def up.{u} := Sort (u + 1) goal : up.{max 1 2} = Sort 3", COMPUTE, YES],
    ["follow constraints", "universes u v where u < v goal : Sort (u + 1) <= Sort w where v <= w", COMPUTE, YES],
    ["and no further", "universes u v where u < v goal : Sort (u + 2) <= Sort w where v <= w", AT_ONCE, NO],
    ["codomains are cumulative", "goal _ A : (A -> Prop) <= (A -> Type)", COMPUTE, YES],
    ["domains are not", "goal _ A : (Prop -> A) <= (Type -> A)", { path: [[0, 1]] }, NO],
    ["nor are the bodies of functions", "goal : (fun x => Prop) <= (fun x => Type)", { path: [[0, 1]] }, NO],
    ["nor the parts of links", "goal : id Prop <= id Type", by(["links", 0, 0]), "rejected"],
  ]);
});

describe("natives", () => {
  const plus = "@[native add nat] def plus n m := match m with | O => n | S p => S (plus n p) end";
  const stuck = (body) => `axiom a @[native gcd nat] def gcd n m := ${body} goal : gcd 4 6 = 2`;
  const plain = { ...AT_ONCE, plain: ["gcd"] };
  cases([
    ["compute on numerals", `${plus} goal : plus (S 4294967296) 4294967296 = 8589934593`, COMPUTE, YES],
    [
      "also through a partial application",
      `${plus} goal : let f := plus 1 in f (f 4294967296) = 4294967298`,
      COMPUTE,
      YES,
    ],
    ["unfold on other terms", `${plus} goal _ x : plus x 1 = S x`, COMPUTE, YES],
    ["do not count what is no numeral", `${plus} goal _ x : plus 0 (plus x 4294967296) = 0`, AT_ONCE, NO],
    ["unfold if plain", `${plus} goal : plus loop 1 = 0`, { ...AT_ONCE, plain: ["plus"] }, NO],
    ["and test their operands if not", `${plus} goal : plus loop 1 = 0`, AT_ONCE, "fuel"],
    ["a plain no may not rest on an applied axiom", stuck("a n"), plain, "rejected"],
    ["nor on a match on an axiom", stuck("match a with | true => n | false => m end"), plain, "rejected"],
    ["nor on a match on erased", stuck("match erased with | true => n | false => m end"), plain, "rejected"],
    ["nor on a fix on erased", stuck("(fix f p {struct p} := n) erased"), plain, "rejected"],
    ["nor on a stuck when", stuck("when a = 0 then n"), plain, "rejected"],
    ["a huge result is refused", "@[native pow nat] axiom pow goal : pow 2 99999999999 = 0", AT_ONCE, "memory"],
  ]);
});

describe("when", () => {
  const slow = "goal : (when exp2 40 = exp2 (39 + 1) then 1) = 1";
  const linked = { proof: 0, nodes: [["links", 0, 0]] };
  const two = "goal : pair (when 1 = id 1 then 1) (when pair loop 1 = pair (id loop) 2 then 1) = pair 1 1";
  const later = { path: [[1, 1]], whens: [{ from: 0, path: [[1, 1]] }] };
  cases([
    ["is computed by default", "goal : (when 1 + 1 = 2 then 1) = 1", COMPUTE, YES],
    ["to a no as well", "goal : (when 1 + 1 = 3 then 1) = 1", AT_ONCE, NO],
    ["takes a proof", slow, { ...linked, whens: [{ from: 0, proof: 1 }] }, YES],
    ["takes a path", two, later, NO],
    ["is not stuck for lack of fuel", slow, AT_ONCE, "fuel"],
    [
      "nor for a false no",
      "goal : (when 1 = id 1 then 1) = 1",
      { ...AT_ONCE, whens: [{ from: 0, path: [] }] },
      "rejected",
    ],
    [
      "nor for a failed yes",
      "goal : (when zero 1 = zero 2 then 1) = 1",
      { path: [], nodes: [["links", 0, 0]], whens: [{ from: 0, proof: 1 }] },
      "rejected",
    ],
    [
      "an entry starts at its question",
      "goal : (when 1 = id 1 then 1) = (when 1 = 2 then 1)",
      { path: [], whens: [{ from: 1, path: [] }] },
      NO,
    ],
  ]);
});
