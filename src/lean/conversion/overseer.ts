/**
 * A local budget, then the race. A comparison that outlasts the budget goes on beside an untyped
 * race for the same pair. Nothing is erased, so the race's yes is Lean's. Its no is not, since it knows no proof irrelevance.
 */
import type { Cell } from "../../kernel/evaluation/cell.js";
import type { DecodedGoal } from "../../kernel/syntax/goals.js";
import { Declined } from "../errors.js";
import { type Evaluator, TURN } from "./evaluator.js";
import { goalOf } from "./quote.js";

/** The part of its time alone after which a comparison shares equal calls. */
const SHARES_AFTER = 1 / 8;
/** The part after which one that only computes is raced, since compiled code does that far better. */
const RACES_AFTER = 1 / 4;
/**
 * The steps of a race for each of the typed comparison's, while that only computes. A race that is to win mostly does so soon. One
 * that goes on may be comparing proofs, which the typed comparison skips.
 */
export function raceShare(stepsOfRace: number): number {
  return stepsOfRace < 400_000 ? 12 : 3;
}

export type Pair = readonly [Cell, Cell];

/** An untyped race under way, here or elsewhere. */
export interface Race {
  /** True for a yes, false if it has ended otherwise, and null if it goes on. */
  advance(steps: number): boolean | null;
  stop(): void;
}

export interface Budget {
  /** The steps that one piece of work may take, those of its races included. */
  readonly fuel: number;
  /** The steps for which a comparison runs alone. */
  readonly alone: number;
  readonly race: ((goal: DecodedGoal) => Race) | null;
  /** Work that has spent its fuel is begun again with more. Its steps depend on nothing that came before the session. */
  readonly isSliced?: boolean;
}

/** Thrown to the comparison at this depth, which a race has won. */
export class Won {
  constructor(readonly depth: number) {}
}

export class Overseer {
  /** The pairs worth a race when the fuel was last spent: the outermost, and the innermost that had taken half of it. */
  interrupted: Pair[] = [];
  /** The pairs that are being compared, outermost first, and the step at which each began. */
  private readonly lefts: Cell[] = [];
  private readonly rights: Cell[] = [];
  private readonly starts: number[] = [];
  private depth = 0;
  private race: Race | null = null;
  private raceSteps = 0;
  private raced = -1;
  /** The pairs above this depth have had their race, or lie above one that has. */
  private tried = 0;
  /** A race that came to nothing is not followed by another before this step. */
  private nextRace = 0;
  private begun = 0;
  private deadline = 0;

  constructor(
    private readonly evaluator: Evaluator,
    private readonly budget: Budget,
  ) {}

  /** Starts a piece of work. */
  allow(fuel = this.budget.fuel): void {
    this.begun = this.evaluator.steps;
    this.deadline = this.begun + fuel;
    this.evaluator.relax();
  }

  enter(a: Cell, b: Cell, now: number): number {
    const { depth } = this;
    this.lefts[depth] = a;
    this.rights[depth] = b;
    this.starts[depth] = now;
    this.depth = depth + 1;
    return depth;
  }

  leave(depth: number): void {
    this.depth = depth;
    if (this.tried > depth) this.tried = depth;
    if (this.raced >= depth) this.endRace();
    if (depth === 0) this.evaluator.relax();
  }

  endTurn(overflowed: boolean): void {
    const { evaluator, budget } = this;
    const now = evaluator.steps;
    if (now > this.deadline) {
      const long = this.starts.slice(0, this.depth).findLastIndex((start) => 2 * start <= now + this.begun);
      this.interrupted = long < 0 ? [] : [0, long].map((depth) => [this.lefts[depth], this.rights[depth]]);
      throw new Declined("the limit on steps is spent", "fuel");
    }
    const elapsed = now - (this.depth > 0 ? this.starts[0] : this.begun);
    evaluator.shares = this.depth > 0 && elapsed >= SHARES_AFTER * budget.alone;
    if (this.race === null && (overflowed || now >= this.nextRace)) this.startRace(now, overflowed);
    if (this.race !== null) this.advance(this.race, now);
    else if (overflowed) throw new Declined("a number is too large", "memory");
    evaluator.keepsTerms = elapsed < 4 * budget.alone;
  }

  /** First for the outermost pair, where a wrong guess may be mended. Then for the innermost that is long, where a computation lies. */
  private startRace(now: number, overflowed: boolean): void {
    const { race } = this.budget;
    const alone = this.budget.alone * (this.evaluator.isComputing ? RACES_AFTER : 1);
    let depth = this.tried === 0 ? Math.min(0, this.depth - 1) : this.depth - 1;
    while (depth >= this.tried && now - this.starts[depth] < alone && !overflowed) depth--;
    if (race === null || depth < this.tried) return;
    this.tried = depth + 1;
    const goal = goalOf(this.evaluator.theory, this.lefts[depth], this.rights[depth]);
    if (goal === null) return;
    this.race = race(goal);
    this.raceSteps = 0;
    this.raced = depth;
  }

  private advance(race: Race, now: number): void {
    const steps = this.evaluator.isComputing ? raceShare(this.raceSteps) * TURN : TURN;
    this.raceSteps += steps;
    this.deadline -= steps;
    const outcome = race.advance(steps);
    if (outcome === null) return;
    const { raced } = this;
    this.endRace();
    if (outcome) throw new Won(raced);
    this.nextRace = now + (raced === 0 ? 0 : now - this.starts[raced]);
  }

  private endRace(): void {
    this.race?.stop();
    this.race = null;
    this.raced = -1;
  }
}
