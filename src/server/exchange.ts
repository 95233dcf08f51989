/** One admitted request, from its headers until its answer has left or its client has. */
import type { ServerResponse } from "node:http";
import type { Socket } from "node:net";
import type { Readable } from "node:stream";
import type { FastifyReply, FastifyRequest } from "fastify";
import { BODY_LIMITS } from "../../schemas/limits.js";
import type { TranslateTask } from "../../workers/messages.js";
import { quote } from "../wire/input-error.js";
import type { Ticket } from "./admission.js";
import { type Body, bodyTooLarge, outlineOf, receive } from "./body.js";
import { Outline } from "./outline.js";
import { Problem, shuttingDown } from "./problem.js";
import { SMALL_RESULT_BYTES } from "./results.js";
import type { Service } from "./service.js";
import { refuseTextSettings, textSettings, translate } from "./text.js";

export function unsupportedType(detail: string): Problem {
  const remedy =
    "send Content-Type: application/json, or text/plain for the text syntax " +
    "(with curl, add -H 'Content-Type: application/json')";
  return new Problem(415, "unsupported_media_type", `${detail}; ${remedy}`);
}

function formatOf(contentType: string | undefined): "json" | "text" {
  if (contentType === undefined) throw unsupportedType("the request has no content type");
  const [type, ...parameters] = contentType.toLowerCase().split(";");
  const charset = parameters.map((parameter) => /^\s*charset\s*=\s*"?([^"\s]*)/.exec(parameter)?.[1]).find(Boolean);
  if (charset !== undefined && !/^(utf-?8|us-ascii)$/.test(charset)) {
    throw new Problem(415, "unsupported_media_type", `the charset ${quote(charset)} is not supported; send UTF-8`);
  }
  if (/^application\/([\w.-]+\+)?json$/.test(type.trim())) return "json";
  if (type.trim() === "text/plain") return "text";
  throw unsupportedType(`the content type ${quote(type.trim())} is not supported`);
}

/** Pipelined responses that wait behind another. Node tells them nothing when their connection closes. */
const queued = new WeakMap<Socket, Set<() => void>>();

function whenClosed(response: ServerResponse, socket: Socket, callback: () => void): void {
  if (response.destroyed || socket.destroyed) {
    queueMicrotask(callback);
    return;
  }
  const closed = (): void => {
    response.off("close", closed);
    queued.get(socket)?.delete(closed);
    callback();
  };
  response.on("close", closed);
  if (response.socket !== null) return;
  let waiting = queued.get(socket);
  if (waiting === undefined) {
    const all = new Set<() => void>();
    socket.once("close", () => {
      for (const each of all) each();
    });
    queued.set(socket, all);
    waiting = all;
  }
  waiting.add(closed);
}

export class Exchange {
  /** When the whole body had arrived, by `performance.now()`. */
  arrivedAt = 0;
  /** Resolves when the answer has left, or the client has. */
  readonly closed: Promise<void>;
  /** Set by a handler that will answer by itself when `signal` aborts. */
  answersCancellation = false;
  private readonly ticket: Ticket;

  /** Admits the request or throws, and holds its place until both `handle` and the answer are done. */
  static run<T>(
    service: Service,
    request: FastifyRequest,
    reply: FastifyReply,
    handle: (exchange: Exchange) => Promise<T>,
  ): Promise<T> {
    const exchange = new Exchange(service, request, reply.raw);
    const release = (): Promise<void> => exchange.closed.then(exchange.ticket.release);
    return new Promise((resolve, reject) => {
      // Decoding an environment or a text cannot be cancelled, but at shutdown its client is answered without it.
      exchange.signal.addEventListener("abort", () => {
        if (!exchange.answersCancellation) reject(shuttingDown());
      });
      handle(exchange).then(resolve, reject).then(release);
    });
  }

  private constructor(
    private readonly service: Service,
    private readonly request: FastifyRequest,
    response: ServerResponse,
  ) {
    const { socket } = request.raw;
    this.ticket = service.admission.admit();
    this.closed = new Promise((resolve) =>
      whenClosed(response, socket, () => {
        if (!response.writableFinished) this.ticket.cancel();
        resolve();
      }),
    );
    // A connection is silent while its goals run. It has timed out only if the client leaves bytes unread.
    response.on("timeout", () => {
      if (socket.writableLength > 0) socket.destroy();
    });
  }

  get signal(): AbortSignal {
    return this.ticket.signal;
  }

  /** Counts `bytes` against the server's bound, or throws. */
  hold(bytes: number): void {
    this.ticket.reserve(bytes);
  }

  /** The body as JSON, whichever way it came. */
  async body(into: TranslateTask["into"]): Promise<Body> {
    const { headers, query } = this.request;
    const { maxBodyBytes, maxGoals } = this.service.settings;
    if (formatOf(headers["content-type"]) === "text") {
      const settings = textSettings(into, query);
      const text = await this.receive(Math.min(maxBodyBytes, BODY_LIMITS.textBytes), null);
      const json = await translate(this.service.pool, text, settings);
      if (json.length > maxBodyBytes) throw bodyTooLarge(maxBodyBytes, "as JSON");
      const body = await outlineOf(json, maxGoals);
      this.reserve(json.length, body.outline);
      return body;
    }
    refuseTextSettings(query as object);
    const outline = new Outline(maxGoals);
    const bytes = await this.receive(maxBodyBytes, outline);
    outline.finish(bytes);
    return { bytes, outline };
  }

  private async receive(limit: number, outline: Outline | null): Promise<Buffer> {
    const { headers, body } = this.request;
    const announced = Number(headers["content-length"] ?? 0);
    if (announced > limit) throw bodyTooLarge(limit);
    this.hold(announced);
    const bytes = await receive(body as Readable, {
      expected: announced,
      limit,
      signal: this.signal,
      onGrowth: (sofar) => {
        outline?.scan(sofar, sofar.length);
        this.reserve(sofar.length, outline);
      },
    });
    this.arrivedAt = performance.now();
    return bytes;
  }

  /** A goal may take three bytes, and its result a hundred times that. */
  private reserve(bodyBytes: number, outline: Outline | null): void {
    this.hold(Math.max(bodyBytes, SMALL_RESULT_BYTES * (outline?.cuts.length ?? 0)));
  }
}
