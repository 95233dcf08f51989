import { setMaxListeners } from "node:events";
import { stringify } from "../text/json.js";
import type {
  Batch,
  ConvertResult,
  EnvironmentBody,
  LeanBatch,
  LeanGoal,
  LeanNormalizeGoal,
  NormalizeGoal,
} from "../wire/index.js";
import { flatten, idOf, isExport, layerOf, type Remembered, withMembers } from "./environments.js";
import { DefeqError } from "./error.js";
import { afterPieces, piecesOf } from "./lean-pieces.js";
import { Retries } from "./retry.js";
import { type EncodedGoal, merge, split } from "./split.js";
import type { BatchFor, LeanUpload, NormalForm, Route, Routes, Streamed, Transport } from "./transport.js";

export interface CallOptions {
  /** Aborting it stops the work and rejects the call with the signal's reason. */
  signal?: AbortSignal | undefined;
}

export interface Results<Result> {
  /** In the goals' order. */
  results: Result[];
  steps: number;
  /** Wall time, as the caller saw it. */
  ms: number;
}

export interface Policy {
  retries: number;
  concurrency: number;
  goalsPerRequest: number;
}

/** One batch on its way. */
interface Call {
  route: Route;
  batch: Batch<unknown>;
  /** The JSON of the members that every request repeats. */
  shared: string;
  environment: Remembered | undefined;
  restoring: Promise<unknown> | null;
  signal: AbortSignal;
  /** By `performance.now()`; infinite if the deadline is left to the service. */
  endsAt: number;
}

const NEVER = new AbortController().signal;
setMaxListeners(0, NEVER);

function isMiss(error: unknown): boolean {
  return error instanceof DefeqError && error.code === "unknown_environment";
}

/** A pointer into one request, as a pointer into the batch that the request is a part of. */
function repoint(pointer: string, goals: EncodedGoal[]): string {
  return pointer.replace(/^\/goals\/(\d+)/, (whole, position: string) =>
    goals[+position] ? `/goals/${goals[+position].index}` : whole,
  );
}

function inBatch(result: Streamed, goals: EncodedGoal[]): Streamed {
  const placed = { ...result, index: goals[result.index].index };
  if (placed.error !== undefined)
    placed.error = { ...placed.error, pointer: repoint(placed.error.pointer ?? "", goals) };
  const isKnown = "term" in placed || placed.verdict === "convertible" || placed.verdict === "not_convertible";
  return isKnown ? placed : { ...placed, verdict: "unknown" };
}

/** What the HTTP client and the in-process checker share: all but the way in which one request travels. */
export abstract class Service {
  readonly #transport: Transport;
  readonly #policy: Policy;
  readonly #environments = new Map<string, Remembered>();

  protected constructor(transport: Transport, policy: Policy) {
    this.#transport = transport;
    this.#policy = policy;
  }

  /** Decides each goal. */
  convert(batch: Batch | LeanBatch, options?: CallOptions): Promise<Results<ConvertResult>> {
    return this.#collect("convert", batch as Batch, options);
  }

  /** Gives each goal's normal form, with its own `terms` table. */
  normalize(
    batch: Batch<NormalizeGoal> | LeanBatch<LeanNormalizeGoal>,
    options?: CallOptions,
  ): Promise<Results<NormalForm>> {
    return this.#collect("normalize", batch as Batch<NormalizeGoal>, options);
  }

  /** Replays each goal's `certificate`. */
  verify(batch: Batch, options?: CallOptions): Promise<Results<ConvertResult>> {
    return this.#collect("verify", batch, options);
  }

  /** Gives each result when it is ready, once. Leaving the loop stops the remaining work. */
  async *stream<R extends Route>(
    route: R,
    given: BatchFor<R> | LeanBatch<R extends "normalize" ? LeanNormalizeGoal : LeanGoal>,
    { signal = NEVER }: CallOptions = {},
  ): AsyncGenerator<Streamed<R>> {
    const batch = given as BatchFor<R>;
    signal.throwIfAborted();
    if (!Array.isArray(batch?.goals)) {
      throw new DefeqError({ code: "invalid_value", detail: "a batch needs a list of `goals`", pointer: "/goals" });
    }
    const { goals, environment, limits, ...shared } = batch;
    const controller = new AbortController();
    setMaxListeners(0, controller.signal);
    const abort = (): void => controller.abort(signal.reason);
    const deadlineMs = limits?.deadlineMs ?? 0;
    // `fuel` is one budget for all the goals, and only one request can keep it.
    const parts = split(goals, limits?.fuel === undefined ? this.#policy.goalsPerRequest : null);
    const call: Call = {
      route,
      batch,
      shared: stringify(shared).slice(1, -1),
      environment: environment === undefined ? undefined : this.#environments.get(environment),
      restoring: null,
      signal: controller.signal,
      // Anything else goes to the service as it is, to be refused there.
      endsAt:
        Number.isInteger(deadlineMs) && deadlineMs > 0 ? performance.now() + deadlineMs : Number.POSITIVE_INFINITY,
    };
    signal.addEventListener("abort", abort);
    try {
      for await (const result of merge(
        parts.map((part) => this.#solve(call, part)),
        this.#policy.concurrency,
      )) {
        signal.throwIfAborted();
        yield result as Streamed<R>;
      }
    } finally {
      signal.removeEventListener("abort", abort);
      controller.abort();
    }
  }

  /** Stores declarations, and returns an id for `environment` and `parent`. It holds until `forget`, whatever the service evicts. */
  async upload(body: EnvironmentBody, { signal = NEVER }: CallOptions = {}): Promise<string> {
    signal.throwIfAborted();
    const parent = this.#recall(body.parent);
    const json = stringify({ ...body, parent: idOf(parent) });
    return this.#remember(await this.#store({ layer: layerOf(body), id: "", parent }, json, signal));
  }

  /** As `upload`, for lean4export's NDJSON, plain or in gzip. With a `parent`, these are the lines that follow that one's. */
  async uploadLean(
    source: string | Uint8Array,
    { parent, signal = NEVER }: CallOptions & LeanUpload = {},
  ): Promise<string> {
    const pieces = await piecesOf(source);
    let last = this.#recall(parent);
    for (const [i, lines] of pieces.entries()) {
      signal.throwIfAborted();
      try {
        last = await this.#store({ layer: lines, id: "", parent: last }, lines, signal);
      } catch (error) {
        throw afterPieces(error, pieces.slice(0, i));
      }
    }
    return this.#remember(last as Remembered);
  }

  /** Frees the copy that an upload keeps. Its children go on working. */
  forget(id: string): void {
    this.#environments.delete(id);
  }

  #recall(id: string | undefined): Remembered["parent"] {
    return id === undefined ? undefined : (this.#environments.get(id) ?? id);
  }

  #remember(environment: Remembered): string {
    this.#environments.set(environment.id, environment);
    return environment.id;
  }

  /** Uploads the `body` of one environment, or its whole chain if the service has lost the parent. */
  async #store(environment: Remembered, body: string, signal: AbortSignal): Promise<Remembered> {
    const { parent } = environment;
    const lean = isExport(environment) ? { parent: idOf(parent) } : undefined;
    const retries = new Retries(this.#policy.retries, signal);
    try {
      environment.id = await retries.attempt(() => this.#transport.upload(body, signal, lean));
    } catch (error) {
      if (!isMiss(error) || typeof parent !== "object") throw error;
      await retries.attempt(() => this.#uploadChain(environment, signal));
    }
    return environment;
  }

  async #collect<R extends Route>(
    route: R,
    batch: BatchFor<R>,
    options?: CallOptions,
  ): Promise<Results<Routes[R]["result"]>> {
    const start = performance.now();
    const results: Routes[R]["result"][] = new Array(batch?.goals?.length ?? 0);
    let steps = 0;
    for await (const { index, ...result } of this.stream(route, batch, options)) {
      results[index] = result as Routes[R]["result"];
      steps += result.steps;
    }
    return { results, steps, ms: performance.now() - start };
  }

  /** Asks until every goal of one part has a result. After a failure it asks only about those that have none. */
  async *#solve(call: Call, part: EncodedGoal[]): AsyncGenerator<Streamed> {
    const retries = new Retries(this.#policy.retries, call.signal, call.endsAt);
    const open = new Set(part);
    let misses = 0;
    let steps = 0;
    for (;;) {
      const goals = [...open];
      /** A server that shuts down cancels what it has not finished; another may finish it. */
      const cancelled = new Map<number, Streamed>();
      try {
        const inlines = misses > 1 && !isExport(call.environment);
        if (misses > 0 && !inlines) await this.#restore(call);
        const { body, deadlineMs } = this.#request(call, goals, steps, inlines);
        for await (const result of this.#transport.run(call.route, body, call.signal, deadlineMs)) {
          const goal = goals[result.index];
          if (!open.has(goal) || cancelled.has(goal.index)) continue;
          steps += result.steps;
          if (result.reason === "cancelled") cancelled.set(goal.index, inBatch(result, goals));
          else if (open.delete(goal)) yield inBatch(result, goals);
        }
        call.signal.throwIfAborted();
        if (open.size === 0) return;
        if (open.size > cancelled.size)
          throw new DefeqError({ code: "invalid_answer", detail: "the answer lacks some results" });
        if (!(await retries.pause())) return yield* cancelled.values();
      } catch (error) {
        if (part.length > 0 && open.size === 0) return;
        if (isMiss(error) && call.environment !== undefined && misses < 2) misses++;
        else if (error instanceof DefeqError && error.pointer) {
          throw new DefeqError({ ...error, pointer: repoint(error.pointer, goals) });
        } else await retries.recover(error);
      }
    }
  }

  /** Behind a balancer an upload may keep reaching another replica than the request does, so the last resort is to `inline` it. */
  #request(
    call: Call,
    goals: EncodedGoal[],
    stepsSpent: number,
    inline: boolean,
  ): { body: string; deadlineMs: number | undefined } {
    const { batch, environment, endsAt } = call;
    let { limits } = batch;
    const deadlineMs = Number.isFinite(endsAt) ? Math.max(Math.ceil(endsAt - performance.now()), 1) : undefined;
    if (deadlineMs !== undefined) limits = { ...limits, deadlineMs };
    if (limits?.fuel !== undefined && stepsSpent > 0)
      limits = { ...limits, fuel: Math.max(limits.fuel - stepsSpent, 1) };
    const list = `"goals":[${goals.map(({ json }) => json).join(",")}]`;
    if (!inline)
      return {
        body: withMembers({ environment: environment?.id ?? batch.environment, limits }, call.shared, list),
        deadlineMs,
      };
    const { base, members } = flatten(layerOf(batch), environment);
    const rest = { ...batch, environment: base, limits, declarations: undefined, terms: undefined, goals: undefined };
    return { body: withMembers(rest, members, list), deadlineMs };
  }

  /** The parts of a batch miss their environment together, and wait for one upload. */
  #restore(call: Call): Promise<unknown> {
    call.restoring ??= this.#uploadChain(call.environment as Remembered, call.signal).finally(() => {
      call.restoring = null;
    });
    return call.restoring;
  }

  /** Layers of JSON go as one body. The pieces of an export may be too large for that, and go one by one. */
  async #uploadChain(environment: Remembered, signal: AbortSignal): Promise<void> {
    const { layer, parent } = environment;
    if (typeof layer === "string") {
      if (typeof parent === "object") await this.#uploadChain(parent, signal);
      environment.id = await this.#transport.upload(layer, signal, { parent: idOf(parent) });
    } else {
      const { base, members } = flatten(layer, parent);
      environment.id = await this.#transport.upload(withMembers({ parent: base }, members), signal);
    }
  }
}
