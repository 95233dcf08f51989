/**
 * One loop that interleaves all of a worker's tasks, and returns to the event loop once a turn so that new ones arrive.
 *
 *   new ──first slice──▶ young ──after YOUNG_MS──▶ old
 *
 * A turn gives every new task its first slice, which is all that a small request needs, and then one slice to a young
 * or an old task, each in rotation. The young get most of these, and the old never none.
 */

import { type HeapSizes, LARGE_BODY_BYTES } from "../src/pool/shared/messages.js";
import { Slots } from "../src/pool/shared/slots.js";
import type { Holder } from "./holder.js";
import { MemoryWatch } from "./memory.js";

const SLICE_MS = 1;
const NEWCOMERS_MS = 4;
const YOUNG_MS = 20;
const TURNS_PER_OLD = 4;
/** Another thread unblocks a task by writing to shared memory, which wakes nobody. */
const POLL_MS = 1;
/** The task of such a body dies young, and the body with it. */
const SMALL_BODY_BYTES = 16 * 1024;

export type Progress = "more" | "blocked" | "done";

export interface Task extends Holder {
  /** Works until `performance.now()` reaches `until`. Never throws. */
  run(until: number): Progress;
  /** Whether it has been told to stop, which it should do without waiting for its turn. */
  readonly stopping: boolean;
  /** Whether it is one piece of work, and not several goals. */
  readonly single: boolean;
  readonly lastHolder: Holder | null;
  /** Itself and its goals. */
  holders(): Holder[];
  /** Drops what it keeps only to save time, and says whether there was any. */
  dropSpare(): boolean;
}

interface Entry {
  task: Task;
  slot: number;
  bodyBytes: number;
}

export class Scheduler {
  readonly memory: MemoryWatch;
  private readonly tasks = new Slots<Task>();
  private readonly newcomers: Entry[] = [];
  private readonly young: Entry[] = [];
  private readonly old: Entry[] = [];
  private readonly blocked: Entry[] = [];
  private turns = 0;
  private turning = false;

  /** `deliver` sends off what the last slices have produced. */
  constructor(
    sizes: HeapSizes,
    clearCaches: () => void,
    private readonly deliver: () => void,
  ) {
    this.memory = new MemoryWatch(sizes, () => this.tasks.members(), clearCaches);
  }

  add(task: Task, bodyBytes: number): void {
    if (bodyBytes > LARGE_BODY_BYTES) this.memory.largeBodies++;
    this.newcomers.push({ task, slot: this.tasks.add(task), bodyBytes });
    this.wake();
  }

  private wake(): void {
    if (this.turning) return;
    this.turning = true;
    setImmediate(() => this.turn());
  }

  private turn(): void {
    const { newcomers, young, old } = this;
    const until = performance.now() + NEWCOMERS_MS;
    const waiting = young.length + old.length > 0;
    while (newcomers.length > 0 && performance.now() < until) this.serve(newcomers.shift() as Entry);
    this.deliver();
    if (waiting) {
      this.serveStopping(young);
      this.serveStopping(old);
      this.deliver();
      const oldFirst = ++this.turns % TURNS_PER_OLD === 0;
      const next = oldFirst ? (old.shift() ?? young.shift()) : (young.shift() ?? old.shift());
      if (next !== undefined) this.serve(next);
      this.deliver();
    }
    this.turning = false;
    if (newcomers.length + young.length + old.length > 0) this.wake();
  }

  private serveStopping(queue: Entry[]): void {
    for (let i = queue.length - 1; i >= 0; i--) if (queue[i].task.stopping) this.serve(queue.splice(i, 1)[0]);
  }

  private serve(entry: Entry): void {
    const { task, bodyBytes } = entry;
    const { memory } = this;
    const start = performance.now();
    const progress = task.stopping || memory.relief.mayRun(task) ? task.run(start + SLICE_MS) : "blocked";
    if (progress !== "blocked") task.servedMs += performance.now() - start;
    if (progress === "done") {
      this.tasks.remove(entry.slot);
      memory.relief.release(task);
    } else if (progress === "more") {
      this.requeue(entry);
    } else {
      memory.relief.blocked(task);
      if (this.blocked.push(entry) === 1) setTimeout(() => this.unblock(), POLL_MS);
    }
    memory.afterSlice(task.lastHolder);
    if (progress !== "done" || bodyBytes <= SMALL_BODY_BYTES) return;
    // Later, so that no collection holds up this task's last report.
    setImmediate(() => memory.bodyDied(bodyBytes));
    if (bodyBytes > LARGE_BODY_BYTES) memory.largeBodies--;
  }

  private requeue(entry: Entry): void {
    (entry.task.servedMs < YOUNG_MS ? this.young : this.old).push(entry);
  }

  private unblock(): void {
    for (const entry of this.blocked.splice(0)) this.requeue(entry);
    this.wake();
  }
}
