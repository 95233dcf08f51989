import { Loader } from "./environments/loader.js";
import type { Calls, Report, ShardTask } from "./shared/messages.js";
import type { Workers } from "./workers.js";

/** A body of this size weighs as much as one more task when a thread is chosen. */
const BYTES_PER_TASK = 64 * 1024;

/** One place in the pool, and the tasks that it has been given. If its worker dies, a new one takes the place. */
export class Thread {
  /** The tasks in progress, weighted by size. */
  load = 0;
  tasks = 0;
  readonly loader = new Loader((task, bodies) => this.call("load", task, bodies));
  private readonly departing: ShardTask[] = [];

  constructor(
    readonly index: number,
    private readonly workers: Workers,
  ) {}

  /** `bytes`, which the task holds, move to the worker. Rejects only if the worker dies. */
  call<Name extends keyof Calls>(
    name: Name,
    task: Calls[Name][0],
    bytes?: Uint8Array<ArrayBuffer>,
  ): Promise<Calls[Name][1]> {
    const size = bytes?.length ?? 0;
    return this.counted(size, this.workers.run(this.index, name, task, bytes === undefined ? [] : [bytes.buffer]));
  }

  /**
   * Gives the shard's last report, and the earlier ones to `onReport`. Its body moves to the worker unless it is shared.
   * The shards of one turn of the event loop leave together, since waking a worker costs more than a small goal.
   */
  runShard(task: Omit<ShardTask, "address" | "thread">, onReport: (report: Report) => void): Promise<Report> {
    const last = new Promise<Report>((resolve, reject) => {
      const address = this.workers.inbox.open(onReport, resolve, reject);
      if (this.departing.push({ address, thread: this.index, ...task }) === 1) setImmediate(() => this.depart());
    });
    return this.counted(task.body.length, last);
  }

  private depart(): void {
    const tasks = this.departing.splice(0);
    const addresses = tasks.map(({ address }) => address);
    const moved = tasks.map(({ body }) => body.buffer).filter((buffer) => buffer instanceof ArrayBuffer);
    this.workers.run(this.index, "shards", { tasks }, moved).catch((error: unknown) => {
      for (const address of addresses) this.workers.inbox.fail(address, error);
    });
  }

  private async counted<T>(bytes: number, task: Promise<T>): Promise<T> {
    const weight = 1 + Math.floor(bytes / BYTES_PER_TASK);
    this.load += weight;
    this.tasks++;
    try {
      return await task;
    } finally {
      this.load -= weight;
      this.tasks--;
    }
  }
}
