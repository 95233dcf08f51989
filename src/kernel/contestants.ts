/** Who contests a comparison, and with what share. `docs/architecture.md` derives the bound on steps from these. */
import { alone, type Entrant } from "./contest.js";
import { Racer, type Report } from "./conversion/contestant.js";
import type { Goal } from "./conversion/goal-frame.js";
import type { Settings } from "./conversion/race.js";
import { SHORTEST_TURN } from "./conversion/shares.js";
import type { Calculation } from "./evaluation/calculation.js";
import { Heap } from "./evaluation/heap.js";

/** The steps that `arguments_first` runs alone. Most goals of real libraries end sooner. */
export const HEARTBEAT = 1024;
/** The least part of the steps that each contestant gets. */
const SHARE = 1 / 5;
/** That of the search while `arguments_first` does only what any checker must, as in `check input = true`. */
const IDLE_SHARE = 1 / 40;

export const NO_NATIVES: Heap["plain"] = new Set();

export function entrantsFor<T>(goal: Goal<never>, settings: Settings, report: Report<never, T>): Entrant<T>[] {
  const calculations: Calculation[] = [];
  const racer = (own: Settings): Racer<never, T> =>
    new Racer(goal, own, new Heap(NO_NATIVES, !own.computes, calculations), report);
  const late = { ...settings, heartbeat: Math.min(settings.heartbeat, SHORTEST_TURN) };
  if (!settings.races) return alone(racer(settings.computes ? late : settings));

  const since = (spent: number): number => spent - settings.heartbeat + 1;
  const argumentsFirst = racer({ ...settings, races: false });
  return [
    {
      owed: (spent) => SHARE * spent,
      leads: () => argumentsFirst.steps < settings.heartbeat || argumentsFirst.isTrying,
      start: () => argumentsFirst,
    },
    {
      owed: (spent) => SHARE * since(spent),
      leads: () => true,
      start: () => racer({ ...late, races: false, computes: true }),
    },
    {
      owed: (spent) => (argumentsFirst.hasGuessed ? SHARE : IDLE_SHARE) * since(spent),
      leads: () => true,
      start: () => racer(late),
    },
  ];
}
