import { once } from "node:events";
import { expect, test } from "vitest";
import { clientOf, spawnServe } from "../support/service.js";

test("shutting down does not wait for ever for a log that nobody reads", async () => {
  const program = spawnServe();
  const client = clientOf(await program.url());
  program.child.stdout.pause();
  for (let i = 0; i < 1500; i++) await client.get("/x", { "x-request-id": "i".repeat(128) });
  program.child.kill("SIGTERM");
  expect(await once(program.child, "exit")).toEqual([0, null]);
});
