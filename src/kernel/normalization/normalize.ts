import type { Work } from "../../wire/work.js";
import type { Attempt } from "../conversion/attempt.js";
import { Frame } from "../conversion/branch.js";
import type { Cell } from "../evaluation/cell.js";
import { print } from "./print.js";
import { ReadBack } from "./read-back.js";
import type { NormalForm } from "./table.js";

/** Normalises a cell on its attempt's branch. It runs in a race like a comparison, since a `when` may ask for one. */
export function beginNormalizing(attempt: Attempt<NormalForm>, cell: Cell): void {
  const { branch, variables } = attempt;
  branch.stack.push(
    new ReadBack(branch, cell, variables, (normal) => {
      branch.stack.push(new Printing(attempt, print(normal, variables.length)));
    }),
  );
}

class Printing extends Frame {
  private readonly attempt: Attempt<NormalForm>;
  private readonly work: Work<NormalForm>;

  constructor(attempt: Attempt<NormalForm>, work: Work<NormalForm>) {
    super(attempt.branch);
    this.attempt = attempt;
    this.work = work;
  }

  step(): void {
    const turn = this.work.next();
    if (!turn.done) return;
    this.attempt.result = turn.value;
    this.finish(true, null);
  }

  receive(): void {
    throw new Error("printing compares nothing");
  }
}
