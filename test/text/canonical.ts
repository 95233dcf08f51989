import { createHash } from "node:crypto";
import { expect } from "vitest";
import { parse, print } from "../../src/text/index.js";

const DEFAULTS = { pick: 0, params: 0, relation: "eq" };
const OPTIONAL_LISTS = new Set(["levels", "context", "constraints", "into", "declarations"]);

/**
 * A batch with what the text may change taken out: binders' names, defaults that are written out, and the layout of
 * the table. Each term becomes a digest, so a table is never unfolded.
 */
export function canonical({ terms = [], options = {}, limits = {}, ...batch }) {
  const table = [];
  const digest = (value) => createHash("sha1").update(JSON.stringify(value)).digest("base64");
  const clean = (value, isRoot = false) => {
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value)) return value.map((item) => clean(item));
    if ("ref" in value) return table[value.ref];
    const entries = Object.entries(value)
      .filter(([key, part]) => part !== undefined && part !== DEFAULTS[key] && !(key === "eta" && part === false))
      .filter(([key, part]) => !(OPTIONAL_LISTS.has(key) && part.length === 0) && (key !== "name" || "fields" in value))
      .map(([key, part]) => [key, clean(part)])
      .sort(([a], [b]) => (a < b ? -1 : 1));
    return isRoot ? Object.fromEntries(entries) : digest(entries);
  };
  for (const term of terms) table.push(clean(term));
  const each = (items = []) => items.map((item) => clean(item, true));
  return { ...batch, options, limits, declarations: each(batch.declarations), goals: each(batch.goals) };
}

export function expectRoundTrip(batch) {
  expect(canonical(parse(print(batch)).batch)).toEqual(canonical(batch));
  const kept = parse(print(batch, { keepTable: true })).batch;
  expect(canonical(kept)).toEqual(canonical(batch));
  expect(kept.terms?.length ?? 0).toBe(batch.terms?.length ?? 0);
}
