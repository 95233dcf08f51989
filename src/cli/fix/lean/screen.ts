/** A plain check of a file, on all cores, which tells whether anything in it is slow. Most files need no more. */
import { join } from "node:path";
import { bytesOf, type Examination, type Limits } from "../finding.js";
import type { Workplace } from "../prover.js";
import { readObjects } from "./lines.js";
import type { Project } from "./project.js";
import { mostWorkIn, sampleOf, workBetween } from "./threads.js";

interface Message {
  severity: string;
  pos: { line: number };
  data: string;
}

/** A line of Lean's profiler, with its depth, its class and its seconds. */
const TIMED = /^( *)\[([\w.]+)\] \[(\d+\.\d+)\]/gm;
const LIMIT = /maximum recursion depth|deterministic\)? timeout|deep recursion|excessive memory/;
/** The profiler adds up to this much. Without a margin, a declaration just below the threshold would be checked twice. */
const MARGIN = 1.2;
const SAMPLE_MS = 100;
/** The work beyond the threshold after which a silent Lean is taken to be stuck. */
const SILENT_SECONDS = 2;

/** The seconds of the longest task in a message of the profiler, less those in which it waited for another. */
export function longestTask(message: string): number {
  let [longest, own] = [0, 0];
  for (const [, depth, kind, seconds] of message.matchAll(TIMED)) {
    if (depth === "") [longest, own] = [Math.max(longest, own), Number(seconds)];
    if (kind === "Elab.block") own -= Number(seconds);
  }
  return Math.max(longest, own);
}

/** All there is to say of the file, unless something may be slow. */
export async function screen(
  { path, signal }: Workplace,
  { folder: cwd, bin, flags }: Project,
  text: string,
  { threshold, budget }: Limits,
): Promise<Examination | undefined> {
  // That command would meet the profiler's messages and fail, and then show the errors that it expects.
  if (text.includes("#guard_msgs")) return undefined;
  // Each declaration leaves a trace, so silence means that one is stuck.
  const options = [
    "trace.addDecl=true",
    "trace.Elab.block=true",
    "trace.profiler=true",
    `trace.profiler.threshold=${Math.ceil(1000 * threshold)}`,
  ];
  const command = [join(bin, "lean"), "--json", ...flags, ...options.map((option) => `-D${option}`), path];
  const stuck = new AbortController();
  const samples = [sampleOf(undefined)];
  /** The last sample before the last message. */
  let heard = samples[0];
  let error: Examination["error"];
  const launch = { command, cwd, signal: AbortSignal.any([signal, stuck.signal]) };
  const { pid, ended } = readObjects<Message>(launch, ({ severity, pos, data }): boolean => {
    heard = samples[samples.length - 1];
    if (severity !== "error") {
      const seconds = longestTask(data);
      return seconds < threshold || mostWorkIn([...samples, sampleOf(pid, heard)], seconds) < MARGIN * threshold;
    }
    const offset = text.split("\n", pos.line - 1).reduce((sum, line) => sum + line.length + 1, 0);
    if (!LIMIT.test(data)) error = { offset, message: bytesOf(data) };
    return false;
  });
  const watch = setInterval(() => {
    const now = sampleOf(pid, samples.at(-1));
    samples.push(now);
    // Before the first message, Lean may be loading its imports.
    const isBusy = heard !== samples[0] && workBetween(heard, now) > threshold + SILENT_SECONDS;
    if (isBusy || now.at - heard.at > budget) stuck.abort();
  }, SAMPLE_MS);
  const { succeeded } = await ended;
  clearInterval(watch);
  return succeeded || error !== undefined ? { findings: [], error } : undefined;
}
