/**
 * Keeps the event loop's turns short when hundreds of connections are busy.
 *
 * A turn serves every socket that is ready, but accepts only one new connection. So long turns starve new clients,
 * and an orchestrator's probes come on new connections. Requests past a few a turn wait for the next, in order.
 * After a new connection more may be waiting, so the next turn is shorter still.
 */
import type { FastifyInstance } from "fastify";
import { PROBES } from "./routes/status.js";

const REQUESTS_PER_TURN = 16;
/** More than one, so that a client that connects for each request cannot make the queue grow. */
const REQUESTS_WHILE_ACCEPTING = 2;
/** Past this, requests go straight on to admission, which bounds them. */
const MAX_WAITING = 4096;

export function paceRequests(app: FastifyInstance): void {
  const waiting: (() => void)[] = [];
  let passed = 0;
  let allowed = REQUESTS_PER_TURN;
  let accepted = false;

  function pass(proceed: () => void): void {
    if (passed++ === 0) setImmediate(nextTurn);
    proceed();
  }

  function nextTurn(): void {
    passed = 0;
    allowed = accepted ? REQUESTS_WHILE_ACCEPTING : REQUESTS_PER_TURN;
    accepted = false;
    for (const proceed of waiting.splice(0, allowed)) pass(proceed);
  }

  app.server.on("connection", () => {
    accepted = true;
  });

  app.addHook("onRequest", (request, _, done) => {
    if (PROBES.includes(request.routeOptions.url ?? "")) done();
    else if (passed < allowed || waiting.length >= MAX_WAITING) pass(done);
    else waiting.push(done);
  });
}
