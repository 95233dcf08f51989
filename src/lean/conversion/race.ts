/** The kernel's race, in this thread. */

import { LevelOrder } from "../../kernel/rules/levels.js";
import { startComparing } from "../../kernel/start.js";
import { HEARTBEAT } from "../../kernel/strategy/shares.js";
import type { Constant } from "../../kernel/syntax/constant.js";
import type { DecodedGoal } from "../../kernel/syntax/goals.js";
import type { Work } from "../../wire/work.js";
import type { Theory } from "../theory/theory.js";
import type { Race } from "./overseer.js";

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

export function startRace(
  { cache, heads }: Theory,
  goal: DecodedGoal,
  opaque: ReadonlySet<Constant> | null,
): LocalRace {
  const settings = {
    eta: true,
    races: true,
    searchesAlone: false,
    computes: false,
    heartbeat: HEARTBEAT,
    recordsProofs: false,
    levels: new NormalForms(cache.empty, []),
    observer: null,
  };
  const run = startComparing(goal, { heads, opaque }, settings, Number.POSITIVE_INFINITY, null, ({ holds }) => ({
    holds,
  }));
  return {
    get steps(): number {
      return run.steps;
    },
    get bytes(): number {
      return run.bytes ?? 0;
    },
    advance(steps: number): boolean | null {
      const outcome = run.advance(steps);
      return outcome && "holds" in outcome && outcome.holds;
    },
    stop: () => run.unneed("cancelled"),
  };
}
