/** The worker pool without a socket, for the library and the command line. While idle, it lets the process exit. */
import type { KindName } from "../../workers/messages.js";
import type { ConvertResult, NormalizeResult, Term } from "../wire/index.js";
import { InputError } from "../wire/input-error.js";
import { streamedAnswer } from "./answer.js";
import { outlineOf } from "./body.js";
import { Catalog } from "./catalog.js";
import { batchEnvelope } from "./envelope.js";
import { Job } from "./job.js";
import { Pool } from "./pool.js";
import { Problem } from "./problem.js";
import type { Settings } from "./settings.js";

export type StreamedResult<Kind extends KindName> = { index: number } & (Kind extends "normalize"
  ? NormalizeResult & { terms?: Term[] }
  : ConvertResult);

/** Without HTTP, whatever would be a 4xx is an InputError with the same code. */
function rethrow(error: unknown): never {
  if (!(error instanceof Problem) || error.status >= 500) throw error;
  throw new InputError(error.code, error.detail, error.place.pointer ?? "");
}

export class EmbeddedPool {
  private readonly pool: Pool;
  private readonly catalog: Catalog;

  constructor(private readonly settings: Settings) {
    this.pool = new Pool(settings, { anomaly: (frames) => process.emitWarning(frames), restart() {} });
    this.catalog = new Catalog(settings.environmentCacheBytes, this.pool, null, () => {});
  }

  /** Stores the JSON body of an environment, and gives its id. Decoding, once begun, runs to its end. */
  async declare(bytes: Uint8Array, { signal }: { signal?: AbortSignal } = {}): Promise<string> {
    const body = await outlineOf(bytes, this.settings.maxGoals).catch(rethrow);
    signal?.throwIfAborted();
    return (await this.catalog.upload(body).catch(rethrow)).id;
  }

  /**
   * Gives each result of a JSON body when it is ready. A faulty body throws InputError before the first.
   * After an abort, the goals that are left come as `unknown` (`cancelled`).
   */
  async *run<Kind extends KindName>(
    kind: Kind,
    bytes: Uint8Array,
    { signal = new AbortController().signal }: { signal?: AbortSignal } = {},
  ): AsyncGenerator<StreamedResult<Kind>> {
    const body = await outlineOf(bytes, this.settings.maxGoals).catch(rethrow);
    const envelope = batchEnvelope(body, this.settings);
    const environment = this.catalog.forBatch(envelope.environment);
    const arrivedAt = performance.now();
    const job = new Job(this.pool, { kind, body, envelope, environment, arrivedAt, streaming: true, signal });
    try {
      await job.answerable().catch(rethrow);
      let partial = "";
      for await (const piece of streamedAnswer(job)) {
        const lines = piece.split("\n");
        lines[0] = partial + lines[0];
        partial = lines.pop() as string;
        for (const line of lines) {
          const parsed = JSON.parse(line);
          if (parsed.done !== true) yield parsed;
        }
      }
    } finally {
      job.dispose();
    }
  }

  /** Batches still running end as if aborted. */
  close(): Promise<void> {
    return this.pool.close();
  }
}
