/** The long-lived parts that the routes share. */

import type { Logger } from "pino";
import { Catalog, type SharedStore } from "../pool/environments/catalog.js";
import { Pool } from "../pool/pool.js";
import type { Start } from "../pool/workers.js";
import type { Settings } from "../settings/index.js";
import { Admission } from "./admission.js";
import { boundGarbage } from "./garbage.js";
import { Metrics } from "./metrics.js";

export class Components {
  readonly metrics = new Metrics();
  readonly admission: Admission;
  readonly pool: Pool;
  readonly catalog: Catalog;
  private readonly collector: NodeJS.Timeout | undefined;

  constructor(
    readonly settings: Settings,
    readonly log: Logger,
    private readonly store: SharedStore | null,
    start: Start = "eager",
  ) {
    const { metrics } = this;
    if (settings.garbageBytes !== null) this.collector = boundGarbage(settings.garbageBytes);
    this.admission = new Admission(settings);
    this.pool = new Pool(
      settings,
      {
        anomaly: (frames) => log.error({ frames }, "a worker met a broken invariant"),
        warning: (text) => log.warn(text),
        restart() {
          metrics.restarts.inc();
          log.warn("a worker died and was replaced");
        },
      },
      start,
    );
    this.catalog = new Catalog(settings.environmentCacheBytes, this.pool, store, (lookup) =>
      metrics.countLookup(lookup),
    );

    const { admission, pool, catalog } = this;
    metrics.gauge("workers", "Worker threads that run goals", () => pool.threads.length);
    metrics.gauge("requests_in_progress", "Requests admitted and not yet answered", () => admission.requests);
    metrics.gauge("queue_depth", "Tasks taking turns on the workers", () => pool.tasks);
    metrics.gauge("pending_bytes", "Bytes of the bodies in progress", () => admission.bytes);
    metrics.gauge("unread_bytes", "Bytes of large results that wait", () => settings.maxPendingBytes - pool.answerRoom);
    if (store !== null) metrics.gauge("store_up", "Whether the shared store answers", () => Number(store.up));
    metrics.gauge("environments", "Stored environments in memory", () => catalog.cache.size);
    metrics.gauge("environment_bytes", "Bytes of the stored environments in memory", () => catalog.cache.bytes);
  }

  async close(): Promise<void> {
    clearInterval(this.collector);
    await Promise.all([this.pool.workers.close(), this.store?.close()]);
  }
}
