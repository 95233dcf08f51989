/** `defeq serve` as a process, and HAProxy before two of them. */

import { fileURLToPath } from "node:url";
import type { Program } from "../../load/process.js";
import { freePort } from "../clients/server.js";
import { clientOf, JSON_TYPE, spawnServe, until } from "../support/service.js";
import { type Redis, run } from "./programs.js";

export const pathOf = (file: string) => fileURLToPath(new URL(`../../${file}`, import.meta.url));

export class Client {
  constructor(readonly url: string) {}

  async send(method: string, path: string, body?: object | string) {
    const answer = await clientOf(this.url).send(method, path, body, body === undefined ? {} : JSON_TYPE);
    return { ...answer, body: answer.body ?? {} };
  }

  async upload(environment: object | string): Promise<string> {
    const { body, text } = await this.send("POST", "/v1/environments", environment);
    if (body.id === undefined) throw new Error(text);
    return body.id;
  }

  /** The verdicts or reasons of a batch, or the code of its refusal. */
  async outcomes(batch: object): Promise<string[] | string> {
    const { body, text } = await this.send("POST", "/v1/convert", { limits: { deadlineMs: 100_000 }, ...batch });
    return body.results?.map((result) => result.reason ?? result.verdict) ?? body.code ?? text;
  }
}

export class Replica extends Client {
  constructor(
    url: string,
    readonly program: Program,
  ) {
    super(url);
  }

  static async start(redis: Redis | null, settings: Record<string, string> = {}) {
    const program = spawnServe({ WORKER_HEAP_BYTES: "256MiB", REDIS_URL: redis?.url ?? "", ...settings });
    return new Replica(await program.url(), program);
  }

  async metric(name: string) {
    const lines = (await this.send("GET", "/metrics")).text.split("\n");
    return Number(lines.find((line) => line.startsWith(`${name} `))?.slice(name.length));
  }

  seesStore(up: boolean) {
    return until(async () => (await this.metric("defeq_store_up")) === Number(up));
  }
}

/** With the configuration that the Compose file mounts. */
export async function proxyBefore(first: Replica, second: Replica) {
  const address = `127.0.0.1:${await freePort()}`;
  const variables = { LISTEN: address, REPLICA_1: new URL(first.url).host, REPLICA_2: new URL(second.url).host };
  const program = run("haproxy", ["-db", "-f", pathOf("deploy/haproxy.cfg")], variables);
  const proxy = new Client(`http://${address}`);
  await until(async () => !program.running || (await proxy.send("GET", "/readyz").catch(() => null))?.status === 200);
  if (!program.running) throw new Error(program.errors);
  return proxy;
}
