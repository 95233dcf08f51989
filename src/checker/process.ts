/** The worker pool in a child process, for when compiled code needs a flag that this process was not started with. */
import { type ChildProcess, fork } from "node:child_process";
import { DefeqError } from "../library/error.js";
import type { LeanUpload, Route, Streamed } from "../library/transport.js";
import { builtFile } from "../package.js";
import { BOUNDS_CHECKS_FLAG } from "../settings/address-space.js";
import type { Settings } from "../settings/index.js";
import type { Calls, Notice, Reply } from "./messages.js";
import type { LocalTransport } from "./pool.js";

const ENDED = { code: "internal", detail: "the process of the checker's workers has ended", status: 500 };

/** One request's use of the process. It must be ended. */
interface Request {
  call<Name extends keyof Calls>(name: Name, fields: Calls[Name][0]): Promise<Calls[Name][1]>;
  end(): void;
}

class Child {
  /** Whether it takes no more requests. */
  isOver = false;
  private readonly process: ChildProcess;
  /** The requests in progress, each with the reader of its next reply. */
  private readonly readers = new Map<number, (reply: Reply) => void>();
  private lastId = 0;

  constructor(settings: Settings) {
    this.process = fork(builtFile("src/checker/child.js"), [JSON.stringify(settings)], {
      execArgv: [BOUNDS_CHECKS_FLAG],
      stdio: ["ignore", "ignore", "inherit", "ipc"],
    });
    const onEnd = (): void => {
      this.isOver = true;
      for (const [id, read] of this.readers) read({ id, problem: ENDED });
    };
    this.process.on("message", (reply: Reply) => this.readers.get(reply.id)?.(reply));
    this.process.on("error", onEnd).on("disconnect", onEnd).unref();
  }

  begin(signal?: AbortSignal): Request {
    const id = ++this.lastId;
    const notify = (name: Notice["name"]): unknown => this.process.send({ id, name } satisfies Notice, () => {});
    const abort = (): unknown => notify("abort");
    this.readers.set(id, () => {});
    this.process.channel?.ref();
    signal?.addEventListener("abort", abort);
    return {
      call: (name, fields) =>
        new Promise((resolve, reject) => {
          this.readers.set(id, (reply) =>
            "problem" in reply ? reject(new DefeqError(reply.problem)) : resolve(reply.value as never),
          );
          this.process.send({ id, name, ...fields }, (error) => error && reject(new DefeqError(ENDED)));
        }),
      end: () => {
        signal?.removeEventListener("abort", abort);
        notify("drop");
        this.readers.delete(id);
        if (this.readers.size > 0) return;
        this.process.channel?.unref();
        if (this.isOver && this.process.connected) this.process.disconnect();
      },
    };
  }
}

export class ProcessTransport implements LocalTransport {
  readonly #settings: Settings;
  #child: Child | null = null;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  async *run(route: Route, json: string, signal: AbortSignal): AsyncGenerator<Streamed> {
    const { call, end } = this.#begin(signal);
    try {
      for (let results = await call("run", { route, json }); results !== null; results = await call("next", {}))
        yield* results;
    } finally {
      end();
    }
  }

  async upload(json: string, signal: AbortSignal, lean?: LeanUpload): Promise<string> {
    const { call, end } = this.#begin(signal);
    try {
      return await call("upload", { json, lean });
    } catch (error) {
      signal.throwIfAborted();
      throw error;
    } finally {
      end();
    }
  }

  /** The process stays until the requests in progress have read their results. */
  async close(): Promise<void> {
    const child = this.#child;
    if (child === null || child.isOver) return;
    child.isOver = true;
    const { call, end } = child.begin();
    // A process that has ended meanwhile has no workers either.
    await call("close", {}).catch(() => {});
    end();
  }

  #begin(signal: AbortSignal): Request {
    signal.throwIfAborted();
    if (this.#child === null || this.#child.isOver) this.#child = new Child(this.#settings);
    return this.#child.begin(signal);
  }
}
