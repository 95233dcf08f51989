/** `/openapi.json`, made from the routes' zod schemas. */
import swagger from "@fastify/swagger";
import type { FastifyInstance } from "fastify";
import { createJsonSchemaTransform, createJsonSchemaTransformObject } from "fastify-type-provider-zod";
import { registry } from "../../schemas/documents.js";
import type { BatchQuery, EnvironmentQuery } from "../../schemas/query.js";
import { VERSION } from "../package.js";
import { NDJSON } from "./media-types.js";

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

const TEXT_EXAMPLES: Record<string, string> = {
  "/v1/convert": "def id x := x\ngoal same x : id x = x\n",
  "/v1/verify": 'goal same x : x = x using "{\\"version\\": 1, \\"proof\\": 0}"\n',
  "/v1/normalize": "def id x := x\nnormalize simpler x : id x\n",
  "/v1/environments": "def id x := x\n",
};

const LEAN_EXAMPLE = '{"meta":{"format":{"version":"3.1.0"}}}\n{"ie":0,"sort":0}\n';

const flag = (description: string): Described => ({ description, schema: { type: "boolean" } });
const amount = (description: string, minimum = 0): Described => ({ description, schema: { type: "integer", minimum } });

/** To zod a query is all strings, so it cannot give these types. Where none is given here, its own is right. */
const QUERY: Record<keyof typeof BatchQuery.shape | keyof typeof EnvironmentQuery.shape, Described> = {
  environment: { description: "The id of a stored environment, whose names the text may use" },
  parent: { description: "The id of the stored environment that this one extends" },
  eta: flag("Whether functions have η; true by default"),
  strategy: { description: "How to choose what to unfold; `race` by default, and the others are baselines" },
  heartbeat: amount("The steps that a goal runs as one branch before it starts a second", 1),
  certificate: flag("Give a certificate with each decided result"),
  explain: flag("Give a witness with each `not_convertible`, and a profile with each `unknown`"),
  profile: flag("Give a profile with every result"),
  fold: flag("In a normal form, write a definition's name for its `fix`"),
  plan: flag("With each `convertible`, a plan for proving it to another kernel"),
  whnf: flag("Normalise only to the weak head normal form"),
  opaque: { description: "Definitions to treat as axioms", schema: { type: "array", items: { type: "string" } } },
  fuel: amount("The most steps for the whole request"),
  goalFuel: amount("The most steps for each goal"),
  deadlineMs: amount("The most wall time, in milliseconds from the arrival of the body"),
};

interface Described {
  description: string;
  schema?: object;
}

interface Post {
  requestBody: { content: Record<string, object> };
  parameters?: { name: keyof typeof QUERY }[];
}

interface Document {
  paths: Record<string, { post?: Post }>;
  components: { schemas: Record<string, object> };
}

/** A route's schema has room for one kind of body and no example. */
function describePosts({ paths }: Document): void {
  for (const [path, { post }] of Object.entries(paths)) {
    if (post === undefined) continue;
    const { content } = post.requestBody;
    content["application/json"] = { ...content["application/json"], example: JSON_EXAMPLES[path] };
    content["text/plain"] = {
      schema: { type: "string", description: "The .defeq text syntax" },
      example: TEXT_EXAMPLES[path],
    };
    if (path === "/v1/environments") {
      content[NDJSON] = {
        schema: { type: "string", description: "An export of Lean, in format 3.1 of lean4export" },
        example: LEAN_EXAMPLE,
      };
    }
    for (const parameter of post.parameters ?? []) Object.assign(parameter, QUERY[parameter.name]);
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
      describePosts(document as Document);
      dropUnusedSchemas(document as Document);
      // Relative to the document, so that it holds under a proxy's prefix. The plugin's own option refuses that.
      return { ...document, servers: [{ url: "." }] };
    },
  });
  app.get("/openapi.json", { schema: { hide: true } }, async () => app.swagger());
}
