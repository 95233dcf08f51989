/**
 * Stored environments as clients see them: this replica's cache in front of the store that replicas share.
 *
 * A record in the shared store is never removed, since a child on any replica may need it. Deleting an environment
 * writes a tombstone beside it, which hides the id from clients but not from its children.
 */

import { type Body, outlineOf, withoutByteOrderMark } from "../../body/body.js";
import { concatenate, sha256 } from "../../body/bytes.js";
import { parentOf } from "../../body/envelope.js";
import { leanBody, leanPartsOf } from "../../body/lean-body.js";
import { quote } from "../../wire/input-error.js";
import { Refusal, tooLarge } from "../../wire/refusal.js";
import { errorOf } from "../failure.js";
import type { Pool } from "../pool.js";
import { EnvironmentCache, StoredEnvironment } from "./cache.js";
import type { RedisStore } from "./redis-store.js";

export type SharedStore = Pick<RedisStore, keyof RedisStore>;

export interface Uploaded {
  id: string;
  created: boolean;
}

export type Lookup = "hit" | "shared" | "miss";

/** The shared store may have lost an ancestor written longer ago than this, so it is written again. */
const SHARED_FOR_MS = 10 * 60 * 1000;

const RETRY_MS = 5000;

const isStale = ({ sharedAt }: StoredEnvironment): boolean => performance.now() - sharedAt > SHARED_FOR_MS;
const tombstoneOf = (id: string): string => `${id}.deleted`;

export class Catalog {
  readonly cache: EnvironmentCache;
  /** No refresh starts before this time. It is infinite while one is under way. */
  private refreshAfter = 0;
  private readonly fetching = new Map<string, Promise<StoredEnvironment | null>>();

  constructor(
    budget: number,
    private readonly pool: Pool,
    private readonly store: SharedStore | null,
    private readonly onLookup: (lookup: Lookup) => void,
  ) {
    this.cache = new EnvironmentCache(budget);
  }

  /** `pointer` is where a body names the id. */
  async find(id: string, pointer?: string): Promise<StoredEnvironment> {
    const cached = this.cache.get(id);
    if (cached !== undefined) this.refresh(cached);
    const found = cached ?? (await this.fetchOnce(id));
    this.onLookup(cached !== undefined ? "hit" : found !== null ? "shared" : "miss");
    if (found !== null) return found;
    const detail = `the environment ${quote(id)} is not held; upload it again`;
    throw new Refusal("unknown_environment", detail, pointer);
  }

  forBatch(id: string | undefined): Promise<StoredEnvironment | null> {
    return id === undefined ? Promise.resolve(null) : this.find(id, "/environment");
  }

  async upload(body: Body): Promise<Uploaded> {
    return this.keep(parentOf(body), withoutByteOrderMark(body.bytes));
  }

  /** `lines` are those of an export of Lean. */
  async uploadLean(parentId: string | undefined, lines: Uint8Array): Promise<Uploaded> {
    return this.keep(parentId, await leanBody(parentId, lines));
  }

  private async keep(parentId: string | undefined, bytes: Uint8Array): Promise<Uploaded> {
    const id = await sha256(bytes);
    const listed = this.cache.get(id);
    const environment = listed ?? this.cache.peek(id) ?? (await this.check(id, parentId, bytes));
    this.cache.add(environment);
    // Written even if it was written lately: a client uploads again because some replica did not find it.
    if (this.store !== null && (await this.share(this.store, environment))) await this.store.delete(tombstoneOf(id));
    return { id, created: listed === undefined };
  }

  async delete(id: string): Promise<void> {
    await this.find(id);
    await this.store?.put(tombstoneOf(id), { parent: null, body: new Uint8Array() });
    this.cache.delete(id);
  }

  private async check(id: string, parentId: string | undefined, bytes: Uint8Array): Promise<StoredEnvironment> {
    const parent = parentId === undefined ? null : await this.find(parentId, "/parent");
    const environment = new StoredEnvironment(id, parent, await concatenate([bytes]));
    if (!this.cache.fits(environment)) {
      throw tooLarge(`with its ancestors, the environment is larger than the cache of ${this.cache.budget} bytes`);
    }
    const failure = await this.pool.threadFor(bytes.length).loader.load(environment);
    if (failure !== null) throw errorOf(failure);
    return environment;
  }

  /** Writes an environment, after those of its ancestors that the store may lack. Says whether all went in. */
  private async share(store: SharedStore, environment: StoredEnvironment): Promise<boolean> {
    const stale = [environment];
    for (let link = environment.parent; link !== null; link = link.parent) {
      if (!isStale(link) && (await store.has(link.id))) break;
      stale.push(link);
    }
    for (const link of stale.reverse()) {
      if (!(await store.put(link.id, { parent: link.parent?.id ?? null, body: link.body }))) return false;
      link.sharedAt = performance.now();
    }
    return true;
  }

  /**
   * The store never sees an environment that is served from memory, and so would evict just those that matter.
   * This also makes up for uploads that came while it was down.
   */
  private refresh(environment: StoredEnvironment): void {
    if (!this.store?.up || performance.now() < this.refreshAfter || !isStale(environment)) return;
    this.refreshAfter = Number.POSITIVE_INFINITY;
    this.share(this.store, environment).then((stored) => {
      // A store that is up may still refuse, and should not be sent a body for every request.
      this.refreshAfter = stored ? 0 : performance.now() + RETRY_MS;
    });
  }

  private async fetchOnce(id: string): Promise<StoredEnvironment | null> {
    if (this.store === null || !/^[0-9a-f]{64}$/.test(id)) return null;
    let fetch = this.fetching.get(id);
    if (fetch === undefined) {
      fetch = this.fetch(this.store, id).finally(() => this.fetching.delete(id));
      this.fetching.set(id, fetch);
    }
    return fetch;
  }

  private async fetch(store: SharedStore, id: string): Promise<StoredEnvironment | null> {
    if (await store.get(tombstoneOf(id))) return null;
    const missing: { id: string; body: Uint8Array }[] = [];
    let bytes = 0;
    let next: string | undefined = id;
    while (next !== undefined && this.cache.peek(next) === undefined) {
      const record = await store.get(next);
      bytes += record?.body.length ?? 0;
      // A damaged record could change a verdict. The hash covers the parent's id too, which is in the body.
      if (!record || bytes > this.cache.budget || (await sha256(record.body)) !== next) return null;
      missing.push({ id: next, body: await concatenate([record.body]) });
      const lean = leanPartsOf(record.body);
      next = lean === null ? parentOf(await outlineOf(record.body, 0)) : lean.parent;
    }
    const base = next === undefined ? null : (this.cache.peek(next) ?? null);
    const environment = missing.reduceRight((parent, link) => {
      const child = new StoredEnvironment(link.id, parent, link.body);
      child.sharedAt = performance.now();
      return child;
    }, base);
    if (environment === null || !this.cache.fits(environment)) return null;
    this.cache.add(environment);
    return environment;
  }
}
