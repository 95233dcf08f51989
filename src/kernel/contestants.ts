/** Who contests a comparison, and with what share. `docs/architecture.md` derives the bound on steps from these. */
import type { Compiled } from "./compute/contestant.js";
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
/**
 * That of the search while `arguments_first` does only what any checker must, as in `check input = true`. Beside compiled
 * code, and past `COMPILE_AFTER` steps of their own, it is also that of the interpreted `unfold_first` unless that waits
 * for a meeting, and that of the search unless `arguments_first` is in the middle of a guess.
 */
const IDLE_SHARE = 1 / 40;
/** The steps of a goal after which `unfold_first` is compiled too. Compiling a small program takes about as many. */
export const COMPILE_AFTER = 10_000;

export const NO_NATIVES: Heap["plain"] = new Set();

/** `compile` starts the contestant that computes in WebAssembly. */
export function entrantsFor<T extends object>(
  goal: Goal<never>,
  settings: Settings,
  report: Report<never, T>,
  compile: () => Compiled<T>,
): Entrant<T>[] {
  const calculations: Calculation[] = [];
  const racer = (own: Settings): Racer<never, T> =>
    new Racer(goal, own, new Heap(NO_NATIVES, !own.computes, calculations), report);
  const late = { ...settings, heartbeat: Math.min(settings.heartbeat, SHORTEST_TURN) };
  if (!settings.races && !settings.computes) return alone(racer(settings));

  const since = (spent: number): number => spent - settings.heartbeat + 1;
  let interpreted: Racer<never, T> | null = null;
  /** The steps that the interpreter had when it last waited for a meeting. They do not count against it. */
  let met = 0;
  let compiled: Compiled<T> | null = null;
  const isCompiling = (spent: number): boolean => spent >= COMPILE_AFTER && !compiled?.hasGivenUp;
  const beside = (spent: number, owed: number): number =>
    isCompiling(spent) ? Math.min(owed, COMPILE_AFTER + IDLE_SHARE * spent) : owed;
  const unfoldFirst: Entrant<T>[] = [
    {
      owed: (spent) => {
        if (interpreted?.isMeeting) met = interpreted.steps;
        return Math.min(SHARE * since(spent), met + beside(spent, Infinity));
      },
      leads: (spent) => !isCompiling(spent),
      start: () => (interpreted = racer({ ...late, races: false, computes: true })),
    },
    { owed: (spent) => 2 * SHARE * (spent - COMPILE_AFTER), leads: isCompiling, start: () => (compiled = compile()) },
  ];
  if (!settings.races) return unfoldFirst;

  const argumentsFirst = racer({ ...settings, races: false });
  return [
    {
      owed: (spent) => SHARE * spent,
      leads: () => argumentsFirst.steps < settings.heartbeat || argumentsFirst.isTrying,
      start: () => argumentsFirst,
    },
    ...unfoldFirst,
    {
      owed: (spent) => {
        const owed = (argumentsFirst.hasGuessed ? SHARE : IDLE_SHARE) * since(spent);
        return argumentsFirst.isTrying ? owed : beside(spent, owed);
      },
      leads: () => true,
      start: () => racer(late),
    },
  ];
}
