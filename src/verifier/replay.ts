/** One goal's replay, as something that can be paused and given a budget. */
import type * as Wire from "../wire/index.js";
import { Check } from "./check.js";
import { Forgotten } from "./evaluate.js";
import type { Observer } from "./observer.js";
import type { Theory } from "./theory.js";
import { MAX_DEPTH, Meter, STEP, Stop, type Work } from "./work.js";

export { type Scope, Theory } from "./theory.js";

export type Outcome =
  | { verdict: "convertible" | "not_convertible" }
  | { verdict: "unknown"; reason: "rejected" | "fuel" | "memory" | "invalid"; error?: Wire.Fault };

export class Replay {
  readonly #meter = new Meter();
  readonly #start: (forgets: boolean) => Work<unknown>[];
  readonly #budget: number;
  #stack: Work<unknown>[];
  /** What the last piece of work to end has returned. */
  #returned: unknown;
  #outcome: Outcome | null = null;

  constructor(theory: Theory, goal: Wire.ConvertGoal, fuel: number, observer: Observer = {}) {
    this.#start = (forgets) => [new Check(theory, this.#meter, forgets, observer).goal(goal)];
    this.#stack = this.#start(true);
    this.#budget = fuel * STEP;
  }

  /** Decoding is free, so that the count does not depend on the goals that came before. */
  get steps(): number {
    return Math.ceil(Math.min(this.#meter.spent, this.#budget) / STEP);
  }

  /** Runs for about so many steps; `null` if that was not enough. */
  advance(steps: number): Outcome | null {
    if (this.#outcome !== null) return this.#outcome;
    const outcome = this.#run(Math.max(steps, 1));
    this.#outcome = this.#meter.spent > this.#budget ? { verdict: "unknown", reason: "fuel" } : outcome;
    if (this.#outcome !== null) this.#stack = [];
    return this.#outcome;
  }

  #run(steps: number): Outcome | null {
    const [meter, stack] = [this.#meter, this.#stack];
    meter.pauseAt = Math.min(meter.spent + steps * STEP, this.#budget + 1);
    try {
      // Counting turns bounds the work that is free.
      for (let turns = 4 * steps; turns > 0 && meter.spent < meter.pauseAt; turns--) {
        const { done, value } = stack[stack.length - 1].next(this.#returned);
        this.#returned = done ? value : undefined;
        if (done) stack.pop();
        else if (value && stack.push(value) > MAX_DEPTH) throw new Stop("memory", "the evaluation is too deep");
        if (stack.length === 0) return { verdict: value ? "convertible" : "not_convertible" };
      }
    } catch (error) {
      if (error instanceof Stop) {
        const { reason, message: detail, pointer } = error;
        return { verdict: "unknown", reason, error: { code: reason, detail, pointer } };
      }
      // A table or a list has outgrown what JavaScript can hold.
      if (error instanceof RangeError) return { verdict: "unknown", reason: "memory" };
      if (!(error instanceof Forgotten)) throw error;
      this.#stack = this.#start(false);
    }
    return null;
  }
}
