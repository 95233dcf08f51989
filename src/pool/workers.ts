/** The pool's Piscina. Each task names its thread, and the load balancer gives it to the worker in that place. */
import { Piscina } from "piscina";
import { WORKER_FILE } from "../package.js";
import type { Settings } from "../settings/index.js";
import { MIB, youngBytesFor } from "../settings/sizing.js";
import { Inbox } from "./inbox.js";
import type { Anomaly, Calls, HeapSizes, Report, Warning } from "./shared/messages.js";

/** A `lazy` pool starts one worker at once, and each of the others when it first has a task for it. */
export type Start = "eager" | "lazy";

export interface PoolEvents {
  anomaly(frames: string): void;
  warning(text: string): void;
  restart(): void;
}

type Balancer = NonNullable<NonNullable<ConstructorParameters<typeof Piscina>[0]>["loadBalancer"]>;
type Worker = Parameters<Balancer>[1][number];

export class Workers {
  readonly inbox = new Inbox();
  readonly piscina: Piscina;
  closed = false;
  /** By the index of a thread. */
  private readonly placed: (Worker | undefined)[] = [];

  constructor(settings: Settings, events: PoolEvents, start: Start) {
    const { workers, spareWorker, workerHeapBytes: heapBytes, largeBodyHeapBytes } = settings;
    const youngBytes = youngBytesFor(heapBytes);
    this.piscina = new Piscina({
      filename: WORKER_FILE,
      workerData: { heapBytes, largeBodyHeapBytes, youngBytes } satisfies HeapSizes,
      minThreads: start === "eager" ? workers : 1,
      maxThreads: spareWorker ? 2 : workers,
      idleTimeout: Number.POSITIVE_INFINITY,
      loadBalancer: (task, all) => this.workerFor(Reflect.get(task, Piscina.queueOptionsSymbol).thread, all),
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
    this.piscina.on("message", (message: Report[] | Anomaly | Warning) => {
      if ("anomaly" in message) events.anomaly(message.anomaly);
      else if ("warning" in message) events.warning(message.warning);
      else for (const report of message) this.inbox.receive(report);
    });
    this.piscina.on("error", (error: Error) => events.anomaly(error.stack ?? error.name));
    this.piscina.on("workerDestroy", () => this.closed || events.restart());
  }

  async run<Name extends keyof Calls>(
    thread: number,
    name: Name,
    task: Calls[Name][0],
    transferList: ArrayBuffer[],
  ): Promise<Calls[Name][1]> {
    // Piscina would start a new worker.
    if (this.closed) throw new Error("the pool is closed");
    // A task that waits for a new worker would hold up all later ones, but Piscina sets aside those that have a signal.
    const signal = this.placed[thread]?.destroyed === false ? null : new AbortController().signal;
    return this.piscina.run({ ...task, [Piscina.queueOptionsSymbol]: { thread } }, { name, transferList, signal });
  }

  close(): Promise<void> {
    this.closed = true;
    return this.piscina.destroy();
  }

  /** A place without a living worker takes a free one. Null makes Piscina start one, and ask again. */
  private workerFor(thread: number, all: Worker[]): Worker | null {
    const { placed } = this;
    if (placed[thread]?.destroyed !== false)
      placed[thread] = all.find(({ id }) => placed.every((other) => other?.id !== id));
    return placed[thread] ?? null;
  }
}
