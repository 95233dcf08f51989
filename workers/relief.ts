/**
 * Makes room in a full heap, under one rule: only work that would not fit alone ends with `memory`.
 *
 * Evaluation is deterministic, so dropping a goal loses only time. One holder at a time is the *favourite*: all else is
 * dropped for its sake, and waits to be the favourite in turn. It is given up if the collection after dropping it shows that
 * it filled the heap by itself, or if it has done so after a start on empty caches.
 *
 * When a full heap is noticed depends on garbage, so near the budget a goal that is alone may pass or fail. In company, it
 * fails only beyond the budget, where it could never have passed alone.
 */
import type { Holder } from "./holder.js";
import type { Task } from "./scheduler.js";

// Fractions of the budget.
/** Far enough below the budget that full collections stay rare. */
const RELIEVED = 0.8;
/** Above this, what is kept only to save time costs more in collections than it saves. */
const ROOMY = 0.65;
const FAVOURITE_CEILING = 1.1;
/** A holder below this fits beside the favourite, under its ceiling. Dropped, it would wait and then hold up others in its turn. */
const LARGE = FAVOURITE_CEILING - 1;

/** A favourite may never end, so it stays one only for this many times the work that it has had, and a little more. */
const FAVOUR_FACTOR = 4;
const FAVOUR_MS = 100;

export interface Memory {
  readonly budget: number;
  /** What the worker takes with nothing to do. */
  readonly idleBytes: number;
  /** Collects all garbage, and gives the bytes that are left. */
  live(): number;
  clearCaches(): void;
}

export class Relief {
  private chosen: Holder | null = null;
  private favouredUntilMs = 0;

  constructor(private readonly memory: Memory) {}

  get favourite(): Holder | null {
    if (this.chosen !== null && this.chosen.servedMs >= this.favouredUntilMs) this.release(this.chosen);
    return this.chosen;
  }

  /** When the heap holds this much, garbage included, it is time for `relieve`. */
  get ceiling(): number {
    return this.memory.budget * (this.favourite?.growing ? FAVOURITE_CEILING : 1);
  }

  /** A holder that waits becomes the favourite, unless there is one. */
  mayRun(holder: Holder): boolean {
    if (!holder.waiting) return true;
    if (this.favourite !== null && this.favourite !== holder.owner) return false;
    holder.waiting = false;
    this.favour(holder);
    return true;
  }

  /** It has ended, or has had its time. */
  release(holder: Holder): void {
    holder.startedClean = false;
    if (this.chosen === holder) this.chosen = null;
  }

  /** A favourite that cannot go on must not hold up the others, since it may be waiting for one of them. */
  blocked(task: Holder): void {
    const { chosen } = this;
    if (chosen === null || (chosen !== task && chosen.owner !== task)) return;
    chosen.waiting = true;
    this.chosen = null;
  }

  relieve(tasks: Task[]): void {
    let live = this.memory.live();
    if (live <= ROOMY * this.memory.budget) return;
    if (tasks.filter((task) => task.dropSpare()).length > 0) live = this.memory.live();
    if (this.fits(live)) return;

    const holders = tasks.flatMap((task) => task.holders()).sort((a, b) => b.kept - a.kept);
    const largest = holders.find(({ growing }) => growing);
    if (!this.favourite?.growing && largest !== undefined && largest.kept > live / 2) this.favour(largest);
    const { favourite } = this;
    const others = holders.filter((holder) => holder !== favourite && holder !== favourite?.owner);
    const least = Math.min(LARGE, 0.5 / holders.length) * this.memory.budget;
    const large = others.filter(({ kept }) => kept > least);
    const suspects = large.filter(({ growing }) => growing);
    // The declarations of an open batch make way only for a favourite.
    if (favourite !== null) suspects.push(...large.filter(({ growing }) => !growing));
    const found = suspects.length > 0;
    while (suspects.length > 0 && !this.fits(live)) live = this.dropSome(suspects, live);
    if (this.fits(live)) return;

    if (favourite?.growing) {
      const limit = this.memory.budget * (tasks.length === 1 && tasks[0].single ? RELIEVED : 1);
      if (live > limit && favourite.startedClean) {
        for (const holder of others) holder.drop();
        live = this.memory.live();
      }
      if (live <= limit) return;
      favourite.drop();
      const rest = this.memory.live();
      if (favourite.startedClean || this.memory.idleBytes + live - rest > limit) {
        favourite.giveUp();
        this.release(favourite);
        if (this.fits(rest)) return;
      } else {
        favourite.startedClean = true;
        this.favour(favourite);
      }
    } else if (!found && largest !== undefined) largest.waiting = true;

    // What is left lies in the caches, and in the tables of open batches.
    for (const holder of holders) holder.drop();
    this.memory.clearCaches();
    this.memory.live();
  }

  private fits(live: number): boolean {
    return live <= RELIEVED * this.memory.budget;
  }

  private favour(holder: Holder): void {
    this.chosen = holder;
    this.favouredUntilMs = (1 + FAVOUR_FACTOR) * holder.servedMs + FAVOUR_MS;
  }

  /** Drops as many of the first suspects as should be enough, since a collection for each could take minutes. */
  private dropSome(suspects: Holder[], before: number): number {
    let dropped = 0;
    for (let freed = 0; dropped < suspects.length && !this.fits(before - freed); dropped++) {
      freed += Math.max(suspects[dropped].kept, before / suspects.length);
      suspects[dropped].drop();
      suspects[dropped].waiting = true;
    }
    suspects.splice(0, dropped);
    return this.memory.live();
  }
}
