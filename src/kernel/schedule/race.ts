/** The branches of one contestant (§7): it gives branches their turns, and starts and drops them. */

import type { BranchRecord } from "../../wire/index.js";
import { peekNotes } from "../evaluation/cell.js";
import type { Heap } from "../evaluation/heap.js";
import { lastAwaited, machine, Then } from "../evaluation/machine.js";
import { KERNEL_LIMITS } from "../limits.js";
import type { LevelOrder } from "../rules/levels.js";
import { tuning } from "../tuning.js";
import { Branch, type Frame, Purpose } from "./branch.js";
import { BreadthFirst } from "./breadth-first.js";
import type { Observer } from "./observer.js";
import { beatInterval, charge, choose, sponsor, turnOf, withdraw } from "./shares.js";

export interface Settings {
  readonly eta: boolean;
  /** Whether branches start helpers. */
  readonly races: boolean;
  /** Whether the search runs without the two fixed strategies beside it. */
  readonly searchesAlone: boolean;
  /** Whether the first branch unfolds first. */
  readonly computes: boolean;
  /** The steps of the first turn, and at most those between a young branch's heartbeats. */
  readonly heartbeat: number;
  readonly recordsProofs: boolean;
  readonly levels: LevelOrder;
  readonly observer: Observer | null;
}

/** Takes up the question of a `when`, at which the evaluation of a branch has paused. */
type Ask = (branch: Branch) => void;

export const enum Status {
  Running,
  /** The first branch has its answer. */
  Decided,
  /** The first branch is stalled at a numeral past the size limit, and no helper has answered in its stead. */
  Overflow,
}

/** How long the first branch stays stalled at an overflow, for the sake of its helpers. */
const STALL_STEPS = 100_000;

export class Race {
  readonly settings: Settings;
  readonly root: Branch;
  status = Status.Running;
  steps = 0;
  live = 1;
  private readonly observer: Observer | null;
  private readonly ask: Ask;
  /** The branch whose turn is not over, the length of that turn, and what is left of it. */
  private running: Branch | null = null;
  private turn = 0;
  private left = 0;
  /** The steps that the first branch has spent at an overflow. */
  private stalled = 0;
  /** It serves all branches but the rivals of natives, which repeat the whole goal. */
  private readonly breadthFirst = new BreadthFirst();
  private isBreadthFirst = false;
  /** A branch that a helper has just answered. It runs next, so that the answer does not wait at each branch on its way up. */
  private answered: Branch | null = null;

  constructor(settings: Settings, heap: Heap, ask: Ask) {
    this.ask = ask;
    this.settings = settings;
    this.observer = settings.observer;
    this.root = new Branch(this, Purpose.Main, heap, null, settings.computes);
    this.observer?.started(this.root);
    this.breadthFirst.add(this.root);
    this.root.nextBeat = settings.heartbeat;
  }

  /** Starts an alternative of `frame`, in the time of `by`. */
  need(frame: Frame, by: Branch, purpose: Purpose, computes: boolean, heap = by.heap): Branch {
    const helper = new Branch(this, purpose, heap, frame, computes);
    helper.nextBeat = beatInterval(helper, this.settings.heartbeat, this.live);
    helper.base = frame.branch.base + frame.height + 1;
    frame.helpers ??= [];
    frame.helpers.push(helper);
    sponsor(by, helper);
    this.live++;
    if (heap === this.root.heap) this.breadthFirst.add(helper);
    this.observer?.started(helper);
    return helper;
  }

  /** Drops branches, with all that they have started. */
  unneed(branches: readonly Branch[]): void {
    const doomed = [...branches];
    for (const branch of doomed) {
      if (!branch.alive) continue;
      for (const frame of branch.stack) if (frame.helpers !== null) doomed.push(...frame.helpers);
      const answered = branch.stack.length === 0;
      if (!answered) branch.stack.length = 0;
      branch.walker.reset();
      this.retire(branch, answered ? "won" : "cancelled");
    }
  }

  /** Ends a helper whose stack `owner` has taken over, and passes on those that it sponsored. */
  absorb(owner: Branch, helper: Branch): void {
    for (const orphan of helper.sponsored.splice(0)) sponsor(owner, orphan);
    this.retire(helper, "adopted");
  }

  private retire(branch: Branch, outcome: BranchRecord["outcome"]): void {
    this.observer?.ended(branch, outcome);
    branch.alive = false;
    withdraw(branch);
    this.live--;
    this.breadthFirst.remove(branch);
  }

  private next(): Branch {
    const { answered } = this;
    this.answered = null;
    this.isBreadthFirst = this.live > 1 && this.breadthFirst.credit > 0;
    if (answered !== null) return answered;
    if (!this.isBreadthFirst) return choose(this.root);
    return this.breadthFirst.nearest(this.live < KERNEL_LIMITS.branches);
  }

  /** Goes on with a branch's turn of at most `fuel` steps, and says whether that has ended. */
  takeTurn(fuel: number): boolean {
    const branch = this.running ?? this.next();
    if (this.running === null) {
      this.turn = this.left = Math.min(turnOf(branch), fuel);
      branch.walker.keepsGlue = !branch.computes || branch.steps < tuning.glueSteps;
    }
    machine.use(branch.heap, branch.kept);
    const withheld = this.observer === null ? 0 : Math.max(0, this.left - this.observer.interval());
    machine.fuel = this.left - withheld;
    machine.starved = machine.overflowed = false;
    const stopped = run(branch, this.ask);
    const left = machine.fuel + (machine.overflowed ? 0 : withheld);
    const over = stopped && (left <= 0 || branch.stack.length === 0);
    this.observer?.ran(branch, this.left - left);
    this.steps += this.left - left;
    this.left = left;
    this.running = over ? null : branch;
    if (over) this.endTurn(branch, this.turn - this.left);
    return over;
  }

  private endTurn(branch: Branch, steps: number): void {
    this.breadthFirst.touch(branch);
    if (this.isBreadthFirst) this.breadthFirst.credit -= steps;
    else {
      charge(branch, steps);
      this.breadthFirst.credit = this.live === 1 ? 0 : this.breadthFirst.credit + 2 * steps;
    }
    branch.heap.table.endTurn(steps);
    branch.endTurn(steps);
    if (branch.stack.length === 0) this.finish(branch);
    else {
      if (machine.overflowed && branch === this.root) this.stalled += steps;
      if (this.stalled > STALL_STEPS) this.status = Status.Overflow;
      else if (branch.steps >= branch.nextBeat) this.beat(branch);
    }
  }

  /** Hands a branch's answer to the frame that it works for. */
  private finish(branch: Branch): void {
    const { frame } = branch;
    if (frame === null) {
      this.status = Status.Decided;
      return;
    }
    branch.returning = false;
    frame.hear(branch, branch.holds, branch.proof);
    if (!branch.alive && frame.branch.alive) this.answered = frame.branch;
    if (branch.alive && branch.stack.length === 0 && !branch.returning) {
      frame.helpers?.splice(frame.helpers.indexOf(branch), 1);
      this.retire(branch, "finished");
    }
  }

  private beat(branch: Branch): void {
    if (this.settings.races && this.live < KERNEL_LIMITS.branches) {
      if (branch.walker.isBusy()) this.noticeNatives(branch);
      // A helper has few heartbeats, so it starts both its oldest and its youngest alternative at each.
      for (let i = 0; i < (branch.sponsor === null ? 1 : 2); i++) {
        if ((branch.beats % 2 === 0 ? branch.promoteOldest() : branch.promoteYoungest()) === null) break;
        branch.beats++;
      }
    }
    branch.nextBeat = this.settings.races
      ? branch.steps + beatInterval(branch, this.settings.heartbeat, this.live)
      : Infinity;
  }

  /** Looks at the outermost continuations of a long evaluation for native definitions that wait for an operand. */
  private noticeNatives(branch: Branch): void {
    const { heap } = branch;
    const before = heap.waiting.size;
    let seen = 0;
    let thunk = lastAwaited(branch.walker.path[0]);
    while (thunk !== null && thunk.value === null && peekNotes(thunk).continuation !== null && seen < 16) {
      for (let next = peekNotes(thunk).continuation; next !== null && seen < 16; next = next.next, seen++) {
        const constant = next.then === Then.Retry || next.then === Then.Probe ? next.cell?.head.constant : null;
        if (constant?.kind === "def" && !heap.plain.has(constant) && !heap.waiting.has(constant)) {
          heap.waiting = new Set([...heap.waiting, constant]);
        }
      }
      const { awaited } = peekNotes(thunk);
      thunk = awaited && lastAwaited(awaited);
    }
    if (heap.waiting.size === before) return;
    let first = branch;
    while (first.purpose !== Purpose.Main && first.purpose !== Purpose.Native) first = first.sponsor as Branch;
    first.stack[0].promote();
  }
}

/** Runs a branch until its turn is over, or until the host needs a breath. Says which. */
function run(branch: Branch, ask: Ask): boolean {
  // An evaluation goes on until it starves by itself.
  while (!machine.starved && (machine.fuel > 0 || branch.walker.path.length > 0)) {
    const frame = branch.top();
    if (frame === null) break;
    if (machine.breath < 0) return false;
    if (branch.returning) {
      branch.returning = false;
      frame.receive(branch.holds, branch.proof);
    } else if (branch.walker.path.length === 0 || branch.walker.resume()) frame.step();
    if (machine.question !== null) ask(branch);
  }
  return true;
}
