import { concatenate } from "../../body/bytes.js";
import { causeOfDeath } from "../failure.js";
import type { Failure, LoadTask } from "../shared/messages.js";
import type { StoredEnvironment } from "./cache.js";

/** Sends stored environments to one worker. */
export class Loader {
  private readonly loading = new Map<string, Promise<Failure | null>>();

  constructor(private readonly send: (task: LoadTask, bodies: Uint8Array<ArrayBuffer>) => Promise<Failure | null>) {}

  /** Has the worker decode an environment, once however many ask. This is also how an upload is checked. */
  load(environment: StoredEnvironment): Promise<Failure | null> {
    let pending = this.loading.get(environment.id);
    if (pending === undefined) {
      // The worker may die under another task, so there is a second try.
      pending = this.sendChain(environment)
        .catch(() => this.sendChain(environment))
        .catch((error: unknown) => ({ cause: causeOfDeath(error) }))
        .finally(() => this.loading.delete(environment.id));
      this.loading.set(environment.id, pending);
    }
    return pending;
  }

  /** Only the worker knows which ancestors it holds. Going back eight times further each try keeps the cost linear. */
  private async sendChain(environment: StoredEnvironment): Promise<Failure | null> {
    for (let count = 1; ; count *= 8) {
      const links = [environment];
      let base = environment.parent;
      for (; base !== null && links.length < count; base = base.parent) links.push(base);
      links.reverse();
      const ends: number[] = [];
      for (const { body } of links) ends.push((ends.at(-1) ?? 0) + body.length);
      const bodies = await concatenate(links.map(({ body }) => body));
      const ids = links.map(({ id }) => id);
      const task = { base: base?.id ?? null, ids, ends, bodies, chainBytes: environment.chainBytes };
      const failure = await this.send(task, bodies);
      if (failure?.cause !== "missing") return failure;
    }
  }
}
