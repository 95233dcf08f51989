/** The bound on what racing costs, on seeded families of goals whose sizes span three orders of magnitude. */
import { expect, test } from "vitest";
import { parse } from "../../src/text/index.js";
import { convertAll, THEORY } from "../evidence/support.js";
import { Random } from "../support/random.js";
import { times } from "../support/terms.js";

const MORE = `
  def iterate n f x := match n with | O => x | S p => f (iterate p f x) end
  def repeat n f x := match n with | O => x | S p => f (repeat p f x) end
  def length l := match l with | nil => 0 | cons h t => S (length t) end
  def big x := even (exp (add 60 x))
  def choose n k := match n with | O => 1 | S m => match k with | O => 1 | S j => plus (choose m j) (choose m k) end end
`;

/** Each makes two convertible terms from two convertible terms, with work in proportion to `n`. */
const LAYERS = [
  (n, a, b) => [`pair (even ${2 * n}) (${a})`, `pair true (${b})`],
  (n, a, b) => [`pair (${a}) (length (onto ${n} x nil))`, `pair (${b}) ${n}`],
  (n, a, b) => [`onto ${n} x (${a})`, `iterate ${n} (cons x) (${b})`],
  (n, a, b) => [`iterate ${n} f (${a})`, `repeat ${n} f (${b})`],
  (n, a, b) => [`iterate ${n} id (${a})`, b],
  (n, a, b) => [
    `pair (choose ${Math.ceil(Math.log2(n))} 5) (${a})`,
    `pair (id (choose ${Math.ceil(Math.log2(n))} 5)) (${b})`,
  ],
];
/** Only comparing arguments gets through the first two, and only unfolding through the last two. */
const TRAPS = [
  (n, a, b) => [`pair (big (add ${n} 0)) (${a})`, `pair (big ${n}) (${b})`],
  (n, a, b) => [`pair (iterate ${n} big x) (${a})`, `pair (repeat ${n} (fun y => big y) x) (${b})`],
  (n, a, b) => [`first (${a}) (big ${n})`, `first (${b}) (big ${n + 1})`],
  (n, a, b) => [`iterate ${n} (fun y => first y (big 0)) (${a})`, `iterate ${n} (fun y => first y (big 1)) (${b})`],
];

function family(seed) {
  const random = new Random(seed);
  const layers = random.shuffled([random.pick(LAYERS), random.pick(LAYERS), TRAPS[seed % TRAPS.length]]);
  const core = ["x", random.pick(["id x", "id x", "f x"])];
  return (n) => layers.reduce(([a, b], layer) => layer(n, a, b), core).join(" =? ");
}

test.each(times(Number(process.env.SEEDS ?? 8), (seed) => seed))("family %i", (seed) => {
  let compared = 0;
  for (const n of [5, 50, 500, 5000]) {
    const { batch } = parse(`${THEORY}${MORE} goal g f x : ${family(seed)(n)}`);
    const fuel = 5000 + 150 * n;
    const fixed = ["arguments_first", "unfold_first"].map((strategy) => convertAll(batch, { strategy }, { fuel })[0]);
    const [best] = fixed.filter(({ verdict }) => verdict !== "unknown").sort((a, b) => a.steps - b.steps);
    if (best === undefined) continue;
    compared++;
    expect(convertAll(batch, {}, { fuel: 6 * best.steps + 5000 })[0].verdict, `at ${n}`).toBe(best.verdict);
  }
  expect(compared).toBeGreaterThanOrEqual(3);
});

test("compiling a large program holds up no other contestant", () => {
  const chain = times(300, (i) => `def c${i + 1} x := match x with | O => c${i} x | S p => S (c${i} (c${i} p)) end`);
  for (const n of [500, 1000, 2000, 4000]) {
    const goal = `goal : c300 (length (onto ${n} 0 nil)) = c300 (add ${n} 0)`;
    const { batch } = parse(`${THEORY}${MORE} def c0 x := big x ${chain.join("\n")} ${goal}`);
    const [alone] = convertAll(batch, { strategy: "arguments_first" }, { fuel: 1_000_000 });
    expect(convertAll(batch, {}, { fuel: 6 * alone.steps + 5000 })[0].verdict).toBe("convertible");
  }
});
