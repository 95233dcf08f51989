/** Small programs that make much code or many cells: wide records, rows of tests, tables, long lists and long loops. */
import type { GeneratedBatch } from "../support/generate.js";
import { Random } from "../support/random.js";
import { data, def, type Expr, fix, goal, int63, lam, letIn, match, nest, proj, times } from "../support/terms.js";
import { onNat, THEORY } from "./theory.js";

/** The declarations that a program needs, and its body in the variable `x`, a small numeral. */
type Program = (random: Random) => [declarations: GeneratedBatch["declarations"], body: Expr];

/** Records of records, which one function allocates at once. It makes a book of pages, or a page for each key of a table. */
const pages: Program = (random) => {
  const [row, page, count] = [random.pick([3, 120, 250, 250, 300]), random.pick([2, 40, 64]), random.pick([2, 40, 64])];
  const all = times(count, (i): Expr => ["page", i]);
  const isBook = random.chance(0.5);
  const rows = lam("i", ["Page", ...times(page, (j) => ["row", "i", j])]);
  const built = letIn(
    "row",
    lam("i j", ["Row", "i", "j", ...times(row - 2, () => "x")]),
    letIn("page", rows, isBook ? ["Book", ...all] : match("k", "key", all)),
  );
  const call = ["build", "x", ["wait", "x", `key${random.below(count)}`]];
  const chosen = proj(random.below(page), isBook ? proj(random.below(count), call) : call);
  return [
    [
      data("row", { Row: row }),
      data("page", { Page: page }),
      data("book", { Book: count }),
      data("key", Object.fromEntries(times(count, (i) => [`key${i}`, 0]))),
      def("build", lam("x k", built)),
    ],
    random.chance(0.7) ? proj(row - 1, chosen) : chosen,
  ];
};

/** Each test has the next as its continuation. */
const tests: Program = (random) => {
  const leasts: Expr[] = [
    lam("m n", match(["nat.ble", "m", "n"], "bool", ["m", "n"])),
    lam("m n", match(["int.compare", ["word", "m"], ["word", "n"]], "comparison", ["m", "m", "n"])),
    lam("m n", onNat("m", 0, onNat("n", 0, "m"))),
  ];
  const word = fix("word", 0, lam("n", onNat("n", int63(0), ["int.add", int63(1), ["word", "p"]])));
  const body = nest<Expr>(random.pick([25, 60, 90]), "x", (inner, i) => [
    `least${random.below(3)}`,
    inner,
    9 + (i % 3),
  ]);
  return [
    [],
    letIn(
      "word",
      word,
      leasts.reduce((rest, least, i) => letIn(`least${i}`, least, rest), body),
    ),
  ];
};

const lists: Program = (random) => {
  const list = ["map", "nat", [random.pick(["nat.add", "add", "nat.mul"]), "x"], ["upto", random.pick([20, 150])]];
  const kept = letIn("l", list, ["both", ["fold", "nat.add", 0, "l"], "l"]);
  return [[], random.pick<Expr>([list, kept, ["fold", lam("y r", lam("_", ["Holds", "y", "r"])), "a", list]])];
};

/** Without sharing of equal calls, it takes exponential time. */
const pascal: Program = (random) => {
  const sum = match("k", "nat", ["x", lam("q", ["nat.add", ["choose", "p", "q"], ["choose", "p", "k"]])]);
  return [
    [def("choose", lam("x", fix("choose", 0, lam("n k", onNat("n", onNat("k", "x", 0), sum)))))],
    ["choose", "x", random.between(4, 9), 3],
  ];
};

const numbers: Program = (random) => {
  const power = ["nat.pow", ["nat.add", "x", 2], random.pick([30, 70, 900])];
  const op = random.pick(["nat.mul", "nat.gcd", "nat.div", "nat.mod", "nat.xor", "nat.sub"]);
  return [[], ["iter", lam("n", [op, ["nat.add", "n", power], ["nat.pow", 6, 40]]), power, random.below(12)]];
};

const lets: Program = (random) => {
  const count = random.pick([10, 40, 120]);
  const all = times(count, (i) => `y${i}`).reduce<Expr>((rest, name) => ["nat.xor", name, rest], 0);
  const bind = (body: Expr, i: number): Expr => {
    const k = count - 1 - i;
    return letIn(`y${k}`, [random.pick(["S", "pred", "id"]), k === 0 ? "x" : `y${k - 1}`], body);
  };
  return [[], nest(count, all, bind)];
};

/** One long evaluation under wrappers, which two sides can meet at. */
const wrappers: Program = (random) => [
  [def("long", ["wait", random.pick([100, 600]), "Box"])],
  [nest<Expr>(random.between(1, 30), "long", (inner) => ["id", inner]), "x"],
];

const PROGRAMS = [pages, pages, tests, lists, pascal, numbers, lets, wrappers];

export function bulkyGoals(seed: number): GeneratedBatch {
  const random = new Random(seed);
  const [declarations, body] = PROGRAMS[seed % PROGRAMS.length](random);
  const run = fix("run", 0, lam("n x", onNat("n", body, ["run", "p", "x"])));
  const [turns, x] = [random.pick([1, 40]), random.between(1, 7)];
  const goals = [
    goal("", ["run", turns, x], ["run", turns + 1, ["pred", x + 1]], { id: "bulky same" }),
    goal("", ["run", turns, x], ["run", turns, x + 1], { id: "bulky other" }),
    goal("", ["run", turns, x], letIn("x", x, body), { id: "bulky inlined" }),
  ];
  if (declarations.some((each) => "def" in each && each.def === "long")) {
    goals.push(
      goal(
        "",
        nest<Expr>(turns * 8, "long", (inner) => ["id", inner]),
        ["wait", turns, "long"],
        { id: "bulky meeting" },
      ),
    );
  }
  return { declarations: [...THEORY, ...declarations, def("run", run)], terms: [], goals, options: {} };
}
