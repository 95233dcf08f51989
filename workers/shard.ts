/**
 * One worker's part in a batch: it opens the batch, then takes goals from the shared state while there are any.
 *
 * Trials come first, so that easy goals never wait behind a long one. Long goals are then adopted one at a time, which
 * leaves the rest to whichever worker is free first and keeps few of them in memory. A long goal may never end, so
 * after a while the next is adopted beside it, and they take turns.
 */

import { check } from "../schemas/check.js";
import { asBuffer } from "../src/body/bytes.js";
import { readJson } from "../src/body/read-json.js";
import type { Environment, Work } from "../src/engine/index.js";
import { BatchState, NOTHING, PRELUDE } from "../src/pool/shared/batch-state.js";
import { type Address, type Failure, type Report, type ShardTask, weightOf } from "../src/pool/shared/messages.js";
import type { Reason } from "../src/wire/index.js";
import { tidyAfterGoal } from "./collect.js";
import { failureOf } from "./failure.js";
import { Goal } from "./goal.js";
import { GOAL_PARTS, type GoalRun, KINDS, type StartGoal } from "./kinds.js";
import type { Holder } from "./memory.js";
import type { Progress, Task } from "./scheduler.js";

const TRIAL_STEPS = 30_000;
const TRIAL_MS = 3;
/** The longest that a resident runs before the next deferred goal joins it. */
const PATIENCE_MS = 200;
/** Deferred goals whose state is kept, in case this worker is the one to adopt them. */
const MAX_PARKED = 64;
/** Time on goals after which other workers are worth waking, even if the batch costs them nothing to open. */
const HELP_AFTER_MS = 2;
const MAX_UNREAD = 1024 * 1024;

export class Shard implements Task, Holder {
  /** As a holder, a shard stands for the batch's declarations and table. */
  kept = 0;
  lastHolder: Holder | null = null;
  private readonly state: BatchState;
  private readonly body: Buffer;
  private readonly deadline: number;
  private opening: Work<StartGoal> | null;
  private startGoal: StartGoal | null = null;
  private onTrial: Goal | null = null;
  private readonly parked = new Map<number, Goal>();
  /** In the order of their next turns. */
  private readonly residents: Goal[] = [];
  private newest: Goal | null = null;
  private report: Report;
  private openingMs = 0;
  private goalsMs = 0;
  private saidOpened = false;
  private askedForHelp = false;

  constructor(
    private readonly task: ShardTask,
    environment: Environment,
    private readonly send: (report: Report) => void,
  ) {
    this.state = new BatchState(task.state, task.cuts.length - 1);
    this.body = asBuffer(task.body);
    this.deadline = performance.now() + task.msLeft;
    this.opening = this.open(environment);
    this.report = emptyReport(task.address);
  }

  get stopping(): boolean {
    return this.state.stopped !== null;
  }

  holders(): Holder[] {
    return this.report.last ? [] : [this, ...this.goals()];
  }

  evict(): void {
    this.fail({ cause: "memory" });
  }

  run(until: number): Progress {
    this.lastHolder = null;
    let progress: Progress = "done";
    try {
      if (!this.report.last) progress = this.work(until);
    } catch (error) {
      this.fail(failureOf(error));
    }
    this.state.setRunning(this.task.thread, NOTHING);
    this.flush(progress === "done");
    return progress;
  }

  private *open(environment: Environment): Work<StartGoal> {
    const batch: Record<string, unknown> = { goals: [] };
    for (const [key, [start, end]] of Object.entries(this.task.prelude)) {
      batch[key] = yield* readJson(this.body, start, end, `/${key}`);
    }
    return yield* KINDS[this.task.kind](environment, yield* check("Batch", batch));
  }

  private *start(index: number): Work<GoalRun> {
    const { kind, cuts, goalFuel } = this.task;
    const pointer = `/goals/${index}`;
    const json = yield* readJson(this.body, cuts[index] + 1, cuts[index + 1], pointer);
    const goal = yield* check(GOAL_PARTS[kind], json, pointer);
    return yield* (this.startGoal as StartGoal<typeof goal>)(goal, index, goalFuel);
  }

  private work(until: number): Progress {
    const { state, task } = this;
    // A resident keeps the rest of the slice, so that the heap's growth in that slice is known to be its own.
    let resident = null as Goal | null;
    for (let now = performance.now(), first = true; ; first = false) {
      if (this.opening === null && state.spent >= task.fuel) state.stop("fuel");
      const stopped = state.stopped;
      if (stopped !== null) {
        this.stopGoals(stopped);
        return "done";
      }
      const needless = state.unplaced === 0 && this.residents.length === 0;
      if (needless && (this.opening === null || state.goals > 0)) return "done";
      if (now >= until && !first) return "more";
      if (this.opening !== null) {
        now = this.openSome(this.opening, now);
        continue;
      }
      if (task.streaming && state.unread > MAX_UNREAD) return "blocked";
      const share = state.shareOf(task.fuel);
      const goal: Goal | null =
        this.nextTrial() ?? (resident?.waitsAt(share) === false ? resident : this.nextResident(share, now));
      if (goal === null) return "blocked";
      now = this.advance(goal, share, now);
      resident = goal.result === null && this.residents.at(-1) === goal ? goal : null;
    }
  }

  private openSome(opening: Work<StartGoal>, start: number): number {
    this.state.setRunning(this.task.thread, PRELUDE);
    this.lastHolder = this;
    const turn = opening.next();
    if (turn.done) {
      this.startGoal = turn.value;
      this.opening = null;
    }
    const now = performance.now();
    this.openingMs += now - start;
    return now;
  }

  private nextTrial(): Goal | null {
    if (this.onTrial === null) {
      const index = this.state.claim();
      if (index !== null) this.onTrial = new Goal(index, this.start(index));
    }
    return this.onTrial;
  }

  /** Whichever it gives is at the end of `residents`. */
  private nextResident(share: number, now: number): Goal | null {
    const { residents, newest } = this;
    // Every waiting goal should be adopted with half of the time still to go.
    const patience = Math.min(PATIENCE_MS, (this.deadline - now) / (2 * (this.state.unplaced + 1) * residents.length));
    const turn = residents.findIndex((goal) => !goal.waitsAt(share));
    if (turn < 0 || newest === null || newest.waitsAt(share) || newest.servedMs >= patience) {
      const index = this.state.adopt();
      if (index !== null) {
        this.newest = this.parked.get(index) ?? new Goal(index, this.start(index));
        this.parked.delete(index);
        residents.push(this.newest);
        return this.newest;
      }
    }
    if (turn < 0) return null;
    residents.push(...residents.splice(turn, 1));
    return residents[residents.length - 1];
  }

  private advance(goal: Goal, share: number, start: number): number {
    const { state } = this;
    state.setRunning(this.task.thread, goal.index);
    this.lastHolder = goal;
    if (!goal.waitsAt(share)) goal.advance(share);
    const now = performance.now();
    goal.servedMs += now - start;
    this.goalsMs += now - start;
    state.record(goal.index, goal.steps, goal.engineMs);
    if (goal.result !== null) {
      this.settle(goal);
    } else if (
      goal === this.onTrial &&
      (goal.steps >= TRIAL_STEPS || goal.servedMs >= TRIAL_MS || goal.waitsAt(share))
    ) {
      this.onTrial = null;
      if (this.parked.size < MAX_PARKED) this.parked.set(goal.index, goal);
      else goal.stop("cancelled");
      state.defer(goal.index);
    }
    return now;
  }

  private settle(goal: Goal): void {
    const resident = goal !== this.onTrial;
    if (resident) this.residents.splice(this.residents.lastIndexOf(goal), 1);
    else this.onTrial = null;
    if (goal === this.newest) this.newest = null;
    this.state.settle(goal.index, resident);
    this.addResult(goal);
    tidyAfterGoal(goal.steps);
  }

  private addResult({ index, steps, result }: Goal): void {
    if (result === null) throw new Error("a goal was reported before it ended");
    const { report } = this;
    report.indices.push(index);
    report.texts.push(result.text);
    report.outcomes.push(result.outcome);
    report.steps.push(steps);
    report.tables.push(result.table);
    if (this.task.streaming) this.state.addUnread(weightOf(result.text, result.table));
  }

  private goals(): Goal[] {
    return this.onTrial === null ? [...this.residents] : [this.onTrial, ...this.residents];
  }

  /** The main thread answers for the goals that no worker holds. */
  private stopGoals(reason: Reason): void {
    for (const goal of this.goals().reverse()) {
      goal.stop(reason);
      this.settle(goal);
    }
  }

  private fail(failure: Failure & { cause: Reason }): void {
    this.stopGoals(failure.cause);
    this.report.failure = failure;
    this.flush(true);
  }

  private flush(last: boolean): void {
    const { report } = this;
    if (report.last) return;
    report.last = last;
    report.opened = this.startGoal !== null;
    // Others must open the batch for themselves, which is a waste unless the goals take a good part of that time.
    report.wantsHelp =
      !last && !this.askedForHelp && this.goalsMs >= HELP_AFTER_MS + this.openingMs / 2 && this.hasGoalsToSpare();
    if (!last && !report.wantsHelp && report.opened === this.saidOpened && report.indices.length === 0) return;
    this.saidOpened = report.opened;
    this.askedForHelp ||= report.wantsHelp;
    this.send(report);
    if (!last) {
      this.report = emptyReport(this.task.address);
      return;
    }
    for (const goal of this.parked.values()) goal.stop("cancelled");
    this.opening = null;
    this.startGoal = null;
  }

  private hasGoalsToSpare(): boolean {
    return this.state.unplaced > (this.residents.length === 0 ? 1 : 0);
  }
}

export function emptyReport(address: Address): Report {
  return {
    address,
    indices: [],
    texts: [],
    outcomes: [],
    steps: [],
    tables: [],
    opened: false,
    wantsHelp: false,
    last: false,
    failure: null,
  };
}
