/**
 * Keeps a worker's heap below its budget, and estimates who fills it. V8's own limit is no protection: reaching it
 * can end the whole process.
 *
 * What a goal allocates is a poor guide, since a long loop allocates without end and keeps nothing. So each time that
 * the heap has grown by a stride, there is a survey: for a few slices the young generation is collected after each.
 * What survives is what that slice kept, and the stride is charged to the holders in that proportion.
 * A heap that does not grow costs nothing to watch.
 */

import { getHeapStatistics } from "node:v8";
import { collect } from "../src/pool/shared/collect.js";
import type { HeapSizes } from "../src/pool/shared/messages.js";
import { type Holder, outside } from "./holder.js";
import { type Memory, Relief } from "./relief.js";
import type { Task } from "./scheduler.js";

// Fractions of the budget.
const STRIDE = 0.05;
const DEAD_BODIES = 0.125;

const MAX_SURVEY_SLICES = 128;

const usedBytes = (): number => getHeapStatistics().used_heap_size + outside.bytes;

export class MemoryWatch implements Memory {
  readonly relief = new Relief(this);
  readonly idleBytes = usedBytes();
  readonly usualBudget: number;
  private readonly largeBudget: number;
  /** How many of the worker's tasks have a large body. */
  largeBodies = 0;
  private readonly stride: number;
  private used = usedBytes();
  /** The heap up to here has been charged to someone, or to nobody. */
  private mark = this.used;
  private slicesSinceMark = 0;
  private slicesToSurvey = 0;
  private deadBodyBytes = 0;
  private readonly survivors = new Map<Holder | null, number>();

  constructor(
    { heapBytes, largeBodyHeapBytes, youngBytes }: HeapSizes,
    private readonly tasks: () => Task[],
    readonly clearCaches: () => void,
  ) {
    // `--max-old-space-size` overrides the limit that the pool asked for.
    this.largeBudget = Math.min(largeBodyHeapBytes, (getHeapStatistics().heap_size_limit - youngBytes) / 1.5);
    this.usualBudget = Math.min(heapBytes, this.largeBudget);
    // Fresh garbage fills up to a third of the young generation, and must not look like growth.
    this.stride = Math.max(STRIDE * this.usualBudget, 0.4 * youngBytes);
  }

  get budget(): number {
    return this.largeBodies > 0 ? this.largeBudget : this.usualBudget;
  }

  /** `holder` is whoever ran last in the slice. */
  afterSlice(holder: Holder | null): void {
    const surveying = this.slicesToSurvey > 0;
    const before = this.used;
    if (surveying) collect({ type: "minor" });
    this.used = usedBytes();
    this.mark = Math.min(this.mark, this.used);
    this.slicesSinceMark++;
    const growth = this.used - before;

    if (growth > this.stride) {
      if (holder !== null) holder.kept += growth;
      this.mark += growth;
    } else if (surveying) {
      if (growth > 0) this.survivors.set(holder, (this.survivors.get(holder) ?? 0) + growth);
      if (--this.slicesToSurvey === 0) this.endSurvey();
    } else if (this.used > this.mark + this.stride) {
      // Enough for every holder to have a turn.
      this.slicesToSurvey = Math.min(
        2 * (1 + this.tasks().flatMap((task) => task.holders()).length),
        MAX_SURVEY_SLICES,
      );
      collect({ type: "minor" });
      this.used = usedBytes();
    }
    if (this.used <= this.relief.ceiling) return;
    this.endSurvey();
    this.relief.relieve(this.tasks());
    this.mark = this.used;
  }

  private endSurvey(): void {
    const total = [...this.survivors.values()].reduce((sum, bytes) => sum + bytes, 0);
    // The growth may be the doing of a task that has ended, so nobody is charged more than its own rate explains.
    const scale = Math.min((this.used - this.mark) / total, this.slicesSinceMark);
    for (const [holder, bytes] of this.survivors) if (holder !== null) holder.kept += scale * bytes;
    this.survivors.clear();
    this.slicesToSurvey = 0;
    this.slicesSinceMark = 0;
    this.mark = this.used;
  }

  /** Bodies lie outside the heap, and V8 lets tens of megabytes of dead ones pile up. */
  bodyDied(bytes: number): void {
    this.deadBodyBytes += bytes;
    if (this.deadBodyBytes > DEAD_BODIES * this.budget) this.live();
  }

  live(): number {
    collect();
    this.deadBodyBytes = 0;
    this.used = usedBytes();
    return this.used;
  }
}
