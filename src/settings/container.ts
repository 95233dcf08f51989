/** What the container allows, and the defaults that follow from it. */
import { readFileSync } from "node:fs";
import { availableParallelism, totalmem } from "node:os";

export const MIB = 1024 * 1024;

export interface Container {
  cpus: number;
  memoryBytes: number;
}

function readIfPresent(path: string): string {
  try {
    return readFileSync(path, "utf8").trim();
  } catch {
    return "";
  }
}

/** The CPU quota under cgroup v2 or v1, which `availableParallelism` ignores on Node 20. Infinite without one. */
export function cpuQuota(root = "/sys/fs/cgroup"): number {
  const [quota, period] = (
    readIfPresent(`${root}/cpu.max`) ||
    `${readIfPresent(`${root}/cpu/cpu.cfs_quota_us`)} ${readIfPresent(`${root}/cpu/cpu.cfs_period_us`)}`
  )
    .split(" ")
    .map(Number);
  return quota > 0 && period > 0 ? quota / period : Number.POSITIVE_INFINITY;
}

export function thisContainer(): Container {
  // Without a limit, `constrainedMemory` gives 0 or 2^64.
  return {
    cpus: Math.min(availableParallelism(), cpuQuota()),
    memoryBytes: Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY),
  };
}

function clamp(value: number, low: number, high: number): number {
  return Math.floor(Math.min(Math.max(value, low), high));
}

const MAIN_THREAD_BYTES = 128 * MIB;
const SMALLEST_WORKER_BYTES = 192 * MIB;

export function sizeFor({ cpus, memoryBytes }: Container, chosenWorkers?: number) {
  const environmentCacheBytes = clamp(memoryBytes / 16, 16 * MIB, 512 * MIB);
  const maxPendingBytes = clamp(memoryBytes / 16, 16 * MIB, 512 * MIB);
  const forWorkers = memoryBytes - MAIN_THREAD_BYTES - environmentCacheBytes - 3 * maxPendingBytes;
  const workers = chosenWorkers ?? clamp(Math.min(Math.ceil(cpus), forWorkers / SMALLEST_WORKER_BYTES), 1, 256);
  // A worker takes up to twice its budget: a young generation, and room for garbage and for a table that doubles.
  // A lone worker gets a second for large bodies.
  const largeBodyHeapBytes = clamp(forWorkers / Math.max(workers, 2) / 2, 48 * MIB, 8192 * MIB);
  // A small goal that needs more is almost surely eating memory, and a larger heap only takes longer to fill and collect.
  const workerHeapBytes = Math.min(largeBodyHeapBytes, 3072 * MIB);
  return { workers, workerHeapBytes, largeBodyHeapBytes, environmentCacheBytes, maxPendingBytes };
}
