import type { Work } from "../../wire/work.js";
import { decideAll } from "../rules/levels.js";
import { type Branch, Frame } from "../schedule/branch.js";
import type { Level } from "../syntax/level.js";

/** Compares two lists of levels. */
export class Levels extends Frame {
  private readonly work: Work<boolean>;

  constructor(branch: Branch, xs: readonly Level[], ys: readonly Level[], equal: boolean) {
    super(branch);
    this.work = decideAll(branch.race.settings.levels, xs, ys, equal);
  }

  step(): void {
    const turn = this.work.next();
    if (turn.done) this.finish(turn.value, null);
  }

  receive(): void {
    throw new Error("a comparison of levels has no parts");
  }
}
