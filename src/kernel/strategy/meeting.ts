/**
 * Two long evaluations that may come to one thunk, as `BIG` and `id (id (… BIG))` do.
 *
 * A pair that must force both its sides would finish the left before it began on the right. This frame lets them take
 * turns instead, which costs nothing, since both are needed. If they come to wait for the value of one thunk with
 * nothing left to do to it, they are convertible, and that thunk need not be evaluated.
 */
import type { Cell } from "../evaluation/cell.js";
import { lastAwaited } from "../evaluation/machine.js";
import { Walker } from "../evaluation/walker.js";
import { Frame } from "../schedule/branch.js";
import type { Pair } from "./pair.js";

export class Meeting extends Frame {
  private readonly pair: Pair;
  /** The walker that the pair was using for its left side. */
  private readonly left: Walker;
  private readonly right = new Walker();

  constructor(pair: Pair) {
    super(pair.branch);
    this.pair = pair;
    this.left = pair.branch.walker;
    this.branch.walker = this.right;
  }

  /** Once a side has its value there is nothing to meet, and the pair goes on as it would have. */
  step(): void {
    const { branch, pair } = this;
    if (branch.walker === this.right && this.right.need(pair.right, false) === null) return;
    branch.walker = this.left;
    branch.pop();
  }

  override endTurn(): void {
    const { branch, pair } = this;
    if (haveMet(pair.left, pair.right)) pair.meet();
    else branch.walker = branch.walker === this.left ? this.right : this.left;
  }

  receive(): void {
    throw new Error("a meeting has no parts");
  }
}

function haveMet(a: Cell, b: Cell): boolean {
  const last = lastAwaited(a);
  return last !== null && last.value === null && last === lastAwaited(b);
}
