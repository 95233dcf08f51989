/** `npm run bench`: first-time figures beside the kernels. `docs/performance.md` has the method. */
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { Command, Option } from "commander";
import { ROOT } from "../corpus/index.js";
import { PARTS, type Part, SETS } from "../corpus/unseen.js";
import { sum } from "./bars.js";
import { chart } from "./chart.js";
import { type Request, readRequests, readWarmUp, type Timing, timeOnce } from "./first-time.js";
import { median } from "./measure.js";
import { timeStartUp } from "./start-up.js";
import { computations, headlines, modules, type Row, table } from "./tables.js";

const ALL = [...SETS, "choices", "start-up"] as const;

const flags = new Command("npm run bench --")
  .description("Asks a running service each goal once, of the batches that `npm run bench:export` has written.")
  .addOption(new Option("--only <sets...>", "measure only these").choices(ALL).default(ALL, "all"))
  .addOption(new Option("--part <parts...>", "leave out the held-out work while tuning").choices(PARTS).default(PARTS))
  .option("--node <executables...>", "run the service under each of these", [process.execPath])
  .option("--rounds <count>", "services started for each Node, of which the median counts", Number, 3)
  .option("--write", "put the tables into README.md and docs/performance.md, and draw docs/benchmark.svg")
  .parse()
  .opts<{ only: (typeof ALL)[number][]; part: Part[]; node: string[]; rounds: number; write?: boolean }>();

function rowOf(request: Request, timingsByNode: Timing[][]): Row {
  const times = timingsByNode.map((rounds) => ({
    httpMs: median(rounds.map(({ httpMs }) => httpMs)),
    // A median for each goal would drop the collections, which fall on different goals in each round.
    engineMs: median(rounds.map(({ results }) => sum(results.map(({ ms }) => ms)))),
    goalMs: request.goals.map((_, i) => median(rounds.map(({ results }) => results[i].ms))),
  }));
  return { ...request, times };
}

function reportMismatches({ name, goals }: Request, timings: Timing[]): void {
  for (const [i, { id, verdict, caveat }] of goals.entries()) {
    const other = timings.map(({ results }) => results[i].verdict).find((given) => given !== verdict);
    if (other === undefined || verdict === "unknown") continue;
    console.error(`${name}: ${id} gave ${other}, and its kernel ${verdict}${caveat ? `, since ${caveat}` : ""}`);
    if (caveat === undefined || other === "unknown") process.exitCode = 1;
  }
}

/** Replaces each table that stands between two comments with its name. */
function writeTables(file: string, tables: Map<string, string>): void {
  const text = readFileSync(file, "utf8").replace(
    /(<!-- bench: (\S+) -->\n).*?(<!-- \/bench -->)/gs,
    (old, open, name, close) => (tables.has(name) ? `${open}${tables.get(name)}\n${close}` : old),
  );
  writeFileSync(file, text);
}

const versions = flags.node.map((node) => execFileSync(node, ["--version"], { encoding: "utf8" }).trim().slice(1));
const nodes = versions.map((version) => `Node ${version.split(".")[0]}`);
console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${versions.join(" and ")}\n`);

const requests = readRequests(
  flags.only.filter((set) => set !== "start-up"),
  flags.part,
);
const tables = new Map<string, string>();
let rows: Row[] = [];
if (requests.length > 0) {
  const warmUp = readWarmUp();
  const runs: Timing[][][] = flags.node.map(() => []);
  for (let round = 0; round < flags.rounds; round++) {
    for (const [i, node] of flags.node.entries()) runs[i].push(await timeOnce(node, warmUp, requests));
  }
  rows = requests.map((request, i) => {
    const timingsByNode = runs.map((rounds) => rounds.map((timings) => timings[i]));
    reportMismatches(request, timingsByNode.flat());
    return rowOf(request, timingsByNode);
  });
  tables.set("headlines", headlines(rows, nodes));
}
for (const set of flags.only) {
  const own = rows.filter((row) => row.set === set);
  if (set === "start-up") {
    const lines = flags.node
      .map(timeStartUp)
      .map(({ checkMs, nodeMs }, i) => [nodes[i], checkMs, nodeMs, checkMs / nodeMs]);
    tables.set(set, table(["under", "`defeq check`", '`node -e ""`', "ratio"], lines));
  } else if (own.length === 0) {
    console.log(
      `${set}: skipped, since \`npm run ${set === "choices" ? "corpus" : "bench:export"}\` has written none\n`,
    );
  } else if (set.endsWith("computations")) {
    tables.set(set, computations(own, nodes, set === "rocq-computations" ? "`vm_compute`" : "kernel"));
  } else tables.set(set, modules(own, nodes));
}
for (const [name, text] of tables) console.log(`${name}\n\n${text}\n`);

if (flags.write) {
  for (const file of ["README.md", "docs/performance.md"]) writeTables(join(ROOT, file), tables);
  if (rows.length > 0) writeFileSync(join(ROOT, "docs/benchmark.svg"), chart(rows));
}
