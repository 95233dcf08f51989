/** `defeq/client`: a typed client of the HTTP service (`docs/library.md`). */

import { Retries } from "../library/retry.js";
import { type CallOptions, Service } from "../library/service.js";
import { type HttpOptions, HttpTransport } from "./http.js";

export * as build from "../library/builders.js";
export { DefeqError } from "../library/error.js";
export type { CallOptions, Results, Service } from "../library/service.js";
export type { NormalForm, Streamed } from "../library/transport.js";
export type * from "../wire/index.js";

export interface ClientOptions extends HttpOptions {
  /** How often one request is tried again. Default 5. */
  retries?: number | undefined;
  /** A batch with more goals than this is split into several requests. Default 1,000. */
  goalsPerRequest?: number | undefined;
  /** How many requests of one batch run at once. Default 4. */
  concurrency?: number | undefined;
}

export interface Info {
  version: string;
  features: string[];
  /** Whether long computations can be compiled, and if not, why. */
  compiledCode?: { available: boolean; reason?: string };
  limits: Record<string, { default: number; ceiling: number }>;
}

function atLeast(least: number, name: string, value: number): number {
  if (Number.isInteger(value) && value >= least) return value;
  throw new RangeError(`${name} must be a whole number, at least ${least}`);
}

export class Client extends Service {
  readonly #http: HttpTransport;
  readonly #retries: number;

  /** `url` is like `http://127.0.0.1:8080` or `unix:/run/defeq.sock`. */
  constructor(
    url: string | URL,
    { retries = 5, goalsPerRequest = 1000, concurrency = 4, ...options }: ClientOptions = {},
  ) {
    const transport = new HttpTransport(url, options);
    super(transport, {
      retries: atLeast(0, "retries", retries),
      goalsPerRequest: atLeast(1, "goalsPerRequest", goalsPerRequest),
      concurrency: atLeast(1, "concurrency", concurrency),
    });
    this.#http = transport;
    this.#retries = retries;
  }

  /** The service's version, features and limits. */
  async info({ signal = new AbortController().signal }: CallOptions = {}): Promise<Info> {
    return (await new Retries(this.#retries, signal).attempt(() =>
      this.#http.call("info", null, signal),
    )) as unknown as Info;
  }
}
