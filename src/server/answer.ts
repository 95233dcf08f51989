/** A job's answer as text, in pieces short enough to make and write without a pause. */
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Table } from "../../workers/messages.js";
import { roundMs, shiftRefsIn } from "../../workers/results.js";
import type { Job } from "./job.js";

const PIECE_LENGTH = 64 * 1024;

/** The id goes back as the client wrote it. */
function idMember({ submission: { body } }: Job, index: number): string {
  const { ids } = body.outline;
  return ids[2 * index] === 0 ? "" : `"id":${body.bytes.toString("utf8", ids[2 * index], ids[2 * index + 1])},`;
}

function totals(job: Job): string {
  return `"steps":${job.results.steps},"ms":${roundMs(job.elapsedMs)}`;
}

function* fragmentsOfWhole(job: Job): Generator<string> {
  const tables: Table[] = [];
  let entries = 0;
  yield '{"results":[';
  for (let index = 0; index < job.results.goals; index++) {
    const { text, table } = job.take(index);
    yield `${index === 0 ? "" : ","}{${idMember(job, index)}${table === null ? text : shiftRefsIn(text, entries)}}`;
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
        yield separator + shiftRefsIn(piece, entries);
        separator = ",";
      }
      entries += table.entries;
    }
  }
  yield `],${totals(job)}}`;
}

/** The lines of the results from `order[from]` up to `order[to]`. */
function* fragmentsOfLines(job: Job, from: number, to: number): Generator<string> {
  for (let arrival = from; arrival < to; arrival++) {
    const index = job.results.order[arrival];
    const { text, table } = job.take(index);
    yield `{"index":${index},${idMember(job, index)}${text}`;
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
  const { order } = job.results;
  for (let sent = 0; sent < order.length || !job.ended; ) {
    const arrived = order.length;
    if (sent === arrived) await job.changed();
    else yield* paced(piecesOf(fragmentsOfLines(job, sent, arrived)));
    sent = arrived;
  }
  if (job.error !== null) throw job.error;
  yield `{"done":true,${totals(job)}}\n`;
}
