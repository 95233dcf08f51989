/**
 * Two thirds of the steps of a race go to the alternatives in breadth-first order, whatever their shares.
 *
 * The paper's round robin reaches every short proof soon. Shares do not: an alternative behind five other choices gets
 * the product of five small weights. So beside the tree of shares, this runs whichever branch is nearest to the
 * goal, counting the frames above it and the steps that it has had.
 */
import type { Branch } from "./branch.js";

/** The steps that one frame counts for. */
const FRAME_STEPS = 16;
/** Beyond all distances, and still a small integer. */
const FAR = 1 << 29;

export class BreadthFirst {
  /** The steps that it may spend. */
  credit = 0;
  private readonly branches: Branch[] = [];
  /** For each branch, how far it or its oldest alternative was when last looked at. A plain array is quick to search. */
  private readonly distances: number[] = [];

  add(branch: Branch): void {
    branch.seat = this.branches.push(branch) - 1;
    this.distances.push(0);
  }

  remove({ seat }: Branch): void {
    if (seat < 0) return;
    const last = this.branches.pop() as Branch;
    const distance = this.distances.pop() as number;
    if (seat === this.branches.length) return;
    last.seat = seat;
    this.branches[seat] = last;
    this.distances[seat] = distance;
  }

  /** Makes it look at a branch again, whose stack has changed. */
  touch({ seat }: Branch): void {
    if (seat >= 0) this.distances[seat] = 0;
  }

  /** The nearest branch. If an alternative that has not been started is nearer, this starts it. */
  nearest(mayPromote: boolean): Branch {
    const { branches, distances } = this;
    for (;;) {
      let seat = 0;
      for (let i = 1; i < distances.length; i++) if (distances[i] < distances[seat]) seat = i;
      const branch = branches[seat];
      const own = Math.min(FAR, FRAME_STEPS * branch.base + branch.steps);
      const promotes = mayPromote && branch.hasPendingWithin(Math.floor(own / FRAME_STEPS));
      const distance = promotes ? FRAME_STEPS * (branch.base + branch.oldest) : own;
      if (distance <= distances[seat]) return promotes ? (branch.promoteOldest() as Branch) : branch;
      distances[seat] = distance;
    }
  }
}
