/**
 * Typed work as a run that can pause. That work recurses, so it is broken off when its slice is spent, and begun again later.
 * It soon comes to where it was, since thunks keep their progress and decided pairs are remembered. Between two slices, the pair
 * that it was broken off in has a race.
 */
import type { Cell } from "../../kernel/evaluation/cell.js";
import { same } from "../../kernel/rules/same.js";
import type { Run, Unknown } from "../../kernel/run.js";
import type { Constant } from "../../kernel/syntax/constant.js";
import type * as Wire from "../../wire/index.js";
import { InputError } from "../../wire/input-error.js";
import { type Budget, type Pair, raceShare } from "../conversion/overseer.js";
import { goalOf } from "../conversion/quote.js";
import { type LocalRace, startRace } from "../conversion/race.js";
import type { Session } from "../conversion/session.js";
import { asLimit, Declined, Rejected } from "../errors.js";

/** A slice has a part of the steps so far, within these limits. */
const SHORTEST_SLICE = 16_384;
const LONGEST_SLICE = 262_144;

export const SLICED: Budget = { fuel: SHORTEST_SLICE, alone: SHORTEST_SLICE, race: null, isSliced: true };

export class SlicedRun<T extends object> implements Run<T> {
  steps = 0;
  readonly liveBranches = 1;
  private outcome: T | Unknown | null = null;
  private race: { run: LocalRace; pair: Pair; until: number } | null = null;
  private readonly raced: Pair[] = [];

  constructor(
    private readonly session: Session,
    private readonly opaque: ReadonlySet<Constant> | null,
    private readonly attempt: () => T,
    private readonly fuel: number,
    private readonly pointer: string,
  ) {}

  get bytes(): number {
    return this.race?.run.bytes ?? 0;
  }

  advance(steps: number): T | Unknown | null {
    if (this.outcome !== null) return this.outcome;
    try {
      if (this.race !== null && this.race.run.steps < this.race.until) this.advanceRace(this.race, steps);
      else this.slice();
    } catch (error) {
      if (error instanceof Rejected) throw new InputError("ill_typed", error.message, this.pointer);
      const limit = asLimit(error);
      if (!(limit instanceof Declined)) throw error;
      if (limit.reason === "unsupported") throw new InputError("invalid_export", limit.message, this.pointer);
      return this.unneed(limit.reason);
    }
    if (this.steps <= this.fuel) return this.outcome && this.end(this.outcome);
    this.steps = this.fuel;
    this.outcome = null;
    return this.unneed("fuel");
  }

  private slice(): void {
    const { session } = this;
    const before = session.evaluator.steps;
    const allowed = Math.min(LONGEST_SLICE, Math.max(SHORTEST_SLICE, before >> 1));
    try {
      this.outcome = session.run(this.attempt, Math.min(allowed, this.fuel - this.steps));
    } catch (error) {
      if (!(error instanceof Declined) || error.reason !== "fuel") throw error;
      this.race ??= this.nextRace(session.conversion.overseer.interrupted);
      if (this.race !== null) this.race.until += raceShare(this.race.until) * allowed;
    } finally {
      this.steps += session.evaluator.steps - before;
    }
  }

  private nextRace(candidates: readonly Pair[]): SlicedRun<T>["race"] {
    const isRaced = ([a, b]: readonly Cell[]): boolean => this.raced.some(([x, y]) => same(a, x) && same(b, y));
    const pair = candidates.find((each) => !isRaced(each));
    if (pair === undefined) return null;
    this.raced.push(pair);
    const goal = goalOf(this.session.theory, ...pair);
    return goal && { run: startRace(this.session.theory, goal, this.opaque), pair, until: 0 };
  }

  private advanceRace({ run, pair, until }: NonNullable<SlicedRun<T>["race"]>, steps: number): void {
    const before = run.steps;
    const holds = run.advance(Math.min(steps, until - before));
    this.steps += run.steps - before;
    if (holds) this.session.conversion.won.push(pair);
    if (holds !== null) this.race = null;
  }

  unneed(reason: Wire.Reason): Unknown {
    return this.end({ verdict: "unknown", reason });
  }

  private end<Outcome extends T | Unknown>(outcome: Outcome): Outcome {
    this.race?.run.stop();
    this.race = null;
    this.outcome ??= outcome;
    return outcome;
  }
}
