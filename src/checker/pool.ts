/** The worker pool as a transport, in this process. */
import { type Body, outlineOf } from "../body/body.js";
import { batchEnvelope } from "../body/envelope.js";
import { DefeqError } from "../library/error.js";
import type { LeanUpload, Route, Streamed, Transport } from "../library/transport.js";
import { Catalog } from "../pool/environments/catalog.js";
import { Job } from "../pool/job.js";
import { Pool } from "../pool/pool.js";
import { resolveSettings, type Settings } from "../settings/index.js";
import { InputError } from "../wire/input-error.js";
import { Refusal } from "../wire/refusal.js";

export interface CheckerOptions {
  /** Worker threads. By default one for each CPU. */
  workers?: number | undefined;
  /** The heap that one worker's goals may fill. By default it follows the machine's memory. */
  workerHeapBytes?: number | undefined;
}

/** The caller owns the machine, so the ceilings are as high as the settings go. */
export const CEILINGS = { maxFuel: 1e15, maxDeadlineMs: 2e9, maxGoals: 1e6 };

const BODY_BYTES = 256 * 1024 * 1024;
/** The results that are parsed, and perhaps sent to another process, without a pause. */
const RUN_LENGTH = 64;

function asDefeqError(error: unknown): unknown {
  if (!(error instanceof InputError || error instanceof Refusal)) return error;
  const { code, detail, pointer = "" } = error;
  return new DefeqError(code === "internal" ? { code, detail, status: 500 } : { code, detail, pointer });
}

function takeResult(job: Job, index: number): Streamed {
  const { text, table } = job.take(index);
  const terms = table?.pieces.flatMap((piece) => JSON.parse(`[${piece}]`));
  return { index, ...JSON.parse(`{${job.idMember(index)}${text}}`), ...(terms && { terms }) };
}

function* inRuns(job: Job, indices: number[]): Generator<Streamed[]> {
  for (let at = 0; at < indices.length; at += RUN_LENGTH)
    yield indices.slice(at, at + RUN_LENGTH).map((index) => takeResult(job, index));
}

export function settingsFor({ workers, workerHeapBytes }: CheckerOptions): Settings {
  const settings = resolveSettings({ ...CEILINGS, workers, workerHeapBytes }, {});
  // Raised after the sizing, since few callers come near it, and setting room aside would take it from every heap.
  return { ...settings, maxBodyBytes: BODY_BYTES, maxPendingBytes: Math.max(settings.maxPendingBytes, BODY_BYTES) };
}

export interface LocalTransport extends Transport {
  close(): Promise<void>;
}

export class PoolTransport implements LocalTransport {
  readonly #settings: Settings;
  #started: { pool: Pool; catalog: Catalog } | null = null;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  async *run(kind: Route, json: string, signal: AbortSignal): AsyncGenerator<Streamed> {
    for await (const results of this.arrivals(kind, json, signal)) yield* results;
  }

  /** The results in runs, each as soon as it has arrived. */
  async *arrivals(kind: Route, json: string, signal: AbortSignal): AsyncGenerator<Streamed[]> {
    signal.throwIfAborted();
    const { pool, catalog } = this.#start();
    let job: Job | undefined;
    try {
      const body = await this.#read(json);
      const envelope = batchEnvelope(body, this.#settings);
      const environment = catalog.forBatch(envelope.environment);
      job = new Job(pool, { kind, body, envelope, environment, arrivedAt: performance.now(), streaming: true, signal });
      await job.answerable();
      for await (const indices of job.arrivals()) yield* inRuns(job, indices);
    } catch (error) {
      throw asDefeqError(error);
    } finally {
      job?.dispose();
    }
  }

  /** Decoding, once begun, runs to its end. */
  async upload(json: string, signal: AbortSignal, lean?: LeanUpload): Promise<string> {
    const { catalog } = this.#start();
    try {
      if (lean !== undefined) return (await catalog.uploadLean(lean.parent, Buffer.from(json))).id;
      const body = await this.#read(json);
      signal.throwIfAborted();
      return (await catalog.upload(body)).id;
    } catch (error) {
      signal.throwIfAborted();
      throw asDefeqError(error);
    }
  }

  async close(): Promise<void> {
    const pool = this.#started?.pool;
    this.#started = null;
    await pool?.workers.close();
  }

  #read(json: string): Promise<Body> {
    return outlineOf(Buffer.from(json), this.#settings.maxGoals);
  }

  #start(): { pool: Pool; catalog: Catalog } {
    if (this.#started === null) {
      const warn = (text: string): void => process.emitWarning(text);
      const pool = new Pool(this.#settings, { anomaly: warn, warning: warn, restart() {} }, "lazy");
      this.#started = { pool, catalog: new Catalog(this.#settings.environmentCacheBytes, pool, null, () => {}) };
    }
    return this.#started;
  }
}
