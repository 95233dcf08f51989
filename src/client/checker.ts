import { EmbeddedPool } from "../server/embedded.js";
import { Problem } from "../server/problem.js";
import { resolveSettings, type Settings } from "../server/settings.js";
import { InputError } from "../wire/input-error.js";
import { DefeqError } from "./error.js";
import { Service } from "./service.js";
import type { Route, Streamed, Transport } from "./transport.js";

export interface CheckerOptions {
  /** Worker threads. By default one for each CPU. */
  workers?: number | undefined;
  /** The heap that one worker's goals may fill. By default it follows the machine's memory. */
  workerHeapBytes?: number | undefined;
}

/** The caller owns the machine, so the ceilings are as high as the settings go. */
const CEILINGS = { maxFuel: 1e15, maxDeadlineMs: 2e9, maxBodyBytes: "256MiB", maxGoals: 1e6 };

function asDefeqError(error: unknown): unknown {
  return error instanceof InputError || error instanceof Problem ? new DefeqError(error) : error;
}

class PoolTransport implements Transport {
  readonly #settings: Settings;
  #pool: EmbeddedPool | null = null;

  constructor({ workers, workerHeapBytes }: CheckerOptions) {
    this.#settings = resolveSettings({ ...CEILINGS, workers, workerHeapBytes }, {});
  }

  async *run(route: Route, body: string, signal: AbortSignal): AsyncGenerator<Streamed> {
    signal.throwIfAborted();
    this.#pool ??= new EmbeddedPool(this.#settings);
    try {
      yield* this.#pool.run(route, Buffer.from(body), { signal });
    } catch (error) {
      throw asDefeqError(error);
    }
  }

  async upload(body: string, signal: AbortSignal): Promise<string> {
    this.#pool ??= new EmbeddedPool(this.#settings);
    try {
      return await this.#pool.declare(Buffer.from(body), { signal });
    } catch (error) {
      signal.throwIfAborted();
      throw asDefeqError(error);
    }
  }

  async close(): Promise<void> {
    const pool = this.#pool;
    this.#pool = null;
    await pool?.close();
  }
}

/** The service's worker pool inside this process. A looping or hungry goal blocks no event loop and ends no process. */
export class Checker extends Service {
  readonly #transport: PoolTransport;

  constructor(options: CheckerOptions = {}) {
    const transport = new PoolTransport(options);
    super(transport, { retries: 0, concurrency: 1, goalsPerRequest: CEILINGS.maxGoals });
    this.#transport = transport;
  }

  /** Ends the workers; goals still running become `unknown` (`cancelled`). A later call starts new ones. */
  close(): Promise<void> {
    return this.#transport.close();
  }
}
