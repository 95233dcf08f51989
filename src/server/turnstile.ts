/**
 * Keeps the event loop's turns short when hundreds of connections are busy.
 *
 * A turn serves every socket that is ready, but accepts only one new connection. So long turns starve new clients,
 * and an orchestrator's probes come on new connections. Requests past a few a turn wait for the next, in order.
 */
import type { FastifyInstance } from "fastify";
import { PROBES } from "./routes/status.js";

const REQUESTS_PER_TURN = 16;
/** Past this, requests go straight on to admission, which bounds them. */
const MAX_WAITING = 4096;

export function paceRequests(app: FastifyInstance): void {
  const waiting: (() => void)[] = [];
  let passed = 0;

  function pass(proceed: () => void): void {
    if (passed++ === 0) setImmediate(nextTurn);
    proceed();
  }

  function nextTurn(): void {
    passed = 0;
    for (const proceed of waiting.splice(0, REQUESTS_PER_TURN)) pass(proceed);
  }

  app.addHook("onRequest", (request, _, done) => {
    if (PROBES.includes(request.routeOptions.url ?? "")) done();
    else if (passed < REQUESTS_PER_TURN || waiting.length >= MAX_WAITING) pass(done);
    else waiting.push(done);
  });
}
