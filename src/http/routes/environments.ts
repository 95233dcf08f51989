import type { FastifyInstance } from "fastify";
import { z } from "zod";
import { EnvironmentBody, EnvironmentId, EnvironmentSummary } from "../../../schemas/documents.js";
import { EnvironmentQuery } from "../../../schemas/query.js";
import { concatenate } from "../../body/bytes.js";
import { leanPartsOf } from "../../body/lean-body.js";
import { errorOf } from "../../pool/failure.js";
import type { Components } from "../components.js";
import { Exchange } from "../exchange.js";
import { isNdjson } from "../media-types.js";
import { readBody, readLines } from "../read-body.js";
import { textSettings } from "../text.js";
import { BODY_PROBLEMS, json, problems } from "./documentation.js";

const params = z.object({ id: z.string() });
type ById = { Params: z.infer<typeof params> };

export function environmentRoutes(app: FastifyInstance, components: Components): void {
  const { catalog, pool } = components;

  app.post(
    "/v1/environments",
    {
      schema: {
        operationId: "storeEnvironment",
        summary: "Store declarations for later requests",
        description:
          "The query parameter applies to an export of Lean, and to a text/plain body without an `environment` command.",
        body: EnvironmentBody,
        querystring: EnvironmentQuery,
        response: { 200: json("Already held", EnvironmentId), 201: json("Stored", EnvironmentId), ...BODY_PROBLEMS },
      },
    },
    (request, reply) =>
      Exchange.run(components, request, reply, async (exchange) => {
        const { id, created } = await (isNdjson(request.headers["content-type"])
          ? catalog.uploadLean(
              textSettings("environment", request.query).environment,
              await readLines(components, exchange, request),
            )
          : catalog.upload(await readBody(components, exchange, request, "environment")));
        if (created) reply.code(201).header("location", `/v1/environments/${id}`);
        return { id };
      }),
  );

  app.get<ById>(
    "/v1/environments/:id",
    {
      schema: {
        operationId: "describeEnvironment",
        summary: "Describe a stored environment",
        params,
        response: { 200: json("The environment", EnvironmentSummary), ...problems(401, 403, 404, 429, 503) },
      },
    },
    (request, reply) =>
      Exchange.run(components, request, reply, async (exchange) => {
        const environment = await catalog.find(request.params.id);
        const { id, parent, body } = environment;
        exchange.hold(body.length);
        const copy = await concatenate([body]);
        const thread = pool.threadFor(body.length);
        // The names of an export may be spelt out in its ancestors.
        const failure = leanPartsOf(body) && (await thread.loader.load(environment));
        const names = failure ?? (await thread.call("names", { id, body: copy }, copy));
        if (typeof names !== "string") throw errorOf(names);
        reply.type("application/json; charset=utf-8");
        return `{"id":"${id}","parent":${JSON.stringify(parent?.id ?? null)},"size":${body.length},"names":${names}}`;
      }),
  );

  app.delete<ById>(
    "/v1/environments/:id",
    {
      schema: {
        operationId: "deleteEnvironment",
        summary: "Forget a stored environment; its children keep working",
        params,
        response: { 204: z.undefined().describe("Deleted"), ...problems(401, 403, 404, 429, 503) },
      },
    },
    (request, reply) =>
      Exchange.run(components, request, reply, async () => {
        await catalog.delete(request.params.id);
        reply.code(204);
        return "";
      }),
  );
}
