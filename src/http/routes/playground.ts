/** Serves the playground: one page at `/`, and the files that `npm run build` bundles for it. */
import { randomBytes } from "node:crypto";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import fastifyStatic from "@fastify/static";
import type { FastifyInstance } from "fastify";
import { builtFile } from "../../package.js";

const ASSETS = builtFile("src/playground/assets");
const FILES = ["main.js", "style.css", "icon.svg", "licenses.txt"];
const ROUTE = { schema: { hide: true } };

/** The nonce is for the style sheet that CodeMirror writes. */
function policy(nonce: string): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    // Chromium itself writes style attributes when text is typed over a selection.
    "style-src-attr 'unsafe-inline'",
    "img-src 'self' data:",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join("; ");
}

export async function playground(app: FastifyInstance): Promise<void> {
  app.addHook("onRequest", (_, reply, done) => {
    reply.headers({ "x-content-type-options": "nosniff", "referrer-policy": "no-referrer" });
    done();
  });

  app.get("/", ROUTE, async (_, reply) => {
    const page = await readFile(join(ASSETS, "index.html"), "utf8");
    const nonce = randomBytes(16).toString("base64");
    reply.headers({ "content-security-policy": policy(nonce), "cache-control": "no-store" });
    return reply.type("text/html; charset=utf-8").send(page.replace("%NONCE%", nonce));
  });

  await app.register(fastifyStatic, { root: ASSETS, serve: false, cacheControl: false, lastModified: false });
  for (const name of FILES) {
    app.get(`/playground/${name}`, ROUTE, (_, reply) => reply.header("cache-control", "no-cache").sendFile(name));
  }
}
