/**
 * Contestants that take turns. They share nothing, not even a heap, so each makes exactly the moves that it would make
 * alone, and none can harm another. A team is itself a contestant, and so the same holds of a team within a team.
 */

import type { Heap } from "../evaluation/heap.js";
import type { Unknown } from "../run.js";
import type { Contestant } from "./contest.js";
import { earliest } from "./earliest.js";

/** A member that may not have started yet. */
export interface Entrant<T> {
  /** When it is due, having had so many steps. See `strategy/shares.ts`. */
  dueAt(steps: number): number;
  start(): Contestant<T>;
}

interface Seat<T> {
  readonly entrant: Entrant<T>;
  contestant: Contestant<T> | null;
}

const dueAt = <T>({ entrant, contestant }: Seat<T>): number => entrant.dueAt(contestant?.steps ?? 0);

export class Team<T> implements Contestant<T> {
  steps = 0;
  effort = 0;
  /** The heap of the member that ran last. */
  heap: Heap | null;
  isOver = false;
  /** Those that have not given up. */
  private seats: Seat<T>[];
  /** The seat whose turn is not over. */
  private running: Seat<T> | null;
  private others: (() => Entrant<T>[]) | null;
  private outcome: T | Unknown | null = null;

  /** The `first` is due at its own steps. Most goals end in its first turn, so the `others` are asked for only after that. */
  constructor(first: Contestant<T>, others: () => Entrant<T>[]) {
    this.running = { entrant: { dueAt: (steps) => steps, start: () => first }, contestant: first };
    this.seats = [this.running];
    this.others = others;
    this.heap = first.heap;
  }

  get liveBranches(): number {
    return this.seats.reduce((sum, { contestant }) => sum + (contestant?.liveBranches ?? 0), 0);
  }

  get bytes(): number {
    return this.seats.reduce((sum, { contestant }) => sum + (contestant?.bytes ?? 0), 0);
  }

  takeTurn(fuel: number): boolean {
    const seat = this.running ?? this.seats[earliest(this.seats, dueAt)];
    seat.contestant ??= seat.entrant.start();
    const { contestant } = seat;
    const before = contestant.steps;
    const hasEnded = contestant.takeTurn(fuel) || contestant.isOver;
    this.steps += contestant.steps - before;
    this.heap = contestant.heap ?? this.heap;
    this.running = hasEnded ? null : seat;
    if (contestant.isOver && contestant.steps - before < fuel) this.hear(seat, contestant);
    if (this.outcome === null && this.others !== null) {
      this.seats.push(...this.others().map((entrant) => ({ entrant, contestant: null })));
      this.others = null;
    }
    this.isOver = this.outcome !== null || this.seats.length === 0;
    return hasEnded;
  }

  answer(): T | Unknown | null {
    return this.outcome;
  }

  unneed(): void {
    for (const { contestant } of this.seats) contestant?.unneed();
  }

  /** Takes the answer of a member that is over, or goes on without it. */
  private hear(seat: Seat<T>, contestant: Contestant<T>): void {
    this.outcome = contestant.answer();
    this.effort = contestant.effort;
    if (this.outcome === null) {
      contestant.unneed();
      this.seats = this.seats.filter((other) => other !== seat);
    }
  }
}
