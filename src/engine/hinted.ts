/**
 * A goal with a hint. The guided comparison starts alone, and the race joins it with a small share, so that a hint
 * which leads into a long computation costs a bounded factor.
 *
 * The two take turns by *allowance*. Each runs until it is past its allowance, and counts as finished only if it
 * finished within it. So neither the outcome nor the steps depend on how far a turn overshoots.
 */
import type { Run, Unknown } from "../kernel/run.js";
import type { Reason } from "../wire/index.js";

/** The steps that the guided comparison has to itself. */
export const HEAD_START = 20_000;
/** After that, its steps for each of the race's. */
export const HINT_SHARE = 4;
const RACE_TURN = 2048;

class Runner<T> {
  readonly run: Run<T>;
  allowance = 0;
  outcome: T | Unknown | null = null;

  constructor(run: Run<T>) {
    this.run = run;
  }

  get steps(): number {
    return Math.min(this.run.steps, this.allowance);
  }

  get finished(): boolean {
    return this.outcome !== null && this.run.steps <= this.allowance;
  }

  /** Says whether its turn is over. */
  advance(steps: number): boolean {
    const left = this.allowance + 1 - this.run.steps;
    if (left > 0) this.outcome ??= this.run.advance(Math.min(steps, left));
    return this.outcome !== null || this.run.steps > this.allowance;
  }
}

export class Hinted<T extends { verdict: string }> implements Run<T> {
  private readonly guided: Runner<T>;
  private readonly race: Runner<T>;
  private readonly fuel: number;
  private current: Runner<T>;
  private outcome: T | Unknown | null = null;

  /** The guided comparison must have been given at most half of the `fuel`. */
  constructor(guided: Run<T>, race: Run<T>, fuel: number) {
    this.guided = this.current = new Runner(guided);
    this.race = new Runner(race);
    this.fuel = fuel;
    this.guided.allowance = HEAD_START;
  }

  get steps(): number {
    return Math.min(this.guided.steps + this.race.steps, this.fuel);
  }

  get liveBranches(): number {
    return this.guided.run.liveBranches + this.race.run.liveBranches;
  }

  get bytes(): number {
    return this.race.run.bytes ?? 0;
  }

  advance(steps: number): T | Unknown | null {
    const until = this.steps + steps;
    while (this.outcome === null && this.current.advance(Math.max(1, until - this.steps))) {
      this.endTurn();
      if (this.steps >= until) break;
    }
    return this.outcome;
  }

  private endTurn(): void {
    const { guided, race, current } = this;
    const outcome = current.finished ? current.outcome : null;
    if (guided.steps + race.steps > this.fuel) this.unneed("fuel");
    else if (outcome !== null && (current === race || outcome.verdict !== "unknown")) {
      this.outcome = outcome;
      this.unneed("cancelled");
    } else if (current === guided || guided.finished) {
      this.current = race;
      race.allowance += RACE_TURN;
    } else {
      this.current = guided;
      guided.allowance += HINT_SHARE * RACE_TURN;
    }
  }

  unneed(reason: Reason): Unknown {
    const guided = this.guided.run.unneed(reason);
    const race = this.race.run.unneed(reason);
    const unknown = this.race.allowance > 0 ? race : guided;
    this.outcome ??= unknown;
    return unknown;
  }
}
