/** The project's targets for speed, each held against what was measured. */
import type { Expected } from "../corpus/index.js";
import { PEER_LIMIT_MS } from "../corpus/provers.js";
import type { TimedBatch } from "./corpus.js";
import type { BatchFigures, GoalFigures } from "./measure.js";

export interface Measured {
  batch: TimedBatch;
  figures: BatchFigures;
}

export interface Bar {
  what: string;
  target: string;
  figure: string;
  met: boolean;
}

export type Goal = GoalFigures & { kernelMs: number; vmMs: number; expected: Expected };

export function goalsOf({ batch, figures }: Measured): Goal[] {
  return figures.goals.map((goal) => {
    const expected = batch.expected[goal.id];
    return { ...goal, expected, kernelMs: expected.kernelMs ?? PEER_LIMIT_MS, vmMs: expected.vmMs ?? PEER_LIMIT_MS };
  });
}

export const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
export const geometricMean = (values: readonly number[]): number => Math.exp(sum(values.map(Math.log)) / values.length);

export function atMost(what: string, figure: number, target: number): Bar {
  return { what, target: `≤ ${target}`, figure: `${Number(figure.toPrecision(3))}`, met: figure <= target };
}

/** A bound on each goal, reported by the goal that comes closest to it or passes it furthest. */
function each(what: string, goals: readonly Goal[], ratio: (goal: Goal) => number): Bar {
  const worst = goals.reduce((a, b) => (ratio(b) > ratio(a) ? b : a));
  const bar = atMost(what, ratio(worst), 1);
  const over = goals.filter((goal) => ratio(goal) > 1).length;
  return { ...bar, figure: `${bar.figure} (${worst.id.slice(-32)}${over > 0 ? `; ${over} over` : ""})` };
}

/** A strategy that was cut off took more steps than the race. */
const best = (goal: Goal): number =>
  Math.min(goal.argumentsFirst ?? 2 * goal.steps, goal.unfoldFirst ?? 2 * goal.steps);

export function barsOf(measured: readonly Measured[]): Bar[] {
  const select = (pattern: RegExp): Goal[] => measured.filter(({ batch }) => pattern.test(batch.name)).flatMap(goalsOf);
  const bars: Bar[] = [];
  const add = (goals: Goal[], bar: (goals: Goal[]) => Bar): void => {
    if (goals.length > 0) bars.push(bar(goals));
  };
  const mean = (what: string, ratio: (goal: Goal) => number, target: number) => (goals: Goal[]) =>
    atMost(what, geometricMean(goals.map(ratio)), target);
  const total = (what: string, target: number) => (goals: Goal[]) =>
    atMost(what, sum(goals.map(({ ms }) => ms)) / sum(goals.map(({ kernelMs }) => kernelMs)), target);

  const heavy = select(/rocq-compute/).filter(({ kernelMs }) => kernelMs > 10);
  add(
    heavy,
    mean("rocq-compute, heavy goals: time / vm_compute, geometric mean", ({ ms, vmMs }) => ms / vmMs, 2),
  );
  add(
    heavy,
    mean("rocq-compute, heavy goals: time / lazy, geometric mean", ({ ms, kernelMs }) => ms / kernelMs, 0.1),
  );
  add(
    select(/lean-compute/),
    mean("lean-compute: time / kernel, geometric mean", ({ ms, kernelMs }) => ms / kernelMs, 0.1),
  );
  add(select(/-compute/), (goals) =>
    each("compute: time / max(20 ms, kernel)", goals, (goal) => goal.ms / Math.max(20, goal.kernelMs)),
  );
  const choices = select(/-(paper|reports)/);
  add(choices, (goals) =>
    each("paper, reports: time / max(1 ms, kernel)", goals, (goal) => goal.ms / Math.max(1, goal.kernelMs)),
  );
  add(
    choices.filter(({ kernelMs }) => kernelMs > 100),
    (goals) =>
      each("paper, reports, kernel over 100 ms: 100 × time / kernel", goals, (goal) => (100 * goal.ms) / goal.kernelMs),
  );
  add(select(/rocq-stdlib/), total("rocq-stdlib: total time / kernel", 1));
  add(select(/lean-core/), total("lean-core: total time / kernel", 0.1));
  add(select(/./), (goals) =>
    each("steps / (6 × better fixed strategy + 5,000)", goals, (goal) => goal.steps / (6 * best(goal) + 5000)),
  );
  add(
    select(/compute/),
    mean("compute: steps / better fixed strategy, geometric mean", (goal) => goal.steps / best(goal), 2),
  );
  for (const library of ["rocq-stdlib", "lean-core"]) {
    const answered = select(new RegExp(library)).filter(({ argumentsFirst }) => argumentsFirst !== null);
    add(answered, (goals) => {
      const ratio = sum(goals.map(({ steps }) => steps)) / sum(goals.map(({ argumentsFirst }) => argumentsFirst ?? 0));
      return atMost(`${library}: total steps / arguments_first`, ratio, 1.15);
    });
  }
  add(select(/./), (goals) =>
    each("swapped sides: more steps / (3 × fewer + 5,000)", goals, ({ steps, swapped }) =>
      swapped === null ? Infinity : Math.max(steps, swapped) / (3 * Math.min(steps, swapped) + 5000),
    ),
  );
  return bars;
}
