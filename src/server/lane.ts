/** One worker thread. It has a Piscina of its own, so that a task can be sent to the worker that has its environment. */
import { Piscina } from "piscina";
import type {
  Address,
  Anomaly,
  Failure,
  LoadTask,
  Report,
  ShardTask,
  TranslateTask,
  Translation,
  WorkerData,
} from "../../workers/messages.js";
import { Roster } from "../../workers/roster.js";
import { concatenate } from "./bytes.js";
import type { StoredEnvironment } from "./environments.js";
import { MIB } from "./machine.js";
import type { Settings } from "./settings.js";

export interface LaneEvents {
  anomaly(frames: string): void;
  restart(): void;
}

interface RunningShard {
  serial: number;
  onReport(report: Report): void;
  resolve(last: Report): void;
  reject(error: unknown): void;
}

interface Calls {
  default: [task: null, result: undefined];
  shards: [tasks: ShardTask[], result: undefined];
  load: [task: LoadTask, result: Failure | null];
  translate: [task: TranslateTask, result: Translation | Failure];
  names: [body: Uint8Array, result: string | Failure];
}

/** A worker cannot load TypeScript, so when this file runs from source, as under vitest, it takes the built one. */
export function workerFile(name: string): string {
  return new URL(`../../${import.meta.url.endsWith(".ts") ? "dist/" : ""}workers/${name}.js`, import.meta.url).href;
}

export function causeOfDeath(error: unknown): "memory" | "internal" {
  return (error as NodeJS.ErrnoException | null)?.code === "ERR_WORKER_OUT_OF_MEMORY" ? "memory" : "internal";
}

/** A body of this size weighs as much as one more task when a lane is chosen. */
const BYTES_PER_TASK = 64 * 1024;
export const MAX_YOUNG_BYTES = 192 * MIB;

export class Lane {
  /** The tasks in progress, weighted by size. */
  load = 0;
  tasks = 0;
  readonly piscina: Piscina;
  private closed = false;
  private readonly departing: ShardTask[] = [];
  private readonly shards = new Roster<RunningShard>();
  private serials = 0;
  private readonly lessons = new Map<string, Promise<Failure | null>>();

  constructor(
    readonly index: number,
    { workerHeapBytes: heapBytes, largeBodyHeapBytes }: Settings,
    events: LaneEvents,
  ) {
    const youngBytes = Math.min(MAX_YOUNG_BYTES, heapBytes / 4);
    this.piscina = new Piscina({
      filename: workerFile("worker"),
      workerData: { heapBytes, largeBodyHeapBytes, youngBytes, lane: index } satisfies WorkerData,
      minThreads: 1,
      maxThreads: 1,
      // Admission bounds the tasks, and the worker's scheduler orders them.
      concurrentTasksPerWorker: Number.MAX_SAFE_INTEGER,
      atomics: "disabled",
      recordTiming: false,
      // The worker keeps to `heapBytes` by itself. V8's limit is only the last resort.
      resourceLimits: {
        maxOldGenerationSizeMb: Math.ceil((2 * largeBodyHeapBytes) / MIB),
        maxYoungGenerationSizeMb: Math.ceil(youngBytes / MIB),
      },
    });
    this.piscina.on("message", (message: Report[] | Anomaly) => {
      if ("anomaly" in message) events.anomaly(message.anomaly);
      else for (const report of message) this.receive(report);
    });
    this.piscina.on("error", (error: Error) => events.anomaly(error.stack ?? error.name));
    let started = false;
    this.piscina.on("workerCreate", () => {
      if (started) events.restart();
      started = true;
    });
  }

  /** `bytes`, which the task holds, move to the worker. Rejects only if the worker dies. */
  call<Name extends keyof Calls>(
    name: Name,
    task: Calls[Name][0],
    bytes?: Uint8Array<ArrayBuffer>,
  ): Promise<Calls[Name][1]> {
    return this.counted(bytes?.length ?? 0, () => this.post(name, task, bytes === undefined ? [] : [bytes.buffer]));
  }

  /**
   * Gives the shard's last report, and the earlier ones to `onReport`. Its body moves to the worker unless it is shared.
   * The shards of one turn of the event loop leave together, since waking a worker costs more than a small goal.
   */
  runShard(task: Omit<ShardTask, "address">, onReport: (report: Report) => void): Promise<Report> {
    const start = (): Promise<Report> =>
      new Promise((resolve, reject) => {
        const serial = ++this.serials;
        const address: Address = [this.shards.add({ serial, onReport, resolve, reject }), serial];
        if (this.departing.push({ address, ...task }) === 1) setImmediate(() => this.depart());
      });
    return this.counted(task.body.length, start);
  }

  private depart(): void {
    const tasks = this.departing.splice(0);
    const addresses = tasks.map(({ address }) => address);
    const moved = tasks.map(({ body }) => body.buffer).filter((buffer) => buffer instanceof ArrayBuffer);
    this.post("shards", tasks, moved).catch((error: unknown) => {
      for (const address of addresses) this.shardAt(address, true)?.reject(error);
    });
  }

  private receive(report: Report): void {
    const shard = this.shardAt(report.address, report.last);
    if (report.last) shard?.resolve(report);
    else shard?.onReport(report);
  }

  private shardAt([seat, serial]: Address, ending: boolean): RunningShard | undefined {
    const shard = this.shards.at(seat);
    if (shard?.serial !== serial) return undefined;
    if (ending) this.shards.remove(seat);
    return shard;
  }

  private async post<Name extends keyof Calls>(
    name: Name,
    task: Calls[Name][0],
    transferList: ArrayBuffer[],
  ): Promise<Calls[Name][1]> {
    // Piscina would start a new worker.
    if (this.closed) throw new Error("the pool is closed");
    return this.piscina.run(task, { name, transferList });
  }

  private async counted<T>(bytes: number, start: () => Promise<T>): Promise<T> {
    const weight = 1 + Math.floor(bytes / BYTES_PER_TASK);
    this.load += weight;
    this.tasks++;
    try {
      return await start();
    } finally {
      this.load -= weight;
      this.tasks--;
    }
  }

  close(): Promise<void> {
    this.closed = true;
    return this.piscina.destroy();
  }

  /** Has the worker decode an environment, once however many ask. This is also how an upload is checked. */
  teach(environment: StoredEnvironment): Promise<Failure | null> {
    let lesson = this.lessons.get(environment.id);
    if (lesson === undefined) {
      lesson = this.sendChain(environment)
        .catch(() => this.sendChain(environment))
        .catch((error: unknown) => ({ cause: causeOfDeath(error) }))
        .finally(() => this.lessons.delete(environment.id));
      this.lessons.set(environment.id, lesson);
    }
    return lesson;
  }

  /** Only the worker knows which ancestors it holds. Going back eight times further each try keeps the cost linear. */
  private async sendChain(environment: StoredEnvironment): Promise<Failure | null> {
    for (let count = 1; ; count *= 8) {
      const links = [environment];
      let base = environment.parent;
      for (; base !== null && links.length < count; base = base.parent) links.push(base);
      links.reverse();
      const ends: number[] = [];
      for (const { body } of links) ends.push((ends.at(-1) ?? 0) + body.length);
      const bodies = await concatenate(links.map(({ body }) => body));
      const ids = links.map(({ id }) => id);
      const task = { base: base?.id ?? null, ids, ends, bodies, chainBytes: environment.chainBytes };
      const failure = await this.call("load", task, bodies);
      if (failure?.cause !== "missing") return failure;
    }
  }
}
