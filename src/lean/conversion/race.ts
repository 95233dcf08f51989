/** The kernel's contestants, in this thread. */

import { LevelOrder } from "../../kernel/rules/levels.js";
import { startComparing } from "../../kernel/start.js";
import { HEARTBEAT, LEAD } from "../../kernel/strategy/shares.js";
import type { Constant } from "../../kernel/syntax/constant.js";
import type { DecodedGoal } from "../../kernel/syntax/goals.js";
import type { Work } from "../../wire/work.js";
import type { Theory } from "../theory/theory.js";
import type { Race } from "./overseer.js";

/** A library is tuned to the order in which Lean unfolds, so a long conversion is far more often a computation than a wrong guess. */
const SEARCH_DELAY = 200_000;

/** Lean's kernel takes two levels for equal only if they have one normal form. */
class NormalForms extends LevelOrder {
  override isStated(): boolean {
    return false;
  }

  override *decide(): Work<boolean> {
    yield;
    return false;
  }
}

export interface LocalRace extends Race {
  readonly steps: number;
  /** The memory that it holds outside JavaScript's heap. */
  readonly bytes: number;
}

/** The typed comparison is the contestant that compares arguments first. These are the other two. */
export function startRace(
  { cache, heads }: Theory,
  goal: DecodedGoal,
  opaque: ReadonlySet<Constant> | null,
): LocalRace {
  const common = { eta: true, races: false, heartbeat: HEARTBEAT, recordsProofs: false, observer: null };
  const [unfolding, search] = [false, true].map((searchesAlone) => {
    const settings = { ...common, searchesAlone, computes: !searchesAlone, levels: new NormalForms(cache.empty, []) };
    return startComparing(goal, { heads, opaque }, settings, Number.POSITIVE_INFINITY, null, ({ holds }) => ({
      holds,
    }));
  });
  const running = new Set([unfolding, search]);
  const stop = (): void => {
    for (const run of running) run.unneed("cancelled");
  };
  return {
    get steps(): number {
      return unfolding.steps + search.steps;
    },
    get bytes(): number {
      return unfolding.bytes ?? 0;
    },
    advance(steps: number): boolean | null {
      const isSearchDue = SEARCH_DELAY + LEAD * search.steps < unfolding.steps;
      const run = running.has(search) && (isSearchDue || !running.has(unfolding)) ? search : unfolding;
      const outcome = run.advance(steps);
      if (outcome === null) return null;
      running.delete(run);
      if (!("holds" in outcome)) return running.size === 0 ? false : null;
      stop();
      return outcome.holds;
    },
    stop,
  };
}
