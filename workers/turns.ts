/**
 * Which goal of a batch a worker runs next, when nobody knows what any will cost.
 *
 * Running them in turn finishes the most that a budget can, but one loop starves all behind it. Equal shares starve nobody,
 * but finish nothing if the budget is a little short. So:
 *
 * 1. Every goal first gets a short *trial*, which is all that most need. Failed trials take a tenth of the budget at most.
 * 2. While goals keep finishing, the rest run in turn.
 * 3. Before the first finishes, and when one costs far more than any that has, the oldest goal is run at pace 1, the next
 *    at 1/3, then 1/5, and so on. No loop can hold up the others, and what is sunk in them stays near ½ ln n goals.
 * 4. If nothing finishes for long, the last half of the budget brings every goal up to half of an equal share.
 * 5. A goal that has its verdict counts as finished. Its evidence is made in a tenth of the time while others lack theirs.
 *
 * A *cost* is a fraction of the batch's budget: of its fuel or of its time, whichever is more.
 */
import type { BatchState } from "../src/pool/shared/batch-state.js";
import { Goal, type GoalOwner } from "./goal.js";

const TRIAL_STEPS = 30_000;
const TRIAL_MS = 3;
const TRIALS_COST = 0.1;
/** A goal that outlasts its trial keeps its state, in case this worker is the one to take it up, unless so many do. */
const MAX_PARKED = 256;
/** Goals that cost this many times the dearest finished one are no longer run in turn. */
const OVERDUE = 4;
/** A goal is taken up once its pace has earned it this much, which keeps few in memory. */
const ENTRY_MS = 25;
/** One turn takes no more than this part of the fuel. */
const TURN_FUEL = 1 / 256;
const EVIDENCE_SHARE = 0.1;

export class Turns {
  onTrial: Goal | null = null;
  /** The goals that this worker has taken up for good, oldest first. */
  readonly residents: Goal[] = [];
  /** The goals that lack only their evidence, oldest first, each with the cost of that so far. */
  private readonly explaining = new Map<Goal, number>();
  readonly parked = new Map<number, Goal>();
  /** Whether a resident waits for memory. */
  crowded = false;
  private readonly startedAt = performance.now();
  private trials = 0;
  private failedTrials = 0;
  private sunkInTrials = 0;
  private sunkInEvidence = 0;
  private trialCost = 0;
  /** The cost of the dearest resident that has finished, and how much of the budget was gone when the last did. */
  private dearest = 0;
  private lastFinish = 0;
  private inTurn = false;
  private current: Goal | null = null;
  /** The residents before this one have had the least that rule 4 gives. */
  private levelled = 0;

  constructor(
    private readonly owner: GoalOwner,
    private readonly state: BatchState,
    private readonly fuel: number,
    private readonly ms: number,
  ) {}

  /** The part of the batch's time that is gone. */
  get elapsed(): number {
    return (performance.now() - this.startedAt) / this.ms;
  }

  /** The goals that no other worker will take. */
  get held(): Goal[] {
    return [...this.residents, ...this.explaining.keys()];
  }

  get isEmpty(): boolean {
    return this.residents.length + this.explaining.size === 0;
  }

  /** The steps after which it is time to ask `next` again. */
  stepsFor(goal: Goal): number {
    if (goal === this.onTrial) return this.trialCost * this.fuel - goal.steps;
    return Math.max(Math.min(TURN_FUEL, TRIALS_COST / this.state.unsettled) * this.fuel, 1);
  }

  /** Null if all that is left is for other workers, or waits for memory. */
  next(): Goal | null {
    const isDue = this.explaining.size > 0 && this.sunkInEvidence < EVIDENCE_SHARE * this.used;
    return (isDue ? this.nextExplaining() : null) ?? this.nextUndecided() ?? this.nextExplaining();
  }

  /** After a portion of a goal that has not ended. */
  ran(goal: Goal, ms: number): void {
    const sunk = this.explaining.get(goal);
    if (sunk !== undefined) {
      this.explaining.set(goal, sunk + ms / this.ms);
      this.sunkInEvidence += ms / this.ms;
    } else if (goal.decided !== null) {
      this.finished(goal);
      if (this.explaining.size >= MAX_PARKED) goal.drop();
      this.explaining.set(goal, 0);
    } else if (goal === this.onTrial) this.judgeTrial(goal);
  }

  /** The goal has its result. */
  ended(goal: Goal): void {
    if (!this.explaining.delete(goal)) this.finished(goal);
  }

  private judgeTrial(goal: Goal): void {
    const cost = this.costOf(goal);
    if (cost < this.trialCost && goal.steps < TRIAL_STEPS && goal.servedMs < TRIAL_MS && !goal.waiting) return;
    this.onTrial = null;
    this.failedTrials++;
    this.sunkInTrials += cost;
    if (this.parked.size < MAX_PARKED) this.parked.set(goal.index, goal);
    else goal.drop();
    this.state.defer(goal.index);
  }

  private finished(goal: Goal): void {
    if (goal === this.onTrial) {
      this.onTrial = null;
      this.state.place();
    } else {
      this.residents.splice(this.residents.lastIndexOf(goal), 1);
      this.dearest = Math.max(this.dearest, this.costOf(goal));
      this.lastFinish = this.used;
      this.inTurn = true;
      this.current = null;
      this.levelled = 0;
    }
    this.state.settle(goal.index);
  }

  private costOf({ index, servedMs }: Goal): number {
    return Math.max(this.state.stepsOf(index) / this.fuel, servedMs / this.ms);
  }

  private get used(): number {
    return Math.max(this.state.spent / this.fuel, this.elapsed);
  }

  private get stalled(): boolean {
    return this.used > Math.max(0.5, this.lastFinish + 0.25);
  }

  private nextUndecided(): Goal | null {
    return this.nextTrial() ?? this.nextInTurn() ?? (this.stalled ? this.nextBelowShare() : this.nextByPace());
  }

  /** At the paces of rule 3. Short evidence is finished in turn, before the next has earned its entry. */
  private nextExplaining(): Goal | null {
    let best: Goal | null = null;
    let least = Number.POSITIVE_INFINITY;
    let slowness = 1;
    for (const [goal, cost] of this.explaining) {
      const entry = (slowness * ENTRY_MS) / this.ms;
      if (entry >= least) break;
      const progress = Math.max(slowness * cost, entry);
      if (progress < least && !goal.waiting) [best, least] = [goal, progress];
      slowness += 2;
    }
    return best;
  }

  private nextTrial(): Goal | null {
    if (this.onTrial !== null || this.sunkInTrials >= TRIALS_COST) return this.onTrial;
    const index = this.state.claim();
    if (index === null) return null;
    const failuresToCome = ((this.state.goals - index) * (this.failedTrials + 1)) / ++this.trials;
    this.trialCost = (TRIALS_COST - this.sunkInTrials) / Math.max(1, failuresToCome);
    this.onTrial = new Goal(index, this.owner);
    return this.onTrial;
  }

  private nextInTurn(): Goal | null {
    if (!this.inTurn) return null;
    const limit = OVERDUE * this.dearest;
    if (this.current !== null && this.costOf(this.current) >= limit) this.inTurn = false;
    else this.current ??= this.residents.find((goal) => !goal.waiting && this.costOf(goal) < limit) ?? this.takeUp();
    return this.inTurn && !this.current?.waiting ? this.current : null;
  }

  private nextByPace(): Goal | null {
    let best: Goal | null = null;
    let least = Number.POSITIVE_INFINITY;
    let slowness = 1;
    for (const goal of this.residents) {
      const progress = slowness * this.costOf(goal);
      if (progress < least && !goal.waiting) [best, least] = [goal, progress];
      slowness += 2;
    }
    const entry = Math.min(ENTRY_MS / this.ms, TRIALS_COST / this.state.unsettled);
    return slowness * entry < least ? (this.takeUp() ?? best) : best;
  }

  private nextBelowShare(): Goal | null {
    const { residents, state, fuel } = this;
    const share = 0.5 / state.unsettled;
    for (; this.levelled < residents.length; this.levelled++) {
      const goal = residents[this.levelled];
      if (!goal.waiting && this.costOf(goal) < share) return goal;
      if (this.levelled >= MAX_PARKED) goal.drop();
    }
    // Fuel, unlike time, is taken from the goals on other workers.
    const owed = (): boolean => state.spent > fuel / 2 && state.someBelow(share * fuel, residents);
    return this.takeUp() ?? (owed() ? null : this.nextByPace());
  }

  /** While a resident waits for memory, another would only add to the crowd. */
  private takeUp(): Goal | null {
    if (this.state.unplaced === 0 || this.crowded) return null;
    const index = this.state.adopt() ?? this.state.claim();
    if (index === null) return null;
    this.state.place();
    const goal = this.parked.get(index) ?? new Goal(index, this.owner);
    this.parked.delete(index);
    this.residents.push(goal);
    return goal;
  }
}
