/**
 * What evidence costs: `npm run bench:evidence [-- BATCH.json…]`, by default on the corpus's library batches
 * or, if none has been exported, on its rules and the paper's problems.
 *
 * The modes take turns of a few goals, in a shuffled order, so that a machine's changing speed meets them alike. Each is at
 * another place in the batch, or it would find its goals in the processor's cache. Only the engine's work is timed, as
 * a result's `ms` is: decoding is the same in all modes and would flatter the ratios.
 */
import { readFileSync } from "node:fs";
import { cpus } from "node:os";
import { gunzipSync } from "node:zlib";
import { available, LIBRARIES, readBatch } from "../corpus/index.js";
import { complete, declare, openBatch, TermCache } from "../src/engine/index.js";
import { verify } from "../src/verifier/index.js";
import type { Batch, Options } from "../src/wire/index.js";
import { finish, type Result } from "./finish.js";

const ROUNDS = Number(process.env.ROUNDS ?? 15);
const GOALS_A_TURN = 50;
const FUEL = 100_000_000;

/** The second is the first again, to show the noise. */
const MODES: [name: string, options: Options][] = [
  ["none", {}],
  ["none, again", {}],
  ["certificate", { certificate: true }],
  ["explain", { explain: true }],
  ["certificate and explain", { certificate: true, explain: true }],
  ["profile", { profile: true }],
];

function read(file: string): Batch {
  const bytes = readFileSync(file);
  return JSON.parse((file.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString());
}

function timed<T>(work: () => T): [T, number] {
  const before = performance.now();
  const result = work();
  return [result, performance.now() - before];
}

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];
const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);

/** In a fixed rotation, one mode would always inherit the garbage of the costliest. */
function shuffled<T>(items: T[]): T[] {
  return items
    .map((item) => ({ item, key: Math.random() }))
    .sort((a, b) => a.key - b.key)
    .map(({ item }) => item);
}

function measure(title: string, batch: Batch): void {
  const { goals } = batch;
  const environment = complete(declare(new TermCache().empty, batch));
  const opened = MODES.map(([, options]) =>
    complete(openBatch(environment, { terms: batch.terms, options: { ...batch.options, ...options } })),
  );
  const results: Result[] = [];
  const totals = MODES.map(() => 0);
  // The first round warms up.
  for (let done = 0; done < (1 + ROUNDS) * goals.length; done += GOALS_A_TURN) {
    for (const mode of shuffled([...MODES.keys()])) {
      for (let at = done; at < Math.min(done + GOALS_A_TURN, (1 + ROUNDS) * goals.length); at++) {
        const index = (at + Math.floor((mode * goals.length) / MODES.length)) % goals.length;
        const run = complete(opened[mode].convert(goals[index], index, FUEL));
        const [result, ms] = timed(() => finish(run));
        if (at >= goals.length) totals[mode] += ms;
        if (MODES[mode][0] === "certificate") results[index] = result;
      }
    }
  }
  console.log(`\n${title}: ${goals.length} goals, ${sum(results.map(({ steps }) => steps))} steps`);
  for (const [mode, [name]] of MODES.entries()) {
    const ms = (totals[mode] / ROUNDS).toFixed(0);
    console.log(`  ${name.padEnd(24)} ${ms.padStart(6)} ms  ${(totals[mode] / totals[0]).toFixed(2)}`);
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
const files = process.argv.slice(2);
const libraries = available(LIBRARIES);
if (files.length > 0) for (const file of files) measure(file, read(file));
else for (const name of libraries.length > 0 ? libraries : ["rules", "paper"]) measure(name, readBatch(name).batch);
