import { createHash, timingSafeEqual } from "node:crypto";
import type { FastifyInstance } from "fastify";
import { Problem } from "./problem.js";
import { PROBES } from "./routes/status.js";

/** Digests have one length, so comparing them does not give away the token's. */
const digest = (token: string): Buffer => createHash("sha256").update(token).digest();

export function requireToken(app: FastifyInstance, token: string): void {
  const expected = digest(token);
  app.addHook("onRequest", (request, _, done) => {
    if (PROBES.includes(request.routeOptions.url ?? "")) return done();
    const given = /^bearer +(\S+)$/i.exec(request.headers.authorization ?? "")?.[1];
    if (given !== undefined && timingSafeEqual(digest(given), expected)) return done();
    const detail = given === undefined ? "send the header Authorization: Bearer TOKEN" : "the bearer token is wrong";
    done(new Problem(401, "unauthorized", detail));
  });
}
