/**
 * Contestants that take turns. They share nothing, not even a heap, so each makes exactly the moves that it would make
 * alone, and none can harm another. A team is itself a contestant, and so the same holds of a team within a team.
 *
 * Each member is owed a part of the team's steps, and one that is behind runs next. That bounds what racing can cost. The
 * steps that are left over go to whichever is thought likely to win, and a wrong guess there costs no more than the bound.
 */

import type { Heap } from "../evaluation/heap.js";
import type { Unknown } from "../run.js";
import type { Contestant } from "./contest.js";

/** A member that may not have started yet. */
export interface Entrant<T> {
  /** The steps that it is to have had when the team has taken `spent`. Of those that are behind, the first runs. */
  owed(spent: number): number;
  /** Those that lead share the steps that are left over evenly. If none does, they go to the first. */
  leads(): boolean;
  start(): Contestant<T>;
}

interface Seat<T> {
  readonly entrant: Entrant<T>;
  contestant: Contestant<T> | null;
}

const stepsOf = <T>({ contestant }: Seat<T>): number => contestant?.steps ?? 0;

export class Team<T> implements Contestant<T> {
  steps = 0;
  effort = 0;
  /** The heap of the member that ran last. */
  heap: Heap | null;
  isOver = false;
  /** Those that have not given up. */
  private seats: Seat<T>[];
  /** The seat whose turn is not over. */
  private running: Seat<T> | null = null;
  private outcome: T | Unknown | null = null;

  constructor(entrants: readonly Entrant<T>[]) {
    this.seats = entrants.map((entrant) => ({ entrant, contestant: null }));
    this.seats[0].contestant = entrants[0].start();
    this.heap = this.seats[0].contestant.heap;
  }

  get liveBranches(): number {
    return this.seats.reduce((sum, { contestant }) => sum + (contestant?.liveBranches ?? 0), 0);
  }

  get bytes(): number {
    return this.seats.reduce((sum, { contestant }) => sum + (contestant?.bytes ?? 0), 0);
  }

  takeTurn(fuel: number): boolean {
    const seat = this.running ?? this.next();
    seat.contestant ??= seat.entrant.start();
    const { contestant } = seat;
    const before = contestant.steps;
    const hasEnded = contestant.takeTurn(fuel) || contestant.isOver;
    this.steps += contestant.steps - before;
    this.heap = contestant.heap ?? this.heap;
    this.running = hasEnded ? null : seat;
    if (contestant.isOver && contestant.steps - before < fuel) this.hear(seat, contestant);
    return hasEnded;
  }

  answer(): T | Unknown | null {
    return this.outcome;
  }

  unneed(): void {
    for (const { contestant } of this.seats) contestant?.unneed();
  }

  private next(): Seat<T> {
    const { seats, steps } = this;
    for (const seat of seats) if (stepsOf(seat) < seat.entrant.owed(steps)) return seat;
    let leader: Seat<T> | null = null;
    for (const seat of seats) {
      if (seat.entrant.leads() && (leader === null || stepsOf(seat) < stepsOf(leader))) leader = seat;
    }
    return leader ?? seats[0];
  }

  /** Takes the answer of a member that is over, or goes on without it. */
  private hear(seat: Seat<T>, contestant: Contestant<T>): void {
    this.outcome = contestant.answer();
    this.effort = contestant.effort;
    if (this.outcome === null) {
      contestant.unneed();
      this.seats = this.seats.filter((other) => other !== seat);
    }
    this.isOver = this.outcome !== null || this.seats.length === 0;
  }
}
