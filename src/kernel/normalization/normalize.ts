import type { Work } from "../../wire/work.js";
import type { GoalFrame } from "../comparison/goal-frame.js";
import type { Cell } from "../evaluation/cell.js";
import type { Walker } from "../evaluation/walker.js";
import { Frame } from "../schedule/branch.js";
import { print } from "./print.js";
import { chargeBranch, type Folding, ReadBack } from "./read-back.js";
import type { NormalForm } from "./table.js";

/** Evaluates a cell as far as it sees fit, and writes it as a term. It yields whenever the walker pauses. */
export type TermWriter = (cell: Cell, context: readonly Cell[], walker: Walker) => Work<NormalForm>;

/**
 * Normalises a cell on the branch of its goal's frame, fully unless a `writer` is given. It runs in a race like a
 * comparison, since a `when` may ask for one.
 */
export function beginNormalizing(
  frame: GoalFrame<NormalForm>,
  cell: Cell,
  fold: Folding | null,
  writer?: TermWriter,
): void {
  const { branch, variables } = frame;
  if (writer !== undefined) {
    branch.stack.push(new Printing(frame, writer(cell, variables, branch.walker)));
    return;
  }
  branch.stack.push(
    new ReadBack(branch, cell, variables, fold, (normal) => {
      branch.stack.push(new Printing(frame, print(normal, variables.length, chargeBranch)));
    }),
  );
}

class Printing extends Frame {
  private readonly frame: GoalFrame<NormalForm>;
  private readonly work: Work<NormalForm>;

  constructor(frame: GoalFrame<NormalForm>, work: Work<NormalForm>) {
    super(frame.branch);
    this.frame = frame;
    this.work = work;
  }

  step(): void {
    const turn = this.work.next();
    if (!turn.done) return;
    this.frame.result = turn.value;
    this.finish(true, null);
  }

  receive(): void {
    throw new Error("printing compares nothing");
  }
}
