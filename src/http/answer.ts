/** A job's answer as text, in pieces short enough to make and write without a pause. */

import { setImmediate as nextTurn } from "node:timers/promises";
import type { Job } from "../pool/job.js";
import type { Table } from "../pool/shared/messages.js";
import { roundMs } from "../pool/shared/result-text.js";
import { shiftRefs } from "../wire/refs.js";

const PIECE_LENGTH = 64 * 1024;

function totals(job: Job): string {
  return `"steps":${job.results.steps},"ms":${roundMs(job.elapsedMs)}`;
}

function* fragmentsOfWhole(job: Job): Generator<string> {
  const tables: Table[] = [];
  let entries = 0;
  yield '{"results":[';
  for (let index = 0; index < job.results.goals; index++) {
    const { text, table } = job.take(index);
    yield `${index === 0 ? "" : ","}{${job.idMember(index)}${table === null ? text : shiftRefs(text, entries)}}`;
    if (table !== null) {
      tables.push(table);
      entries += table.entries;
    }
  }
  if (job.submission.kind === "normalize") {
    yield '],"terms":[';
    let separator = "";
    entries = 0;
    for (const table of tables) {
      for (const piece of table.pieces) {
        yield separator + shiftRefs(piece, entries);
        separator = ",";
      }
      entries += table.entries;
    }
  }
  yield `],${totals(job)}}`;
}

function* fragmentsOfLines(job: Job, indices: number[]): Generator<string> {
  for (const index of indices) {
    const { text, table } = job.take(index);
    yield `{"index":${index},${job.idMember(index)}${text}`;
    if (table !== null) {
      yield ',"terms":[';
      for (const [i, piece] of table.pieces.entries()) yield i === 0 ? piece : `,${piece}`;
      yield "]";
    }
    yield "}\n";
  }
}

/** Joins fragments into pieces, and returns the last. */
function* piecesOf(fragments: Iterable<string>): Generator<string, string> {
  let piece = "";
  for (const fragment of fragments) {
    if (piece.length >= PIECE_LENGTH) {
      yield piece;
      piece = "";
    }
    piece += fragment;
  }
  return piece;
}

async function* paced(pieces: Generator<string, string>): AsyncGenerator<string> {
  for (;;) {
    const { value, done } = pieces.next();
    yield value;
    await nextTurn();
    if (done) return;
  }
}

/** The JSON answer of a job that has ended: a string if it is short. */
export function wholeAnswer(job: Job): string | AsyncGenerator<string> {
  const pieces = piecesOf(fragmentsOfWhole(job));
  const first = pieces.next();
  if (first.done) return first.value;
  return (async function* () {
    yield first.value;
    yield* paced(pieces);
  })();
}

/** The NDJSON answer of a job that is answerable. */
export async function* streamedAnswer(job: Job): AsyncGenerator<string> {
  for await (const indices of job.arrivals()) yield* paced(piecesOf(fragmentsOfLines(job, indices)));
  yield `{"done":true,${totals(job)}}\n`;
}
