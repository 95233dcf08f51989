/**
 * A branch compares depth first, as a sequential checker would. What it does not do now it leaves in the frames of its
 * stack, and each of those alternatives in time becomes a branch of its own: a *helper* of that frame.
 */

import { type Cell, peekNotes, spend } from "../evaluation/cell.js";
import type { Heap } from "../evaluation/heap.js";
import { Walker } from "../evaluation/walker.js";
import type { Proof } from "../rules/proof.js";
import { reached, tuning } from "../tuning.js";
import type { Race } from "./race.js";

/** It bounds the work of a heartbeat. */
const YOUNG_FRAMES = 256;

/** What a branch was started for. */
export const enum Purpose {
  Main,
  /** Unfolds both sides of a pair, and goes on unfolding first below it. */
  Unfold,
  /** Takes other pairs of a conjunction. */
  Arguments,
  /** Looks along both chains for links whose parts are convertible. */
  Frozen,
  /** Tries the goal anew, unfolding the native definitions that wait for an operand. */
  Native,
}

export abstract class Frame {
  /** The branch whose stack holds it. */
  branch: Branch;
  /** Its index on that stack, near enough: it serves only to order alternatives. */
  height: number;
  /** It is part of a comparison of two links, whose failure would decide nothing. */
  readonly isTried: boolean;
  /** Its alternatives that are running. Whoever pops the frame must `unneed` them. */
  helpers: Branch[] | null = null;

  constructor(branch: Branch) {
    this.branch = branch;
    this.height = branch.stack.length;
    const below = branch.top();
    this.isTried =
      below === null ? branch.purpose === Purpose.Frozen || branch.frame?.isTried === true : below.triesAbove();
  }

  /** Does a little work while on top of the stack. After a pause it is called again, and must charge nothing twice. */
  abstract step(): void;

  /** Takes the answer of the frame that was above it. */
  abstract receive(holds: boolean, proof: Proof | null): void;

  /** The `isTried` of a frame above it. */
  triesAbove(): boolean {
    return this.isTried;
  }

  /** Called between two turns of its branch, if it is on top. */
  endTurn(_steps: number): void {}

  /** Whether it holds an alternative that has not been started. */
  isPending(): boolean {
    return false;
  }

  /** Starts that alternative. */
  promote(): Branch {
    throw new Error("this frame has no alternative");
  }

  /** Takes the answer of a helper, which ends unless it is given new work. */
  hear(_helper: Branch, _holds: boolean, _proof: Proof | null): void {}

  /** Gives the answer for this frame, whatever its branch was doing above it. */
  protected finish(holds: boolean, proof: Proof | null): void {
    this.branch.unwind(this);
    this.branch.answer(holds, proof);
  }
}

export class Branch {
  readonly race: Race;
  readonly purpose: Purpose;
  readonly heap: Heap;
  /** The frame that it works for. */
  readonly frame: Frame | null;
  /** It unfolds first. */
  readonly computes: boolean;
  readonly stack: Frame[] = [];
  walker = new Walker();
  /** An answer that the top frame has yet to receive. With an empty stack it is the branch's own. */
  returning = false;
  holds = false;
  proof: Proof | null = null;
  /** For `Arguments`, the part that it is comparing. */
  part = 0;
  /** No frame below this index has an alternative left. */
  oldest = 0;
  /** The thunks that it has entered lately, and that keep their captures only in case a comparison comes to them. */
  kept: Cell[] = [];
  /** The steps since it last shed them, in evaluations that keep no glue. */
  private bare = 0;

  // Its place in the schedule; see `strategy/shares.ts`.
  /** The frames that count as lying between the goal and its first. */
  base = 0;
  steps = 0;
  /** Its steps as they count against its share. */
  wear = 0;
  /** The frames between the goal and its oldest alternative, if it had one when that was last looked for. */
  nearest: number | null = null;
  nextBeat = 0;
  alive = true;

  constructor(race: Race, purpose: Purpose, heap: Heap, frame: Frame | null, computes: boolean) {
    this.race = race;
    this.purpose = purpose;
    this.heap = heap;
    this.frame = frame;
    this.computes = computes;
  }

  top(): Frame | null {
    return this.stack.length === 0 ? null : this.stack[this.stack.length - 1];
  }

  endTurn(steps: number): void {
    this.steps += steps;
    if (this.walker.dropsGlue()) this.bare += steps;
    if (this.bare >= tuning.shedSteps) this.shed();
    // The list itself keeps its thunks alive. Those that leave it keep their glue for good.
    else if (this.kept.length > tuning.shedSteps) this.kept = [];
    this.walker.endTurn(steps);
    if (!this.returning) this.top()?.endTurn(steps);
  }

  /** One early thunk would pin all that a long computation goes on to make from its captures. */
  private shed(): void {
    for (const thunk of this.kept) if (!peekNotes(thunk).pinned) spend(thunk);
    reached.glueShed += this.kept.length;
    this.kept = [];
    this.bare = 0;
  }

  answer(holds: boolean, proof: Proof | null): void {
    this.returning = true;
    this.holds = holds;
    this.proof = proof;
  }

  pop(): Frame {
    const frame = this.stack.pop() as Frame;
    if (frame.helpers !== null) this.race.unneed(frame.helpers);
    if (this.oldest >= this.stack.length) this.oldest = Math.max(0, this.stack.length - 1);
    return frame;
  }

  /** Pops down to a frame, and that too. A thunk that was half evaluated stays so for whoever needs it next. */
  unwind(frame: Frame): void {
    while (this.pop() !== frame);
    this.walker.reset();
  }

  /** Takes over the stack of the helper of its top frame, instead of waiting for it. */
  adopt(helper: Branch): void {
    for (const frame of helper.stack) {
      frame.branch = this;
      frame.height = this.stack.push(frame) - 1;
    }
    helper.stack.length = 0;
    this.walker = helper.walker;
    this.returning = helper.returning;
    this.holds = helper.holds;
    this.proof = helper.proof;
    this.race.retire(helper, "adopted");
  }

  /** Moves `oldest` to the oldest alternative, and says whether there is one. */
  findNearest(): boolean {
    const { stack } = this;
    // The top frame may come to hold an alternative later.
    while (this.oldest < stack.length - 1 && !stack[this.oldest].isPending()) this.oldest++;
    const isPending = stack.length > 0 && stack[this.oldest].isPending();
    this.nearest = isPending ? this.base + this.oldest : null;
    return isPending;
  }

  /** Starts the alternative nearest to the top of its stack, if one is near. */
  promoteYoungest(): void {
    const lowest = Math.max(this.oldest, this.stack.length - YOUNG_FRAMES);
    let i = this.stack.length - 1;
    while (i >= lowest && !this.stack[i].isPending()) i--;
    if (i >= lowest) this.stack[i].promote();
  }
}
