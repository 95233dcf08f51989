/** Who contests a comparison. `strategy/shares.ts` says when each is due. */

import type { Goal } from "./comparison/goal-frame.js";
import { Racer, type Report } from "./comparison/racer.js";
import type { Compiling } from "./compute/contestant.js";
import type { Calculation } from "./evaluation/calculation.js";
import { Heap } from "./evaluation/heap.js";
import type { Contestant } from "./schedule/contest.js";
import type { Settings } from "./schedule/race.js";
import { Team } from "./schedule/team.js";
import { due, SHORTEST_TURN } from "./strategy/shares.js";

export const NO_NATIVES: Heap["plain"] = new Set();

/** For a contestant that has rivals from its first step, and so gets no long first turn. */
export function inShortTurns(settings: Settings): Settings {
  return { ...settings, heartbeat: Math.min(settings.heartbeat, SHORTEST_TURN) };
}

/** The contestants of one goal share its `calculations`. */
export function racerFor<T>(
  goal: Goal<never>,
  settings: Settings,
  report: Report<never, T>,
  calculations: Calculation[],
): Racer<never, T> {
  return new Racer(goal, settings, new Heap(goal.program, NO_NATIVES, calculations, !settings.computes), report);
}

/** `compile` starts the contestant that computes in WebAssembly. */
export function contestantFor<T extends object>(
  goal: Goal<never>,
  settings: Settings,
  report: Report<never, T>,
  compile: () => Compiling<T>,
): Contestant<T> {
  const calculations: Calculation[] = [];
  const racer = (own: Settings): Racer<never, T> => racerFor(goal, own, report, calculations);
  const unfoldFirst = (): Team<T> =>
    withCompiled(racer({ ...inShortTurns(settings), races: false, computes: true }), compile);
  const search = (): Racer<never, T> => racer({ ...inShortTurns(settings), races: true, computes: false });
  if (settings.searchesAlone) return search();
  if (!settings.races) return settings.computes ? unfoldFirst() : racer(settings);

  const first = racer({ ...settings, races: false });
  return new Team(first, () => [
    { dueAt: (steps) => due.unfolding(steps, first, settings.heartbeat), start: unfoldFirst },
    { dueAt: (steps) => due.search(steps, first, settings.heartbeat), start: search },
  ]);
}

/** An interpreter, which compiled code joins if it runs for long. */
export function withCompiled<Result, T extends object>(
  interpreted: Racer<Result, T>,
  compile: () => Compiling<T>,
): Team<T> {
  let compiled: Compiling<T> | null = null;
  /** The steps that the interpreter had when it last waited for a meeting. */
  let waited = 0;
  const dueAt = (steps: number): number => {
    const { isMeeting } = interpreted;
    if (isMeeting) waited = interpreted.steps;
    return due.compiled(steps, compiled?.compilingSteps ?? 0, waited, isMeeting);
  };
  return new Team(interpreted, () => [{ dueAt, start: () => (compiled = compile()) }]);
}
