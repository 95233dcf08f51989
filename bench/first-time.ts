/**
 * Times a service as a checker meets it: it has been running on other work, and is asked each goal once.
 *
 * Every request brings its own declarations, so no term and no code is left from an earlier one. The engine's time is what
 * the results report, lowering and compiling included. The time over HTTP runs from the first byte sent to the last received.
 */
import { available, type CorpusBatch, type Expected, LIBRARIES, readBatch, WRITTEN } from "../corpus/index.js";
import { batchesOf, directoryOf, PARTS, type Part, SETS, type SetName } from "../corpus/unseen.js";
import { spawnServer } from "../load/process.js";
import type { Batch, Verdict } from "../src/wire/index.js";
import { encode, timed, withProcess } from "./servers.js";

/** The problems in which a kernel has a choice to make, from the corpus. */
const CHOICES = ["rocq-paper", "lean-paper", "rocq-reports", "lean-reports"];
const LIMITS = { deadlineMs: 120_000, goalFuel: 20_000_000_000 };
/** Some of the warm-up's goals never end. */
const WARM_UP_LIMITS = { goalFuel: 500_000 };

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

/** The other work: the corpus's batches that need no prover, and its two libraries if they have been exported. */
export function readWarmUp(): Buffer[] {
  return available([...WRITTEN, ...LIBRARIES]).map((name) =>
    encode({ ...readBatch(name).batch, limits: WARM_UP_LIMITS }),
  );
}

/** Starts a service of one worker under that Node, and gives the timing of each request. */
export function timeOnce(node: string, warmUp: readonly Buffer[], requests: readonly Request[]): Promise<Timing[]> {
  const measure = async (url: string): Promise<Timing[]> => {
    for (const body of warmUp) await timed(`${url}/v1/convert`, body);
    const timings: Timing[] = [];
    for (const { body } of requests) {
      const { ms, answer } = await timed(`${url}/v1/convert`, body);
      timings.push({ httpMs: ms, results: answer.results });
    }
    return timings;
  };
  return withProcess(spawnServer({ WORKERS: "1" }, [], node), measure);
}
