/** One log line and one latency sample for each request. Neither holds anything from a body or a query. */
import { randomUUID } from "node:crypto";
import type { IncomingMessage } from "node:http";
import type { FastifyInstance } from "fastify";
import type { Metrics } from "./metrics.js";
import { PROBES } from "./routes/status.js";

const TRACEPARENT = /^[0-9a-f]{2}-[0-9a-f]{32}-[0-9a-f]{16}-[0-9a-f]{2}$/;
/** The status that proxies log for a client that hung up. */
const HUNG_UP = 499;

/** The client's own, if it is harmless in a log and a header. */
export function requestIdOf({ headers }: IncomingMessage): string {
  const given = headers["x-request-id"];
  return typeof given === "string" && /^[\w.:-]{1,128}$/.test(given) ? given : randomUUID();
}

export function observeRequests(app: FastifyInstance, metrics: Metrics): void {
  app.addHook("onRequest", (request, reply, done) => {
    const start = performance.now();
    reply.header("x-request-id", request.id);
    reply.raw.on("close", () => {
      const ms = Math.round(100 * (performance.now() - start)) / 100;
      const route = request.routeOptions.url ?? "unknown";
      const status = reply.raw.writableEnded ? reply.statusCode : HUNG_UP;
      const given = request.headers.traceparent;
      const traceparent = typeof given === "string" && TRACEPARENT.test(given) ? given : undefined;
      metrics.countResponse(route, status, ms);
      const level = PROBES.includes(route) || route === "/metrics" ? "debug" : "info";
      request.log[level]({ method: request.method, route, status, ms, traceparent }, "request");
    });
    done();
  });
}
