import { describe, expect, test } from "vitest";
import { examples } from "../support/examples.js";
import { decideIn, open } from "../support/kernel.js";
import { PRELUDE } from "../support/prelude.js";
import { Random } from "../support/random.js";
import { referenceVerdict } from "../support/reference.js";
import { at, def, fix, goal, imax, lam, match, max, pi, sort, sprop, succ, times, when } from "../support/terms.js";
import { randomLevel } from "../support/typed-terms.js";

const declarations = [
  ...PRELUDE,
  def("Flip", at("Arrow", "v", "u"), { levels: ["u", "v"] }),
  def("Lazy", lam("x", sort("u")), { levels: ["u"] }),
  def("Count", fix("go", 0, lam("n", match("n", "nat", [sort("u"), "go"]))), { levels: ["u"] }),
];
const { yes, no } = examples({ declarations }, "f a n");
const LE = { relation: "le" };

describe("two levels are equal when they agree for all values", () => {
  yes("max commutes and absorbs", sort(max("u", max("v", "u"))), sort(max("v", "u")));
  yes("succ distributes", sort(succ(max("u", 1))), sort(max(2, succ("u"))));
  yes("a successor absorbs a small number", sort(max(succ("u"), 1)), sort(succ("u")));
  no("a variable absorbs none", sort(max("u", 1)), sort("u"));
  no("nor a large one", sort(max("u", 2 ** 31 - 1)), sort(2 ** 31 - 1));
  no("successors pass 2^31", sort(succ(2 ** 31 - 1)), sort(succ(succ(2 ** 31 - 1))));
  yes("imax with zero is zero", sort(imax("u", 0)), sort(0));
  yes("imax with a successor is max", sort(imax("u", succ("v"))), sort(max("u", succ("v"))));
  no("imax with a variable is not", sort(imax("u", "v")), sort(max("u", "v")));
  yes("imax 1 u is u", sort(imax(1, "u")), sort("u"));
  no("imax 2 u is not", sort(imax(2, "u")), sort("u"));
  yes("imax nests", sort(imax("u", imax("v", "w"))), sort(imax(max("u", "v"), "w")));
  no("a name is not the number that it spells", sort("1"), sort(1));
});

describe("constants with levels", () => {
  yes("a definition is instantiated", at("Next", max("u", "v")), sort(max(succ("v"), succ("u"))));
  yes("all its levels at once", [at("Flip", "v", "u"), "a"], pi("x", "a", sort(imax("u", "v"))));
  yes("an axiom compares them", at("Poly", max("u", "u")), at("Poly", "u"));
  no("and shows a difference", at("Poly", "u"), at("Poly", "v"));
  no("so does a data type", at("Lift", 0), at("Lift", 1));
  no("and a constructor", [at("up", 0), "a"], [at("up", 1), "a"]);
  yes("a definition may ignore them", at("Forget", 0), at("Forget", 1));
  no("two instances of a definition are not shared", ["f", at("Next", 0), at("Next", 1)], ["f", sort(1), sort(1)]);
  no("nor those of a function", at("Lazy", "u"), at("Lazy", "v"));
  no("nor those of a stuck fix", [at("Count", "u"), "n"], [at("Count", "v"), "n"]);
  yes("they survive recursion", [at("Count", "v"), 5], sort("v"));
});

describe("constraints", () => {
  const given = (...constraints) => ({ constraints });
  yes("an order decides a max", sort(max("u", "v")), sort("v"), given(["u", "<=", "v"]));
  yes("a cycle makes levels equal", at("Poly", "u"), at("Poly", "v"), given(["u", "<=", "v"], ["v", "<=", "u"]));
  no("an order alone does not", sort("u"), sort("v"), given(["u", "<=", "v"]));
  yes("strict ones add up", sort(succ(succ("u"))), sort("w"), { ...LE, ...given(["u", "<", "v"], ["v", "<", "w"]) });
  no("and no further", sort(succ(succ("u"))), sort("w"), { ...LE, ...given(["u", "<", "v"], ["v", "<=", "w"]) });
  yes("a lower bound turns imax into max", sort(imax("u", "v")), sort(max("u", "v")), given([0, "<", "v"]));
  yes("where one level is positive, so are those above", sort(imax("w", "u")), sort(imax("w", "v")), {
    ...LE,
    ...given(["u", "<=", "v"]),
  });
  yes("they hold inside a `when`", when(sort(max("u", 1)), sort("u"), "a"), "a", given([1, "<=", "u"]));

  const global = examples({
    declarations: [
      { universes: ["i", "j"], constraints: [["i", "<", "j"]] },
      def("Small", sort("i")),
      def("Join", sort(max("i", "u")), { levels: ["u"] }),
      { universes: ["k"], constraints: [["j", "<=", "k"]] },
    ],
  });
  global.yes("a definition uses a global level without listing it", "Small", sort("i"));
  global.yes("declared constraints hold in every goal", at("Join", "k"), sort("k"));
  global.no("and in one direction", sort("j"), "Small", LE);
  global.yes("a goal adds its own", sort("j"), sort("k"), given(["k", "<=", "j"]));

  test("a goal's constraints do not reach the next goal", () => {
    const batch = open({});
    const verdicts = [given(["u", "<=", "v"]), {}].map(
      (rest) => decideIn(batch, goal("", sort(max("u", "v")), sort("v"), rest)).verdict,
    );
    expect(verdicts).toEqual(["convertible", "not_convertible"]);
  });
});

describe("cumulativity", () => {
  yes("a sort is below a larger one", sort("u"), sort(succ("u")), LE);
  no("and not above it", sort(succ("u")), sort("u"), LE);
  no("unrelated levels are not ordered", sort("u"), sort("v"), LE);
  yes("it holds after unfolding", ["id", at("Next", 0)], ["id", at("Next", 1)], LE);
  yes("codomains are covariant", pi("x", "a", pi("y", "a", sort(0))), pi("x", "a", pi("y", "a", sort(1))), LE);
  no("and not contravariant", pi("x", "a", sort(1)), pi("x", "a", sort(0)), LE);
  no("domains are not covariant", pi("x", sort(0), "a"), pi("x", sort(1), "a"), LE);
  no("nor contravariant", pi("x", sort(1), "a"), pi("x", sort(0), "a"), LE);
  no("arguments compare by equality", ["list", sort(0)], ["list", sort(1)], LE);
  no("so do the levels of a constant", at("Poly", 0), at("Poly", 1), LE);
  no("and the bodies of functions", lam("x", sort(0)), lam("x", sort(1)), LE);
  no("also by η", lam("x", [at("Lazy", 0), "x"]), at("Lazy", 1), LE);
  no("and the pair of a `when`", when(sort(0), sort(1), sort(0)), sort(0), LE);
  no(
    "one pair may be ordered and still not equal",
    [lam("s", pi("x", "s", "s")), sort(0)],
    [lam("s", pi("x", "s", "s")), sort(1)],
    LE,
  );
  no("sprop is below no sort", sprop, sort(1), LE);
  no("and above none", sort(0), sprop, LE);
  yes("all else is below what it equals", ["add", 1, 1], 2, LE);
});

test("random levels under random constraints compare as in the reference", () => {
  const random = new Random(1);
  const names = ["u", "v", "w"];
  const batch = open({});
  const judged = times(1500, () => {
    // Strict constraints go up the list of names and cycles are short, so some values always satisfy them.
    const constraints = times(random.below(3), () => {
      const upper = random.below(3);
      return [
        upper === 0 || random.chance(0.3) ? random.below(2) : names[random.below(upper)],
        random.pick(["<", "<="]),
        names[upper],
      ];
    });
    const [left, right] = times(2, () => randomLevel(random, names, 3));
    const problem = goal("", sort(left), sort(random.chance(0.5) ? right : max(right, left)), {
      constraints,
      relation: random.pick(["eq", "le"]),
    });
    return { problem, expected: referenceVerdict({}, problem), actual: decideIn(batch, problem).verdict };
  });
  expect(judged.filter(({ expected, actual }) => expected !== actual)).toEqual([]);
  expect(new Set(judged.map(({ expected }) => expected)).size).toBe(2);
});
