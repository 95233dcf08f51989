/** The worker pool without a socket, for the command line. */
import type { KindName } from "../../workers/messages.js";
import { InputError } from "../kernel/input-error.js";
import type { ConvertResult, NormalizeResult, Term } from "../wire.js";
import { streamedAnswer } from "./answer.js";
import { outlineOf } from "./body.js";
import { batchEnvelope } from "./envelope.js";
import { Job } from "./job.js";
import { Pool } from "./pool.js";
import { Problem } from "./problem.js";
import type { Settings } from "./settings.js";

export type StreamedResult<Kind extends KindName> = { index: number } & (Kind extends "normalize"
  ? NormalizeResult & { terms?: Term[] }
  : ConvertResult);

export class EmbeddedPool {
  private readonly pool: Pool;

  constructor(private readonly settings: Settings) {
    this.pool = new Pool(settings, { anomaly: (frames) => process.emitWarning(frames), restart() {} });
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
    const body = await outlineOf(bytes, this.settings.maxGoals).catch((error: unknown) => {
      throw error instanceof Problem ? new InputError(error.code, error.detail, error.place.pointer ?? "") : error;
    });
    const envelope = batchEnvelope(body, this.settings);
    if (envelope.environment !== undefined) {
      throw new InputError("unknown_environment", "only a server holds stored environments", "/environment");
    }
    const environment = Promise.resolve(null);
    const job = new Job(this.pool, {
      kind,
      body,
      envelope,
      environment,
      arrivedAt: performance.now(),
      streaming: true,
      signal,
    });
    try {
      await job.answerable();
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

  close(): Promise<void> {
    return this.pool.close();
  }
}
