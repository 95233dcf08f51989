/** The threads that check an export while it is read. The verdict is that of the first declaration to fail, as in one thread. */
import { MessageChannel, Worker } from "node:worker_threads";
import type { Service } from "../../library/service.js";
import { builtFile } from "../../package.js";
import { MEMORY_WITHIN_ADDRESS_SPACE } from "../../settings/address-space.js";
import { MIB, youngBytesFor } from "../../settings/sizing.js";
import type { Rules } from "../check/declarations.js";
import type { Table } from "../export/table.js";
import { type Failure, type Report, type Start, type Summary, type Verdict, Word } from "./messages.js";

/** The checker recurses as deeply as a term goes. A stack takes memory only as far as it is used. */
const STACK_MB = Number.isFinite(MEMORY_WITHIN_ADDRESS_SPACE) ? 64 : 1024;
const NEVER = 2 ** 31 - 1;

export interface CrewOptions {
  threads: number;
  heapBytes: number;
  rules: Rules;
  /** Where races run, if not in the threads. */
  service: Service | null;
  /** The first thread has loaded its code. */
  onReady(): void;
}

interface Thread {
  /** Null until it is started. Its messages wait for it. */
  worker: Worker | null;
  contents: MessageChannel;
  verdicts: MessageChannel;
  races: Map<number, AbortController>;
}

export class Crew {
  /** Of the earliest declaration that has failed. */
  failure: Failure | null = null;
  readonly summaries: Summary[] = [];
  /** A fault of the checker or of the service, with the declaration at which it came. An earlier failure may have caused it. */
  private fault: { order: number; error: unknown } | null = null;
  private readonly state: Int32Array;
  private readonly threads: Thread[];
  private readonly exits: Promise<unknown>[] = [];

  constructor(
    private readonly table: Table,
    private readonly options: CrewOptions,
  ) {
    this.state = new Int32Array(new SharedArrayBuffer(4 * (Word.Current + options.threads)));
    this.state[Word.Stop] = NEVER;
    this.state.fill(-1, Word.Current);
    this.threads = Array.from({ length: options.threads }, () => ({
      worker: null,
      contents: new MessageChannel(),
      verdicts: new MessageChannel(),
      races: new Map(),
    }));
    this.start(0);
  }

  /** Starts the other threads, unless no work is left for them. */
  startAll(): void {
    const { state } = this;
    if (
      this.hasStopped ||
      (Atomics.load(state, Word.Ended) === 1 && Atomics.load(state, Word.Next) === state[Word.Sent])
    )
      return;
    for (const [i, { worker }] of this.threads.entries()) if (worker === null) this.start(i);
  }

  get checked(): number {
    return Atomics.load(this.state, Word.Checked);
  }

  get hasStopped(): boolean {
    return Atomics.load(this.state, Word.Stop) !== NEVER;
  }

  private start(index: number): void {
    const { threads, rules, heapBytes, service } = this.options;
    const thread = this.threads[index];
    const { contents, verdicts } = thread;
    const start: Start = {
      thread: index,
      threads,
      rules,
      state: this.state,
      contents: contents.port2,
      verdicts: service && verdicts.port2,
    };
    const worker = new Worker(builtFile("bundle/lean-worker.js"), {
      workerData: start,
      transferList: service === null ? [contents.port2] : [contents.port2, verdicts.port2],
      resourceLimits: {
        stackSizeMb: STACK_MB,
        maxYoungGenerationSizeMb: Math.ceil(youngBytesFor(heapBytes) / MIB),
        maxOldGenerationSizeMb: Math.ceil(heapBytes / MIB),
      },
    });
    thread.worker = worker;
    const current = (): number => Math.max(0, Atomics.load(this.state, Word.Current + index));
    worker.on("message", (report: Report) => {
      if ("ready" in report) {
        if (index === 0) this.options.onReady();
      } else if ("failure" in report) this.fail(report.failure);
      else if ("summary" in report) this.summaries.push(report.summary);
      else if ("cancel" in report) thread.races.get(report.cancel)?.abort();
      else this.race(thread, report.race, report.batch).catch((error) => this.break(current(), error));
    });
    worker.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "ERR_WORKER_OUT_OF_MEMORY") this.break(current(), error);
      else this.fail({ order: current(), verdict: "declined", message: "the limit on memory is spent" });
    });
    this.exits.push(new Promise((resolve) => worker.once("exit", resolve)));
  }

  /** A goal that the service will not take, as for its size, is left to the thread. */
  private async race({ races, verdicts }: Thread, race: number, batch: string): Promise<void> {
    const controller = new AbortController();
    let verdict = "unknown";
    races.set(race, controller);
    try {
      verdict = (await (this.options.service as Service).convert(JSON.parse(batch), controller)).results[0].verdict;
    } catch (error) {
      const { status } = error as { status?: number };
      if (!controller.signal.aborted && status !== 400 && status !== 413) throw error;
    } finally {
      races.delete(race);
    }
    verdicts.port1.postMessage({ race, verdict } satisfies Verdict);
    this.wake();
  }

  private fail(failure: Failure): void {
    if (failure.order < (this.failure?.order ?? NEVER)) this.failure = failure;
    this.stopAt(failure.order);
  }

  private break(order: number, error: unknown): void {
    if (order < (this.fault?.order ?? NEVER)) this.fault = { order, error };
    this.stopAt(order);
  }

  /** A later declaration may rest on the one that failed, and need not end. */
  stopAt(order: number): void {
    if (order < Atomics.load(this.state, Word.Stop)) Atomics.store(this.state, Word.Stop, order);
    this.wake();
    for (const [i, { worker }] of this.threads.entries())
      if (Atomics.load(this.state, Word.Current + i) >= order) worker?.terminate();
  }

  private wake(): void {
    Atomics.add(this.state, Word.News, 1);
    Atomics.notify(this.state, Word.News);
  }

  /** Hands the threads what the table has gained. */
  publish(): void {
    if (this.table.declarations.length === Atomics.load(this.state, Word.Sent)) return;
    const gained = this.table.publish();
    for (const { contents } of this.threads) contents.port1.postMessage(gained);
    Atomics.store(this.state, Word.Sent, this.table.declarations.length);
    this.wake();
  }

  /** Waits until all that was published is checked, or all before a failure. */
  async finish(): Promise<void> {
    Atomics.store(this.state, Word.Ended, 1);
    this.wake();
    // The list may grow meanwhile.
    for (const exit of this.exits) await exit;
    for (const { races, contents, verdicts } of this.threads) {
      for (const race of races.values()) race.abort();
      contents.port1.close();
      verdicts.port1.close();
    }
    if (this.fault !== null && this.fault.order < (this.failure?.order ?? NEVER)) throw this.fault.error;
    if (!this.hasStopped && this.checked !== this.table.declarations.length)
      throw new Error("a thread ended before its work was done");
  }
}
