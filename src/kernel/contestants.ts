/** Who contests a comparison, and with what share. `docs/architecture.md` derives the bound on steps from these. */

import type { Compiling } from "./compute/contestant.js";
import type { Calculation } from "./evaluation/calculation.js";
import { Heap } from "./evaluation/heap.js";
import type { Contestant } from "./schedule/contest.js";
import type { Settings } from "./schedule/race.js";
import { SHORTEST_TURN } from "./schedule/shares.js";
import { Team } from "./schedule/team.js";
import type { Goal } from "./strategy/goal-frame.js";
import { Racer, type Report } from "./strategy/racer.js";
import { tuning } from "./tuning.js";

/** The steps that `arguments_first` runs alone. Most goals of real libraries end sooner. */
export const HEARTBEAT = 1024;
/** The least part of the steps that each fixed strategy gets. */
export const SHARE = 1 / 5;
/** That of the search. It can win only once `arguments_first` has passed a choice. */
const SEARCH_SHARE = 1 / 8;
/** The part that is left to a contestant which is unlikely to win. */
const IDLE_SHARE = 1 / 40;

export const NO_NATIVES: Heap["plain"] = new Set();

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
  const late = (): Settings => ({ ...settings, heartbeat: Math.min(settings.heartbeat, SHORTEST_TURN) });
  const unfoldFirst = (): Team<T> => withCompiled(racer({ ...late(), races: false, computes: true }), compile);
  const search = (): Racer<never, T> => racer({ ...late(), races: true, computes: false });
  if (settings.searchesAlone) return search();
  if (!settings.races) return settings.computes ? unfoldFirst() : racer(settings);

  const since = (spent: number): number => spent - settings.heartbeat + 1;
  const argumentsFirst = racer({ ...settings, races: false });
  const isAlone = (): boolean => argumentsFirst.steps < settings.heartbeat;
  return new Team([
    {
      owed: (spent) => SHARE * spent,
      leads: () => isAlone() || argumentsFirst.isTrying,
      start: () => argumentsFirst,
    },
    {
      owed: (spent) => SHARE * since(spent),
      leads: () => !isAlone() && (!argumentsFirst.isTrying || argumentsFirst.steps > tuning.opening),
      start: unfoldFirst,
    },
    {
      owed: (spent) => (argumentsFirst.hasGuessed ? SEARCH_SHARE : IDLE_SHARE) * since(spent),
      leads: () => false,
      start: search,
    },
  ]);
}

/**
 * Compiled code runs dozens of times as fast as the interpreter, so it leads. But the interpreter, whose steps are the
 * quicker, gets as much time as a long compilation takes, and it alone can see two evaluations meet.
 */
export function withCompiled<Result, T extends object>(
  interpreted: Racer<Result, T>,
  compile: () => Compiling<T>,
): Team<T> {
  let compiled: Compiling<T> | null = null;
  /** The steps that the interpreter had when it last waited for a meeting. They do not count against it. */
  let met = 0;
  return new Team([
    {
      owed: (spent) => {
        if (interpreted.isMeeting) met = interpreted.steps;
        const compiling = 2 * Math.max(0, (compiled?.compilingSteps ?? 0) - tuning.opening);
        return tuning.compileAfter + compiling + Math.min(spent / 2, met + IDLE_SHARE * spent);
      },
      leads: () => false,
      start: () => interpreted,
    },
    { owed: () => 0, leads: () => true, start: () => (compiled = compile()) },
  ]);
}
