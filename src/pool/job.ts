/**
 * One batch, as the main thread runs it: it starts on one worker, spreads to the others if that one asks, and always
 * ends, with a result for every goal or with an error before any result. It never waits long for a worker.
 */

import type { Body } from "../body/body.js";
import { concatenate } from "../body/bytes.js";
import type { Envelope } from "../body/envelope.js";
import type { Reason } from "../wire/index.js";
import { internalFault } from "../wire/refusal.js";
import { Deaths } from "./deaths.js";
import type { StoredEnvironment } from "./environments/cache.js";
import { causeOfDeath, errorOf } from "./failure.js";
import type { Pool } from "./pool.js";
import { type Printed, Results } from "./results.js";
import { BatchState, type Stop } from "./shared/batch-state.js";
import { type Failure, type KindName, type Report, type ShardTask, weightOf } from "./shared/messages.js";
import { MAX_PIECE_BYTES, sharedBytes, sharedCopy } from "./slab.js";
import type { Thread } from "./thread.js";

/** How long stopped workers get to send their last results and profiles. */
const FINAL_REPORT_MS = 8;

export interface Submission {
  kind: KindName;
  body: Body;
  envelope: Envelope;
  environment: Promise<StoredEnvironment | null>;
  /** By `performance.now()`. */
  arrivedAt: number;
  streaming: boolean;
  signal: AbortSignal;
}

/** A job starts over, for the goals that have no result, when one of its workers dies. */
interface Attempt {
  state: BatchState;
  threads: Set<Thread>;
  /** Shards that have not yet sent their last report. */
  live: number;
}

export class Job {
  readonly results: Results;
  /** Whether the batch is known to be valid outside its goals, so that an answer can begin. */
  opened = false;
  ended = false;
  /** Set when the job ends without results. */
  error: unknown = null;
  private attempt: Attempt;
  private environment: StoredEnvironment | null = null;
  private deaths: Deaths | null = null;
  private timer: NodeJS.Timeout;
  private wake: (() => void) | null = null;

  constructor(
    private readonly pool: Pool,
    readonly submission: Submission,
  ) {
    const { body, environment, signal } = submission;
    this.results = new Results(Math.max(0, body.outline.cuts.length - 1), pool);
    this.attempt = this.newAttempt();
    this.timer = setTimeout(() => this.stop("deadline"), Math.ceil(Math.max(0, this.msLeft)));
    signal.addEventListener("abort", this);
    environment.then(
      (found) => {
        this.environment = found;
        if (signal.aborted) this.stop("cancelled");
        else this.enlist(pool.threadFor(body.bytes.length));
      },
      (error: unknown) => this.fail(error),
    );
  }

  /**
   * The job listens to its signal itself. V8 allocates a closure that is assigned to a field in the old generation,
   * from where it would keep the whole request alive until a full collection.
   */
  handleEvent(): void {
    this.stop("cancelled");
  }

  get elapsedMs(): number {
    return performance.now() - this.submission.arrivedAt;
  }

  private get msLeft(): number {
    return this.submission.envelope.limits.deadlineMs - this.elapsedMs;
  }

  /** Resolves when the job has opened, has ended or, if streaming, has more results. It has one reader. */
  private changed(): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }

  /** Waits until the answer can begin. Throws if there is to be none. */
  async answerable(): Promise<void> {
    while (!this.ended && !(this.opened && this.submission.streaming)) await this.changed();
    if (this.error !== null) throw this.error;
  }

  /** Runs of `results.order`, each as soon as it has arrived. Throws if the job fails midway. */
  async *arrivals(): AsyncGenerator<number[]> {
    const { order } = this.results;
    for (let given = 0; given < order.length || !this.ended; ) {
      const indices = order.slice(given);
      given = order.length;
      if (indices.length > 0) yield indices;
      else await this.changed();
    }
    if (this.error !== null) throw this.error;
  }

  /** The `id` of a result as JSON, with its comma. It goes back as the client wrote it. */
  idMember(index: number): string {
    const { bytes, outline } = this.submission.body;
    const start = outline.ids[2 * index];
    return start === 0 ? "" : `"id":${bytes.toString("utf8", start, outline.ids[2 * index + 1])},`;
  }

  take(index: number): Printed {
    const { unread } = this.results;
    const printed = this.results.take(index);
    if (this.submission.streaming) this.attempt.state.addUnread(this.results.unread - unread);
    return printed;
  }

  /** The reader has gone, whether or not it had everything. */
  dispose(): void {
    this.end("cancelled");
    this.results.discard();
  }

  private newAttempt(): Attempt {
    const { goals } = this.results;
    // One thread more, for the spare worker.
    const state = new BatchState(sharedBytes(BatchState.bytesFor(goals, this.pool.threads.length + 1)), goals);
    return { state, threads: new Set(), live: 0 };
  }

  private isCurrent(attempt: Attempt): boolean {
    return attempt === this.attempt && !this.ended;
  }

  private enlist(thread: Thread): void {
    const { attempt } = this;
    if (
      attempt.threads.has(thread) ||
      attempt.threads.size === this.pool.threads.length ||
      attempt.state.stopped !== null
    )
      return;
    attempt.threads.add(thread);
    attempt.live++;
    this.runShard(thread, attempt).catch((error: unknown) => {
      if (this.isCurrent(attempt)) this.recover(attempt.state.runningOn(thread.index), causeOfDeath(error));
    });
  }

  private async runShard(thread: Thread, attempt: Attempt): Promise<void> {
    const { environment } = this;
    const { kind, body, envelope, streaming } = this.submission;
    const { fuel, goalFuel } = envelope.limits;
    const receive = (report: Report): void => {
      if (!this.isCurrent(attempt)) return;
      this.receive(report);
      if (report.wantsEnvironment && environment !== null) void this.supply(thread, environment);
    };
    const task: Omit<ShardTask, "address" | "thread"> = {
      kind,
      environment: environment?.id ?? null,
      body: body.bytes.length <= MAX_PIECE_BYTES ? sharedCopy(body.bytes) : await concatenate([body.bytes]),
      prelude: envelope.prelude,
      cuts: body.outline.cuts,
      state: attempt.state.memory,
      fuel,
      goalFuel: Math.min(fuel, goalFuel),
      msLeft: this.msLeft,
      streaming,
    };
    receive(await thread.runShard(task, receive));
  }

  /** Its body was found valid once, so whatever goes wrong with it now is not the client's fault. */
  private async supply(thread: Thread, environment: StoredEnvironment): Promise<void> {
    const failure = await thread.loader.load(environment);
    if (failure === null) return;
    if (failure.cause === "memory") this.end("memory");
    else if (this.opened || this.pool.workers.closed) this.end(this.pool.workers.closed ? "cancelled" : "internal");
    else this.fail(internalFault());
  }

  private receive(report: Report): void {
    const { results } = this;
    const { indices, texts, outcomes, steps, tables } = report;
    let surplus = results.unread;
    for (let i = 0; i < indices.length; i++) {
      results.add(indices[i], outcomes[i], steps[i], texts[i], tables[i], this.attempt.state);
      surplus += weightOf(texts[i], tables[i]);
    }
    // The worker counted as unread any result that there was no room for.
    if (surplus !== results.unread) this.attempt.state.addUnread(results.unread - surplus);
    if (report.profiles !== null) results.addProfiles(report.profiles);
    this.opened ||= report.opened;
    if (this.opened && results.complete) this.end("cancelled");
    else if (report.last) this.shardEnded(report.failure);
    else if (report.wantsHelp) for (const thread of this.pool.threads) this.enlist(thread);
    if (this.submission.streaming) this.wake?.();
  }

  private shardEnded(failure: Failure | null): void {
    if (failure?.cause === "invalid") {
      this.fail(errorOf(failure));
    } else if (--this.attempt.live === 0) {
      if (failure?.cause === "internal" && !this.opened) this.fail(errorOf(failure));
      else this.end(this.attempt.state.stopped ?? (failure?.cause === "memory" ? "memory" : "internal"));
    }
  }

  /** A worker died while it ran `suspect`, which may be nothing of this job's. */
  private recover(suspect: number, cause: Reason): void {
    const { results } = this;
    const old = this.attempt;
    if (this.pool.workers.closed) old.state.stop("cancelled");
    this.deaths ??= new Deaths();
    const blame = this.deaths.add(suspect);
    if (old.state.stopped !== null || blame === "batch") {
      this.end(old.state.stopped ?? cause);
      return;
    }
    for (let index = 0; index < results.goals; index++) {
      const wasHeldBack = old.state.rulingOn(index)?.evidence.length === 0 && !results.has(index);
      if (wasHeldBack) results.giveUp(index, cause, old.state);
    }
    if (blame === "goal" && !results.has(suspect)) results.giveUp(suspect, cause, old.state);
    if (this.opened && results.complete) {
      this.end(cause);
      return;
    }
    old.state.stop("cancelled");
    this.attempt = this.newAttempt();
    const { state } = this.attempt;
    for (let index = 0; index < results.goals; index++) {
      state.record(index, old.state.stepsOf(index), old.state.msOf(index));
      const ruling = old.state.rulingOn(index);
      if (ruling !== null) state.rule(index, ruling);
      if (!results.has(index)) continue;
      state.place();
      state.settle(index);
    }
    if (this.submission.streaming) state.addUnread(results.unread);
    this.enlist(this.pool.threadFor(this.submission.body.bytes.length));
    this.wake?.();
  }

  private stop(reason: Stop): void {
    const { state, live } = this.attempt;
    state.stop(reason);
    clearTimeout(this.timer);
    const end = (): void => this.end(state.stopped ?? reason);
    // Reports that have arrived are read between a timer and an immediate, even if this thread was held up.
    if (live > 0) this.timer = setTimeout(() => setImmediate(end), FINAL_REPORT_MS);
    else end();
  }

  private fail(error: unknown): void {
    if (this.ended) return;
    this.error = error;
    this.end("cancelled");
  }

  /** `reason` is for the goals that have no result. */
  private end(reason: Reason): void {
    if (this.ended) return;
    this.ended = true;
    const { state } = this.attempt;
    state.stop("cancelled");
    clearTimeout(this.timer);
    this.submission.signal.removeEventListener("abort", this);
    if (this.error === null) this.results.close(reason, state);
    this.wake?.();
  }
}
