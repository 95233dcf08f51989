/**
 * The worker threads, and what the jobs on them share.
 *
 * A worker keeps the environments that it has decoded and the code that it has compiled, so it matters which one gets
 * a task. And a batch may hold one small goal or a hundred thousand, so its goals are not dealt out in advance:
 *
 *   Job ──shard──▶ Thread 0 ─┐                  ┌─ worker ─┐
 *    │                       ├─▶ Workers ──────▶┤          ├─▶ BatchState, in shared memory
 *    └───shard──▶ Thread 1 ──┘   (Piscina)      └─ worker ─┘
 *
 * A job starts on the quietest thread, and spreads to the others once that is worth their decoding. Each worker then
 * claims goals from the shared state until none is left. Only bytes, text and numbers cross between threads.
 */
import type { Settings } from "../settings/index.js";
import { LARGE_BODY_BYTES } from "./shared/messages.js";
import { Thread } from "./thread.js";
import { type PoolEvents, type Start, Workers } from "./workers.js";

export class Pool {
  readonly workers: Workers;
  readonly threads: Thread[];
  /** What may still be spent on results that wait for their readers. */
  answerRoom: number;
  private readonly hasSpare: boolean;
  private spare: Thread | null = null;

  constructor(settings: Settings, events: PoolEvents, start: Start = "eager") {
    this.answerRoom = settings.maxPendingBytes;
    this.hasSpare = settings.spareWorker;
    this.workers = new Workers(settings, events, start);
    this.threads = Array.from({ length: settings.workers }, (_, index) => new Thread(index, this.workers));
  }

  get tasks(): number {
    return this.threads.reduce((sum, thread) => sum + thread.tasks, this.spare?.tasks ?? 0);
  }

  async ready(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.call("default", {})));
  }

  /** Ties go to the first, so that a lone client keeps meeting the same warm caches. */
  quietest(): Thread {
    return this.threads.reduce((best, thread) => (thread.load < best.load ? thread : best));
  }

  /**
   * Large bodies are read in slices like any other, but collecting a heap that holds one takes tens of milliseconds
   * at a time. So they all start on one worker, which small requests then avoid. A pool of one gets a second for them,
   * if memory allows.
   */
  bulk(): Thread {
    if (!this.hasSpare) return this.threads[this.threads.length - 1];
    this.spare ??= new Thread(1, this.workers);
    return this.spare;
  }

  threadFor(bodyBytes: number): Thread {
    return bodyBytes > LARGE_BODY_BYTES ? this.bulk() : this.quietest();
  }
}
