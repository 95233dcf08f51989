/** Serves the playground: one page at `/`, and the files that `npm run build` bundles for it. */
import { createHash, randomBytes } from "node:crypto";
import { readFile } from "node:fs/promises";
import type { FastifyInstance } from "fastify";

/** In `dist`, whether this module runs from there or, under the tests, from its source. */
const ASSETS = new URL(
  import.meta.url.endsWith(".ts") ? "../../dist/src/playground/assets/" : "./assets/",
  import.meta.url,
);

const TYPES = {
  "main.js": "text/javascript; charset=utf-8",
  "style.css": "text/css; charset=utf-8",
  "icon.svg": "image/svg+xml",
  "licenses.txt": "text/plain; charset=utf-8",
};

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

interface Asset {
  content: Buffer;
  etag: string;
}

const assets = new Map<string, Asset>();

/** Read when first asked for, so that the API starts even from a tree that only `tsc` has built. */
async function asset(name: string): Promise<Asset> {
  if (!assets.has(name)) {
    const content = await readFile(new URL(name, ASSETS));
    assets.set(name, { content, etag: `"${createHash("sha256").update(content).digest("base64url")}"` });
  }
  return assets.get(name) as Asset;
}

export async function playground(app: FastifyInstance): Promise<void> {
  app.addHook("onRequest", (_, reply, done) => {
    reply.headers({ "x-content-type-options": "nosniff", "referrer-policy": "no-referrer" });
    done();
  });

  app.get("/", ROUTE, async (_, reply) => {
    const page = (await asset("index.html")).content.toString();
    const nonce = randomBytes(16).toString("base64");
    reply.headers({ "content-security-policy": policy(nonce), "cache-control": "no-store" });
    return reply.type("text/html; charset=utf-8").send(page.replace("%NONCE%", nonce));
  });

  for (const [name, type] of Object.entries(TYPES)) {
    app.get(`/playground/${name}`, ROUTE, async (request, reply) => {
      const { content, etag } = await asset(name);
      reply.headers({ etag, "cache-control": "no-cache" });
      // A proxy that compresses makes the tag weak, so it is looked for, not compared.
      if (request.headers["if-none-match"]?.includes(etag)) return reply.code(304).send();
      return reply.type(type).send(content);
    });
  }
}
