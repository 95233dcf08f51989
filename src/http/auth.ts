import { createHash, timingSafeEqual } from "node:crypto";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { Problem } from "./problem.js";
import { PROBES } from "./routes/status.js";

/** Digests have one length, so comparing them does not give away the token's. */
const digest = (token: string): Buffer => createHash("sha256").update(token).digest();

/**
 * A browser cannot send a bearer token when it opens a page, but it can ask for a password. It then sends that along
 * by itself, on any site's behalf, so a password is good only for reading.
 */
function tokenOf({ method, headers }: FastifyRequest): string | undefined {
  const [, scheme, credentials] = /^(\w+) +(\S+)$/.exec(headers.authorization ?? "") ?? [];
  if (scheme?.toLowerCase() === "bearer") return credentials;
  if (scheme?.toLowerCase() !== "basic" || method !== "GET") return undefined;
  const pair = Buffer.from(credentials, "base64").toString();
  return pair.slice(pair.indexOf(":") + 1);
}

/** By RFC 6750, section 3, the challenge names an error only if a bearer token was sent. */
function challengesFor({ method, headers }: FastifyRequest): string[] {
  const sentToken = /^bearer +\S/i.test(headers.authorization ?? "");
  const error = sentToken ? ', error="invalid_token", error_description="the token is wrong"' : "";
  const bearer = `Bearer realm="defeq"${error}`;
  const opensPage = method === "GET" && headers.accept?.includes("text/html");
  return opensPage ? ['Basic realm="defeq: give the token as the password"', bearer] : [bearer];
}

export function requireToken(app: FastifyInstance, token: string): void {
  const expected = digest(token);
  app.addHook("onRequest", (request, reply, done) => {
    if (PROBES.includes(request.routeOptions.url ?? "")) return done();
    const given = tokenOf(request);
    if (given !== undefined && timingSafeEqual(digest(given), expected)) return done();
    reply.header("www-authenticate", challengesFor(request));
    const detail = given === undefined ? "send the header Authorization: Bearer TOKEN" : "the token is wrong";
    done(new Problem(401, "unauthorized", detail));
  });
}
