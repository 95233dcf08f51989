/** Bodies in the text syntax. */
import type { z } from "zod";
import { BatchQuery, EnvironmentQuery } from "../../schemas/query.js";
import { concatenate } from "../body/bytes.js";
import { causeOfDeath, errorOf } from "../pool/failure.js";
import type { Pool } from "../pool/pool.js";
import type { TranslateTask } from "../pool/shared/messages.js";
import { quote } from "../wire/input-error.js";
import { Problem } from "./problem.js";

/** Printing the JSON cannot pause, and a text takes many times its size in memory, so a longer one counts as large. */
const SHORT_TEXT_BYTES = 32 * 1024;

export type TextSettings = Omit<TranslateTask, "source">;

function parseQuery<Schema extends z.ZodObject>(schema: Schema, query: unknown): z.output<Schema> {
  const parsed = schema.safeParse(query);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  const detail =
    issue.code === "unrecognized_keys"
      ? `unknown query parameter ${quote(issue.keys[0])}; there are ${Object.keys(schema.shape).join(", ")}`
      : `the query parameter ${String(issue.path[0])} is invalid: ${issue.message}`;
  throw new Problem(400, "invalid_query", detail);
}

export function textSettings(into: TranslateTask["into"], query: unknown): TextSettings {
  if (into === "environment") {
    return { into, environment: parseQuery(EnvironmentQuery, query).parent, options: {}, limits: {} };
  }
  const { environment, fuel, goalFuel, deadlineMs, ...options } = parseQuery(BatchQuery, query);
  return { into, environment, options, limits: { fuel, goalFuel, deadlineMs } };
}

/** Silently ignored beside a JSON body, `?deadlineMs=100` would look as if it held. */
export function refuseTextSettings(query: object): void {
  const key = Object.keys(query).find((key) => Object.hasOwn(BatchQuery.shape, key) || key === "parent");
  if (key === undefined) return;
  throw new Problem(400, "invalid_query", `the query parameter ${key} is for text/plain; in JSON, put it in the body`);
}

export async function translate(pool: Pool, text: Uint8Array, settings: TextSettings): Promise<Uint8Array> {
  const thread = text.length <= SHORT_TEXT_BYTES ? pool.quietest() : pool.bulk();
  const source = await concatenate([text]);
  const result = await thread
    .call("translate", { ...settings, source }, source)
    .catch((error: unknown) => ({ cause: causeOfDeath(error) }));
  if ("json" in result) return result.json;
  if ("cause" in result) throw errorOf(result);
  const { detail, line, column } = result;
  const hint = /^\s*\{\s*"/.test(new TextDecoder().decode(text.subarray(0, 64)))
    ? "; if this is JSON, send it with Content-Type: application/json"
    : "";
  throw new Problem(400, "invalid_text", `line ${line}, column ${column}: ${detail}${hint}`, { line, column });
}
