import { expect, test } from "vitest";
import { resolveSettings } from "../../src/settings/index.js";
import { serving, start } from "../cli/command.js";

const hostWarnings = ({ warnings }) => warnings.filter((warning) => warning.includes("HOST"));

test.each(["0.0.0.0", "::", "::1", "127.0.0.2", "localhost"])("HOST may be %s", (HOST) => {
  const settings = resolveSettings({}, { HOST });
  expect([settings.host, hostWarnings(settings)]).toEqual([HOST, []]);
});

test.each(["workstation", "workstation.example", "x86_64-conda-linux-gnu"])("HOST %s is ignored, aloud", (HOST) => {
  const settings = resolveSettings({}, { HOST });
  expect([settings.host, hostWarnings(settings)]).toEqual(["127.0.0.1", [expect.stringContaining(HOST)]]);
});

test("the flag takes a name", () => {
  const settings = resolveSettings({ host: "workstation" }, { HOST: "other" });
  expect([settings.host, hostWarnings(settings)]).toEqual(["workstation", []]);
});

test("the health check ignores the HOST that the service ignores", async () => {
  const env = { HOST: "not a name" };
  const PORT = new URL(await serving(undefined, undefined, { env })).port;
  const check = start(process.execPath, ["deploy/healthcheck.mjs"], { env: { ...env, PORT } });
  expect(await check.ended).toMatchObject({ code: 0, stderr: "" });
});

test("ALLOWED_HOSTS is a list of names", () => {
  expect(resolveSettings({}, { ALLOWED_HOSTS: "A.example, proxy" }).allowedHosts).toEqual(["a.example", "proxy"]);
  for (const ALLOWED_HOSTS of ["https://a.example", "a.example:8080", "*"]) {
    expect(() => resolveSettings({}, { ALLOWED_HOSTS })).toThrow(/ALLOWED_HOSTS.*without scheme or port/);
  }
});
