/** `/openapi.json`, made from the routes' zod schemas, and the page at `/docs` that shows it. */
import swagger from "@fastify/swagger";
import swaggerUi from "@fastify/swagger-ui";
import type { FastifyInstance } from "fastify";
import { createJsonSchemaTransform, createJsonSchemaTransformObject } from "fastify-type-provider-zod";
import { registry } from "../../schemas/documents.js";
import { VERSION } from "../package.js";

const JSON_EXAMPLES: Record<string, object> = {
  "/v1/convert": {
    goals: [{ context: [{ name: "x" }], lhs: { app: [{ lam: { var: 0 } }, { var: 0 }] }, rhs: { var: 0 } }],
  },
  "/v1/verify": {
    goals: [{ context: [{ name: "x" }], lhs: { var: 0 }, rhs: { var: 0 }, certificate: { version: 1, proof: 0 } }],
  },
  "/v1/normalize": { goals: [{ context: [{ name: "x" }], term: { app: [{ lam: { var: 0 } }, { var: 0 }] } }] },
  "/v1/environments": { declarations: [{ def: "id", value: { lam: { var: 0 } } }] },
};

const DOCS_POLICY =
  "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'self'";

interface Document {
  paths: Record<string, { post?: { requestBody: { content: Record<string, object> } } }>;
  components: { schemas: Record<string, object> };
}

/** A route's schema has room for one kind of body and no example. */
function describeBodies({ paths }: Document): void {
  for (const [path, { post }] of Object.entries(paths)) {
    if (post === undefined) continue;
    const { content } = post.requestBody;
    content["application/json"] = { ...content["application/json"], example: JSON_EXAMPLES[path] };
    content["text/plain"] = { schema: { type: "string", description: "The .defeq text syntax" } };
  }
}

/** Each named schema is emitted twice, for input and for output, and most serve only one. */
function dropUnusedSchemas({ paths, components }: Document): void {
  const used = new Set<string>();
  const collect = (part: object): void => {
    for (const [, name] of JSON.stringify(part).matchAll(/#\/components\/schemas\/(\w+)/g)) used.add(name);
  };
  collect(paths);
  for (const name of used) collect(components.schemas[name]);
  components.schemas = Object.fromEntries(Object.entries(components.schemas).filter(([name]) => used.has(name)));
}

/** Must come before the routes that it describes. */
export async function describeRoutes(app: FastifyInstance, guarded: boolean): Promise<void> {
  const addComponents = createJsonSchemaTransformObject({ schemaRegistry: registry });
  await app.register(swagger, {
    openapi: {
      openapi: "3.1.0",
      info: { title: "defeq", description: "A conversion service for proof checkers", version: VERSION },
      components: { securitySchemes: { bearer: { type: "http", scheme: "bearer" } } },
      security: guarded ? [{ bearer: [] }] : [],
    },
    transform: createJsonSchemaTransform({ schemaRegistry: registry }),
    transformObject(source) {
      const document = addComponents(source);
      describeBodies(document as Document);
      dropUnusedSchemas(document as Document);
      return document;
    },
  });
  await app.register(swaggerUi, { routePrefix: "/docs", theme: { title: "defeq API" }, staticCSP: DOCS_POLICY });
  app.get("/openapi.json", { schema: { hide: true } }, async () => app.swagger());
}
