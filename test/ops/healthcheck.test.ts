import { join } from "node:path";
import { expect, test } from "vitest";
import { run, scratchDirectory } from "./programs.js";
import { pathOf, Replica } from "./replica.js";

const check = (variables, ...args) =>
  run(process.execPath, [pathOf("deploy/healthcheck.mjs"), ...args], variables).exited;

test("the image's health check passes only while the service answers 200", async () => {
  const replica = await Replica.start(null, { AUTH_TOKEN: "secret" });
  const variables = { HOST: "0.0.0.0", PORT: new URL(replica.url).port };
  expect([await check(variables), await check(variables, "/readyz")]).toEqual([0, 0]);
  expect(await check(variables, "/metrics")).toBe(1);
  await replica.program.stop("SIGKILL");
  expect(await check(variables)).toBe(1);
});

test.skipIf(process.platform === "win32")("it finds a service on a Unix socket", async () => {
  const variables = { UNIX_SOCKET: join(scratchDirectory(), "defeq.sock") };
  await Replica.start(null, variables);
  expect(await check(variables)).toBe(0);
});
