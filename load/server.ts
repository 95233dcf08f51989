/** The server under load: a process of its own on loopback, watched through its metrics and its log. */

import { setTimeout as sleep } from "node:timers/promises";
import { type Program, spawnServer } from "./process.js";

/** Both are below their defaults, so that a short run from one process reaches them. */
export const MAX_REQUESTS = 128;
const ENVIRONMENT_CACHE_BYTES = "8MiB";

const PATIENCE_MS = 60_000;

/** What is left out follows the machine. */
interface Size {
  workers?: number;
  workerHeapBytes?: string;
}

export class Server {
  readonly faults: string[] = [];

  static async start({ workers, workerHeapBytes = "" }: Size): Promise<Server> {
    const program = spawnServer({
      WORKERS: String(workers ?? ""),
      WORKER_HEAP_BYTES: workerHeapBytes,
      MAX_REQUESTS: String(MAX_REQUESTS),
      ENVIRONMENT_CACHE_BYTES,
    });
    return new Server(await program.url(), program);
  }

  private constructor(
    readonly url: string,
    private readonly program: Program,
  ) {
    program.on("line", (line) => /^\{"level":[1-3]0,/.test(line) || this.faults.push(`the server logged ${line}`));
  }

  get running(): boolean {
    return this.program.running;
  }

  async metrics(): Promise<(name: string) => number> {
    const response = await fetch(`${this.url}/metrics`, { signal: AbortSignal.timeout(PATIENCE_MS) });
    const lines = (await response.text()).split("\n");
    return (name) => {
      const line = lines.find((line) => line.startsWith(`${name} `));
      if (line === undefined) throw new Error(`the server has no metric ${name}`);
      return Number(line.slice(name.length));
    };
  }

  /** Once its clients have gone, nothing may be left of their requests. */
  async expectIdle(): Promise<void> {
    let left: string[] = [];
    const idle = await this.eventually(async () => {
      const metric = await this.metrics();
      const gauges = ["defeq_requests_in_progress", "defeq_queue_depth", "defeq_pending_bytes", "defeq_unread_bytes"];
      left = gauges.filter((name) => metric(name) !== 0).map((name) => `${name} is ${metric(name)}`);
      return left.length === 0;
    });
    if (!idle && this.running) this.faults.push(`work outlived its clients: ${left.join(", ")}`);
  }

  async stop(): Promise<void> {
    const timer = setTimeout(() => this.program.stop(), PATIENCE_MS);
    const status = await this.program.stop("SIGTERM");
    clearTimeout(timer);
    if (status !== 0)
      this.faults.push(
        `the server ended with ${this.program.child.signalCode ?? `status ${status}`} ${this.program.errors}`,
      );
  }

  private async eventually(condition: () => Promise<boolean>): Promise<boolean> {
    const deadline = performance.now() + PATIENCE_MS;
    while (this.running && performance.now() < deadline) {
      if (await condition()) return true;
      await sleep(50);
    }
    return false;
  }
}
