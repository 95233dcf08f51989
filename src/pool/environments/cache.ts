/**
 * The stored environments of this replica: their bodies, under the hash of each.
 *
 * A child needs its ancestors' bodies, so it holds on to them. Deleting or evicting an environment only takes its id
 * off the list; its bytes count against the budget for as long as a listed descendant holds them.
 */
import { LRUCache } from "lru-cache";

/** What an entry costs beside its body. */
const ENTRY_BYTES = 512;

export class StoredEnvironment {
  /** Its body and those of its ancestors. */
  readonly chainBytes: number;
  readonly depth: number;
  /** The list, if it is on it, and each child that is itself held. Only the cache changes this. */
  holders = 0;
  /** When the shared store was last known to have it, by `performance.now()`. */
  sharedAt = Number.NEGATIVE_INFINITY;

  constructor(
    readonly id: string,
    readonly parent: StoredEnvironment | null,
    readonly body: Uint8Array,
  ) {
    this.chainBytes = body.length + (parent?.chainBytes ?? 0);
    this.depth = 1 + (parent?.depth ?? 0);
  }
}

export class EnvironmentCache {
  bytes = 0;
  private readonly listed: LRUCache<string, StoredEnvironment>;
  /** Everything that counts in `bytes`, listed or not. */
  private readonly held = new Map<string, StoredEnvironment>();

  constructor(readonly budget: number) {
    this.listed = new LRUCache({
      // The library cannot know what an entry holds on to, so `add` does the evicting.
      maxSize: Number.MAX_SAFE_INTEGER,
      sizeCalculation: () => 1,
      dispose: (environment) => this.release(environment),
    });
  }

  get size(): number {
    return this.listed.size;
  }

  get(id: string): StoredEnvironment | undefined {
    return this.listed.get(id);
  }

  /** Also finds one that only a descendant holds. */
  peek(id: string): StoredEnvironment | undefined {
    return this.held.get(id);
  }

  fits(environment: StoredEnvironment): boolean {
    return environment.chainBytes + ENTRY_BYTES * environment.depth <= this.budget;
  }

  /** The environment must fit. */
  add(environment: StoredEnvironment): void {
    if (this.listed.get(environment.id) !== undefined) return;
    for (let link: StoredEnvironment | null = environment; link !== null && link.holders++ === 0; link = link.parent) {
      this.bytes += ENTRY_BYTES + link.body.length;
      this.held.set(link.id, link);
    }
    this.listed.set(environment.id, environment);
    while (this.bytes > this.budget && this.listed.size > 1) this.listed.pop();
  }

  delete(id: string): boolean {
    return this.listed.delete(id);
  }

  private release(environment: StoredEnvironment): void {
    for (let link: StoredEnvironment | null = environment; link !== null && --link.holders === 0; link = link.parent) {
      this.bytes -= ENTRY_BYTES + link.body.length;
      if (this.held.get(link.id) === link) this.held.delete(link.id);
    }
  }
}
