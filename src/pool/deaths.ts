import { NOTHING, PRELUDE } from "./shared/batch-state.js";

/** A worker may die under a goal that did nothing wrong, so it takes two deaths to blame one. */
const DEATHS_TO_BLAME = 2;
const MAX_DEATHS = 16;

/** The workers that have died under one job, and what each was running. */
export class Deaths {
  private readonly suspects: number[] = [];

  /** Says what to give up: the suspect goal, the whole batch, or nothing yet. */
  add(suspect: number): "goal" | "batch" | null {
    if (this.suspects.push(suspect) >= MAX_DEATHS) return "batch";
    if (suspect === NOTHING || this.suspects.filter((other) => other === suspect).length < DEATHS_TO_BLAME) return null;
    return suspect === PRELUDE ? "batch" : "goal";
  }
}
