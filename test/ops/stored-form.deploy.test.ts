/**
 * `stored-v1.json` is what version 1 of the stored form leaves in a store, and what must be made of it. Every later
 * release has to read it, so it is never changed: a new form gets a file of its own.
 */
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { needs, Redis } from "./programs.js";
import { Replica } from "./replica.js";

needs("redis-server", "redis-cli");

const { keys, ids, goals, verdicts } = JSON.parse(readFileSync(new URL("stored-v1.json", import.meta.url), "utf8"));

test("a replica reads a chain whose first link was deleted", async () => {
  const redis = await Redis.start();
  for (const [key, fields] of Object.entries(keys)) await redis.command("HSET", key, ...Object.entries(fields).flat());
  const replica = await Replica.start(redis);
  expect(await replica.outcomes({ environment: ids.child, goals })).toEqual(verdicts);
  expect(await replica.outcomes({ environment: ids.parent, goals })).toBe("unknown_environment");
});

test("a replica reads a body in parts of 1 MiB", async () => {
  const redis = await Redis.start();
  const [head, tail] = ['{"declarations":[', '{"axiom":"last"}]}'];
  const id = createHash("sha256")
    .update(head.padEnd(2 ** 20) + tail)
    .digest("hex");
  // The first part is too long for a command line, so the server pads it.
  const script = `local first = ARGV[1] .. string.rep(" ", 1048576 - #ARGV[1])
    return redis.call("HSET", KEYS[1], "0", first, "1", ARGV[2], "parent", "", "size", 1048576 + #ARGV[2])`;
  await redis.command("EVAL", script, "1", `defeq:v1:${id}`, head, tail);
  const replica = await Replica.start(redis);
  expect((await replica.send("GET", `/v1/environments/${id}`)).body.names).toEqual(["last"]);
});

test("a replica writes the same form, which the release before it can read", async () => {
  const redis = await Redis.start();
  const replica = await Replica.start(redis);
  await replica.seesStore(true);
  for (const id of [ids.parent, ids.child]) expect(await replica.upload(keys[`defeq:v1:${id}`]["0"])).toBe(id);
  await replica.send("DELETE", `/v1/environments/${ids.parent}`);
  const written = {};
  for (const key of (await redis.command("KEYS", "*")).split("\n")) {
    written[key] = {};
    for (const field of (await redis.command("HKEYS", key)).split("\n")) {
      written[key][field] = await redis.command("HGET", key, field);
    }
  }
  expect(written).toEqual(keys);
});
