/** Results as JSON text. */

import type { Evidence, Omitted, Reason, Term } from "../../wire/index.js";
import type { Work } from "../../wire/work.js";
import type { Ruling } from "./batch-state.js";
import type { Table } from "./messages.js";

const PIECE_LENGTH = 32 * 1024;

export function roundMs(ms: number): number {
  return Math.round(ms * 1000) / 1000;
}

/** The members of a result, without braces, so that `index` and `id` can go in front. */
export function resultText(fields: object, steps: number, ms: number): string {
  const members = isBare(fields) ? `"verdict":"${fields.verdict}"` : JSON.stringify(fields).slice(1, -1);
  return `${members},"steps":${steps},"ms":${roundMs(ms)}`;
}

/** Whether a result is a verdict and nothing else, as nearly all are. */
export function isBare(fields: object): fields is Pick<Ruling, "verdict"> {
  for (const key in fields) if (key !== "verdict") return false;
  return "verdict" in fields && fields.verdict !== "unknown";
}

export function omitting(evidence: readonly Evidence[], reason: Reason): Omitted {
  return Object.fromEntries(evidence.map((kind) => [kind, reason]));
}

export function* printTable(terms: Term[]): Work<Table> {
  const pieces: string[] = [];
  let entries: string[] = [];
  let length = 0;
  for (const term of terms) {
    const entry = JSON.stringify(term);
    entries.push(entry);
    length += entry.length;
    if (length < PIECE_LENGTH) continue;
    pieces.push(entries.join(","));
    entries = [];
    length = 0;
    yield;
  }
  if (entries.length > 0) pieces.push(entries.join(","));
  return { entries: terms.length, pieces };
}
