/** How cost grows with the size of a problem, and whether a long loop runs in bounded space. */
import { parse, stringify } from "../src/text/index.js";
import { atMost, type Bar } from "./bars.js";
import { type GoalFigures, measure } from "./measure.js";

const PRELUDE = `
data nat := O | S n
data bool := true | false
data list := nil | cons head tail
def add n m := match n with | O => m | S p => S (add p m) end
def mul n m := match n with | O => 0 | S p => add m (mul p m) end
def exp2 n := match n with | O => 1 | S p => mul 2 (exp2 p) end
def id x := x
def even n := match n with | O => true | S p => odd p end
with odd n := match n with | O => false | S p => even p end
def church n s z := match n with | O => z | S p => s (church p s z) end
def times a b s z := a (b s) z
def upto n := match n with | O => nil | S p => cons p (upto p) end
def map f l := match l with | nil => nil | cons x r => cons (f x) (map f r) end
def countdown n := match n with | O => true | S p => countdown p end
def choose b x y := match b with | true => x | false => y end
def idle n := match n with | O => true | S p => choose true (idle p) false end
`;

const range = (n: number): number[] => Array.from({ length: n }, (_, i) => i);

/** Each needs a number of reductions that is at most linear in `n`. */
const FAMILIES: { name: string; size: number; source: (n: number) => string }[] = [
  { name: "exp2 n = exp2 (n-1 + 1)", size: 1000, source: (n) => `goal : exp2 ${n} = exp2 (add ${n - 1} 1)` },
  { name: "odd (n-1) = even n", size: 100_000, source: (n) => `goal : odd ${n - 1} = even ${n}` },
  {
    name: "Church numerals",
    size: 100_000,
    source: (n) => `goal : times (church ${n / 10}) (church 10) = times (church 10) (church ${n / 10})`,
  },
  { name: "a long list", size: 100_000, source: (n) => `goal : map id (upto ${n}) = upto ${n}` },
  {
    name: "a wide constructor",
    size: 10_000,
    source: (n) => `data wide := make ${range(n)
      .map((i) => `f${i}`)
      .join(" ")}
      goal : make ${range(n)
        .map((i) => `(id ${i})`)
        .join(" ")} = make ${range(n).join(" ")}`,
  },
  {
    name: "a chain of definitions",
    size: 10_000,
    source: (n) =>
      `def d0 x := x\n${range(n)
        .map((i) => `def d${i + 1} x := S (d${i} x)`)
        .join("\n")}\ngoal : d${n} 0 = ${n}`,
  },
];

async function run(source: string, rounds: number, oldGenerationMb = 4096): Promise<GoalFigures> {
  const text = stringify(parse(PRELUDE + source).batch);
  const [goal] = (await measure({ text, rounds, compare: false, oldGenerationMb })).goals;
  if (goal.verdict !== "convertible") throw new Error(`${source.slice(0, 60)} gave ${goal.verdict}`);
  return goal;
}

export async function growth(): Promise<{ rows: Record<string, string | number>[]; bars: Bar[] }> {
  const rows: Record<string, string | number>[] = [];
  const bars: Bar[] = [];
  for (const { name, size, source } of FAMILIES) {
    const small = await run(source(size), 5);
    const large = await run(source(10 * size), 5);
    const factor = (key: "steps" | "ms" | "peakMb"): number => Number((large[key] / small[key]).toFixed(1));
    const ms = Number(small.ms.toPrecision(3));
    rows.push({
      problem: name,
      n: size,
      steps: small.steps,
      ms,
      "steps ×": factor("steps"),
      "time ×": factor("ms"),
      "memory ×": factor("peakMb"),
    });
    if (name.startsWith("exp2")) bars.push(atMost("exp2 1000: steps", small.steps, 1_000_000));
  }
  // The first loop calls itself; the second goes through a thunk at each turn, as Lean's do.
  for (const loop of ["countdown 100000000 = even 2", "idle 34000000 = id (even 2)"]) {
    const what = `${loop} in 256 MB of old generation`;
    const figure = await run(`goal : ${loop}`, 1, 256).then(
      ({ steps }) => `${steps} steps`,
      (error: Error) => error,
    );
    bars.push({ what, target: "answers", figure: `${figure}`, met: typeof figure === "string" });
  }
  return { rows, bars };
}
