/** The page at `/docs`, which shows the OpenAPI document. Its addresses are relative, so that it works under a proxy's prefix. */
import swaggerUi from "@fastify/swagger-ui";
import type { FastifyInstance } from "fastify";

const POLICY = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'self'";
const VIEWPORT = '<meta name="viewport" content="width=device-width, initial-scale=1">';

/**
 * The library has no option for the tag, nor for addresses that suit both `/docs` and `/docs/`. Without `crossorigin`,
 * Chromium sends no password for a file when the page's address has one.
 */
function adapt(page: string, url: string): string {
  const files = url.split("?")[0].endsWith("/") ? "static/" : "docs/static/";
  return page
    .replace("<head>", `<head>${VIEWPORT}`)
    .replace(/(href|src)="(\/docs|\.)\/static\//g, `crossorigin $1="${files}`);
}

export async function docsPage(app: FastifyInstance): Promise<void> {
  app.addHook("onSend", (request, reply, payload, done) => {
    const isPage = typeof payload === "string" && String(reply.getHeader("content-type")).startsWith("text/html");
    done(null, isPage ? adapt(payload, request.url) : payload);
  });
  await app.register(swaggerUi, {
    routePrefix: "/docs",
    theme: { title: "defeq API" },
    staticCSP: POLICY,
    // The page reads the document from `/docs/json`, and sends its requests to the folder above.
    transformSpecification: (document) => ({ ...document, servers: [{ url: ".." }] }),
  });
}
