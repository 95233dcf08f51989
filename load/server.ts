/** The server under load: a process of its own on loopback, watched through its metrics and its log. */
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

/** Both are below their defaults, so that a short run from one process reaches them. */
export const MAX_REQUESTS = 128;
const ENVIRONMENT_CACHE_BYTES = "8MiB";

const CLI = fileURLToPath(new URL("../src/cli.js", import.meta.url));
const PATIENCE_MS = 60_000;

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** What is left out follows the machine. */
interface Size {
  workers?: number;
  workerHeapBytes?: string;
}

export class Server {
  readonly url: string;
  readonly faults: string[] = [];
  private readonly child: ChildProcess;
  private readonly closed: Promise<unknown>;

  static async start(size: Size): Promise<Server> {
    const server = new Server(await freePort(), size);
    const ready = async (): Promise<boolean> => (await fetch(`${server.url}/readyz`).catch(() => null))?.ok === true;
    if (!(await server.eventually(ready))) throw new Error("the server did not start");
    return server;
  }

  private constructor(port: number, { workers, workerHeapBytes }: Size) {
    this.url = `http://127.0.0.1:${port}`;
    // None of the caller's settings: a token or a store meant for a real service has no place here.
    const env = {
      PORT: String(port),
      WORKERS: String(workers ?? ""),
      WORKER_HEAP_BYTES: workerHeapBytes ?? "",
      LOG_LEVEL: "warn",
      MAX_REQUESTS: String(MAX_REQUESTS),
      ENVIRONMENT_CACHE_BYTES,
    };
    const child = spawn(process.execPath, [CLI, "serve"], { env, stdio: ["ignore", "pipe", "inherit"] });
    createInterface({ input: child.stdout }).on("line", (line) => this.faults.push(`the server logged ${line}`));
    process.on("exit", () => child.kill("SIGKILL"));
    this.closed = once(child, "close");
    this.child = child;
  }

  get running(): boolean {
    return this.child.exitCode === null && this.child.signalCode === null;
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
    this.child.kill("SIGTERM");
    const timer = setTimeout(() => this.child.kill("SIGKILL"), PATIENCE_MS);
    await this.closed;
    clearTimeout(timer);
    const { exitCode, signalCode } = this.child;
    if (exitCode !== 0) this.faults.push(`the server ended with ${signalCode ?? `status ${exitCode}`}`);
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
