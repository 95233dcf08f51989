import { describe } from "vitest";
import { examples } from "../support/examples.js";
import { PRELUDE } from "../support/prelude.js";
import {
  at,
  build,
  cofix,
  data,
  def,
  erased,
  fix,
  lam,
  letIn,
  match,
  mutualCofix,
  mutualFix,
  pi,
  proj,
  sort,
  sprop,
  when,
} from "../support/terms.js";

const theory = {
  declarations: [
    ...PRELUDE,
    data("nat2", { O2: 0, S2: 1 }),
    data("bool2", { yes: 0, no: 0 }),
    data("unit", { tt: 0 }, { eta: true }),
    data("empty", {}),
    data("cell", { cell_of: 2 }, { eta: true }),
  ],
};
const { yes, no } = examples(theory, "f g a b n");
const pair = (left, right) => ["pair", "nat", "nat", left, right];

describe("β, δ and ζ", () => {
  yes("a redex reduces", [lam("x y", ["y", "x"]), "a", "f"], ["f", "a"]);
  yes("substitution captures no variable", lam("y", [lam("x y", "x"), "y"]), lam("y z", "y"));
  no("bound variables differ", lam("x y", "x"), lam("x y", "y"));
  no("a bound variable is not a free one", lam("x", "x"), lam("x", "n"));
  no("the number of arguments counts", ["f", "a"], ["f", "a", "a"]);
  yes("applications nest either way", [["f", "a"], "b"], ["f", "a", "b"]);
  yes("a definition unfolds", ["first", "a", "b"], "a");
  yes("a definition takes more arguments than it binds", ["id", "id", "f", "a"], ["f", "a"]);
  yes("one head with different arguments may still be equal", ["first", "a", "b"], ["first", "a", "n"]);
  no("an axiom does not unfold", "secret", 0);
  yes("a let stands for its value", letIn("x", ["f", "a"], ["g", "x", "x"]), ["g", ["f", "a"], ["f", "a"]]);
  yes("a let may be applied", [letIn("x", "a", ["f", "x"]), "b"], ["f", "a", "b"]);
  yes("names do not count", { lam: { var: 0 }, name: "x" }, { lam: { var: 0 }, name: "y" });
  no(
    "one function, compared with two others, keeps its variables apart",
    letIn("k", lam("x y", "x"), ["f", "k", "k"]),
    ["f", lam("x y", ["id", "x"]), lam("x y", "y")],
  );
  no(
    "one lambda with different captures",
    letIn("k", lam("x y", "x"), ["k", "a"]),
    letIn("k", lam("x y", "x"), ["k", "b"]),
  );
});

describe("contexts", () => {
  const local = examples(theory, ["f", "a", ["x", ["f", "a"]], "b", ["y", ["f", "x", "b"]]]);
  local.yes("a local definition uses the entries before it", "y", ["f", ["f", "a"], "b"]);
  local.no("a local definition is not a free variable", "x", "a");
  local.yes("it keeps its meaning under binders", lam("z w", "x"), lam("z w", ["f", "a"]));
});

describe("ref tables", () => {
  const terms = [build(["f", "x"], ["f", "x"]), { lam: { ref: 0 } }, sort("u"), { var: 0 }];
  const declarations = [...PRELUDE, def("U", { ref: 2 }, { levels: ["u"] })];
  const table = examples({ declarations, terms }, "f a");
  table.yes("an entry stands as if written in place", { ref: 0 }, ["f", "a"]);
  table.yes("its loose variables mean what they mean there", { ref: 1 }, lam("x", ["a", "x"]));
  table.yes(
    "one entry has two meanings under two binders",
    ["N", letIn("x", 1, { ref: 3 }), letIn("x", 2, { ref: 3 })],
    ["N", 1, 2],
  );
  table.no("and they are not confused", letIn("x", 1, { ref: 0 }), letIn("x", 2, { ref: 0 }));
  table.yes("so do its level names", at("U", 3), sort(3));
  table.no("a level name of a definition is not the goal's", at("U", "v"), { ref: 2 });
});

describe("pi and sorts", () => {
  yes("a pi compares both parts", pi("x", ["id", "nat"], ["f", ["id", "x"]]), pi("x", "nat", ["f", "x"]));
  no("domains differ", pi("x", "nat", "a"), pi("x", "bool", "a"));
  no("codomains differ", pi("x", "nat", ["f", "x"]), pi("x", "nat", ["f", "n"]));
  no("a pi is not a function", pi("x", "nat", "x"), lam("x", "x"));
  no("sorts differ", sort(0), sort(1));
  yes("sprop equals itself", ["id", sprop], sprop);
  no("sprop is no other sort", sprop, sort(0));
});

describe("match", () => {
  yes("the case is the constructor's, in declared order", match("Lt", "comparison", ["a", "b", "n"]), "b");
  yes("a case is applied to the fields", match(["N", "a", "b"], "tree", ["n", "f"]), ["f", "a", "b"]);
  yes("but not to the parameters", match(["cons", "nat", "a", "b"], "list", ["n", "f"]), ["f", "a", "b"]);
  yes("further arguments follow the fields", [match(["S", "a"], "nat", ["g", "f"]), "b"], ["f", "a", "b"]);
  yes(
    "a case may bind fewer or more than the fields",
    match(["N", "a", "b"], "tree", ["n", lam("x y z", "y")]),
    lam("z", "b"),
  );
  yes("the motive goes when the match reduces", match("true", "bool", ["a", "b"], "f"), "a");
  yes(
    "a stuck match compares its parts",
    match(["id", "n"], "bool", [["pred", 2], "b"], ["id", "f"]),
    match("n", "bool", [1, "b"], "f"),
  );
  no("subjects differ", match("a", "bool", [0, 0]), match("b", "bool", [0, 0]));
  no("cases differ", match("n", "bool", ["a", "b"]), match("n", "bool", ["a", "a"]));
  no("types differ", match("n", "bool", ["a", "b"]), match("n", "bool2", ["a", "b"]));
  no("motives differ", match("n", "bool", ["a", "b"], "f"), match("n", "bool", ["a", "b"], "g"));
  no("a motive on one side only", match("n", "bool", ["a", "b"], "f"), match("n", "bool", ["a", "b"]));
  no("a motive is not an argument", match("n", "bool", ["a", "b"], "f"), [match("n", "bool", ["a", "b"]), "f"]);
  no("equal cases do not make it reduce", match("n", "bool", ["a", "a"]), "a");
  yes(
    "different subjects may select the same result",
    match("true", "bool", ["a", "a"]),
    match("false", "bool", ["a", "a"]),
  );
  yes("a type may have no constructors", match("n", "empty", []), match(["id", "n"], "empty", []));
  no("the parameters of a constructor count", ["nil", "nat"], ["nil", "bool"]);
});

describe("fix", () => {
  const constant = (on, result) => fix("self", on, lam("x y", result));
  yes("it unfolds on a constructor", ["add", ["S", "n"], "a"], ["S", ["add", "n", "a"]]);
  no("it does not unfold on a variable", [constant(0, "a"), "n", 0], "a");
  yes("`on` says which argument counts", [constant(1, "a"), "n", 0], "a");
  no("nor on a constructor that lacks arguments", [constant(0, "a"), "S", 0], "a");
  no("nor on one that has only its parameters", [constant(0, "a"), ["cons", "nat"], 0], "a");
  no("nor before it has that argument", [constant(1, "a"), 0], lam("y", "a"));
  yes("it needs no argument after that one", [constant(0, "a"), 0], lam("y", "a"));
  yes("its arguments may arrive one at a time", letIn("h", [constant(1, "x"), "b"], ["h", 0]), "b");
  yes("stuck, it compares its bodies", [constant(0, ["id", "a"]), "n"], [constant(0, "a"), "n"]);
  no("captures differ", [constant(0, "a"), "n"], [constant(0, "b"), "n"]);
  no("one node with different captures", ["iter", "f", "a", "n"], ["iter", "g", "a", "n"]);
  no("`on` differs", [constant(0, "a"), "n", "n"], [constant(1, "a"), "n", "n"]);
  yes("two definitions of one function are equal", ["add", "n", "a"], ["plus", "n", "a"]);
  yes("members call each other", ["even", ["S", ["S", ["S", "n"]]]], ["odd", "n"]);
  no("`pick` differs", ["even", "n"], ["odd", "n"]);
  const group = (on, other) =>
    mutualFix([
      ["p", 0, lam("x", "q")],
      ["q", on, other],
    ]);
  yes("the last member is variable 0", [group(1, lam("x y", "y")), 0, "a", 7], 7);
  no("the members that are not picked count too", [group(0, "a"), "n"], [group(0, "b"), "n"]);
  no("and so does their `on`", [group(0, "a"), "n"], [group(1, "a"), "n"]);
  yes("`pick` is 0 by default", { ...build(constant(0, 1)), pick: 0 }, constant(0, 1));
});

describe("proj", () => {
  yes("it takes a field", proj(1, ["both", "a", "b"]), "b");
  yes("it does not count parameters", proj(0, pair("a", "b")), "a");
  yes("the field may be applied", [proj(0, ["both", "f", "b"]), "a"], ["f", "a"]);
  yes("stuck, it compares its subject", proj(0, ["id", "n"]), proj(0, "n"));
  no("indices differ", proj(0, "n"), proj(1, "n"));
  no("subjects differ", proj(0, "a"), proj(0, "b"));
  yes("different subjects may share a field", proj(0, ["both", "a", "b"]), proj(0, ["both", "a", "n"]));
});

describe("numerals", () => {
  const big = 10n ** 30n;
  yes("a numeral is successors on zero", 2, ["S", ["S", "O"]]);
  yes("a large one shows one successor", big, ["S", big - 1n]);
  yes("to a match too", ["pred", big], big - 1n);
  no("large ones differ", big, big + 1n);
  no("also just past 2^53", 2n ** 53n, 2n ** 53n + 1n);
  no("zero is no successor", 0, ["S", "n"]);
  no("numerals of different types differ", 0, { nat: "0", type: "nat2" });
  no("also from the other type's constructors", 1, ["S2", 0]);
  no("a numeral is not a successor that lacks its argument", 1, "S");
});

describe("function η", () => {
  yes("for a variable", lam("x y", ["f", "x", "y"]), "f");
  no("with the arguments in another order", lam("x y", ["f", "y", "x"]), "f");
  no("the variable is fresh", lam("x", ["f", "x", "x"]), ["f", "a"]);
  yes("for a constructor that lacks arguments", lam("x", ["cons", "nat", "a", "x"]), ["cons", "nat", "a"]);
  yes("for a fix that lacks arguments", lam("x y", ["add", "x", "y"]), "add");
  yes("for a native axiom", lam("x", ["nat.add", 1, "x"]), ["nat.add", 1]);
  yes("for a stuck match", lam("x", [match("n", "bool", ["f", "g"]), "x"]), match("n", "bool", ["f", "g"]));
  const without = examples({ ...theory, options: { eta: false } }, "f a");
  without.no("not when it is switched off", lam("x", ["f", "x"]), "f");
  without.no("then not for a constructor either", lam("x", ["S", "x"]), "S");
  without.no("nor inside a `when`", when(lam("x", ["f", "x"]), "f", "a"), "a");
  without.yes("a definition still unfolds to a function", lam("x", ["id", "x"]), "id");
  without.yes("record η stays", pair(proj(0, "a"), proj(1, "a")), "a");
});

describe("record η", () => {
  yes("a record is its projections", pair(proj(0, "n"), proj(1, "n")), "n");
  no("in order", pair(proj(1, "n"), proj(0, "n")), "n");
  no("only for a type that declares it", ["both", proj(0, "n"), proj(1, "n")], "n");
  yes("against any stuck term", ["cell_of", proj(0, ["add", "n", 0]), proj(1, ["add", "n", 0])], ["add", "n", 0]);
  yes("at depth", pair(pair(proj(0, proj(0, "n")), proj(1, proj(0, "n"))), proj(1, "n")), "n");
  yes("with function η", lam("x", pair(proj(0, ["f", "x"]), lam("y", [proj(1, ["f", "x"]), "y"]))), "f");
  yes("through definitions", ["swap", "nat", "nat", ["swap", "nat", "nat", "n"]], "n");
  yes("a match on it always reduces", match("n", "prod", ["f"]), ["f", proj(0, "n"), proj(1, "n")]);
  no("a match on another one-constructor type does not", match("n", "couple", ["f"]), [
    "f",
    proj(0, "n"),
    proj(1, "n"),
  ]);
  yes("a record without fields equals any stuck term", "tt", "n");
  no("but two stuck terms stay apart", "a", "b");
  no("and one does not join them", ["f", "tt", "tt", "a"], ["f", "a", "b", "b"]);
});

describe("erasure", () => {
  yes("erased is convertible with anything", ["f", erased, erased, erased], ["f", "a", lam("x", "x"), 3]);
  no("the rest is still compared", ["f", erased, "a"], ["f", erased, "b"]);
  yes("applied, it stays erased", [erased, "a", "b"], "n");
  yes("projected, it stays erased", proj(1, erased), "n");
  yes("it may be reached by reduction", ["first", erased, "a"], "b");
  yes("a match on a record passes it on", match(erased, "prod", ["first"]), "n");
  no("any other match on it is stuck", match(erased, "bool", ["a", "a"]), "a");
  yes("and equals one on another stuck subject", match(erased, "bool", ["a", "b"]), match("n", "bool", ["a", "b"]));
  yes("record η ignores an erased field", ["exist", proj(0, "n"), erased], "n");
  no(
    "equality through it is not chained",
    letIn("e", erased, ["f", "a", "a", "e"]),
    letIn("e", erased, ["f", "e", "b", "b"]),
  );
  no(
    "in either order",
    letIn("e", ["id", erased], ["f", "a", "e", "a"]),
    letIn("e", ["id", erased], ["f", "b", "b", "e"]),
  );
});

describe("when", () => {
  yes("it reduces if its pair is convertible", when(["add", 1, 1], 2, "a", "f"), "a");
  yes("by η too", when(lam("x", ["f", "x"]), "f", "a"), "a");
  no("otherwise it is stuck", when("n", 2, "a"), "a");
  yes("its result may be applied or matched", match([when("n", "n", "S"), "a"], "nat", ["b", "f"]), ["f", "a"]);
  yes("it is decided anew for each instance", letIn("h", lam("x", when("x", 1, "a")), ["f", ["h", 1], ["h", 2]]), [
    "f",
    "a",
    when(2, 1, "a"),
  ]);
  yes("under a binder too", lam("x", when("x", ["id", "x"], "x")), "id");
  yes("stuck, it compares its parts", when(["id", "n"], 2, ["id", "a"], "f"), when("n", ["S", 1], "a", ["id", "f"]));
  no("its pair is ordered", when("n", 2, "a"), when(2, "n", "a"));
  no("results differ", when("n", 2, "a"), when("n", 2, "b"));
  no("motives differ", when("n", 2, "a", "f"), when("n", 2, "a", "g"));
  no("a motive on one side only", when("n", 2, "a", "f"), when("n", 2, "a"));
});

describe("an elimination that makes no sense is stuck", () => {
  const senseless = {
    "a match on a function": (x) => match(lam("y", "y"), "bool", [x, x]),
    "a match on another type's constructor": (x) => match("yes", "bool", [x, x]),
    "a match on another type's numeral": (x) => match(0, "nat2", [x, x]),
    "a match on a constructor that lacks arguments": (x) => match("S", "nat", [x, x]),
    "a match on a constructor with too many": (x) => match(["true", "n"], "bool", [x, x]),
    "a match on an applied numeral": (x) => match([0, "n"], "nat", [x, x]),
    "a sort applied": (x) => [sort(0), x],
    "a pi applied": (x) => [pi("y", "nat", "y"), x],
    "a numeral applied": (x) => [3, x],
    "a constructor with too many arguments": (x) => ["S", "n", x],
    "a projection of a function": (x) => proj(0, lam("y", x)),
    "a projection past the last field": (x) => proj(2, ["both", x, x]),
    "a projection from a type with two constructors": (x) => proj(0, ["N", x, x]),
    "a projection of a constructor that lacks arguments": (x) => proj(0, ["both", x]),
    "a fix on a function": (x) => ["add", lam("y", "y"), x],
  };
  for (const [title, around] of Object.entries(senseless)) {
    yes(`${title} compares by parts`, around(["id", "a"]), around("a"));
    no(`${title} shows a difference`, around("a"), around("b"));
    no(`${title} does not reduce`, around("a"), "a");
  }
});

describe("cofix", () => {
  const repeat = (element) => cofix("s", ["scons", element, "s"]);
  const alternate = (pick) =>
    mutualCofix(
      [
        ["p", ["scons", "a", "q"]],
        ["q", ["scons", "b", "p"]],
      ],
      pick,
    );
  yes("it unfolds under a projection", proj(0, proj(1, proj(1, ["from", "n"]))), ["S", ["S", "n"]]);
  yes("and under a match", match(repeat("a"), "stream", ["f"]), ["f", "a", repeat("a")]);
  yes("also when it unfolds to another", proj(0, cofix("s", repeat("a"))), "a");
  yes("or to a stuck term", proj(0, [cofix("s", lam("x", ["f", "x"])), "a"]), proj(0, ["f", "a"]));
  no("nowhere else", repeat("a"), ["scons", "a", repeat("a")]);
  no("not as the subject of a fix", [fix("self", 0, lam("x", "a")), repeat("b")], "a");
  yes("a subject that was unfolded keeps its value elsewhere", letIn("s", repeat("a"), ["f", "s", proj(0, "s"), "s"]), [
    "f",
    repeat("a"),
    "a",
    repeat(["id", "a"]),
  ]);
  yes("rigid, it compares its bodies", repeat(["id", "a"]), repeat("a"));
  no("bodies differ", repeat("a"), repeat("b"));
  no("arguments differ", ["from", 0], ["from", 1]);
  no("`pick` differs", alternate(0), alternate(1));
  yes("members call each other", proj(1, alternate(0)), alternate(1));
  yes("it has function η", lam("x", ["from", "x"]), "from");
  no("it is not a fix", cofix("s", lam("x", "x")), fix("s", 0, lam("x", "x")));
});

describe("opaque definitions", () => {
  const opaque = examples({ ...theory, options: { opaque: ["first", "pred"] } }, "a b");
  opaque.no("do not unfold", ["first", "a", "b"], "a");
  opaque.no("so every argument counts", ["first", "a", "a"], ["first", "a", "b"]);
  opaque.yes("compare like axioms", ["first", ["id", "a"]], lam("x", ["first", "a", "x"]));
  opaque.no("do not unfold inside other definitions", ["minus", "a", 1], match("a", "nat", [0, "id"]));
  opaque.no("nor as a subject", match(["pred", 1], "nat", ["a", "b"]), "a");
  opaque.yes("leave the others alone", ["second", "a", "b"], "b");
});
