/** Pieces of the routes' OpenAPI descriptions. */
import { z } from "zod";
import { Problem } from "../../../schemas/documents.js";

const MEANINGS = {
  400: "The request is invalid",
  401: "The bearer token is missing or wrong",
  403: "The service has no token, and the request has a foreign `Origin` or `Host`",
  404: "The environment is not held: upload it again",
  413: "The body is past a limit",
  415: "The content type or encoding is not supported",
  429: "Too many requests are in progress: retry after `Retry-After` seconds",
  503: "The server is full or shutting down: retry after `Retry-After` seconds",
};

export function response(description: string, content: Record<string, z.ZodType>): object {
  return {
    description,
    content: Object.fromEntries(Object.entries(content).map(([type, schema]) => [type, { schema }])),
  };
}

export function json(description: string, schema: z.ZodType): object {
  return response(description, { "application/json": schema });
}

export function problems(...statuses: (keyof typeof MEANINGS)[]): Record<number, object> {
  return Object.fromEntries(
    statuses.map((status) => [status, response(MEANINGS[status], { "application/problem+json": Problem })]),
  );
}

export const BODY_PROBLEMS = problems(400, 401, 403, 404, 413, 415, 429, 503);

export const Text = z.string();
