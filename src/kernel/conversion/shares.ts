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
 * has, and each helper gets a positive part. That part shrinks exponentially with its depth in the tree; `breadth-first.ts`
 * makes up for it. Everything here counts steps, so a schedule is the same on every run.
 *
 * The numbers were tuned on the corpus (`npm run bench`) and on the goals of the fairness test.
 */
import { type Branch, Purpose } from "./branch.js";
import { breadthFirstRate } from "./breadth-first.js";

/** The steps that a goal runs as one branch. Most goals of real libraries end sooner. */
export const HEARTBEAT = 1024;
/** The same for a helper, and the shortest turn. */
const HELPER_BEAT = 64;
/** Every pause unwinds the stack, so turns grow as soon as a branch has shown that it runs long. */
const LONGEST_TURN = 32_768;
/** With this many branches alive, heartbeats come half as often. */
const CROWD = 32;

/** Until then a goal keeps all its glue. */
export const YOUNG_STEPS = 65_536;

/**
 * Weights go from the first figure to the second as their sponsor ages. A short goal is most often won by a lucky
 * guess, and a long one by plain computation.
 */
type Weight = readonly [young: number, old: number];
const AGEING: Weight = [4000, 50_000];
/** As much as leaves the first branch a sixth of the steps, in case it is right after all. */
const FIRST_RIVAL: Weight = [0.6, 4.2];
/** All else that the first branch's own weight is set against, at most. */
const BESIDE_RIVAL = 1.4;
const WEIGHTS: Record<Purpose, Weight> = {
  [Purpose.Main]: [1, 1],
  [Purpose.Unfold]: [0.5, 0.02],
  [Purpose.Arguments]: [0.5, 0.1],
  [Purpose.Frozen]: [0.5, 0.02],
  [Purpose.Native]: [0.06, 0.06],
};

/**
 * What a move of glued evaluation costs in steps. It makes links and notes that stay alive, so once a goal has made
 * enough of them for the collector to copy those, a move takes as long as some twenty steps of `force`.
 */
export function moveStepsOf(moves: number): number {
  return Math.min(24, 2 + Math.floor(moves / 512));
}

function weightIn(sponsor: Branch, helper: Branch): number {
  let rank = 1;
  for (const other of sponsor.sponsored) {
    if (other === helper) break;
    if (other.purpose === helper.purpose) rank++;
  }
  const age = Math.min(1, Math.max(0, (sponsor.total - AGEING[0]) / (AGEING[1] - AGEING[0])));
  if (helper.purpose === Purpose.Unfold && rank === 1) {
    // What the breadth-first order takes comes out of the rival's share.
    const old = (FIRST_RIVAL[1] + BESIDE_RIVAL) / (1 + breadthFirstRate(sponsor.race.root)) - BESIDE_RIVAL;
    return FIRST_RIVAL[0] + (old - FIRST_RIVAL[0]) * age;
  }
  const [young, old] = WEIGHTS[helper.purpose];
  return (young + (old - young) * age) / (rank * Math.sqrt(rank));
}

/** A newcomer waits for its first turn as if it had just had one. Otherwise helpers of helpers would run for free. */
export function sponsor(by: Branch, helper: Branch): void {
  helper.sponsor = by;
  by.sponsored.push(helper);
  helper.pass = by.clock + HELPER_BEAT / weightIn(by, helper);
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
  for (let at: Branch | null = branch; at !== null; at = at.sponsor) {
    at.total += steps;
    if (at.sponsor !== null) at.pass += steps / weightIn(at.sponsor, at);
  }
}

export function turnOf(branch: Branch): number {
  const grown = Math.min(LONGEST_TURN, Math.max(HELPER_BEAT, Math.floor(branch.steps / 4)));
  // A branch that is alone has nobody to yield to before its heartbeat.
  const alone = branch.sponsor === null && branch.sponsored.length === 0;
  return Math.max(1, Math.min(alone ? LONGEST_TURN : grown, branch.nextBeat - branch.steps));
}

/** The steps until a branch's next heartbeat. They grow with the crowd, so that helpers multiply ever more slowly. */
export function beatInterval(branch: Branch, heartbeat: number, live: number): number {
  const crowded = Math.min(heartbeat, HELPER_BEAT) * (1 + branch.sponsored.length ** 2 / 4) * (1 + (live / CROWD) ** 2);
  return Math.ceil(Math.max(crowded, Math.min(branch.steps / 8, LONGEST_TURN)));
}
