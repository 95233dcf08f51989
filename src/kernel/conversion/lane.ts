/**
 * The lane: a part of the steps that goes to the alternatives in breadth-first order, whatever their shares.
 *
 * The paper's round robin reaches every short proof soon. Shares do not: an alternative behind five other choices gets
 * the product of five small weights. So beside the tree of shares, the lane runs whichever branch is nearest to the
 * goal, counting the frames above it and the steps that it has had.
 */
import { type Branch, Purpose } from "./branch.js";

/** The steps that one frame counts for. */
const FRAME_STEPS = 16;
/** Beyond all distances, and still a small integer. */
const FAR = 1 << 29;

/** The steps that the lane earns for each step in the tree. */
export function laneRate(root: Branch): number {
  // While the branch that leads the race is held up in one evaluation, which may never end, others matter more.
  const { walker } = root.sponsored.find((helper) => helper.purpose === Purpose.Unfold) ?? root;
  if (walker.isBusy() && root.total < 450_000) return 0.7;
  return root.total < 100_000 ? 0.15 : 0.02;
}

/** The nearest of the branches. If an alternative that has not been started is nearer, this starts it. */
export function nearest(branches: ReadonlySet<Branch>, mayPromote: boolean): Branch {
  let chosen: Branch | null = null;
  let least = FAR;
  let promotes = false;
  for (const branch of branches) {
    const distance = Math.min(FAR - 1, FRAME_STEPS * branch.base + branch.steps);
    if (distance < least) {
      chosen = branch;
      least = distance;
      promotes = false;
    }
    if (mayPromote && branch.hasPendingWithin(Math.floor(least / FRAME_STEPS))) {
      chosen = branch;
      least = FRAME_STEPS * (branch.base + branch.oldest);
      promotes = true;
    }
  }
  return (promotes ? chosen?.promoteOldest() : chosen) as Branch;
}
