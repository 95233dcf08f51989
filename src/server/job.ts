/**
 * One batch, as the main thread runs it: it starts on one worker, spreads to the others if that one asks, and always
 * ends, with a result for every goal or with an error before any result. It never waits long for a worker.
 */
import { Ledger, NOTHING, PRELUDE, type Stop } from "../../workers/ledger.js";
import { type Failure, type KindName, type Report, type ShardTask, weightOf } from "../../workers/messages.js";
import type { Reason } from "../wire/index.js";
import { InputError } from "../wire/input-error.js";
import type { Body } from "./body.js";
import { concatenate } from "./bytes.js";
import type { Envelope } from "./envelope.js";
import type { StoredEnvironment } from "./environments.js";
import { causeOfDeath, type Lane } from "./lane.js";
import type { Pool } from "./pool.js";
import { internalProblem } from "./problem.js";
import { type Printed, Results } from "./results.js";
import { MAX_PIECE_BYTES, sharedBytes, sharedCopy } from "./slab.js";

/** How long stopped workers get to send their last results and profiles. */
const LAST_WORDS_MS = 8;
/** A worker may die under a goal that did nothing wrong, so it takes two deaths to convict one. */
const DEATHS_TO_CONVICT = 2;
const MAX_DEATHS = 16;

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
  ledger: Ledger;
  lanes: Set<Lane>;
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
  private readonly suspects: number[] = [];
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
        else this.enlist(pool.laneFor(body.bytes.length));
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
  changed(): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }

  /** Waits until the answer can begin. Throws if there is to be none. */
  async answerable(): Promise<void> {
    while (!this.ended && !(this.opened && this.submission.streaming)) await this.changed();
    if (this.error !== null) throw this.error;
  }

  take(index: number): Printed {
    const { unread } = this.results;
    const printed = this.results.take(index);
    if (this.submission.streaming) this.attempt.ledger.addUnread(this.results.unread - unread);
    return printed;
  }

  /** The reader has gone, whether or not it had everything. */
  dispose(): void {
    this.end("cancelled");
    this.results.discard();
  }

  private newAttempt(): Attempt {
    const { goals } = this.results;
    // One lane more, for the spare worker.
    const ledger = new Ledger(sharedBytes(Ledger.bytesFor(goals, this.pool.lanes.length + 1)), goals);
    return { ledger, lanes: new Set(), live: 0 };
  }

  private isCurrent(attempt: Attempt): boolean {
    return attempt === this.attempt && !this.ended;
  }

  private enlist(lane: Lane): void {
    const { attempt } = this;
    if (attempt.lanes.has(lane) || attempt.lanes.size === this.pool.lanes.length || attempt.ledger.stopped !== null)
      return;
    attempt.lanes.add(lane);
    attempt.live++;
    this.runShard(lane, attempt).catch((error: unknown) => {
      if (this.isCurrent(attempt)) this.recover(attempt.ledger.runningOn(lane.index), causeOfDeath(error));
    });
  }

  private async runShard(lane: Lane, attempt: Attempt): Promise<void> {
    const { environment } = this;
    const { kind, body, envelope, streaming } = this.submission;
    const { fuel, goalFuel } = envelope.limits;
    const receive = (report: Report): void => {
      if (this.isCurrent(attempt)) this.receive(report);
    };
    let failure: Failure | null = null;
    while (failure === null && attempt.ledger.stopped === null) {
      const bytes = body.bytes.length <= MAX_PIECE_BYTES ? sharedCopy(body.bytes) : await concatenate([body.bytes]);
      const task: Omit<ShardTask, "address"> = {
        kind,
        environment: environment?.id ?? null,
        body: bytes,
        prelude: envelope.prelude,
        cuts: body.outline.cuts,
        ledger: attempt.ledger.memory,
        fuel,
        goalFuel: Math.min(fuel, goalFuel),
        msLeft: this.msLeft,
        streaming,
      };
      const report = await lane.runShard(task, receive);
      if (environment === null || report.failure?.cause !== "missing") {
        receive(report);
        return;
      }
      failure = await lane.teach(environment);
    }
    // The body of a stored environment was found valid once, so whatever went wrong with it now is not the client's fault.
    if (this.isCurrent(attempt))
      this.shardEnded(failure?.cause === "memory" ? failure : failure && { cause: "internal" });
  }

  private receive(report: Report): void {
    const { results } = this;
    const { indices, texts, outcomes, steps, tables } = report;
    let surplus = results.unread;
    for (let i = 0; i < indices.length; i++) {
      results.add(indices[i], outcomes[i], steps[i], texts[i], tables[i]);
      surplus += weightOf(texts[i], tables[i]);
    }
    // The worker counted as unread any result that there was no room for.
    if (surplus !== results.unread) this.attempt.ledger.addUnread(results.unread - surplus);
    this.opened ||= report.opened;
    if (this.opened && results.complete) this.end("cancelled");
    else if (report.last) this.shardEnded(report.failure);
    else if (report.wantsHelp) for (const lane of this.pool.lanes) this.enlist(lane);
    if (this.submission.streaming) this.wake?.();
  }

  private shardEnded(failure: Failure | null): void {
    if (failure?.cause === "invalid") {
      this.fail(new InputError(failure.fault.code, failure.fault.detail, failure.fault.pointer));
    } else if (--this.attempt.live === 0) {
      if (failure?.cause === "internal" && !this.opened) this.fail(internalProblem());
      else this.end(this.attempt.ledger.stopped ?? (failure?.cause === "memory" ? "memory" : "internal"));
    }
  }

  /** A worker died while it ran `suspect`, which may be nothing of this job's. */
  private recover(suspect: number, cause: Reason): void {
    const { results, suspects } = this;
    const old = this.attempt;
    if (this.pool.closed) old.ledger.stop("cancelled");
    suspects.push(suspect);
    const convicted = suspect !== NOTHING && suspects.filter((other) => other === suspect).length >= DEATHS_TO_CONVICT;
    if (old.ledger.stopped !== null || suspects.length >= MAX_DEATHS || (convicted && suspect === PRELUDE)) {
      this.end(old.ledger.stopped ?? cause);
      return;
    }
    if (convicted && !results.has(suspect)) results.addUnknown(suspect, cause, old.ledger.stepsOf(suspect));
    if (this.opened && results.complete) {
      this.end(cause);
      return;
    }
    old.ledger.stop("cancelled");
    this.attempt = this.newAttempt();
    const { ledger } = this.attempt;
    for (let index = 0; index < results.goals; index++) {
      ledger.record(index, old.ledger.stepsOf(index), old.ledger.msOf(index));
      if (results.has(index)) ledger.exclude(index);
    }
    if (this.submission.streaming) ledger.addUnread(results.unread);
    this.enlist(this.pool.laneFor(this.submission.body.bytes.length));
    this.wake?.();
  }

  private stop(reason: Stop): void {
    const { ledger, live } = this.attempt;
    ledger.stop(reason);
    clearTimeout(this.timer);
    const end = (): void => this.end(ledger.stopped ?? reason);
    // Reports that have arrived are read between a timer and an immediate, even if this thread was held up.
    if (live > 0) this.timer = setTimeout(() => setImmediate(end), LAST_WORDS_MS);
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
    const { ledger } = this.attempt;
    ledger.stop("cancelled");
    clearTimeout(this.timer);
    this.submission.signal.removeEventListener("abort", this);
    if (this.error === null) this.results.close(reason, ledger);
    this.wake?.();
  }
}
