/**
 * One worker's part in a batch: it opens the batch, then runs the goals that `Turns` gives it while there are any.
 *
 * An open batch keeps the terms of every goal that it has decoded, and holds on to the worker's cache. So a shard can close
 * the batch and open it again, which it does when those have grown, and whenever memory is short.
 */
import { asBuffer } from "../src/body/bytes.js";
import { readJson } from "../src/body/read-json.js";
import type { Decided, Work } from "../src/engine/index.js";
import { BatchState, NOTHING, PRELUDE } from "../src/pool/shared/batch-state.js";
import { type Failure, type Report, type ShardTask, weightOf } from "../src/pool/shared/messages.js";
import type { Options, Reason } from "../src/wire/index.js";
import { tidyAfterGoal } from "./collect.js";
import type { Environments, Stored } from "./environments.js";
import { failureOf } from "./failure.js";
import type { Goal, GoalOwner } from "./goal.js";
import { Holder } from "./holder.js";
import { type GoalRun, openTask, type StartGoal } from "./kinds.js";
import type { MemoryWatch } from "./memory.js";
import { Outbox } from "./outbox.js";
import type { Progress, Task } from "./scheduler.js";
import { Turns } from "./turns.js";

/** Time on goals after which other workers are worth waking, even if the batch costs them nothing to open. */
const HELP_AFTER_MS = 2;
const MAX_UNREAD = 1024 * 1024;
/** The environment may be evicted again before the shard has seen it. */
const ASK_AGAIN_MS = 500;
/** A decoded goal takes some 40 times its JSON, so this is a quarter of the heap. */
const GOAL_BYTES_PER_HEAP_BYTE = 1 / 160;
/** A batch is opened again only after its goals have taken this many times as long as opening it did. */
const REOPEN_FACTOR = 8;
/** After this part of its time a batch sends profiles ahead, since a worker may be in a pause at the deadline. */
const PROFILES_FROM = 0.25;

export class Shard extends Holder implements Task, GoalOwner {
  lastHolder: Holder | null = null;
  private readonly state: BatchState;
  private readonly body: Buffer;
  private readonly turns: Turns;
  private readonly outbox: Outbox;
  private environment: Stored | undefined = undefined;
  private opening: Work<StartGoal> | null = null;
  private startGoal: StartGoal | null = null;
  /** These three count from the last time that the batch was opened. */
  private openingMs = 0;
  private goalsMs = 0;
  private goalBytes = 0;
  private opened = false;
  private askedForHelp = false;
  private askAgainAt = 0;
  private wantsProfiles = false;
  /** Null until profiles are sent ahead. Then, the goals that were under way at that time and have not sent theirs. */
  private unprofiled: Goal[] | null = null;

  constructor(
    private readonly task: ShardTask,
    private readonly environments: Environments,
    private readonly memory: MemoryWatch,
    send: (report: Report) => void,
  ) {
    super();
    this.state = new BatchState(task.state, task.cuts.length - 1);
    this.body = asBuffer(task.body);
    this.turns = new Turns(this, this.state, task.fuel, Math.max(task.msLeft, 1));
    this.outbox = new Outbox(task.address, send);
  }

  get stopping(): boolean {
    return this.state.stopped !== null || this.outbox.closed;
  }

  get single(): boolean {
    return this.state.goals <= 1;
  }

  /** As a holder, a shard stands for the batch's declarations and table. */
  get growing(): boolean {
    return this.opening !== null;
  }

  holders(): Holder[] {
    return this.outbox.closed ? [] : [this, ...this.goals()];
  }

  dropSpare(): boolean {
    const { turns } = this;
    // Evidence makes way for the verdicts that are still sought.
    const explaining = turns.residents.length === 0 ? [] : turns.held.filter(({ decided }) => decided !== null);
    const spare = [...turns.parked.values(), ...explaining].filter(({ growing }) => growing);
    const reopens = this.goalsMs > this.openingMs && this.canReopen;
    if (reopens) this.drop();
    else for (const goal of spare) goal.drop();
    return reopens || spare.length > 0;
  }

  drop(): void {
    for (const goal of [...this.turns.parked.values(), ...this.goals()]) goal.drop();
    this.environment = undefined;
    this.opening = this.startGoal = null;
    this.kept = this.openingMs = this.goalsMs = this.goalBytes = 0;
  }

  giveUp(): void {
    this.finish("memory", { cause: "memory" });
  }

  run(until: number): Progress {
    this.lastHolder = null;
    if (this.outbox.closed) return "done";
    let progress: Progress = "done";
    try {
      progress = this.work(until);
    } catch (error) {
      const failure = failureOf(error);
      this.finish(failure.cause, failure);
    }
    this.state.setRunning(this.task.thread, NOTHING);
    if (progress !== "done") this.askForHelp();
    this.outbox.flush();
    return progress;
  }

  start(index: number): Work<GoalRun> {
    const { cuts } = this.task;
    this.goalBytes += cuts[index + 1] - cuts[index];
    return (this.startGoal as StartGoal)(index);
  }

  announce({ index, steps, engineMs }: Goal, { decision: { verdict }, evidence }: Decided): void {
    this.state.record(index, steps, engineMs);
    this.state.rule(index, { verdict, evidence });
  }

  private work(until: number): Progress {
    const { state, task, turns } = this;
    // A resident keeps the rest of the slice if fuel allows, so that the heap's growth in it is known to be its own.
    let resident = null as Goal | null;
    let turnEnds = 0;
    for (let now = performance.now(), first = true; ; first = false) {
      if (this.opened && state.spent >= task.fuel) state.stop("fuel");
      const needless = state.unplaced === 0 && turns.isEmpty && (this.opened || state.goals > 0);
      if (state.stopped !== null || needless) return this.finish(state.stopped ?? "cancelled", null);
      if (now >= until && !first) return "more";
      if (this.startGoal === null) {
        if (!this.findEnvironment(now)) return "blocked";
        now = this.openSome(now);
      } else if (this.sendProfileAhead()) {
        now = performance.now();
      } else if (task.streaming && state.unread > MAX_UNREAD) {
        return first ? "blocked" : "more";
      } else {
        const goal: Goal | null = resident ?? (first ? this.firstForMemory() : null) ?? turns.next();
        if (goal === null) return first ? "blocked" : "more";
        if (goal !== resident) turnEnds = goal.steps + turns.stepsFor(goal);
        const [onTrial, decided] = [goal === turns.onTrial, goal.decided];
        now = this.advance(goal, turnEnds - goal.steps, now);
        resident = !onTrial && goal.growing && goal.decided === decided && goal.steps < turnEnds ? goal : null;
        if (goal.result !== null && this.isOvergrown()) this.drop();
      }
    }
  }

  /** A resident that `Relief` has ended between two slices, or favours. */
  private firstForMemory(): Goal | null {
    const { turns } = this;
    const { relief } = this.memory;
    const goal = turns.held.find(
      (goal) => goal.result !== null || (goal.waiting ? relief.mayRun(goal) : goal === relief.favourite),
    );
    turns.crowded = turns.residents.some(({ waiting }) => waiting);
    return goal ?? null;
  }

  private findEnvironment(now: number): boolean {
    this.environment ??= this.environments.find(this.task.environment);
    if (this.environment !== undefined) {
      this.askAgainAt = 0;
    } else if (now >= this.askAgainAt) {
      this.askAgainAt = now + ASK_AGAIN_MS;
      this.outbox.say({ wantsEnvironment: true });
    }
    return this.environment !== undefined;
  }

  private *open(): Work<StartGoal> {
    const { kind, prelude } = this.task;
    const options = "options" in prelude ? yield* readJson(this.body, ...prelude.options, "/options") : undefined;
    if (kind !== "verify") this.noteOptions(options as Options | undefined);
    return yield* openTask(this.environment as Stored, this.task, this.body, options);
  }

  private noteOptions(options: Options | undefined): void {
    this.wantsProfiles = options?.explain === true || options?.profile === true;
    if (this.wantsProfiles && !this.opened) this.outbox.say({ profiles: [] });
  }

  private openSome(start: number): number {
    this.state.setRunning(this.task.thread, PRELUDE);
    this.lastHolder = this;
    this.opening ??= this.open();
    const turn = this.opening.next();
    if (turn.done) {
      this.startGoal = turn.value;
      this.opening = null;
      if (!this.opened) this.outbox.say({ opened: true });
      this.opened = true;
    }
    const now = performance.now();
    this.openingMs += now - start;
    return now;
  }

  /** Whether opening the batch again would lose no more than trials, and serve some goal. */
  private get canReopen(): boolean {
    return this.state.unplaced > 0 && !this.turns.held.some(({ growing }) => growing);
  }

  /** Whether opening the batch again would free much, and cost little. */
  private isOvergrown(): boolean {
    if (this.goalsMs < REOPEN_FACTOR * this.openingMs) return false;
    const hasManyGoals = this.goalBytes > GOAL_BYTES_PER_HEAP_BYTE * this.memory.budget;
    return (hasManyGoals || this.environments.isOvergrown(this.environment as Stored)) && this.canReopen;
  }

  private sendProfileAhead(): boolean {
    if (!this.wantsProfiles || this.turns.elapsed < PROFILES_FROM) return false;
    this.unprofiled ??= [...this.turns.parked.values(), ...this.goals().reverse()];
    const goal = this.unprofiled.pop();
    if (goal?.result === null) this.outbox.addProfile(goal);
    return goal !== undefined;
  }

  private advance(goal: Goal, steps: number, start: number): number {
    const { state, turns } = this;
    state.setRunning(this.task.thread, goal.index);
    this.lastHolder = goal;
    if (!goal.waiting) goal.advance(Math.min(steps, this.task.fuel - state.spent));
    const now = performance.now();
    goal.servedMs += now - start;
    this.goalsMs += now - start;
    state.record(goal.index, goal.steps, goal.engineMs);
    if (goal.result !== null) {
      this.settle(goal);
      tidyAfterGoal(goal.steps);
      return now;
    }
    turns.ran(goal, now - start);
    if (this.wantsProfiles && (this.unprofiled !== null || !goal.growing)) this.outbox.addProfile(goal);
    return now;
  }

  private settle(goal: Goal): void {
    this.turns.ended(goal);
    this.memory.relief.release(goal);
    // The shared state holds all of a bare result, so the main thread has it even if no report comes.
    const verdict = this.task.streaming ? null : (goal.result?.bare ?? null);
    if (verdict !== null) this.state.rule(goal.index, { verdict, evidence: [] });
    this.outbox.addResult(goal, verdict !== null);
    if (this.task.streaming && goal.result !== null)
      this.state.addUnread(weightOf(goal.result.text, goal.result.table));
  }

  private goals(): Goal[] {
    const { onTrial, held } = this.turns;
    return onTrial === null ? held : [onTrial, ...held];
  }

  /** Others must open the batch for themselves, which is a waste unless the goals take a good part of that time. */
  private askForHelp(): void {
    if (this.askedForHelp || this.goalsMs < HELP_AFTER_MS + this.openingMs / 2) return;
    this.askedForHelp = this.state.unplaced > (this.turns.isEmpty ? 1 : 0);
    if (this.askedForHelp) this.outbox.say({ wantsHelp: true });
  }

  /** `reason` is for the goals that this worker holds. The main thread answers for the rest. */
  private finish(reason: Reason, failure: Failure | null): "done" {
    for (const goal of this.goals().reverse()) {
      goal.stop(reason);
      this.settle(goal);
    }
    this.drop();
    if (this.wantsProfiles && this.state.stopped !== null) {
      for (const goal of this.turns.parked.values()) this.outbox.addProfile(goal);
    }
    this.outbox.say({ last: true, failure });
    this.outbox.flush();
    return "done";
  }
}
