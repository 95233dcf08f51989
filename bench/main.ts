/** `npm run bench:race`: each goal repeated on a warm worker, with its steps under every strategy. `docs/performance.md` has the method. */
import { cpus } from "node:os";
import { Command, Option } from "commander";
import { EXPORT_DIRECTORY, EXPORTED, WRITTEN } from "../corpus/index.js";
import { type Bar, barsOf, type Goal, geometricMean, goalsOf, type Measured, sum } from "./bars.js";
import { loadBatch, verdictAsLeanUnfolds } from "./corpus.js";
import { growth } from "./growth.js";
import { measure } from "./measure.js";

const BATCHES = [...WRITTEN, ...EXPORTED];
const ROUNDS = 7;
/** Of a batch with more goals, only those that we are slowest on are listed. */
const LISTED = 20;

const flags = new Command("npm run bench:race --")
  .description("Measures the engine beside Rocq (coqc) and Lean (lean, or $LEAN), where they are installed.")
  .option("--corpus <directory>", "batches that `npm run corpus` exported, with their recorded times", EXPORT_DIRECTORY)
  .addOption(new Option("--only <parts...>", "measure only these").choices([...BATCHES, "growth"]))
  .option("--recorded", "use the recorded times even if the provers are installed; timing them takes ten minutes")
  .option("--all-goals", "list every goal of the library batches")
  .parse()
  .opts<{ corpus: string; only?: string[]; recorded?: boolean; allGoals?: boolean }>();

function printTable(rows: readonly Record<string, string | number>[]): void {
  const lines = [Object.keys(rows[0]), ...rows.map((row) => Object.values(row).map(String))];
  const widths = lines[0].map((_, i) => lines.reduce((width, line) => Math.max(width, line[i].length), 0));
  for (const line of lines) {
    console.log(line.map((cell, i) => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]))).join("  "));
  }
  console.log();
}

const rounded = (value: number): number => Number(value.toPrecision(3));

function rowOf(goal: Goal): Record<string, string | number> {
  const peer = (ms: number | null | undefined): string | number =>
    ms === undefined ? "" : ms === null ? "timeout" : rounded(ms);
  const ratio = (ms: number | null | undefined, counted: number): string =>
    ms === undefined ? "" : `${ms === null ? "<" : ""}${rounded(goal.ms / counted)}`;
  return {
    goal: goal.id.slice(-40),
    ms: rounded(goal.ms),
    "cold ms": rounded(goal.coldMs),
    "kernel ms": peer(goal.expected.kernelMs),
    "/ kernel": ratio(goal.expected.kernelMs, goal.kernelMs),
    "vm ms": peer(goal.expected.vmMs),
    "/ vm": ratio(goal.expected.vmMs, goal.vmMs),
    "peak MB": goal.peakMb.toFixed(1),
    steps: goal.steps,
    swapped: goal.swapped ?? "unknown",
    "arguments first": goal.argumentsFirst ?? "more",
    "unfold first": goal.unfoldFirst ?? "more",
    paper: goal.paper === "outside" ? "" : (goal.paper ?? "more"),
  };
}

function summaryOf(measured: Measured): Record<string, string | number> {
  const { batch, figures } = measured;
  const goals = goalsOf(measured);
  const total = (key: "ms" | "coldMs" | "kernelMs" | "steps"): number => sum(goals.map((goal) => goal[key]));
  const timed = goals.every(({ expected }) => expected.kernelMs !== undefined);
  return {
    batch: batch.name,
    kernel: timed ? (batch.peer ?? "recorded") : "",
    ms: rounded(total("ms")),
    "kernel ms": timed ? rounded(total("kernelMs")) : "",
    "total ratio": timed ? rounded(total("ms") / total("kernelMs")) : "",
    "mean ratio": timed ? rounded(geometricMean(goals.map(({ ms, kernelMs }) => ms / kernelMs))) : "",
    "goals lost": timed ? `${goals.filter(({ ms, kernelMs }) => ms > kernelMs).length}/${goals.length}` : "",
    steps: total("steps"),
    "parse ms": rounded(figures.parseMs),
    "environment ms": rounded(figures.environmentMs),
    "request ms": rounded(figures.requestMs),
    "cold ms": rounded(total("coldMs")),
  };
}

const wanted = (part: string): boolean => flags.only?.includes(part) ?? true;
console.log(`Node ${process.versions.node}, ${cpus()[0].model}, ${cpus().length} cores\n`);

const measured: Measured[] = [];
for (const name of BATCHES.filter(wanted)) {
  const batch = loadBatch(flags.corpus, name, !flags.recorded);
  if (batch === null) {
    console.log(`${name}: skipped, since it needs its prover or \`npm run corpus\`\n`);
    continue;
  }
  const figures = await measure({ text: batch.text, rounds: ROUNDS, compare: true, oldGenerationMb: 4096 });
  measured.push({ batch, figures });
  const goals = goalsOf({ batch, figures });
  for (const { id, verdict, expected } of goals.filter((goal) => goal.verdict !== goal.expected.verdict)) {
    if (verdict === "convertible" && verdictAsLeanUnfolds(batch, id) === expected.verdict) {
      console.log(`${id} holds by unfolding well-founded recursion, which Lean's kernel does not`);
    } else {
      console.log(`WRONG OR MISSING: ${id} gave ${verdict}, not ${expected.verdict}`);
      process.exitCode = 1;
    }
  }
  console.log(WRITTEN.includes(name) ? `${name}:` : `${name}: beside ${batch.peer ?? "recorded times"}`);
  const listed = goals.length <= LISTED || flags.allGoals ? goals : goals.toSorted((a, b) => b.ms - a.ms).slice(0, 8);
  printTable(listed.map(rowOf));
}

const bars: Bar[] = barsOf(measured);
if (measured.length > 0) printTable(measured.map(summaryOf));
if (wanted("growth")) {
  const grown = await growth();
  console.log("At ten times the size:");
  printTable(grown.rows);
  bars.push(...grown.bars);
}
if (bars.length > 0)
  printTable(bars.map(({ what, target, figure, met }) => ({ bar: what, target, figure, "": met ? "met" : "MISSED" })));
