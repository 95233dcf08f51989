import { type Cell, NO, YES } from "../evaluation/cell.js";
import { machine } from "../evaluation/machine.js";
import { LAW } from "../evaluation/offset.js";
import { Walker } from "../evaluation/walker.js";
import type { Proof } from "../rules/proof.js";
import { Relation } from "../rules/rules.js";
import { type Branch, Frame } from "../schedule/branch.js";
import { adviceTo } from "../strategy/advice.js";
import { compare } from "./pair.js";

/**
 * The comparison that a `when` asks for, on the stack of a branch whose evaluation needs it. That evaluation waits
 * here meanwhile. Two branches that need one `when` both compare, and share their evaluation and memo as ever.
 */
class Question extends Frame {
  private readonly question: Cell;
  private readonly interrupted: Walker;

  constructor(branch: Branch, question: Cell) {
    super(branch);
    this.question = question;
    this.interrupted = branch.walker;
  }

  step(): void {
    const { branch, question } = this;
    compare(branch, question.a as Cell, question.b as Cell, Relation.Equal, adviceTo(branch.race.settings.computes));
  }

  receive(holds: boolean, proof: Proof | null): void {
    this.question.value ??= holds ? YES : NO;
    if (proof !== null && this.question.head !== LAW) this.branch.heap.answers.push(proof);
    this.branch.pop();
    this.branch.walker = this.interrupted;
  }
}

/** Takes up the question at which a branch's evaluation has just paused. */
export function ask(branch: Branch): void {
  branch.stack.push(new Question(branch, machine.question as Cell));
  branch.walker = new Walker();
  machine.question = null;
}
