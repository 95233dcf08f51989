/**
 * Uneven shares, which §9 of the paper conjectures: who runs next, for how long, and when a branch starts a helper.
 *
 * Branches form a tree of *sponsors*. A branch divides the time that it is given between itself, at weight 1, and
 * those that it sponsors, by stride scheduling:
 *
 *     main ─┬─ itself          1
 *           ├─ unfold #1 ──────┬─ itself      1
 *           │                  └─ frozen #1   …
 *           ├─ frozen #1       w
 *           └─ frozen #2       w / 2^1.5
 *
 * The weights of one purpose have a finite sum, so a branch keeps a constant part of its time however many helpers it
 * has, and each helper gets a positive part. Everything here counts steps, so a schedule is the same on every run.
 */
import { type Branch, Purpose } from "./branch.js";

export const TUNING = {
  heartbeat: 1024,
  helperBeat: 64,
  young: 4000,
  old: 50_000,
  rivalYoung: 0.5,
  rivalOld: 4.2,
  rivalNext: 0.5,
  rivalNextOld: 0.02,
  argsYoung: 0.5,
  argsOld: 0.1,
  frozenYoung: 0.5,
  frozenOld: 0.02,
  native: 0.06,
  links: 256,
  laneOld: 0.02,
  laneYoung: 0.15,
  laneAge: 100000,
  laneStalled: 0.7,
  stallAge: 450000,
  promotions: 2,
  crowd: 1024,
  scan: 1e9,
  pairShift: 10,
  frame: 16,
  moveYoung: 2,
  moveOld: 24,
  moveRamp: 512,
};

/** Until then a goal keeps all its glue. */
export const YOUNG_STEPS = 65_536;

/**
 * What a move of glued evaluation costs in steps. It makes links and notes that stay alive, so once a goal has made
 * enough of them for the collector to copy those, a move takes as long as some twenty steps of `force`.
 */
export function moveStepsOf(moves: number): number {
  return Math.min(TUNING.moveOld, TUNING.moveYoung + Math.floor(moves / TUNING.moveRamp));
}

/** Beyond all distances, and still a small integer. */
const FAR = 1 << 29;
const SHORTEST_TURN = 64;
/** Every pause unwinds the stack, so turns grow as soon as a branch has shown that it runs long. */
const LONGEST_TURN = 32_768;

/** The weight of the `rank`-th live helper of a purpose, from 1. */
function weightOf(purpose: Purpose, rank: number, sponsor: Branch): number {
  const T = TUNING;
  const age = Math.min(1, Math.max(0, (sponsor.total - T.young) / (T.old - T.young)));
  const between = (young: number, old: number): number => young + (old - young) * age;
  const decay = 1 / (rank * Math.sqrt(rank));
  switch (purpose) {
    case Purpose.Unfold:
      if (rank > 1) return between(T.rivalNext, T.rivalNextOld) * decay;
      // What the lane takes comes out of the rival's share, so that the first branch keeps a sixth.
      return between(T.rivalYoung, (T.rivalOld + 1.4) / (1 + laneRate(sponsor.scheduler.root)) - 1.4);
    case Purpose.Arguments:
      return between(T.argsYoung, T.argsOld) * decay;
    case Purpose.Frozen:
      return between(T.frozenYoung, T.frozenOld) * decay;
    default:
      return T.native * decay;
  }
}

function weightIn(sponsor: Branch, helper: Branch): number {
  let rank = 1;
  for (const other of sponsor.sponsored) {
    if (other === helper) break;
    if (other.purpose === helper.purpose) rank++;
  }
  return weightOf(helper.purpose, rank, sponsor);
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

/** Whether the branch that leads the race has been in one evaluation for long, which may never end. */
function isStalled(root: Branch): boolean {
  const { walker } = root.sponsored.find((helper) => helper.purpose === Purpose.Unfold) ?? root;
  return walker.isBusy() && root.total < TUNING.stallAge;
}

/** The steps that the lane earns for each step in the tree. */
export function laneRate(root: Branch): number {
  if (isStalled(root)) return TUNING.laneStalled;
  return root.total < TUNING.laneAge ? TUNING.laneYoung : TUNING.laneOld;
}

/**
 * The branch that a breadth-first search would run now, which is the one nearest to the goal in frames and steps.
 * If an alternative that has not been started is nearer, this starts it.
 */
export function nearest(branches: ReadonlySet<Branch>, mayPromote: boolean): Branch {
  let chosen: Branch | null = null;
  let least = FAR;
  let promotes = false;
  for (const branch of branches) {
    const distance = Math.min(FAR - 1, TUNING.frame * branch.base + branch.steps);
    if (distance < least) {
      chosen = branch;
      least = distance;
      promotes = false;
    }
    if (mayPromote && branch.hasPendingWithin(Math.floor(least / TUNING.frame))) {
      chosen = branch;
      least = TUNING.frame * (branch.base + branch.oldest);
      promotes = true;
    }
  }
  return (promotes ? chosen?.promoteOldest() : chosen) as Branch;
}

export function charge(branch: Branch, steps: number): void {
  branch.ownPass += steps;
  for (let at: Branch | null = branch; at !== null; at = at.sponsor) {
    at.total += steps;
    if (at.sponsor !== null) at.pass += steps / weightIn(at.sponsor, at);
  }
}

export function turnOf(branch: Branch): number {
  const grown = Math.min(LONGEST_TURN, Math.max(SHORTEST_TURN, Math.floor(branch.steps / 4)));
  // A branch that is alone has nobody to yield to before its heartbeat.
  const alone = branch.sponsor === null && branch.sponsored.length === 0;
  return Math.max(1, Math.min(alone ? LONGEST_TURN : grown, branch.nextBeat - branch.steps));
}

/** The steps until a branch's next heartbeat. They grow with the crowd, so that helpers multiply ever more slowly. */
export function beatInterval(branch: Branch, heartbeat: number, live: number): number {
  const helpers = branch.sponsored.length;
  const base = Math.min(heartbeat, TUNING.helperBeat);
  return Math.ceil(
    Math.max(
      base * (1 + (helpers * helpers) / 4) * (1 + (live * live) / TUNING.crowd),
      Math.min(branch.steps / 8, LONGEST_TURN),
    ),
  );
}
