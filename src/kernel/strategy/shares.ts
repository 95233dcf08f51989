/**
 * Who runs next. There is one rule, for contestants and for branches alike: each is *due* at
 *
 *     its delay + its steps so far / its share
 *
 * and the one that is due first takes a turn. So all come to run, and none gets ahead of another by more than the ratio of
 * their shares. This file has every delay and share, which §9 of the paper leaves open. `docs/architecture.md` derives the
 * bound on steps from them. All count steps, so a schedule is the same on every run.
 */
import { tuning } from "../tuning.js";

/** The steps that `arguments_first` runs alone. The bound leaves room for this many, and few goals of a library take more. */
export const HEARTBEAT = 4096;
/** The shortest turn, and the steps between a young branch's heartbeats. */
export const SHORTEST_TURN = 64;
/** It bounds how long the host waits for a pause. */
const LONGEST_TURN = 32_768;

/** The steps that the likelier of two contestants gets for each of the other's. */
export const LEAD = 4;
/** The search's steps for each of the fixed strategy that trails. With `LEAD`, it is all that the bound allows. */
const SEARCH = 0.6;
/** The same for a contestant that is unlikely to win: it is about a fortieth of all the steps. */
const IDLE = 1 / 8;
/** Compiled code's steps for each of the interpreter's. */
const COMPILED = 40;
/** The steps that a hint has to itself. */
export const HEAD_START = 20_000;

/** The steps that one frame between the goal and a branch counts for, so that short proofs are found first. */
const FRAME_STEPS = 16;
/** It is added to a branch's rank by age, which leaves about a fifth of the steps to go by age. */
const PEERS = 4;
/** A branch's steps count this many times while it only repeats the work of another. */
const REPEATING = 8;
/** With this many branches alive, heartbeats come half as often. */
const CROWD = 16;

/** What the shares look at in an interpreter that has the whole goal. */
export interface Progress {
  readonly steps: number;
  /** It has passed a choice that another contestant could make better. */
  readonly hasGuessed: boolean;
  /** It is comparing the arguments of two calls, which unfolding them might not need. */
  readonly isTrying: boolean;
  /** Its steps when it last did a part of the goal without unfolding the calls there. */
  readonly lastSkip: number;
}

/**
 * What a checker asks, its own way of comparing mostly decides. So `arguments_first` leads through the opening, which begins
 * again each time that it gets past calls which the others would have to evaluate.
 */
function afterOpening(steps: number, share: number, first: Progress): number {
  return Math.min(LEAD * steps, first.lastSkip + tuning.opening + steps / share);
}

/** When each is due, given its own steps first. A team's first member is due at its steps. Tests put others in their place. */
export const due = {
  /** After the opening it leads, unless `arguments_first` is doing what it would not. */
  unfolding: (steps: number, first: Progress, heartbeat: number): number =>
    heartbeat - 1 + afterOpening(steps, first.isTrying ? 1 : LEAD, first),

  /** It can win only once `arguments_first` has passed a choice. */
  search: (steps: number, first: Progress, heartbeat: number): number =>
    heartbeat - 1 + afterOpening(steps / (first.hasGuessed ? SEARCH : IDLE), 1, first),

  /**
   * Compiled code runs dozens of times as fast as the interpreter. But that gets as much time as a long compilation takes,
   * whose steps are the slower. And it alone can see two evaluations meet, so it has an equal share while it waits for that,
   * and the steps that it `waited` do not count against it.
   */
  compiled: (steps: number, compiling: number, waited: number, isWaiting: boolean): number =>
    tuning.compileAfter + 2 * Math.max(0, compiling - tuning.opening) + (isWaiting ? steps : waited + steps / COMPILED),

  /** A normaliser with the table of calls, which can make an exponential computation linear. */
  sharing: (steps: number): number => tuning.compileAfter + steps * LEAD,

  /** The race beside a hint, which may lead into a long computation. */
  unhinted: (steps: number): number => HEAD_START + steps * LEAD,

  /**
   * One part of the steps goes evenly to all that are alive, as in the paper's round robin, which reaches every short proof
   * soon. Alone it would leave a long computation ever less. So another goes to the oldest, in shares that have a finite sum.
   */
  branch: (wear: number, depth: number, rank: number, live: number): number =>
    (FRAME_STEPS * depth + wear) / (1 / live + 1 / (PEERS + rank) ** 2),

  /** An alternative that has not been started has only the even part. */
  alternative: (depth: number, live: number): number => FRAME_STEPS * depth * live,
};

/** What a branch's steps add to its wear. */
export function wearOf(steps: number, isRepeating: boolean): number {
  return isRepeating ? REPEATING * steps : steps;
}

/** Every pause unwinds the stack, so turns grow with the steps so far, but stay a small part of them. */
export function turnAfter(steps: number): number {
  return Math.min(LONGEST_TURN, SHORTEST_TURN + Math.floor(steps / 16));
}

/** The steps of a branch's next turn. A race's first lasts until its first heartbeat. In a crowd it repays the look at all. */
export function turnOf(steps: number, nextBeat: number, live: number, isFirst: boolean): number {
  return Math.max(1, Math.min(isFirst ? LONGEST_TURN : turnAfter(steps + 2 * live), nextBeat - steps));
}

/** The steps until a branch's next heartbeat. They grow with the crowd, so that helpers multiply ever more slowly. */
export function beatInterval(steps: number, heartbeat: number, live: number): number {
  const crowded = Math.min(heartbeat, SHORTEST_TURN) * (1 + (live / CROWD) ** 2);
  return Math.ceil(Math.max(crowded, Math.min(steps / 8, LONGEST_TURN)));
}
