/** A plain check of a file, on all cores, which tells whether anything in it is slow. Most files need no more. */
import { join } from "node:path";
import { bytesOf, type Examination, type Limits } from "../finding.js";
import type { Workplace } from "../prover.js";
import { readObjects } from "./lines.js";
import type { Project } from "./project.js";

interface Message {
  severity: string;
  pos: { line: number };
  data: string;
}

/** A line of Lean's profiler, with its seconds. */
const TIMED = /^\s*\[[\w.]+\] \[(\d+\.\d+)\]/gm;
/** One of Lean's own limits, or a test of messages that has met those of the profiler. */
const NO_ORDINARY_ERROR =
  /maximum recursion depth|deterministic\)? timeout|deep recursion|excessive memory|#guard_msgs/;

/** All there is to say of the file, unless something may be slow. */
export async function screen(
  { path, signal }: Workplace,
  { folder: cwd, bin, flags }: Project,
  text: string,
  { threshold, budget }: Limits,
): Promise<Examination | undefined> {
  // Each declaration leaves a trace, so silence means that one is stuck.
  const options = [
    "trace.addDecl=true",
    "trace.profiler=true",
    `trace.profiler.threshold=${Math.ceil(1000 * threshold)}`,
  ];
  const command = [join(bin, "lean"), "--json", ...flags, ...options.map((option) => `-D${option}`), path];
  const silence = new AbortController();
  let timer = setTimeout(() => silence.abort(), 1000 * budget);
  let error: Examination["error"];
  const launch = { command, cwd, signal: AbortSignal.any([signal, silence.signal]) };
  const { succeeded } = await readObjects<Message>(launch, ({ severity, pos, data }) => {
    clearTimeout(timer);
    timer = setTimeout(() => silence.abort(), 1000 * Math.min(budget, 2 + threshold));
    if (severity !== "error") return [...data.matchAll(TIMED)].every(([, seconds]) => Number(seconds) < threshold);
    const offset = text.split("\n", pos.line - 1).reduce((sum, line) => sum + line.length + 1, 0);
    if (!NO_ORDINARY_ERROR.test(data)) error = { offset, message: bytesOf(data) };
    return false;
  });
  clearTimeout(timer);
  return succeeded || error !== undefined ? { findings: [], error } : undefined;
}
