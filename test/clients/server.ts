/** A real service in a process of its own, behind a relay that shows a test what the client sends. */

import { EventEmitter, once } from "node:events";
import { createServer, request, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { type Program, spawnServer } from "../../load/process.js";

export async function listen(server: Server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return (server.address() as AddressInfo).port;
}

/** A port on which nothing listens. */
export async function freePort() {
  const server = createServer();
  const port = await listen(server);
  await once(server.close(), "close");
  return port;
}

export interface Exchange {
  path: string;
  body: string;
  status?: number;
}

/** Emits `request` when a body has arrived, and `hangup` when its client leaves before the answer. */
export class Service extends EventEmitter {
  url = "";
  exchanges: Exchange[] = [];
  /** Runs before each request is passed on. */
  before: (exchange: Exchange) => Promise<void> | void = () => {};
  #port = 0;
  #settings: Record<string, string> = {};
  #process?: Program;

  #relay = createServer(async (incoming, outgoing) => {
    const body = await buffer(incoming);
    const exchange: Exchange = { path: incoming.url ?? "", body: body.toString() };
    this.exchanges.push(exchange);
    await this.before(exchange);
    const { url: path, method, headers } = incoming;
    const upstream = request({ host: "127.0.0.1", port: this.#port, path, method, headers, agent: false }, (answer) => {
      exchange.status = answer.statusCode;
      answer.pipe(outgoing.writeHead(answer.statusCode ?? 502, answer.headers));
    });
    upstream.on("error", () => outgoing.destroy()).end(body);
    outgoing.on("close", () => {
      if (outgoing.writableFinished) return;
      upstream.destroy();
      this.emit("hangup", exchange);
    });
    this.emit("request", exchange);
  });

  static async start(settings: Record<string, string> = {}) {
    const service = new Service();
    service.#settings = settings;
    await service.restart();
    service.url = `http://127.0.0.1:${await listen(service.#relay)}`;
    return service;
  }

  /** Replaces the process, and so forgets every environment. */
  async restart() {
    await this.#process?.stop();
    this.#process = spawnServer({ WORKERS: "1", ...this.#settings });
    this.#port = Number(new URL(await this.#process.url()).port);
  }

  async stop() {
    this.#relay.close().closeAllConnections();
    await this.#process?.stop();
  }
}
