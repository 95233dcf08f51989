/** The branches of one contestant (§7): it gives branches their turns, and starts and drops them. */

import type { BranchRecord } from "../../wire/index.js";
import { peekNotes } from "../evaluation/cell.js";
import type { Heap } from "../evaluation/heap.js";
import { lastAwaited, machine, Then } from "../evaluation/machine.js";
import { KERNEL_LIMITS } from "../limits.js";
import type { LevelOrder } from "../rules/levels.js";
import { beatInterval, due, turnOf, wearOf } from "../strategy/shares.js";
import { reached, tuning } from "../tuning.js";
import { Branch, type Frame, Purpose } from "./branch.js";
import { earliest } from "./earliest.js";
import type { Observer } from "./observer.js";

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
  /** Its hint does not fit; or its first branch is at a limit on sizes, and no helper has answered in its stead. */
  GaveUp,
}

/** How long the first branch stays stalled at an overflow, for the sake of its helpers. */
const STALL_STEPS = 100_000;

/** A goal's first turn is long, and new requests wait behind it. So the host can pause it after so many steps. */
const FIRST_PIECE = 512;

export class Race {
  readonly settings: Settings;
  readonly root: Branch;
  status = Status.Running;
  steps = 0;
  /** Its steps when two links were last found convertible as they stood, outside any try. */
  lastSkip = 0;
  /** Those that are alive, from the oldest. */
  readonly branches: Branch[];
  private readonly observer: Observer | null;
  private readonly ask: Ask;
  /** The branch whose turn is not over, the length of that turn, and what is left of it. */
  private running: Branch | null = null;
  private turn = 0;
  private left = 0;
  /** The steps that the first branch has spent at an overflow. */
  private stalled = 0;
  /** A branch that a helper has just answered. It runs next, so that the answer does not wait at each branch on its way up. */
  private answered: Branch | null = null;

  constructor(settings: Settings, heap: Heap, ask: Ask) {
    this.ask = ask;
    this.settings = settings;
    this.observer = settings.observer;
    this.root = new Branch(this, Purpose.Main, heap, null, settings.computes);
    this.observer?.started(this.root);
    this.branches = [this.root];
    this.root.nextBeat = settings.heartbeat;
  }

  /** Starts an alternative of `frame`. */
  need(frame: Frame, purpose: Purpose, computes: boolean, heap = frame.branch.heap): Branch {
    const helper = new Branch(this, purpose, heap, frame, computes);
    helper.nextBeat = beatInterval(0, this.settings.heartbeat, this.branches.length);
    // A part that has to be compared anyway is no guess, however deep it lies.
    const isNeeded = purpose === Purpose.Arguments && !frame.isTried;
    helper.base = frame.branch.base + 1 + (isNeeded ? 0 : frame.height);
    frame.helpers ??= [];
    frame.helpers.push(helper);
    this.branches.push(helper);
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

  retire(branch: Branch, outcome: BranchRecord["outcome"]): void {
    this.observer?.ended(branch, outcome);
    branch.alive = false;
    this.branches.splice(this.branches.lastIndexOf(branch), 1);
  }

  /** Its hint does not fit, so it ends with this turn. */
  dropHint(): void {
    reached.hintDropped++;
    this.stalled = Infinity;
  }

  private get mayGrow(): boolean {
    return this.settings.races && this.branches.length < KERNEL_LIMITS.branches;
  }

  /** The branch that is due first. If that is one of its alternatives, this starts it. */
  private next(): Branch {
    const { answered, branches } = this;
    this.answered = null;
    if (answered !== null) return answered;
    if (!this.mayGrow) return branches[earliest(branches, ownDue)];
    const rank = earliest(branches, eitherDue);
    const branch = branches[rank];
    if (ownDue(branch, rank) <= alternativeDue(branch)) return branch;
    // Another branch may have taken the alternative meanwhile, or unwound its frame.
    const { nearest } = branch;
    const helper = branch.findNearest() && branch.nearest === nearest ? branch.stack[branch.oldest].promote() : branch;
    branch.findNearest();
    return helper;
  }

  /** A native's rival does the whole goal again. And the fixed strategies do what the first branch and its first rival compute. */
  private isRepeating({ heap, frame, purpose, walker }: Branch): boolean {
    if (heap !== this.root.heap) return true;
    return walker.isBusy() && (frame === null || (purpose === Purpose.Unfold && frame === this.root.stack[1]));
  }

  /** Goes on with a branch's turn of at most `fuel` steps, and says whether that has ended. */
  takeTurn(fuel: number): boolean {
    const branch = this.running ?? this.next();
    if (this.running === null) {
      this.turn = this.left = Math.min(
        turnOf(branch.steps, branch.nextBeat, this.branches.length, this.steps === 0),
        fuel,
      );
      branch.walker.keepsGlue = !branch.computes || branch.steps < tuning.glueSteps;
    }
    machine.use(branch.heap, branch.kept);
    // A turn that is taken in pieces makes the same moves.
    const piece = Math.min(this.observer?.interval() ?? this.left, branch.steps === 0 ? FIRST_PIECE : this.left);
    const withheld = Math.max(0, this.left - piece);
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
    branch.wear += wearOf(steps, this.isRepeating(branch));
    branch.heap.table.endTurn(steps);
    branch.endTurn(steps);
    if (this.settings.races) branch.findNearest();
    if (branch.stack.length === 0) this.finish(branch);
    else {
      if (machine.overflowed && branch === this.root) this.stalled += steps;
      if (this.stalled > STALL_STEPS) this.status = Status.GaveUp;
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

  /** Alternatives start from the goal outwards as they come due. A heartbeat starts one from the other end, where the branch is. */
  private beat(branch: Branch): void {
    const { races, heartbeat } = this.settings;
    if (this.mayGrow) {
      if (branch.walker.isBusy()) this.noticeNatives(branch);
      branch.promoteYoungest();
    }
    branch.nextBeat = races ? branch.steps + beatInterval(branch.steps, heartbeat, this.branches.length) : Infinity;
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
    while (first.purpose !== Purpose.Main && first.purpose !== Purpose.Native) first = (first.frame as Frame).branch;
    first.stack[0].promote();
  }
}

function ownDue({ wear, base, race }: Branch, rank: number): number {
  return due.branch(wear, base, rank, race.branches.length);
}

function alternativeDue({ nearest, race }: Branch): number {
  return nearest === null ? Infinity : due.alternative(nearest, race.branches.length);
}

const eitherDue = (branch: Branch, rank: number): number => Math.min(ownDue(branch, rank), alternativeDue(branch));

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
