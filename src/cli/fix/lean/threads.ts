/** Lean's profiler goes by the clock. How much the threads of its process have run tells how much of that was work. */
import { readdirSync, readFileSync } from "node:fs";

export interface Sample {
  /** Seconds by the clock. */
  at: number;
  /** The processor time of each thread so far, in seconds. */
  worked: Map<string, number>;
}

const TICKS_PER_SECOND = 100;

/** A thread that has ended keeps its time from `last`. Only Linux tells of any. */
export function sampleOf(pid: number | undefined, last?: Sample): Sample {
  const worked = new Map(last?.worked);
  try {
    for (const thread of readdirSync(`/proc/${pid}/task`)) {
      const stat = readFileSync(`/proc/${pid}/task/${thread}/stat`, "latin1");
      const [user, system] = stat.slice(stat.lastIndexOf(")")).split(" ").slice(12, 14).map(Number);
      worked.set(thread, (user + system) / TICKS_PER_SECOND);
    }
  } catch {
    // The process or a thread has just ended, or there is no `/proc`.
  }
  return { at: performance.now() / 1000, worked };
}

/** The processor time of the busiest thread between two samples, or else the clock's. */
export function workBetween(from: Sample, to: Sample): number {
  if (to.worked.size === 0) return to.at - from.at;
  return Math.max(...[...to.worked].map(([thread, seconds]) => seconds - (from.worked.get(thread) ?? 0)));
}

/** The most processor time that one thread can have had in `seconds` by the clock, whenever those were. */
export function mostWorkIn(samples: Sample[], seconds: number): number {
  let [share, end] = [0, 0];
  for (const from of samples) {
    while (end < samples.length - 1 && samples[end].at < from.at + seconds) end++;
    const length = samples[end].at - from.at;
    if (length < seconds && from !== samples[0]) break;
    share = Math.max(share, workBetween(from, samples[end]) / length);
  }
  return seconds * Math.min(share, 1);
}
