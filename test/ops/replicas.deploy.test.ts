import { describe, expect, test } from "vitest";
import { call, LOOP, NUMBERS, numeral } from "../../load/problems.js";
import { until } from "../support/service.js";
import { needs, Redis } from "./programs.js";
import { proxyBefore, Replica } from "./replica.js";

const base = (value) => ({ declarations: [...NUMBERS, { def: "base", value: numeral(value) }] });
const childOf = (parent) => ({ parent, declarations: [{ def: "next", value: call("S", { const: "base" }) }] });

/** Asks whether `name` is `value`, and whether it is one more. */
const ask = (client, environment, name, value) =>
  client.outcomes({ environment, goals: [value, value + 1].map((n) => ({ lhs: { const: name }, rhs: numeral(n) })) });
const RIGHT = ["convertible", "not_convertible"];

async function twoReplicas(settings = {}) {
  const redis = await Redis.start();
  const [a, b] = await Promise.all([Replica.start(redis, settings), Replica.start(redis, settings)]);
  await Promise.all([a.seesStore(true), b.seesStore(true)]);
  return { redis, a, b };
}

describe("replicas with one store", () => {
  needs("redis-server", "redis-cli");

  test("one upload serves both, and a chain may be built on either", async () => {
    const { a, b } = await twoReplicas();
    const parent = await a.upload(JSON.stringify(base(1)).padEnd(3_000_000));
    const child = await b.upload(childOf(parent));
    expect(await ask(a, child, "next", 2)).toEqual(RIGHT);
    expect(await ask(b, parent, "base", 1)).toEqual(RIGHT);
    expect((await a.send("GET", `/v1/environments/${child}`)).body).toMatchObject({ parent, names: ["next"] });
  });

  test("a child works on every replica after its parent is deleted, and an upload undoes the deletion", async () => {
    const { a, b } = await twoReplicas();
    const parent = await a.upload(base(1));
    const child = await a.upload(childOf(parent));
    expect((await a.send("DELETE", `/v1/environments/${parent}`)).status).toBe(204);
    for (const replica of [a, b]) {
      expect(await ask(replica, child, "next", 2)).toEqual(RIGHT);
      expect(await ask(replica, parent, "base", 1)).toBe("unknown_environment");
    }
    await a.upload(base(1));
    expect(await ask(b, parent, "base", 1)).toEqual(RIGHT);
  });

  test("a child works on every replica after it and its parent are evicted from memory", async () => {
    const { a, b } = await twoReplicas({ ENVIRONMENT_CACHE_BYTES: "4KiB" });
    const child = await a.upload(childOf(await a.upload(base(1))));
    for (let value = 10; value < 20; value++) await a.upload(base(value));
    for (const replica of [a, b]) {
      expect(await ask(replica, child, "next", 2)).toEqual(RIGHT);
      expect(await replica.metric('defeq_environment_lookups_total{result="shared"}')).toBe(1);
    }
  });

  test("a parent that the store lost or damaged costs an upload, never a verdict", async () => {
    const { redis, a, b } = await twoReplicas();
    const parent = await a.upload(base(1));
    const child = await a.upload(childOf(parent));
    await redis.command("HSET", `defeq:v1:${parent}`, "0", JSON.stringify(base(2)));
    expect(await ask(b, child, "next", 2)).toBe("unknown_environment");
    await redis.command("DEL", `defeq:v1:${parent}`);
    expect(await ask(b, child, "next", 2)).toBe("unknown_environment");
    expect(await ask(a, child, "next", 2)).toEqual(RIGHT);
    await a.upload(base(1));
    expect(await ask(b, child, "next", 2)).toEqual(RIGHT);
  });

  test("environments outlive a restart of the service and of the store", async () => {
    const redis = await Redis.start();
    const before = await Replica.start(redis);
    await before.seesStore(true);
    const child = await before.upload(childOf(await before.upload(base(1))));
    expect(await before.program.stop("SIGTERM")).toBe(0);
    await redis.command("SAVE");
    await redis.kill();
    await redis.start();
    expect(await ask(await Replica.start(redis), child, "next", 2)).toEqual(RIGHT);
  });

  test("while the store is down each goes on from memory, and shares again when it is back", async () => {
    const { redis, a, b } = await twoReplicas();
    const early = await a.upload(base(1));
    await redis.kill();
    const during = await a.upload(base(2));
    expect(await ask(a, early, "base", 1)).toEqual(RIGHT);
    expect(await ask(a, during, "base", 2)).toEqual(RIGHT);
    expect(await ask(b, during, "base", 2)).toBe("unknown_environment");
    expect((await b.send("GET", "/readyz")).status).toBe(200);

    await Promise.all([a.seesStore(false), b.seesStore(false)]);
    await redis.start();
    await Promise.all([a.seesStore(true), b.seesStore(true)]);
    expect(await ask(b, await a.upload(base(3)), "base", 3)).toEqual(RIGHT);
    // Using an environment that missed the store writes it there.
    await ask(a, during, "base", 2);
    await until(async () => (await redis.command("EXISTS", `defeq:v1:${during}`)) === "1");
    expect(await ask(b, during, "base", 2)).toEqual(RIGHT);
  });

  test("a child made after the store came back empty takes its parent there", async () => {
    const { redis, a, b } = await twoReplicas();
    const parent = await a.upload(base(1));
    await redis.command("FLUSHALL");
    expect(await ask(b, await a.upload(childOf(parent)), "next", 2)).toEqual(RIGHT);
  });

  test("a replica starts, serves and stops while the store is silent", async () => {
    const redis = await Redis.start();
    redis.program.child.kill("SIGSTOP");
    const replica = await Replica.start(redis);
    expect(await ask(replica, await replica.upload(base(1)), "base", 1)).toEqual(RIGHT);
    expect(await replica.metric("defeq_store_up")).toBe(0);
    expect(await replica.program.stop("SIGTERM")).toBe(0);
  });
});

describe("two replicas behind HAProxy", () => {
  needs("redis-server", "haproxy");

  test.each(["SIGKILL", "SIGTERM"])("no request fails when one gets %s under load", async (signal) => {
    const { a, b } = await twoReplicas({ SHUTDOWN_GRACE_MS: "100000" });
    const proxy = await proxyBefore(a, b);
    let rounds = 0;
    let lastRound = Number.POSITIVE_INFINITY;

    // Each round takes three requests, which the proxy spreads over both replicas.
    async function client() {
      while (rounds < lastRound) {
        const value = rounds++;
        const environment = await proxy.upload(childOf(await proxy.upload(base(value))));
        const goals = [LOOP, ...[1, 2].map((more) => ({ lhs: { const: "next" }, rhs: numeral(value + more) }))];
        const limits = { goalFuel: 300_000, deadlineMs: 100_000 };
        expect(await proxy.outcomes({ environment, goals, limits })).toEqual(["fuel", ...RIGHT]);
      }
    }

    async function stopOne() {
      const fetched = (replica) => replica.metric('defeq_environment_lookups_total{result="shared"}');
      await until(async () => (await fetched(a)) > 0 && (await fetched(b)) > 0);
      await until(async () => (await a.metric("defeq_requests_in_progress")) >= 2);
      const status = await a.program.stop(signal);
      lastRound = rounds + 30;
      return status;
    }

    const [status] = await Promise.all([stopOne(), ...Array.from({ length: 8 }, client)]);
    expect(status).toBe(signal === "SIGTERM" ? 0 : null);
  });

  test("a hang-up reaches the replica through the proxy", async () => {
    const { a, b } = await twoReplicas();
    const proxy = await proxyBefore(a, b);
    const inProgress = async () =>
      (await a.metric("defeq_requests_in_progress")) + (await b.metric("defeq_requests_in_progress"));
    const leaving = new AbortController();
    const answer = fetch(`${proxy.url}/v1/convert`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ goals: [LOOP], limits: { deadlineMs: 600_000 } }),
      signal: leaving.signal,
    });
    await until(async () => (await inProgress()) === 1);
    leaving.abort();
    await expect(answer).rejects.toThrow("aborted");
    await until(async () => (await inProgress()) === 0);
  });
});
