/**
 * Goals whose sides run the same code on two inputs, which end up in one place of the result. Whatever takes that code for
 * its result, or drops the place, calls them equal. The two inputs are the same in a third of the goals.
 */
import type * as Wire from "../../src/wire/index.js";
import type { GeneratedBatch } from "../support/generate.js";
import { Random } from "../support/random.js";
import {
  at,
  build,
  cofix,
  def,
  type Expr,
  erased,
  fix,
  goal,
  int63,
  lam,
  letIn,
  match,
  max,
  mutualCofix,
  mutualFix,
  pi,
  proj,
  sort,
  succ,
  times,
  when,
} from "../support/terms.js";
import { onNat, THEORY } from "./theory.js";

const array =
  (elements: Expr[], fallback: Expr, of: Expr): Expr =>
  (scope) => ({
    array: elements.map((element) => build(element, scope)),
    default: build(fallback, scope),
    of: build(of, scope),
  });

/** Terms with a hole that the rules compare. `s` is a stuck term, and `n` a numeral that only running finds. */
const PLACES: ((hole: Expr) => Expr)[] = [
  (hole) => match("s", "side", ["a", "b"], lam("_", hole)),
  (hole) => match(["wait", "n", "s"], "nat", ["a", lam("_", "b")], lam("_", ["Holds", hole])),
  (hole) => match(["wait", "n", "s"], "False", [], hole),
  (hole) => match("s", "side", ["a", hole]),
  (hole) => match(["s", hole], "box", ["id"]),
  (hole) => match("s", "prod", [lam("y z", ["y", hole])], "a"),
  (hole) => when("a", "b", "a", lam("_", hole)),
  (hole) => when("a", ["b", hole], "a"),
  (hole) => when(hole, ["id", hole], hole, "a"),
  (hole) => pi("_", hole, "a"),
  (hole) => pi("_", "a", hole),
  (hole) => [fix("g", 0, lam("k", onNat("k", hole, ["g", "p"]))), "s"],
  (hole) => [fix("g", 1, lam("y k", onNat("k", "a", ["g", "y", "p"]))), hole, "s"],
  (hole) =>
    mutualFix([
      ["g", 0, lam("k", "a")],
      ["h", 0, lam("k", hole)],
    ]),
  (hole) => cofix("g", ["scons", hole, "g"]),
  (hole) => proj(0, ["s", hole]),
  (hole) => ["nil", hole],
  (hole) => ["cons", hole],
  (hole) => ["pair", hole, "a", "a", "b"],
  (hole) => ["exist", hole, erased],
  (hole) => ["nat.add", hole],
  (hole) => ["nat.add", "s", hole],
  (hole) => ["int.add", ["s", hole], int63(1)],
  (hole) => array([hole, "a", "b"], "a", "nat"),
  (hole) => array([], hole, "nat"),
  (hole) => array(["a"], "a", hole),
  (hole) => ["array.make", hole, int63(2), "a"],
  // These drop the hole, so the sides are equal.
  (hole) => match("Left", "side", ["a", hole], hole),
  (hole) => ["s", ["first", erased, hole]],
  (hole) => match("s", "unit", ["a"], hole),
];

/** Terms with a level. */
const LEVELLED: ((level: Wire.Level) => Expr)[] = [
  sort,
  ...["Poly", "Lift", "up", "Next", "Forget", "sum", "sumIn", "word", "make"].map(
    (name) => (level: Wire.Level) => at(name, level),
  ),
  (level) => [at("up", level), "n"],
  (level) => [at("sum", level), "n"],
  (level) => [at("sum", level), "n", "s"],
  (level) => [at("sum", level), "n", 1],
  (level) => [at("sumIn", level), "n", "s"],
  (level) => [at("word", level), int63(1)],
  (level) => [at("make", level), "nat", int63(1), "a"],
  ...[0, 1, 2].map((i) => (level: Wire.Level) => [at("Crate", ...[0, 0, 0].with(i, level as never)), "nat", "n"]),
  (level) => [at("crate", level, 0, 0), "nat", "n"],
];

const stop = (k: string): Expr => lam(k, "a");

/** Pairs of terms that differ in one thing. */
const NEIGHBOURS: [Expr, Expr][] = [
  ["a", "b"],
  ["Left", "Right"],
  ["O", "None"],
  [0, { nat: "0", type: "count" }],
  [7, { nat: "7", type: "count" }],
  [2n ** 53n, 2n ** 53n + 1n],
  [2n ** 63n, 2n ** 63n + 2n ** 32n],
  [2n ** 64n + 1n, 1],
  [2n ** 32n + 1n, 1],
  [1, int63(1)],
  [int63(2n ** 32n), int63(0)],
  [{ float64: "0" }, { float64: "-0" }],
  [{ float64: "nan" }, { string: "nan" }],
  [{ string: "ab" }, { string: "ab\u0000" }],
  [sort(0), { sprop: true }],
  [match(erased, "False", []), match(erased, "Absurd", [])],
  [match("s", "False", [], "a"), match("s", "Absurd", [], "a")],
  [match("s", "False", [], "id"), match("s", "box", ["id"])],
  [match("s", "bool", ["a", "b"]), match("s", "side", ["a", "b"])],
  [match("s", "bool", ["a", "b"]), match("s", "bool", ["a", "b"], "a")],
  [when("a", "b", "a"), when("b", "a", "a")],
  [when("a", "b", "a"), when("a", "b", "a", "a")],
  [proj(0, "s"), proj(1, "s")],
  [
    ["s", "a"],
    ["s", "a", "a"],
  ],
  [
    [fix("g", 0, lam("y", stop("k"))), "s", "s"],
    [fix("g", 1, lam("y", stop("k"))), "s", "s"],
  ],
  ...[[], ["s"]].map(
    (args) =>
      [0, 1].map((pick) => [
        mutualFix(
          [
            ["g", 0, stop("k")],
            ["h", 0, stop("k")],
          ],
          pick,
        ),
        ...args,
      ]) as [Expr, Expr],
  ),
  [
    [
      mutualFix([
        ["g", 0, stop("k")],
        ["h", 0, stop("k")],
      ]),
      "s",
    ],
    [
      mutualFix([
        ["g", 0, stop("k")],
        ["h", 1, stop("k")],
      ]),
      "s",
    ],
  ],
  [0, 1].map((pick) =>
    mutualCofix(
      [
        ["g", "a"],
        ["h", "a"],
      ],
      pick,
    ),
  ) as [Expr, Expr],
  [fix("g", 0, stop("k")), cofix("g", stop("k"))],
  [
    [at("sumIn", 0), "s", 300],
    [at("sumIn", 0), "s", 301],
  ],
  [
    [at("sumIn", 0), [at("sumIn", 1), "s", 300], 300],
    [at("sumIn", 0), "s", 600],
  ],
  [
    ["minus", [at("sumIn", 0), "s", 400], 300],
    [at("sumIn", 0), "s", 100],
  ],
  [
    ["atMost", 300, [at("sumIn", 0), "s", 300]],
    ["same", 300, [at("sumIn", 0), "s", 300]],
  ],
];

/** Ways for a term to lie in a result, or to be made at run time. */
const CARRIERS: ((inner: Expr) => Expr)[] = [
  (inner) => ["Box", inner],
  (inner) => ["s", inner],
  (inner) => lam("_", inner),
  (inner) => ["wait", "n", inner],
  (inner) => letIn("y", inner, ["both", "y", "y"]),
  (inner) => ["both", inner, inner],
  (inner) => ["later", 0, lam("_", inner), "n", "a"],
  (inner) => [fix("g", 0, lam("k", onNat("k", ["Box", inner], ["g", "p"]))), "n"],
  (inner) => ["map", "nat", lam("_", inner), ["upto", 3]],
  (inner) => proj(1, ["pair", "a", "a", "b", inner]),
  (inner) => match(["nat.ble", "n", 1000], "bool", [inner, "a"]),
];

export function hiddenGoals(seed: number): GeneratedBatch {
  const random = new Random(seed);
  const declarations = [...THEORY];
  const wrapped = (inner: Expr, wrappers: typeof PLACES, most: number): Expr =>
    times(random.below(most + 1), () => random.pick(wrappers)).reduce((term, wrap) => wrap(term), inner);
  const goals = times(10, (index) => {
    const name = `code${index}`;
    const place = random.chance(0.7) ? random.pick(PLACES) : (hole: Expr) => hole;
    /** The body of a loop on `m`, so that it is compiled for unknown `x` and `s`. */
    const code = (hole: Expr): Expr => {
      const result = wrapped(place(hole), CARRIERS, 2);
      const loop = fix(
        "go",
        0,
        lam("m n s x", onNat("m", random.chance(0.5) ? ["Box", result] : result, ["go", "p", "n", "s", "x"])),
      );
      return random.chance(0.7) ? loop : lam("m n s x", ["wait", "m", result]);
    };
    const isSame = random.chance(0.33);
    const turns = random.pick([1, 3, 30, 200]);
    const call = (head: Expr, x: Expr, i: number): Expr => [head, turns + (isSame ? i : 0), 2, "s", x];
    const pair = random.pick(NEIGHBOURS);
    const levels = random.pick<Wire.Level[]>([
      [0, 1],
      ["u", "v"],
      ["V", "W"],
      ["U", "V"],
      ["u", max("u", 0)],
      [succ("u"), "u"],
    ]);
    const input = <T>(inputs: T[], i: number): T => inputs[isSame ? 0 : i];
    const sides = random.choose<(i: number) => Expr>([
      [
        3,
        () => {
          declarations.push(def(name, code("x")));
          return (i) => call(name, input(pair, i), i);
        },
      ],
      [
        2,
        () => {
          declarations.push(def(name, code(match("x", "side", pair))));
          return (i) => call(name, input(["Left", "Right"], i), i);
        },
      ],
      [
        3,
        () => {
          declarations.push(def(name, code(random.pick(LEVELLED)("w")), { levels: ["w"] }));
          return (i) => call(at(name, input(levels, i)), "a", i);
        },
      ],
      [2, () => (i) => letIn("n", 2, ["wait", turns + i, place(input(pair, i))])],
    ]);
    const relation = random.chance(0.15) ? { relation: "le" as const } : {};
    return goal("s", sides(0), sides(1), { id: `hidden ${index}`, ...relation });
  });
  return { declarations, terms: [], goals, options: random.chance(0.1) ? { eta: false } : {} };
}
