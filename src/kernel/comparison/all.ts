/** The parallel and of §5.1. */

import { machine } from "../evaluation/machine.js";
import { byOnePart, byParts, difference, type Proof, SAME } from "../rules/proof.js";
import { Relation, type Split } from "../rules/rules.js";
import { same } from "../rules/same.js";
import { type Branch, Frame, Purpose } from "../schedule/branch.js";
import { type Advice, adviceFor } from "../strategy/advice.js";
import { guesses } from "../strategy/guesses.js";
import { identical } from "../syntax/shape.js";
import { reached } from "../tuning.js";
import { Levels } from "./level-frame.js";
import { compareDistinct } from "./pair.js";

/** The index of the levels among the parts. */
const LEVELS = -1;
/** Listing the parts of a pair takes about as long as this many steps of evaluation. */
const SPLIT_STEPS = 4;

/** The comparison of the parts of a `Split`, for the frame on top of the stack, which receives the answer. */
export class Conjunction {
  readonly split: Split;
  private readonly advice: Advice;
  /** The parts that are not the same at a glance and have not been started, the next one last. */
  readonly todo: number[] = [];
  readonly proofs: Proof[] | null;
  /** The part that gives its answer straight to that frame, because no other is left. */
  direct: number | null = null;
  private failed = LEVELS;

  constructor(branch: Branch, split: Split, advice: Advice) {
    const { xs, ys } = split;
    machine.fuel -= SPLIT_STEPS;
    this.split = split;
    this.advice = advice;
    this.proofs = branch.race.settings.recordsProofs ? xs.map(() => SAME) : null;
    const backwards = guesses.goesBackwards(split);
    for (let n = 0; n < xs.length; n++) {
      const i = backwards ? n : xs.length - 1 - n;
      if (!same(xs[i], ys[i])) this.todo.push(i);
    }
    // The hint for a no leads to one part, and has nothing to say of the others.
    const advised = advice?.holds === false ? this.todo.indexOf(advice.index) : -1;
    if (advised >= 0) this.todo.push(...this.todo.splice(advised, 1));
    if (!identical(split.leftLevels, split.rightLevels)) this.todo.push(LEVELS);
  }

  start(branch: Branch): void {
    if (this.todo.length === 0) branch.answer(true, null);
    else if (this.todo.length === 1) this.startLast(branch);
    else branch.stack.push(new All(branch, this));
  }

  startLast(branch: Branch): void {
    this.direct = this.todo.pop() as number;
    this.startPart(branch, this.direct);
  }

  startPart(branch: Branch, part: number): void {
    const { xs, ys, leftLevels, rightLevels, last } = this.split;
    if (part === LEVELS) branch.stack.push(new Levels(branch, leftLevels, rightLevels, last !== Relation.Below));
    else
      compareDistinct(
        branch,
        xs[part],
        ys[part],
        part === xs.length - 1 ? last : Relation.Equal,
        adviceFor(this.advice, part),
      );
  }

  record(part: number, holds: boolean, proof: Proof | null): void {
    if (!holds) this.failed = part;
    if (this.proofs !== null && part !== LEVELS) this.proofs[part] = proof as Proof;
  }

  /** Takes the answer that the frame received, and gives the frame's proof, if proofs are recorded. */
  conclude(holds: boolean, proof: Proof | null, left: number, right: number, cells: Proof["cells"]): Proof | null {
    if (this.proofs === null) return null;
    if (this.direct !== null) this.record(this.direct, holds, proof);
    const { rule } = this.split;
    if (holds) return byParts(rule, left, right, this.proofs);
    return this.failed === LEVELS ? difference(cells) : byOnePart(rule, this.failed, this.proofs[this.failed], cells);
  }
}

/** Two or more parts. Its branch takes them in order, and its helpers from the other end. */
class All extends Frame {
  private readonly conjunction: Conjunction;
  /** The part that its own branch is comparing. */
  private part = 0;
  /** The parts that helpers have taken from the start of `todo`. */
  private taken = 0;

  constructor(branch: Branch, conjunction: Conjunction) {
    super(branch);
    this.conjunction = conjunction;
  }

  private get left(): number {
    return this.conjunction.todo.length - this.taken;
  }

  step(): void {
    const { branch, conjunction } = this;
    const helper = this.helpers?.[0];
    if (this.left === 1 && helper === undefined) {
      branch.pop();
      conjunction.startLast(branch);
    } else if (this.left > 0) {
      this.part = conjunction.todo.pop() as number;
      conjunction.startPart(branch, this.part);
    } else if (helper === undefined) this.finish(true, null);
    else {
      this.helpers?.shift();
      this.part = helper.part;
      machine.fuel -= helper.stack.length >> 5;
      branch.adopt(helper);
    }
  }

  receive(holds: boolean, proof: Proof | null): void {
    this.conjunction.record(this.part, holds, proof);
    if (!holds) this.finish(false, null);
  }

  override isPending(): boolean {
    return this.left > 0 && this.branch.top() !== this;
  }

  override promote(): Branch {
    const { branch } = this;
    const helper = branch.race.need(this, Purpose.Arguments, branch.computes);
    reached.argumentsHelper++;
    this.assign(helper);
    return helper;
  }

  override hear(helper: Branch, holds: boolean, proof: Proof | null): void {
    this.conjunction.record(helper.part, holds, proof);
    if (!holds) this.finish(false, null);
    else if (this.left > 0) this.assign(helper);
  }

  private assign(helper: Branch): void {
    helper.part = this.conjunction.todo[this.taken++];
    helper.stack.push(new Part(helper, this.conjunction));
  }
}

/** The first frame of a helper, so that it starts on its part in its own turn and at its own cost. */
class Part extends Frame {
  private readonly conjunction: Conjunction;
  private readonly part: number;

  constructor(helper: Branch, conjunction: Conjunction) {
    super(helper);
    this.conjunction = conjunction;
    this.part = helper.part;
  }

  step(): void {
    this.branch.pop();
    this.conjunction.startPart(this.branch, this.part);
  }

  receive(): void {
    throw new Error("a part has left the stack before its answer comes");
  }
}
