/** Times the engine on one batch, on a fresh worker thread with the service's young generation. */
import { getHeapStatistics } from "node:v8";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { complete, declare, type Environment, openBatch, TermCache } from "../src/engine/index.js";
import { collect } from "../src/pool/shared/collect.js";
import { MAX_YOUNG_BYTES } from "../src/settings/sizing.js";
import type { Batch, Strategy, Verdict } from "../src/wire/index.js";
import { tidyAfterGoal } from "../workers/collect.js";
import { paperMachine } from "./paper-machine.js";

export interface Order {
  text: string;
  /** Warm runs, of which the median counts. */
  rounds: number;
  /** Whether to count the steps of the fixed strategies, the swapped sides and the paper's machine too. */
  compare: boolean;
  oldGenerationMb: number;
}

export interface GoalFigures {
  id: string;
  verdict: Verdict;
  steps: number;
  ms: number;
  coldMs: number;
  /** The most that the heap grew during the goal, garbage included. */
  peakMb: number;
  /** Null where the run was cut off: a fixed strategy once it has lost to the race, the paper's machine at its fuel. */
  argumentsFirst: number | null;
  unfoldFirst: number | null;
  swapped: number | null;
  paper: number | "outside" | null;
}

export interface BatchFigures {
  goals: GoalFigures[];
  parseMs: number;
  /** Decoding and interning: the environment once, and the table and goals of one warm request. */
  environmentMs: number;
  requestMs: number;
}

const SLICE_STEPS = 200_000;
const RACE_FUEL = 1e9;
const PAPER_FUEL = 200_000;
/** Enough runs, or enough time, for V8 to have optimised what is hot. */
const WARM_UP = { runs: 200, ms: 600 };

export function measure(order: Order): Promise<BatchFigures> {
  const resourceLimits = {
    maxYoungGenerationSizeMb: MAX_YOUNG_BYTES / 2 ** 20,
    maxOldGenerationSizeMb: order.oldGenerationMb,
  };
  const worker = new Worker(new URL(import.meta.url), { workerData: order, resourceLimits });
  return new Promise((resolve, reject) => {
    worker.once("message", (figures) => worker.terminate().then(() => resolve(figures)));
    worker.once("error", reject);
  });
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

interface Sample {
  verdict: Verdict;
  steps: number;
  ms: number;
  peakMb: number;
}

interface Pass {
  strategy?: Strategy;
  swapped?: boolean;
  fuel?: (index: number) => number;
  watchesHeap?: boolean;
}

const usedMb = (): number => getHeapStatistics().used_heap_size / 2 ** 20;

/** One request against a stored environment, decoded anew. Only code and interned terms carry over from earlier ones. */
function request(environment: Environment, batch: Batch, pass: Pass = {}): { samples: Sample[]; decodingMs: number } {
  const began = performance.now();
  const options = { ...batch.options, strategy: pass.strategy };
  const open = complete(openBatch(environment, { terms: batch.terms, options }));
  let decodingMs = performance.now() - began;
  const samples = batch.goals.map((goal, index): Sample => {
    const posed = pass.swapped ? { ...goal, lhs: goal.rhs, rhs: goal.lhs } : goal;
    if (pass.watchesHeap) collect(batch.goals.length > 100 ? { type: "minor" } : undefined);
    const floor = pass.watchesHeap ? usedMb() : 0;
    let peakMb = 0;
    const decoding = performance.now();
    const run = complete(open.convert(posed, index, pass.fuel?.(index) ?? RACE_FUEL));
    const start = performance.now();
    decodingMs += start - decoding;
    for (;;) {
      const result = run.advance(pass.watchesHeap ? 1 : SLICE_STEPS);
      if (pass.watchesHeap) peakMb = Math.max(peakMb, usedMb() - floor);
      if (result === null) continue;
      // A worker does this after it has taken the time. Here it counts.
      tidyAfterGoal(run.steps);
      return { verdict: result.verdict, steps: run.steps, ms: performance.now() - start, peakMb };
    }
  });
  return { samples, decodingMs };
}

function figuresOf({ text, rounds, compare }: Order): BatchFigures {
  const start = performance.now();
  const batch: Batch = JSON.parse(text);
  const parsed = performance.now();
  const stored = { declarations: batch.declarations ?? [], terms: batch.terms };
  const environment = complete(declare(new TermCache().empty, stored));
  const environmentMs = performance.now() - parsed;

  const cold = request(environment, batch).samples;
  const until = performance.now() + WARM_UP.ms;
  for (let i = 0; rounds > 1 && (i < 2 || (i < WARM_UP.runs && performance.now() < until)); i++)
    request(environment, batch);
  const warm = Array.from({ length: rounds }, () => request(environment, batch));
  const watched = request(environment, batch, { watchesHeap: true }).samples;

  const stepsOf = (pass: Pass): (number | null)[] =>
    compare
      ? request(environment, batch, pass).samples.map(({ verdict, steps }) => (verdict === "unknown" ? null : steps))
      : [];
  const fuel = (index: number): number => Math.max(300_000, 2 * cold[index].steps);
  const argumentsFirst = stepsOf({ strategy: "arguments_first", fuel });
  const unfoldFirst = stepsOf({ strategy: "unfold_first", fuel });
  const swapped = stepsOf({ swapped: true });
  const paper = compare && batch.goals.length <= 100 ? paperMachine(batch, { shareConversions: true }) : null;

  const goals = batch.goals.map((goal, i): GoalFigures => {
    const byPaper = paper?.(goal, PAPER_FUEL) ?? { verdict: "outside", steps: 0 };
    return {
      id: goal.id ?? `${i}`,
      verdict: cold[i].verdict,
      steps: cold[i].steps,
      ms: median(warm.map(({ samples }) => samples[i].ms)),
      coldMs: cold[i].ms,
      peakMb: watched[i].peakMb,
      argumentsFirst: argumentsFirst[i] ?? null,
      unfoldFirst: unfoldFirst[i] ?? null,
      swapped: swapped[i] ?? null,
      paper: byPaper.verdict === "outside" ? "outside" : byPaper.verdict === "unknown" ? null : byPaper.steps,
    };
  });
  const requestMs = median(warm.map(({ decodingMs }) => decodingMs));
  return { goals, parseMs: parsed - start, environmentMs, requestMs };
}

if (!isMainThread) parentPort?.postMessage(figuresOf(workerData as Order));
