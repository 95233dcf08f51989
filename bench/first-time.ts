/**
 * Times a service as a checker meets it: it has been running on other work, and is asked each goal once.
 *
 * Every request brings its own declarations, so no term and no code is left from an earlier one. The engine's time is what
 * the results report, compiling included. The time over HTTP runs from the first byte sent to the last received.
 */
import { available, type CorpusBatch, type Expected, LIBRARIES, readBatch, WRITTEN } from "../corpus/index.js";
import { batchesOf, directoryOf, PARTS, type Part, SETS, type SetName } from "../corpus/unseen.js";
import { spawnServer } from "../load/process.js";
import { reachable } from "../src/text/survey.js";
import type { Batch, Verdict } from "../src/wire/index.js";
import { encode, timed, withProcess } from "./servers.js";

/** The problems in which a kernel has a choice to make, from the corpus. */
const CHOICES = ["rocq-paper", "lean-paper", "rocq-reports", "lean-reports"];
const LIMITS = { deadlineMs: 120_000, goalFuel: 20_000_000_000 };
/** Some of the warm-up's goals never end. */
const WARM_UP_LIMITS = { goalFuel: 500_000 };
const PIECE_GOALS = 250;

export interface Request {
  set: SetName | "choices";
  part: Part;
  /** The batch that it comes from. */
  name: string;
  body: Buffer;
  goals: (Expected & { id: string })[];
}

export interface Timing {
  httpMs: number;
  results: { verdict: Verdict; ms: number }[];
}

function requestsOf(set: Request["set"], part: Part, name: string, { batch, expected }: CorpusBatch): Request[] {
  const request = (goals: Batch["goals"]): Request => ({
    set,
    part,
    name,
    body: encode({ ...batch, goals, limits: LIMITS }),
    goals: goals.map(({ id = "" }) => ({ id, ...expected[id] })),
  });
  // Alone in its request, a goal pays for all the code that it runs.
  return set.endsWith("libraries") ? [request(batch.goals)] : batch.goals.map((goal) => request([goal]));
}

/** All that has been exported of these sets. */
export function readRequests(sets: readonly Request["set"][], parts: readonly Part[] = PARTS): Request[] {
  const unseen = SETS.filter((set) => sets.includes(set)).flatMap((set) =>
    parts.flatMap((part) =>
      batchesOf(set, part).flatMap((name) => requestsOf(set, part, name, readBatch(name, directoryOf(set, part)))),
    ),
  );
  const choices = sets.includes("choices") ? available(CHOICES) : [];
  return [...unseen, ...choices.flatMap((name) => requestsOf("choices", "tuned", name, readBatch(name)))];
}

/** A request of the warm-up. One with a `prelude` needs that stored first. */
export interface Exercise {
  prelude: Buffer | null;
  batches: Batch[];
}

/** Large bodies go to a worker of their own, so a library is also asked in pieces, whose tables hold only what they reach. */
function inPieces({ declarations, terms = [], goals }: Batch): Exercise {
  const batches = Array.from({ length: Math.ceil(goals.length / PIECE_GOALS) }, (_, piece): Batch => {
    const own = goals.slice(piece * PIECE_GOALS, (piece + 1) * PIECE_GOALS);
    const roots = own.flatMap(({ lhs, rhs, context = [] }) => [
      lhs,
      rhs,
      ...context.flatMap(({ value }) => value ?? []),
    ]);
    const reached = new Set(reachable(terms, roots));
    return { terms: terms.map((term, i) => (reached.has(i) ? term : { var: 0 })), goals: own };
  });
  return { prelude: encode({ declarations, terms }), batches };
}

/** The other work: the corpus's batches that need no prover, and its two libraries if they have been exported. */
export function readWarmUp(): Exercise[] {
  const whole = available([...WRITTEN, ...LIBRARIES]).map((name) => readBatch(name).batch);
  return [{ prelude: null, batches: whole }, ...available(LIBRARIES).map((name) => inPieces(readBatch(name).batch))];
}

async function exercise(url: string, { prelude, batches }: Exercise): Promise<void> {
  const stored = prelude === null ? null : await timed<{ id: string }>(`${url}/v1/environments`, prelude);
  for (const batch of batches) {
    await timed(`${url}/v1/convert`, encode({ ...batch, environment: stored?.answer.id, limits: WARM_UP_LIMITS }));
  }
}

/** Starts a service of one worker under that Node, and gives the timing of each request. */
export function timeOnce(node: string, warmUp: readonly Exercise[], requests: readonly Request[]): Promise<Timing[]> {
  const measure = async (url: string): Promise<Timing[]> => {
    for (const work of warmUp) await exercise(url, work);
    const timings: Timing[] = [];
    for (const { body } of requests) {
      const { ms, answer } = await timed(`${url}/v1/convert`, body);
      timings.push({ httpMs: ms, results: answer.results });
    }
    return timings;
  };
  return withProcess(spawnServer({ WORKERS: "1" }, [], node), measure);
}
