/** The stored environments that this worker has decoded. It is only a cache: the main thread has the bodies. */

import { check } from "../schemas/check.js";
import { asBuffer } from "../src/body/bytes.js";
import { readJson } from "../src/body/read-json.js";
import { declare, type Environment, TermCache, type Work } from "../src/engine/index.js";
import type { Failure, LoadTask } from "../src/pool/shared/messages.js";
import type { Holder } from "./memory.js";

/** What holding one more environment costs here, whatever it declares. */
const ENTRY_BYTES = 512;

export class Environments {
  private cache = new TermCache();
  private readonly held = new Map<string, Environment>();
  /** The size of the bodies decoded into the cache. */
  private sourceBytes = 0;

  constructor(private readonly budget: number) {}

  get holder(): Holder {
    return { kept: this.bytes, evict: () => this.clear() };
  }

  private get bytes(): number {
    return this.cache.bytes + ENTRY_BYTES * this.held.size;
  }

  /** Work under way keeps the old cache alive until it ends. */
  private clear(): void {
    this.cache = new TermCache();
    this.held.clear();
    this.sourceBytes = 0;
  }

  /** A cache only grows, so it is replaced, unless most of it would have to be decoded again at once. */
  private makeRoom(chainBytes: number): void {
    if (this.bytes > this.budget && 2 * chainBytes <= this.sourceBytes) this.clear();
  }

  find(id: string | null): Environment | undefined {
    if (this.sourceBytes === 0) this.makeRoom(0);
    return id === null ? this.cache.empty : this.held.get(id);
  }

  /** Throws InputError for a faulty body. */
  *load({ base, ids, ends, bodies, chainBytes }: LoadTask): Work<Failure | null> {
    this.makeRoom(chainBytes);
    let link = ids.findLastIndex((id) => this.held.has(id));
    const from = link < 0 ? base : ids[link];
    let environment = from === null ? this.cache.empty : this.held.get(from);
    if (environment === undefined) return { cause: "missing" };
    while (++link < ids.length) {
      const start = ends[link - 1] ?? 0;
      const body = yield* check("EnvironmentBody", yield* readJson(asBuffer(bodies), start, ends[link], ""));
      environment = yield* declare(environment, body);
      // The cache may have been replaced meanwhile. The result is kept all the same, or a large load might never end.
      this.held.set(ids[link], environment);
      this.sourceBytes += ends[link] - start;
      yield;
    }
    return null;
  }
}

/** What an environment's own body declares, constructors included, as a JSON array. */
export function* listNames(bytes: Uint8Array): Work<string> {
  const { declarations } = yield* check("EnvironmentBody", yield* readJson(asBuffer(bytes), 0, bytes.length, ""));
  const names: string[] = [];
  for (const declaration of declarations) {
    if ("def" in declaration) names.push(declaration.def);
    else if ("axiom" in declaration) names.push(declaration.axiom);
    else if ("data" in declaration) {
      names.push(declaration.data);
      for (const { name } of declaration.ctors) names.push(name);
    }
    yield;
  }
  return JSON.stringify(names);
}
