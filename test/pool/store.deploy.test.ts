import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:tls";
import { describe, expect, onTestFinished, test } from "vitest";
import { RedisStore } from "../../src/pool/environments/redis-store.js";
import { freePort } from "../clients/server.js";
import { needs, Redis } from "../ops/programs.js";
import { until } from "../support/service.js";

const MIB = 1024 * 1024;
const record = (text, parent = null) => ({ parent, body: new TextEncoder().encode(text) });
const noise = (size) => new Uint8Array(createHash("shake128", { outputLength: size }).update("seed").digest());

function open(url) {
  const log = [];
  const store = new RedisStore(url, {
    info: (message) => log.push(message),
    warn: ({ cause }, message) => log.push(`${message}: ${cause}`),
  });
  onTestFinished(() => store.close());
  return { store, log };
}

/** Whether the promise settles without a turn of the event loop, and so without a timer or a socket. */
const atOnce = (promise) => Promise.race([promise.then(() => true), new Promise((done) => setImmediate(done, false))]);

async function expectDown(store) {
  const calls = Promise.all([store.get("a"), store.put("a", record("text")), store.delete("a"), store.has("a")]);
  expect(await atOnce(calls)).toBe(true);
  expect(await calls).toEqual([null, false, false, false]);
}

test("a store that was never there holds nothing, and says why once", async () => {
  const { store, log } = open(`redis://127.0.0.1:${await freePort()}`);
  expect(await store.get("a")).toBeNull();
  await expectDown(store);
  expect(log).toEqual([expect.stringMatching(/store is down.*ECONNREFUSED/)]);
});

test("rediss:// tells the server its name", async () => {
  const names = [];
  const server = createServer({ SNICallback: (name, done) => done(new Error(`${names.push(name)}`)) });
  await once(server.listen(0, "localhost"), "listening");
  onTestFinished(() => void server.close());
  await open(`rediss://localhost:${server.address().port}`).store.get("a");
  expect(names[0]).toBe("localhost");
});

describe("with a server", () => {
  needs("redis-server", "redis-cli");

  test("an idle time-out is no outage", async () => {
    const redis = await Redis.start("--timeout", "1");
    const { store, log } = open(redis.url);
    await store.put("a", record("text"));
    const connection = async () => /^id=(\d+) .* cmd=(?!client)/m.exec(await redis.command("CLIENT", "LIST"))?.[1];
    const first = await connection();
    await until(async () => (await connection()) !== first);
    expect(await store.get("a")).toEqual(record("text"));
    expect(log).toEqual(["the store is up"]);
  });

  test("a key of the wrong type is mended by storing its record again", async () => {
    const redis = await Redis.start();
    const { store } = open(redis.url);
    await redis.command("SET", "defeq:v1:a", "junk");
    expect([await store.get("a"), await store.put("a", record("text")), await store.get("a")]).toEqual([
      null,
      true,
      record("text"),
    ]);
  });

  test("another client reads any bytes back, at every size around a part's", async () => {
    const redis = await Redis.start();
    const [writer, reader] = [open(redis.url).store, open(redis.url).store];
    for (const size of [0, 1, MIB - 1, MIB, MIB + 1, 3 * MIB]) {
      const body = noise(size + 7).subarray(7);
      expect(await writer.put(`of-${size}`, { parent: size % 2 ? "p" : null, body })).toBe(true);
      const found = await reader.get(`of-${size}`);
      expect(found.parent).toBe(size % 2 ? "p" : null);
      expect(Buffer.compare(found.body, body)).toBe(0);
    }
  });

  test("deleting a record leaves the others", async () => {
    const { store } = open((await Redis.start()).url);
    await store.put("a", record("parent"));
    await store.put("b", record("child", "a"));
    expect(await store.delete("a")).toBe(true);
    expect([await store.get("a"), await store.get("b")]).toEqual([null, record("child", "a")]);
    expect([await store.has("a"), await store.has("b")]).toEqual([false, true]);
  });

  test("a record expires, and reading it renews it", async () => {
    const redis = await Redis.start();
    const { store } = open(redis.url);
    const daysLeft = async () => Math.round(Number(await redis.command("TTL", "defeq:v1:a")) / 86400);
    await store.put("a", record("text"));
    expect(await daysLeft()).toBe(30);
    await redis.command("EXPIRE", "defeq:v1:a", "1000");
    await store.get("a");
    expect(await daysLeft()).toBe(30);
  });

  test.each([
    ["HDEL", "1"],
    ["HDEL", "size"],
    ["HSET", "0", "short"],
    ["HSET", "size", "many"],
    ["HSET", "size", "-1"],
    ["HSET", "size", "99999999999999"],
    ["SET", "not a hash"],
  ])("a record damaged by %s %s is missing", async (verb, ...rest) => {
    const redis = await Redis.start();
    const { store } = open(redis.url);
    await store.put("a", { parent: null, body: noise(2 * MIB + 5) });
    await redis.command(verb, "defeq:v1:a", ...rest);
    expect(await store.get("a")).toBeNull();
    expect(store.up).toBe(true);
  });

  test("it does not wait for a server that died, and finds it again", async () => {
    const redis = await Redis.start();
    const { store, log } = open(redis.url);
    await store.put("a", record("text"));
    await redis.command("SAVE");
    await redis.kill();
    await until(() => !store.up);
    await expectDown(store);
    await redis.start();
    await until(() => store.up);
    expect(await store.get("a")).toEqual(record("text"));
    expect(log).toEqual(["the store is up", expect.stringContaining("store is down"), "the store is up"]);
  });

  test("it gives up on a server that stops answering, and finds it again", async () => {
    const redis = await Redis.start();
    const { store, log } = open(redis.url);
    await store.put("a", record("text"));
    redis.program.child.kill("SIGSTOP");
    const large = { parent: null, body: noise(8 * MIB) };
    expect(await Promise.all([store.get("a"), store.put("b", large)])).toEqual([null, false]);
    await expectDown(store);
    expect(log[1]).toContain("no reply");
    redis.program.child.kill("SIGCONT");
    await until(() => store.up);
    expect([await store.get("a"), await store.get("b")]).toEqual([record("text"), null]);
  });

  test("a full server refuses writes and still serves reads", async () => {
    const redis = await Redis.start();
    const { store, log } = open(redis.url);
    await store.put("a", record("text"));
    await redis.command("CONFIG", "SET", "maxmemory", "1");
    expect([await store.put("b", record("more")), await store.put("c", record("more"))]).toEqual([false, false]);
    expect(await store.get("a")).toEqual(record("text"));
    expect(log).toEqual(["the store is up", expect.stringMatching(/refused a command: OOM/)]);
  });

  test("the URL gives the password and the database, and no log line repeats the password", async () => {
    const redis = await Redis.start("--requirepass", "p@ss");
    const at = (password, database) => open(`redis://:${password}@127.0.0.1:${redis.port}/${database}`);
    expect(await at("p%40ss", 3).store.put("a", record("text"))).toBe(true);
    expect(await at("p%40ss", 3).store.get("a")).toEqual(record("text"));
    expect(await at("p%40ss", 4).store.get("a")).toBeNull();
    const { store, log } = at("mistyped", 3);
    expect(await store.get("a")).toBeNull();
    expect(log).toEqual([expect.stringContaining("WRONGPASS")]);
    expect(log[0]).not.toContain("mistyped");
  });

  test("it needs no more rights than the manual lists", async () => {
    const redis = await Redis.start();
    const commands = ["ping", "hset", "hget", "hmget", "hexists", "expire", "unlink"].map((name) => `+${name}`);
    await redis.command("ACL", "SETUSER", "service", "on", ">word", "~defeq:*", ...commands);
    const { store, log } = open(`redis://service:word@127.0.0.1:${redis.port}`);
    await store.put("a", { parent: null, body: noise(MIB + 1) });
    expect((await store.get("a")).body).toHaveLength(MIB + 1);
    expect([await store.has("a"), await store.delete("a")]).toEqual([true, true]);
    expect(log).toEqual(["the store is up"]);
  });

  test("closing answers what waits, and leaves no connection", async () => {
    const redis = await Redis.start();
    const connecting = open(redis.url).store;
    const early = connecting.get("a");
    await connecting.close();
    expect(await early).toBeNull();
    const { store } = open(redis.url);
    await store.put("a", record("text"));
    await store.close();
    await expectDown(store);
    await until(async () => /connected_clients:1\b/.test(await redis.command("INFO", "clients")));
  });
});
