/**
 * Uneven shares, which §9 of the paper conjectures: which branch of a race runs next, for how long, and when it starts
 * a helper. Everything here counts steps, so a schedule is the same on every run.
 *
 * Branches form a tree of *sponsors*. A branch divides the time that it is given between itself, at weight 1, and
 * those that it sponsors, by stride scheduling. The k-th helper of one purpose has weight 1/k²:
 *
 *     main ─┬─ itself          1
 *           ├─ unfold #1       1 ───┬─ itself      1
 *           │                       └─ frozen #1   1
 *           ├─ frozen #1       1
 *           └─ frozen #2       1/4
 *
 * Those weights have a finite sum, so a branch keeps a constant part of its time however many helpers it has, and each
 * helper gets a positive part. That part shrinks exponentially with its depth in the tree; `breadth-first.ts` makes up
 * for it.
 */
import { type Branch, Purpose } from "./branch.js";

/** The shortest turn, and the steps between a young branch's heartbeats. */
export const SHORTEST_TURN = 64;
/** It bounds how long the host waits for a pause. */
const LONGEST_TURN = 32_768;
/** With this many branches alive, heartbeats come half as often. */
const CROWD = 32;
/** The rival of a native repeats the whole goal in unary, and helps only if an operand diverges. */
const NATIVE_WEIGHT = 1 / 16;

/** Every pause unwinds the stack, so turns grow with the steps so far, but stay a small part of them. */
export function turnAfter(steps: number): number {
  return Math.min(LONGEST_TURN, SHORTEST_TURN + Math.floor(steps / 16));
}

function weightIn(sponsor: Branch, helper: Branch): number {
  let rank = 1;
  for (const other of sponsor.sponsored) {
    if (other === helper) break;
    if (other.purpose === helper.purpose) rank++;
  }
  return (helper.purpose === Purpose.Native ? NATIVE_WEIGHT : 1) / rank ** 2;
}

/** A newcomer waits for its first turn as if it had just had one. Otherwise helpers of helpers would run for free. */
export function sponsor(by: Branch, helper: Branch): void {
  helper.sponsor = by;
  by.sponsored.push(helper);
  helper.pass = by.clock + SHORTEST_TURN / weightIn(by, helper);
}

export function withdraw(helper: Branch): void {
  const siblings = helper.sponsor?.sponsored;
  siblings?.splice(siblings.indexOf(helper), 1);
  helper.sponsor = null;
}

export function choose(root: Branch): Branch {
  for (let branch = root; ; ) {
    let chosen = branch;
    let least = branch.ownPass;
    for (const helper of branch.sponsored) {
      if (helper.pass < least) {
        chosen = helper;
        least = helper.pass;
      }
    }
    branch.clock = least;
    if (chosen === branch) return branch;
    branch = chosen;
  }
}

export function charge(branch: Branch, steps: number): void {
  branch.ownPass += steps;
  for (let at = branch; at.sponsor !== null; at = at.sponsor) at.pass += steps / weightIn(at.sponsor, at);
}

/** The steps of a branch's next turn. A goal's first turn lasts until its first heartbeat. */
export function turnOf(branch: Branch): number {
  const grown = branch.frame === null && branch.steps === 0 ? LONGEST_TURN : turnAfter(branch.steps);
  return Math.max(1, Math.min(grown, branch.nextBeat - branch.steps));
}

/** The steps until a branch's next heartbeat. They grow with the crowd, so that helpers multiply ever more slowly. */
export function beatInterval(branch: Branch, heartbeat: number, live: number): number {
  const crowded =
    Math.min(heartbeat, SHORTEST_TURN) * (1 + branch.sponsored.length ** 2 / 4) * (1 + (live / CROWD) ** 2);
  return Math.ceil(Math.max(crowded, Math.min(branch.steps / 8, LONGEST_TURN)));
}
