/** The stored environments that this worker has decoded. It is only a cache: the main thread has the bodies. */

import { check } from "../schemas/check.js";
import { asBuffer } from "../src/body/bytes.js";
import { leanPartsOf } from "../src/body/lean-body.js";
import { readJson } from "../src/body/read-json.js";
import { readEnvironment } from "../src/body/read-prelude.js";
import { type Body, declare, type Environment, InputError, TermCache, type Work } from "../src/engine/index.js";
import type { LeanEnvironment } from "../src/lean/service/environment.js";
import type { Failure, LoadTask } from "../src/pool/shared/messages.js";
import type { EnvironmentBody } from "../src/wire/index.js";
import { unlessRefused } from "./reading.js";

/** What holding one more environment costs here, whatever it declares. */
const ENTRY_BYTES = 512;
/** Goals add to the cache without end, as when each names a new level. This much leaves room for all code that is hot. */
const MIN_GROWTH_BYTES = 16 * 1024 * 1024;
const GROWTH_FACTOR = 4;

export type Stored = Environment | LeanEnvironment;

export function isExport(environment: Stored): environment is LeanEnvironment {
  return "reader" in environment;
}

/** Few workers ever see an export of Lean, so the code for those is loaded with the first. */
let readExport: typeof LeanEnvironment.read | null = null;

export function lacksCodeFor({ ends, bodies }: LoadTask): boolean {
  return readExport === null && ends.some((end, i) => leanPartsOf(bodies.subarray(ends[i - 1] ?? 0, end)) !== null);
}

export async function loadExportCode(): Promise<void> {
  readExport = (await import("../src/lean/service/environment.js")).LeanEnvironment.read;
}

export class Environments {
  private cache = new TermCache();
  private readonly held = new Map<string, Stored>();
  /** The size of the bodies decoded into the cache. */
  private sourceBytes = 0;
  /** What decoding them added to the cache. The rest is the code and the levels that goals have needed. */
  private declaredBytes = 0;
  /** What the tables of exports take, beside the cache. */
  private exportBytes = 0;

  constructor(private readonly budget: number) {}

  private get bytes(): number {
    return this.cache.bytes + this.exportBytes + ENTRY_BYTES * this.held.size;
  }

  /** Work under way keeps the old cache alive until it ends. */
  clear(): void {
    this.cache = new TermCache();
    this.held.clear();
    this.sourceBytes = this.declaredBytes = this.exportBytes = 0;
  }

  /** A cache only grows, so it is replaced, unless most of it would have to be decoded again at once. */
  private makeRoom(chainBytes: number): void {
    if (this.bytes > this.budget && 2 * chainBytes <= this.sourceBytes) this.clear();
  }

  private get hasGrown(): boolean {
    const growth = this.bytes - this.declaredBytes;
    return growth > Math.min(this.budget, MIN_GROWTH_BYTES + GROWTH_FACTOR * this.declaredBytes);
  }

  /** Whether a batch that runs in `environment` keeps a cache alive that has been replaced, or should be. */
  isOvergrown(environment: Stored): boolean {
    return environment.cache !== this.cache || this.hasGrown;
  }

  find(id: string | null): Stored | undefined {
    if (this.hasGrown) this.clear();
    if (id === null) return this.cache.empty;
    const environment = this.held.get(id);
    // One of a replaced cache serves the batch that waited for it and no more, since nothing bounds that cache's growth.
    if (environment?.cache !== this.cache) this.held.delete(id);
    return environment;
  }

  /** Throws InputError for a faulty body. */
  *load({ base, ids, ends, bodies, chainBytes }: LoadTask): Work<Failure | null> {
    this.makeRoom(chainBytes);
    let link = ids.findLastIndex((id) => this.held.get(id)?.cache === this.cache);
    const from = link < 0 ? base : ids[link];
    let environment: Stored | undefined = from === null ? this.cache.empty : this.held.get(from);
    if (environment?.cache !== this.cache) return { cause: "missing" };
    while (++link < ids.length) {
      const start = ends[link - 1] ?? 0;
      const bytes = asBuffer(bodies.subarray(start, ends[link]));
      environment = yield* this.decode(environment, bytes);
      // The cache may have been replaced meanwhile. The result is kept all the same, or a large load might never end.
      this.held.set(ids[link], environment);
      this.sourceBytes += ends[link] - start;
      this.declaredBytes += ENTRY_BYTES;
      yield;
    }
    return null;
  }

  private *decode(parent: Stored, bytes: Buffer): Work<Stored> {
    const lines = leanPartsOf(bytes)?.lines;
    if (lines === undefined && !isExport(parent))
      return (yield* unlessRefused(this.read(parent, bytes))) ?? (yield* this.declare(parent, yield* parse(bytes)));
    if (lines === undefined || !(isExport(parent) || parent === parent.cache.empty)) {
      throw new InputError(
        "invalid_export",
        "an export of Lean and declarations in JSON cannot extend each other",
        "/parent",
      );
    }
    const lean = yield* (readExport as typeof LeanEnvironment.read)(
      isExport(parent) ? parent : null,
      lines,
      parent.cache,
    );
    if (parent.cache === this.cache) {
      this.exportBytes += lean.bytes;
      this.declaredBytes += lean.bytes;
    }
    return lean;
  }

  private *read(parent: Environment, bytes: Buffer): Work<Environment> {
    return yield* this.declare(parent, yield* readEnvironment(bytes));
  }

  /** Goals run between its portions, and add to the same cache. */
  private *declare(parent: Environment, body: Body): Work<Environment> {
    const { cache } = parent;
    for (const work = declare(parent, body); ; yield) {
      const before = cache.bytes;
      const turn = work.next();
      if (cache === this.cache) this.declaredBytes += cache.bytes - before;
      if (turn.done) return turn.value;
    }
  }
}

function* parse(bytes: Buffer): Work<EnvironmentBody> {
  return yield* check("EnvironmentBody", yield* readJson(bytes, 0, bytes.length, ""));
}

/** What an environment's own body declares, constructors included, as a JSON array. */
export function* listNames(bytes: Uint8Array, environment: Stored | undefined): Work<string | Failure> {
  if (leanPartsOf(bytes) !== null) {
    return environment && isExport(environment) ? JSON.stringify(yield* environment.names()) : { cause: "memory" };
  }
  const { declarations } = yield* parse(asBuffer(bytes));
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
