/**
 * What evidence costs: `npm run bench:evidence [-- BATCH.json…]`, by default on the corpus's two library batches.
 *
 * Every mode decides every goal in each round, in an order that rotates, and medians of processor time are compared.
 * Only the engine's work is timed, as a result's `ms` is: decoding is the same in all modes and would flatter the ratios.
 */
import { readFileSync } from "node:fs";
import { cpus } from "node:os";
import { basename } from "node:path";
import { gunzipSync } from "node:zlib";
import { complete, type Decision, declare, openBatch, type Run, Store, type Unknown } from "../src/kernel/index.js";
import { verify } from "../src/verifier/index.js";
import type { Batch, Options } from "../src/wire.js";

const ROUNDS = Number(process.env.ROUNDS ?? 7);
const FUEL = 100_000_000;
const LIBRARIES = ["rocq-stdlib", "lean-core"].map((name) => `../shared/corpus/${name}.json.gz`);

/** The second is the first again, to show the noise. */
const MODES: [name: string, options: Options][] = [
  ["none", {}],
  ["none, again", {}],
  ["certificate", { certificate: true }],
  ["explain", { explain: true }],
  ["certificate and explain", { certificate: true, explain: true }],
  ["profile", { profile: true }],
];

type Result = (Decision | Unknown) & { steps: number };

function read(file: string): Batch {
  const bytes = readFileSync(file);
  return JSON.parse((file.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString());
}

function timed<T>(work: () => T): [T, number] {
  const before = process.cpuUsage();
  const result = work();
  const { user, system } = process.cpuUsage(before);
  return [result, (user + system) / 1000];
}

function finish(run: Run<Decision>): Result {
  let result = run.advance(8192);
  while (result === null) result = run.advance(8192);
  return { ...result, steps: run.steps };
}

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];
const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);

function measure(file: string): void {
  const batch = read(file);
  const environment = complete(declare(new Store().empty, batch));
  const opened = MODES.map(([, options]) =>
    complete(openBatch(environment, { terms: batch.terms, options: { ...batch.options, ...options } })),
  );
  const decide = (mode: number): [Result[], number] => {
    const runs = batch.goals.map((goal, index) => complete(opened[mode].convert(goal, index, FUEL))).reverse();
    return timed(() => batch.goals.map(() => finish(runs.pop() as Run<Decision>)));
  };

  const [results] = decide(MODES.findIndex(([, options]) => options.certificate));
  for (const mode of MODES.keys()) decide(mode);
  const times = MODES.map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const turn of MODES.keys()) {
      const mode = (turn + round) % MODES.length;
      times[mode].push(decide(mode)[1]);
    }
  }
  console.log(`\n${basename(file)}: ${batch.goals.length} goals, ${sum(results.map(({ steps }) => steps))} steps`);
  for (const [mode, [name]] of MODES.entries()) {
    const ms = median(times[mode]);
    console.log(`  ${name.padEnd(24)} ${ms.toFixed(0).padStart(6)} ms  ${(ms / median(times[0])).toFixed(2)}`);
  }
  replay(batch, results);
}

function replay(batch: Batch, results: Result[]): void {
  const certified = results.flatMap((result, i) =>
    "certificate" in result ? { goal: { ...batch.goals[i], certificate: result.certificate }, result } : [],
  );
  const sizes = certified.map(({ goal }) => JSON.stringify(goal.certificate).length);
  console.log(`  certificates: median ${median(sizes)} bytes, largest ${sizes.reduce((a, b) => Math.max(a, b), 0)}`);
  const [replays, ms] = timed(() => verify({ ...batch, goals: certified.map(({ goal }) => goal) }));
  const confirmed = replays.filter(({ verdict }, i) => verdict === certified[i].result.verdict).length;
  const worst = replays.reduce(
    (most, { steps }, i) => Math.max(most, steps / (3 * certified[i].result.steps + 1000)),
    0,
  );
  console.log(
    `  verifier: ${confirmed} confirmed in ${ms.toFixed(0)} ms, at most ${worst.toFixed(2)} of its bound on steps`,
  );
}

console.log(`${cpus()[0]?.model}, Node ${process.version}, ${ROUNDS} rounds`);
for (const file of process.argv.length > 2 ? process.argv.slice(2) : LIBRARIES) measure(file);
