/** One admitted request, from its headers until its answer has left or its client has. */
import type { ServerResponse } from "node:http";
import type { Socket } from "node:net";
import type { FastifyReply, FastifyRequest } from "fastify";
import type { Ticket } from "./admission.js";
import type { Components } from "./components.js";
import { shuttingDown } from "./problem.js";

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

  /** Admits the request or throws, and holds its place until both `handle` and the answer are done. */
  static run<T>(
    { admission }: Components,
    request: FastifyRequest,
    reply: FastifyReply,
    handle: (exchange: Exchange) => Promise<T>,
  ): Promise<T> {
    const exchange = new Exchange(admission.admit(), request.raw.socket, reply.raw);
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
    private readonly ticket: Ticket,
    socket: Socket,
    private readonly response: ServerResponse,
  ) {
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

  /** Tells a client that waits for `100 Continue` to send its body. */
  inviteBody(): void {
    const { headers, httpVersion } = this.response.req;
    if (httpVersion === "1.1" && headers.expect !== undefined) this.response.writeContinue();
  }

  /** Counts `bytes` against the server's bound, or throws. */
  hold(bytes: number): void {
    this.ticket.reserve(bytes);
  }

  /** Counts `bytes` more while `work` runs, or throws. */
  async holdDuring<T>(bytes: number, work: () => Promise<T>): Promise<T> {
    const giveBack = this.ticket.borrow(bytes);
    try {
      return await work();
    } finally {
      giveBack();
    }
  }
}
