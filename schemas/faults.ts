/** Words for a node that does not have its shape. */
import type { z } from "zod";
import { InputError, quote } from "../src/wire/input-error.js";
import type { Tagged } from "./grammar.js";

export function pointerTo(path: readonly PropertyKey[]): string {
  return path.map((key) => `/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function describe(value: unknown): string {
  if (typeof value === "string") return `the string ${quote(value)}`;
  if (Array.isArray(value)) return "an array";
  return isObject(value) ? "an object" : String(value);
}

export function unknownKey(key: string, allowed: readonly string[], pointer: string): InputError {
  const hint = allowed.length === 0 ? "" : `; the keys allowed here are ${allowed.join(", ")}`;
  return new InputError("unknown_key", `unknown key ${quote(key)}${hint}`, pointer + pointerTo([key]));
}

/** `value` has none of the part's tags. */
export function untagged({ noun, forms }: Tagged, value: unknown, pointer: string): InputError {
  const expected = `a ${noun} is an object with one of the keys ${Object.keys(forms).join(", ")}`;
  if (!isObject(value)) return new InputError("invalid_value", `${expected}, but this is ${describe(value)}`, pointer);
  const known = new Set(Object.values(forms).flatMap((form) => Object.keys(form.shape)));
  const stranger = Object.keys(value).find((key) => !known.has(key));
  if (stranger === undefined) return new InputError("missing_key", expected, pointer);
  return new InputError("unknown_key", `unknown key ${quote(stranger)}; ${expected}`, pointer + pointerTo([stranger]));
}

/** `schema`, which looks at one node only, has refused `value`. */
export function misshapen(schema: z.ZodType, value: unknown, pointer: string): InputError {
  const issues = schema.safeParse(value).error?.issues ?? [];
  // A misspelt key is also a missing one, and the misspelling says more.
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  if (issue === undefined) throw new Error("a schema both refused and accepted a value");
  const place = pointer + pointerTo(issue.path);
  if (issue.code === "unrecognized_keys") {
    const allowed = issue.path.length === 0 && "shape" in schema ? Object.keys(schema.shape as object) : [];
    return unknownKey(issue.keys[0], allowed, place);
  }
  const found = issue.path.reduce((node, key) => (node as Record<PropertyKey, unknown>)[key], value);
  const key = issue.path.at(-1);
  if (found === undefined && typeof key === "string") {
    return new InputError("missing_key", `the key ${quote(key)} is required`, place);
  }
  const message = issue.message.replace(/^Invalid (?:input|option): /, "").replace(/, received \w+$/, "");
  const count = Array.isArray(found) ? ` of ${found.length}` : "";
  const detail = `${message[0].toLowerCase()}${message.slice(1)}, but this is ${describe(found)}${count}`;
  return new InputError("invalid_value", detail, place);
}
