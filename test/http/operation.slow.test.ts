/** Starting and stopping `defeq serve` as a process. */
import { once } from "node:events";
import { existsSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchDirectory } from "../ops/programs.js";
import { clientOf, spawnServe, start } from "../support/service.js";

test("settings that are wrong stop the command with a message", async () => {
  await expect(spawnServe({ WORKERS: "many" }).url()).rejects.toThrow('invalid WORKERS "many"');
  const taken = spawnServe({ PORT: new URL((await start({ workers: 1 })).url).port });
  expect([await taken.exited, taken.errors]).toEqual([3, expect.stringMatching(/cannot listen on .*EADDRINUSE/)]);
});

test("it listens on a Unix socket, even one that a killed server left behind", async () => {
  const socketPath = join(scratchDirectory(), "defeq.sock");
  const killed = spawnServe({ UNIX_SOCKET: socketPath });
  await killed.url();
  await expect(start({ workers: 1, unixSocket: socketPath })).rejects.toThrow("EADDRINUSE");
  await killed.stop();
  const server = await start({ workers: 1, unixSocket: socketPath });
  const [response] = await once(get({ socketPath, path: "/readyz" }), "response");
  expect(response.resume().statusCode).toBe(200);
  await server.close();
  expect(existsSync(socketPath)).toBe(false);
});

test("shutting down does not wait for ever for a log that nobody reads", async () => {
  const program = spawnServe();
  const client = clientOf(await program.url());
  program.child.stdout.pause();
  for (let i = 0; i < 1500; i++) await client.get("/x", { "x-request-id": "i".repeat(128) });
  program.child.kill("SIGTERM");
  expect(await once(program.child, "exit")).toEqual([0, null]);
});
