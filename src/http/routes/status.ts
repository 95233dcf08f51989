/** What the service says about itself. */
import type { FastifyInstance } from "fastify";
import { Info, Status } from "../../../schemas/documents.js";
import type { Components } from "../components.js";
import { infoOf } from "../info.js";
import { shuttingDown } from "../problem.js";
import { json, problems, response, Text } from "./documentation.js";

export const PROBES = ["/healthz", "/readyz"];

export function statusRoutes(app: FastifyInstance, { settings, admission, metrics }: Components): void {
  const described = (operationId: string, summary: string, responses: object, open = false) => ({
    schema: { operationId, summary, response: responses, ...(open && { security: [] }) },
  });

  app.get(
    "/v1/info",
    described("info", "Version, features and limits", { 200: json("The service", Info), ...problems(401, 403) }),
    async () => infoOf(settings),
  );

  app.get(
    "/healthz",
    described("health", "Whether the process is alive", { 200: json("Alive", Status) }, true),
    async () => ({ status: "alive" }),
  );

  app.get(
    "/readyz",
    described("readiness", "Whether it takes work", { 200: json("Ready", Status), ...problems(503) }, true),
    async () => {
      if (admission.draining) throw shuttingDown();
      return { status: "ready" };
    },
  );

  app.get(
    "/metrics",
    described("metrics", "Metrics for Prometheus", {
      200: response("The metrics", { "text/plain": Text }),
      ...problems(401, 403),
    }),
    (_, reply) => {
      reply.type(metrics.registry.contentType);
      return metrics.registry.metrics();
    },
  );
}
