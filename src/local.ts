/** A local budget, then the service: nearly all of a checker's conversions are too short to be worth leaving its thread. */
import { check } from "../schemas/check.js";
import { type Decision, declare, type Environment, openBatch, type Run, TermCache } from "./engine/index.js";
import { LeanEnvironment } from "./lean/service/environment.js";
import { DefeqError } from "./library/error.js";
import type { CallOptions, Results, Service } from "./library/service.js";
import type * as Wire from "./wire/index.js";
import { InputError } from "./wire/input-error.js";
import { complete } from "./wire/work.js";

export interface LocalOptions {
  /** Where `convert` sends the goals that outlast the budget. */
  service?: Service | undefined;
  /** The steps for which `convert` tries each goal in this thread. Default 20,000, a few milliseconds. */
  budget?: number | undefined;
}

export type LocalBatch = Omit<Wire.Batch, "environment"> | Omit<Wire.LeanBatch, "environment">;

const DEFAULT_FUEL = 1e9;
const SLICE = 65_536;

function refusing<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError
      ? new DefeqError({ code: error.code, detail: error.detail, pointer: error.pointer })
      : error;
  }
}

/** A growing environment, and the engine, in the caller's own thread. */
export class Local {
  readonly #service: Service | undefined;
  readonly #budget: number;
  readonly #cache = new TermCache();
  #environment: Environment | LeanEnvironment = this.#cache.empty;
  /** What has been declared and not yet uploaded, and the upload of all before that. */
  readonly #unsent: (Wire.EnvironmentBody | string)[] = [];
  #sent: Promise<string | undefined> = Promise.resolve(undefined);

  constructor({ service, budget = 20_000 }: LocalOptions = {}) {
    this.#service = service;
    this.#budget = budget;
  }

  /** Adds declarations in JSON, or else lines of an export of Lean. One environment cannot have both. */
  declare(body: Omit<Wire.EnvironmentBody, "parent"> | string): void {
    const parent = this.#environment;
    refusing(() => {
      if (typeof body === "string" && (parent === this.#cache.empty || parent instanceof LeanEnvironment)) {
        this.#environment = complete(
          LeanEnvironment.read(parent instanceof LeanEnvironment ? parent : null, Buffer.from(body), this.#cache),
        );
      } else if (typeof body === "string" || parent instanceof LeanEnvironment) {
        throw new InputError("invalid_export", "an environment cannot have both Lean's terms and those of JSON", "");
      } else this.#environment = complete(declare(parent, complete(check("EnvironmentBody", body))));
    });
    if (this.#service !== undefined) this.#unsent.push(typeof body === "string" ? body : structuredClone(body));
  }

  /** Decides each goal in this thread, which it blocks until then. Of the limits only `goalFuel` applies; it is 1e9 by default. */
  convertSync(batch: LocalBatch): Results<Wire.ConvertResult> {
    return this.#decide(batch, batch.limits?.goalFuel ?? DEFAULT_FUEL);
  }

  /** Tries each goal in this thread under the budget, and asks the service about those that outlast it. */
  async convert(batch: LocalBatch, options?: CallOptions): Promise<Results<Wire.ConvertResult>> {
    const service = this.#service;
    if (service === undefined) throw new TypeError("convert needs a service; without one, use convertSync");
    const start = performance.now();
    const { results, steps } = this.#decide(batch, Math.min(this.#budget, batch.limits?.goalFuel ?? this.#budget));
    const open = [...results.keys()].filter((i) => results[i].reason === "fuel" || results[i].reason === "memory");
    if (open.length === 0) return { results, steps, ms: performance.now() - start };
    const goals = open.map((i) => batch.goals[i]);
    const asked = await service.convert(
      { ...batch, goals, environment: await this.#upload(service) } as Wire.Batch,
      options,
    );
    for (const [at, i] of open.entries()) results[i] = asked.results[at];
    return { results, steps: steps + asked.steps, ms: performance.now() - start };
  }

  /** An upload that fails is tried again by the next call. */
  async #upload(service: Service): Promise<string | undefined> {
    const count = this.#unsent.length;
    const due = this.#unsent[count - 1];
    let failure: unknown = null;
    this.#sent = this.#sent.then(async (sent) => {
      let parent = sent;
      try {
        while (this.#unsent.includes(due)) {
          const [body] = this.#unsent;
          parent = await (typeof body === "string"
            ? service.uploadLean(body, { parent })
            : service.upload({ ...body, parent }));
          this.#unsent.shift();
        }
      } catch (error) {
        failure = error;
      }
      return parent;
    });
    const id = await this.#sent;
    if (failure !== null) throw failure;
    return id;
  }

  #decide(batch: LocalBatch, fuel: number): Results<Wire.ConvertResult> {
    const start = performance.now();
    const begin = refusing(() => this.#open(batch, fuel));
    const results = batch.goals.map((goal, index): Wire.ConvertResult => {
      const began = performance.now();
      const named = typeof goal?.id === "string" ? { id: goal.id } : {};
      try {
        const run = begin(goal, index);
        let ending = run.advance(SLICE);
        while (ending === null) ending = run.advance(SLICE);
        return { ...named, ...ending, steps: run.steps, ms: performance.now() - began };
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        const { code, detail, pointer } = error;
        return { ...named, verdict: "unknown", reason: "invalid", error: { code, detail, pointer }, steps: 0, ms: 0 };
      }
    });
    return { results, steps: results.reduce((sum, { steps }) => sum + steps, 0), ms: performance.now() - start };
  }

  #open(batch: LocalBatch, fuel: number): (goal: unknown, index: number) => Run<Decision> {
    const environment = this.#environment;
    if (!(environment instanceof LeanEnvironment)) {
      const open = complete(openBatch(environment, complete(check("Batch", batch))));
      return (goal, i) => complete(open.convert(complete(check("ConvertGoal", goal, `/goals/${i}`)), i, fuel));
    }
    const { terms, options } = complete(check("LeanBatch", batch));
    const open = complete(environment.openBatch(terms, options));
    return (goal, i) => open.convert(complete(check("LeanGoal", goal, `/goals/${i}`)), i, fuel);
  }
}
