/**
 * Shares the container's memory out. What is stated stands, and the workers get what the rest leaves:
 *
 *   memory = main thread + environment cache + 3 × pending bytes + garbage + threads × (thread + 1.75 × heap)
 *
 * The pending bytes count thrice: as bodies, as the workers' copies, and as answers. A heap comes with a young
 * generation of a quarter of its size, and needs room for half-empty pages and for a table that doubles.
 */
import type { Container } from "./container.js";

export const MIB = 1024 * 1024;

const MAIN_THREAD_BYTES = 96 * MIB;
const THREAD_BYTES = 28 * MIB;
const PENDING_COPIES = 3;
/** What V8 lets pile up by itself, of dead bodies and answers. */
const V8_GARBAGE_BYTES = 128 * MIB;
const HEAP_FACTOR = 1.75;
export const MIN_HEAP_BYTES = 48 * MIB;
/** Another thread is started only if each can have this heap. */
const FAIR_HEAP_BYTES = 128 * MIB;
/** A small goal that needs more is almost surely eating memory, and a larger heap only takes longer to fill and collect. */
const USUAL_HEAP_BYTES = 3072 * MIB;
/** A larger young generation saves little more time. */
export const MAX_YOUNG_BYTES = 192 * MIB;

export interface Stated {
  workers?: number;
  workerHeapBytes?: number;
  environmentCacheBytes?: number;
  maxPendingBytes?: number;
  maxBodyBytes?: number;
}

export interface Sizes extends Required<Stated> {
  /** What a worker may fill while it has a large body. It is above `workerHeapBytes` only if that is left to its default. */
  largeBodyHeapBytes: number;
  /** Whether a lone worker gets a second for large bodies. */
  spareWorker: boolean;
  /** How much the main thread may grow between two collections. Null leaves that to V8. */
  garbageBytes: number | null;
  /** For the log at start. */
  warnings: string[];
}

function clamp(value: number, low: number, high: number): number {
  return Math.floor(Math.min(Math.max(value, low), high));
}

/** The young generation of a thread that evaluates. Thunks live a while, so a small one copies most of them. */
export function youngBytesFor(heapBytes: number): number {
  return Math.min(MAX_YOUNG_BYTES, heapBytes / 4);
}

export function sizeFor({ cpus, memoryBytes }: Container, stated: Stated = {}): Sizes {
  const portion = clamp(Math.min(memoryBytes / 16, (memoryBytes - 192 * MIB) / 8), MIB, 512 * MIB);
  const maxPendingBytes = stated.maxPendingBytes ?? Math.max(portion, stated.maxBodyBytes ?? 0);
  const maxBodyBytes = stated.maxBodyBytes ?? Math.min(64 * MIB, maxPendingBytes);
  const environmentCacheBytes = stated.environmentCacheBytes ?? portion;
  const garbage = Math.min(2 * portion, V8_GARBAGE_BYTES);
  const garbageBytes = garbage < V8_GARBAGE_BYTES ? Math.max(portion, 8 * MIB) : null;
  const forThreads =
    memoryBytes - MAIN_THREAD_BYTES - environmentCacheBytes - PENDING_COPIES * maxPendingBytes - garbage;
  const threadBytes = (heapBytes: number): number => THREAD_BYTES + HEAP_FACTOR * heapBytes;

  const room = Math.floor(forThreads / threadBytes(stated.workerHeapBytes ?? FAIR_HEAP_BYTES));
  const workers = stated.workers ?? clamp(Math.min(Math.ceil(cpus), room), 1, 256);
  const spareWorker = workers === 1 && room >= 2;
  const threads = spareWorker ? 2 : workers;
  const largeBodyHeapBytes =
    stated.workerHeapBytes ?? clamp((forThreads / threads - THREAD_BYTES) / HEAP_FACTOR, MIN_HEAP_BYTES, 8192 * MIB);
  const workerHeapBytes = stated.workerHeapBytes ?? Math.min(largeBodyHeapBytes, USUAL_HEAP_BYTES);

  const needed = memoryBytes - forThreads + threads * threadBytes(largeBodyHeapBytes);
  const mib = (bytes: number): string => `${Math.round(bytes / MIB)} MiB`;
  const warning =
    `these settings may take ${mib(needed)}, but there are only ${mib(memoryBytes)}: WORKERS is ${workers}, WORKER_HEAP_BYTES ${mib(workerHeapBytes)}, ` +
    `ENVIRONMENT_CACHE_BYTES ${mib(environmentCacheBytes)} and MAX_PENDING_BYTES ${mib(maxPendingBytes)}`;
  const warnings = needed > memoryBytes + MIB ? [warning] : [];
  return {
    workers,
    spareWorker,
    workerHeapBytes,
    largeBodyHeapBytes,
    environmentCacheBytes,
    maxPendingBytes,
    maxBodyBytes,
    garbageBytes,
    warnings,
  };
}
