/**
 * Keeps a worker's heap below its budget by stopping whoever fills it. V8's own limit is no protection: reaching it
 * can end the whole process.
 *
 * What a goal allocates is a poor guide, since a long loop allocates without end and keeps nothing. So once the heap
 * is filling, a sample of the slices run between two collections of the young generation. What survives the second
 * is what that slice kept.
 */
import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** Something that holds memory and can be made to let go of it. */
export interface Tenant {
  /** An estimate of the bytes that it has added to the heap. */
  kept: number;
  evict(): void;
}

// Fractions of the budget.
const START_SAMPLING = 0.3;
const SUDDEN_GROWTH = 0.1;
/** Far enough below the budget that full collections stay rare. */
const RELIEVED = 0.8;

const SAMPLE_RATE = 0.25;

type Collect = (options?: { type: "minor" }) => void;

const usedBytes = (): number => getHeapStatistics().used_heap_size;

export class HeapWatch {
  readonly budget: number;
  private readonly collect: Collect;
  private used = 0;
  private sampling = false;

  constructor(
    wanted: number,
    youngBytes: number,
    private readonly tenants: () => Tenant[],
  ) {
    // `--max-old-space-size` overrides the limit that the pool asked for.
    this.budget = Math.min(wanted, (getHeapStatistics().heap_size_limit - youngBytes) / 1.5);
    setFlagsFromString("--expose-gc");
    this.collect = runInNewContext("gc");
  }

  beforeSlice(): void {
    this.sampling = this.used > START_SAMPLING * this.budget && Math.random() < SAMPLE_RATE;
    if (!this.sampling) return;
    this.collect({ type: "minor" });
    this.used = usedBytes();
  }

  /** `tenant` is whoever ran last in the slice, if it is still there. */
  afterSlice(tenant: Tenant | null): void {
    if (this.sampling) this.collect({ type: "minor" });
    const before = this.used;
    this.used = usedBytes();
    const growth = this.used - before;
    if (tenant !== null) {
      if (growth > SUDDEN_GROWTH * this.budget) tenant.kept += growth;
      else if (this.sampling && growth > 0) tenant.kept += growth / SAMPLE_RATE;
    }
    if (this.used > this.budget) this.relieve();
  }

  private relieve(): void {
    const suspects = this.tenants().sort((a, b) => b.kept - a.kept);
    let next = 0;
    for (this.collectAll(); this.used > RELIEVED * this.budget && next < suspects.length; this.collectAll()) {
      // When many share the blame, a collection for each would take minutes.
      let wanted = this.used - RELIEVED * this.budget;
      do {
        wanted -= Math.max(suspects[next].kept, this.used / suspects.length);
        suspects[next++].evict();
      } while (wanted > 0 && next < suspects.length);
    }
  }

  private collectAll(): void {
    this.collect();
    this.used = usedBytes();
  }
}
