import type { Heap } from "../evaluation/heap.js";
import { TooLarge } from "../limits.js";
import type { Unknown } from "../run.js";
import type { Branch } from "../schedule/branch.js";
import type { Contestant } from "../schedule/contest.js";
import { Race, type Settings, Status } from "../schedule/race.js";
import { type Progress, turnAfter } from "../strategy/shares.js";
import { type Goal, GoalFrame } from "./goal-frame.js";
import { Meeting } from "./meeting.js";
import { ask } from "./question.js";

/** Makes the answer from that of the first branch. `winner` is the goal's frame in the heap where it was found. */
export type Report<Result, T> = (root: Branch, winner: GoalFrame<Result>) => T | Unknown | null;

/** A contestant that runs branches on the goal: one, or a race of them. */
export class Racer<Result, T> implements Contestant<T>, Progress {
  readonly heap: Heap;
  private readonly race: Race;
  private readonly frame: GoalFrame<Result>;
  private readonly report: Report<Result, T>;
  /** Its turn is made of whole turns of its branches, until it has taken this many steps. */
  private turnEnds = 1;

  constructor(goal: Goal<Result>, settings: Settings, heap: Heap, report: Report<Result, T>) {
    this.heap = heap;
    this.race = new Race(settings, heap, ask);
    this.frame = new GoalFrame(this.race.root, goal);
    this.report = report;
    this.race.root.stack.push(this.frame);
  }

  get steps(): number {
    return this.race.steps;
  }

  get effort(): number {
    return this.race.steps;
  }

  get liveBranches(): number {
    return this.race.branches.length;
  }

  get isOver(): boolean {
    return this.race.status !== Status.Running;
  }

  get hasGuessed(): boolean {
    return this.race.root.findNearest();
  }

  get lastSkip(): number {
    return this.race.lastSkip;
  }

  get isTrying(): boolean {
    return this.race.root.top()?.triesAbove() ?? false;
  }

  /** Whether its first branch is forcing two long evaluations, which may come to one thunk. */
  get isMeeting(): boolean {
    return this.race.root.top() instanceof Meeting;
  }

  takeTurn(fuel: number): boolean {
    const { race } = this;
    try {
      if (!race.takeTurn(fuel) || race.steps < this.turnEnds) return false;
    } catch (error) {
      if (!(error instanceof TooLarge)) throw error;
      race.status = Status.GaveUp;
    }
    if (race.branches.length > 1) this.turnEnds = race.steps + turnAfter(race.steps);
    return true;
  }

  answer(): T | Unknown | null {
    return this.race.status === Status.Decided ? this.report(this.race.root, this.frame.winner) : null;
  }

  unneed(): void {
    this.race.unneed([this.race.root]);
  }
}
