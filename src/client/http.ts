/** On `node:http` and not `fetch`, which gives up on an answer that is silent for five minutes and has no Unix sockets. */
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { text } from "node:stream/consumers";
import { DefeqError } from "../library/error.js";
import type { LeanUpload, Route, Streamed, Transport } from "../library/transport.js";

export interface HttpOptions {
  /** Sent as a bearer token. */
  token?: string | undefined;
  /** Sent with every request, such as `traceparent`. */
  headers?: Record<string, string> | undefined;
  /** How long the service may stay silent past a batch's deadline before the connection counts as lost. Default 30,000. */
  graceMs?: number | undefined;
}

/** The most that a service with default settings allows, for a batch that leaves its deadline to the service. */
const DEADLINE_CEILING_MS = 600_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

type Json = Record<string, unknown>;

function parseObject(json: string): Json | null {
  try {
    const value: unknown = JSON.parse(json);
    return typeof value === "object" ? (value as Json | null) : null;
  } catch {
    return null;
  }
}

/** `Retry-After` is a number of seconds or a date. */
function retryAfterMs(header: string | undefined): number | undefined {
  if (header === undefined) return undefined;
  const ms = /^\d+(\.\d+)?$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isNaN(ms) ? undefined : Math.max(ms, 0);
}

/** A proxy's refusal is not one of our problem documents, so every field has a fallback. */
function refusal(problem: Json | null, status: number | undefined, retryAfter?: string): DefeqError {
  const field = (key: string): string | undefined => (typeof problem?.[key] === "string" ? problem[key] : undefined);
  return new DefeqError({
    code: field("code") ?? "http_error",
    detail: field("detail") ?? `the server answered ${status} ${http.STATUS_CODES[status ?? 0] ?? ""}`.trim(),
    pointer: field("pointer"),
    status,
    retryAfterMs: retryAfterMs(retryAfter),
  });
}

async function* lines(response: IncomingMessage): AsyncGenerator<string> {
  let partial = "";
  for await (const chunk of response.setEncoding("utf8") as AsyncIterable<string>) {
    const whole = chunk.split("\n");
    whole[0] = partial + whole[0];
    partial = whole.pop() as string;
    yield* whole;
  }
  // Only the end of the body shows that a last line without a line feed is whole.
  if (parseObject(partial) !== null) yield partial;
}

export class HttpTransport implements Transport {
  readonly #base: URL;
  readonly #socketPath: string | undefined;
  readonly #headers: Record<string, string>;
  readonly #graceMs: number;

  constructor(url: string | URL, { token, headers, graceMs = 30_000 }: HttpOptions) {
    const written = String(url);
    this.#socketPath = written.startsWith("unix:") ? written.replace(/^unix:(\/\/)?/, "") : undefined;
    const base = this.#socketPath === undefined ? written : "http://localhost";
    if (!/^https?:\/\//i.test(base) || !URL.canParse(base)) {
      throw new TypeError("the service's address must be like http://127.0.0.1:8080 or unix:/run/defeq.sock");
    }
    this.#base = new URL(base);
    if (!this.#base.pathname.endsWith("/")) this.#base.pathname += "/";
    this.#headers = { ...headers, ...(token !== undefined && { authorization: `Bearer ${token}` }) };
    for (const [name, value] of Object.entries(this.#headers)) http.validateHeaderValue(name, value);
    this.#graceMs = graceMs;
  }

  async *run(
    route: Route,
    body: string,
    signal: AbortSignal,
    deadlineMs = DEADLINE_CEILING_MS,
  ): AsyncGenerator<Streamed> {
    try {
      const response = await this.#send(route, body, "application/x-ndjson", signal, deadlineMs);
      let done = false;
      for await (const line of lines(response)) {
        if (line.trim() === "") continue;
        const message = parseObject(line);
        if (message?.done === true) done = true;
        else if (typeof message?.index === "number") yield message as unknown as Streamed;
        else if (typeof message?.error === "object") {
          const problem = message.error as Json | null;
          throw refusal(problem, typeof problem?.status === "number" ? problem.status : 500);
        } else throw this.#strange();
      }
      if (!done) throw new Error("the answer broke off");
    } catch (error) {
      throw this.#failure(error, signal);
    }
  }

  async upload(body: string, signal: AbortSignal, lean?: LeanUpload): Promise<string> {
    const query = lean?.parent === undefined ? "" : `?${new URLSearchParams({ parent: lean.parent })}`;
    const { id } = await this.call(
      `environments${query}`,
      body,
      signal,
      DEADLINE_CEILING_MS,
      lean && "application/x-ndjson",
    );
    if (typeof id !== "string") throw this.#strange();
    return id;
  }

  /** A request with one JSON object for an answer. Without a body it is a GET. */
  async call(path: string, body: string | null, signal: AbortSignal, deadlineMs = 0, type?: string): Promise<Json> {
    try {
      const answer = parseObject(
        await text(await this.#send(path, body, "application/json", signal, deadlineMs, type)),
      );
      if (answer === null) throw this.#strange();
      return answer;
    } catch (error) {
      throw this.#failure(error, signal);
    }
  }

  async #send(
    path: string,
    body: string | null,
    accept: string,
    signal: AbortSignal,
    deadlineMs: number,
    type = "application/json",
  ): Promise<IncomingMessage> {
    const timeout = Math.min(deadlineMs + this.#graceMs, LONGEST_TIMER_MS);
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const request = (this.#base.protocol === "https:" ? https : http).request(new URL(`v1/${path}`, this.#base), {
        method: body === null ? "GET" : "POST",
        headers: { ...this.#headers, accept, ...(body !== null && { "content-type": type }) },
        socketPath: this.#socketPath,
        signal,
        timeout,
      });
      request.on("timeout", () => request.destroy(new Error(`nothing came for ${timeout} ms`)));
      request.on("response", resolve).on("error", reject);
      request.end(body ?? undefined);
    });
    const { statusCode = 0, headers } = response;
    if (statusCode >= 200 && statusCode < 300) return response;
    throw refusal(parseObject(await text(response).catch(() => "")), statusCode, headers["retry-after"]);
  }

  /** An unescaped `/`, `?` or `#` in a password ends the host early, so what seems the host may be a part of the secret. */
  get #hostMayBeSecret(): boolean {
    const { pathname, search, hash } = this.#base;
    return (pathname + search + hash).includes("@");
  }

  /** Leaves out the user and the password in the address. */
  get #where(): string {
    return this.#socketPath ?? (this.#hostMayBeSecret ? "the given address" : this.#base.origin);
  }

  #strange(): DefeqError {
    return new DefeqError({ code: "invalid_answer", detail: `${this.#where} does not answer like a defeq service` });
  }

  #failure(error: unknown, signal: AbortSignal): unknown {
    if (signal.aborted) return signal.reason;
    if (error instanceof DefeqError) return error;
    const { message, code } = error as NodeJS.ErrnoException;
    // The system's error names the host too.
    if (this.#hostMayBeSecret) {
      const hint = "if it has a password, percent-encode that";
      return new DefeqError({
        code: "connection",
        detail: `no answer from ${this.#where}: ${code ?? message}; ${hint}`,
      });
    }
    return new DefeqError(
      { code: "connection", detail: `no answer from ${this.#where}: ${message || code}` },
      { cause: error },
    );
  }
}
