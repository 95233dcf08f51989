/**
 * The contest for one goal. Its contestants share nothing, not even a heap, so each makes exactly the moves that it
 * would make alone, and none can harm another.
 *
 * Each is owed a part of the steps, and one that is behind runs next. That bounds what racing can cost. The steps that
 * are left over go to whichever is thought likely to win, and a wrong guess there costs no more than the bound.
 */
import type * as Wire from "../wire/index.js";
import type { Heap } from "./evaluation/heap.js";
import { machine } from "./evaluation/machine.js";
import type { Observer } from "./observer.js";
import type { Run, Unknown } from "./run.js";

export interface Contestant<T> {
  readonly steps: number;
  /** About how many calls it makes in a step, if not one. */
  readonly callsPerStep?: number;
  readonly liveBranches: number;
  /** The memory that it holds outside JavaScript's heap, if it can hold any. */
  readonly bytes?: number;
  /** Where it keeps its closed terms, for a profile. */
  readonly heap: Heap | null;
  /** It has an answer, or has come to a limit of its own. */
  readonly isOver: boolean;
  /**
   * Goes on with its turn, of at most `fuel` steps, and says whether that turn has ended. The length of a turn may
   * depend only on the contestant's own past. It stops sooner when the host needs a breath.
   */
  takeTurn(fuel: number): boolean;
  /** Once it is over, its answer. Null means that it gave up, and the contest goes on without it. */
  answer(): T | Unknown | null;
  /** Drops all its work. */
  unneed(): void;
}

/** A contestant that may not have started yet. */
export interface Entrant<T> {
  /** The steps that it is to have had when the goal has taken `spent`. Of those that are behind, the first runs. */
  owed(spent: number): number;
  /** If none is behind, the first that leads runs, or else the first of all. */
  leads(spent: number): boolean;
  start(): Contestant<T>;
}

interface Seat<T> {
  readonly entrant: Entrant<T>;
  contestant: Contestant<T> | null;
}

/** An entrant that has the contest to itself. */
export function alone<T>(contestant: Contestant<T>): Entrant<T>[] {
  return [{ owed: () => 0, leads: () => true, start: () => contestant }];
}

/** Uncharged returns between two turns of the host. */
const BREATH = 50_000;

export class Contest<T extends object> implements Run<T> {
  effort = 0;
  private readonly fuel: number;
  private observer: Observer | null;
  /** Those that have not given up. It is emptied at the end, so that a finished run holds no heap. */
  private seats: Seat<T>[];
  /** The seat whose turn is not over. */
  private running: Seat<T> | null = null;
  private spent = 0;
  /** The heap of the contestant that ran last. */
  private heap: Heap | null = null;
  private profile: Wire.Profile | null = null;
  private outcome: T | Unknown | null = null;

  constructor(entrants: readonly Entrant<T>[], fuel: number, observer: Observer | null) {
    this.seats = entrants.map((entrant) => ({ entrant, contestant: null }));
    this.fuel = fuel;
    this.observer = observer;
    this.seats[0].contestant = entrants[0].start();
    this.heap = this.seats[0].contestant.heap;
  }

  get steps(): number {
    return Math.min(this.spent, this.fuel);
  }

  get liveBranches(): number {
    return this.seats.reduce((sum, { contestant }) => sum + (contestant?.liveBranches ?? 0), 0);
  }

  get bytes(): number {
    return this.seats.reduce((sum, { contestant }) => sum + (contestant?.bytes ?? 0), 0);
  }

  advance(steps: number): T | Unknown | null {
    if (this.outcome !== null) return this.outcome;
    const over = this.takeTurns(this.spent + steps);
    if (this.spent > this.fuel) return this.unneed("fuel");
    if (over === null) return null;
    const contestant = over.contestant as Contestant<T>;
    const answer = contestant.answer();
    if (answer !== null) {
      this.effort = contestant.steps * (contestant.callsPerStep ?? 1);
      return this.end(answer);
    }
    if (this.seats.length === 1) return this.unneed("memory");
    contestant.unneed();
    this.seats = this.seats.filter((seat) => seat !== over);
    return null;
  }

  unneed(reason: Wire.Reason): Unknown {
    return this.end({ verdict: "unknown", reason });
  }

  /** Runs until about that many steps are spent, or until a contestant is over. Returns that one's seat. */
  private takeTurns(until: number): Seat<T> | null {
    machine.breath = BREATH;
    try {
      do {
        const seat = this.running ?? this.next();
        seat.contestant ??= seat.entrant.start();
        const { contestant } = seat;
        const before = contestant.steps;
        const hasEnded = contestant.takeTurn(this.fuel - this.spent + 1);
        this.spent += contestant.steps - before;
        this.heap = contestant.heap ?? this.heap;
        this.running = hasEnded || contestant.isOver ? null : seat;
        if (contestant.isOver) return seat;
      } while (this.spent < until && this.spent <= this.fuel && machine.breath >= 0);
      return null;
    } finally {
      machine.rest();
    }
  }

  private next(): Seat<T> {
    const { seats, spent } = this;
    for (const seat of seats) if ((seat.contestant?.steps ?? 0) < seat.entrant.owed(spent)) return seat;
    return seats.find(({ entrant }) => entrant.leads(spent)) ?? seats[0];
  }

  private end<Outcome extends T | Unknown>(outcome: Outcome): Outcome {
    for (const { contestant } of this.seats) contestant?.unneed();
    if (this.observer !== null)
      this.profile = this.observer.profile(this.steps, !("reason" in outcome), this.heap as Heap);
    this.seats = [];
    this.running = this.observer = this.heap = null;
    if (this.profile !== null) Object.assign(outcome, { profile: this.profile });
    this.outcome ??= outcome;
    return outcome;
  }
}
