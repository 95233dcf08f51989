import { once } from "node:events";
import { request } from "node:http";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { folder } from "../cli/command.js";
import { sharedApp, start, startApp } from "../support/service.js";

const GOAL = "goal g x : (fun y => y) x = x";

/** The verdict, or the code of the refusal. */
async function outcome(app, headers) {
  const sent = { "content-type": "text/plain", host: "127.0.0.1:8080", ...headers };
  const { body } = await app.post("/v1/convert", GOAL, sent);
  return body.code ?? body.results[0].verdict;
}

describe("a service without a token", () => {
  const app = sharedApp({ workers: 1, allowedHosts: "Defeq.example, other" });

  test.each([
    { origin: "https://pages.example" },
    { origin: "null" },
    { origin: "" },
    { origin: "file://" },
    { origin: "http://127.0.0.1:3000" },
    { origin: "http://127.0.0.1:8080.pages.example" },
    { origin: "https://defeq.example.pages.example" },
    { origin: "http://localhost:3000", host: "localhost:8080", "sec-fetch-site": "same-site" },
    { "sec-fetch-site": "cross-site", "sec-fetch-mode": "navigate" },
  ])("refuses the page that sends %j", async (headers) => {
    expect(await outcome(app, headers)).toBe("foreign_origin");
  });

  test.each([
    "pages.example:8080",
    "localhost.pages.example",
    "127.0.0.1.pages.example",
    "notlocalhost",
    "sub.defeq.example",
    "[::1",
  ])("refuses a page that has rebound the name %s", async (host) => {
    const rebound = {
      host,
      origin: `http://${host}`,
      "sec-fetch-site": "same-origin",
      "x-forwarded-host": "localhost",
    };
    expect([await outcome(app, { host }), await outcome(app, rebound)]).toEqual(["foreign_host", "foreign_host"]);
  });

  test.each([
    "127.0.0.1:8080",
    "127.0.0.2",
    "127.1:8080",
    "0.0.0.0:8080",
    "[::1]:8080",
    "[0:0:0:0:0:0:0:1]:8080",
    "[::ffff:127.0.0.1]:8080",
    "192.0.2.1:8080",
    "localhost:80",
    "LOCALHOST.:9000",
    "defeq.localhost:9000",
    "defeq.example",
    "other:8080",
  ])("serves a program and its own page at %s", async (host) => {
    const own = { host, origin: new URL(`http://${host}`).origin };
    expect([await outcome(app, { host }), await outcome(app, own)]).toEqual(["convertible", "convertible"]);
  });

  test.each([
    { origin: "https://defeq.example", host: "defeq.example" },
    { origin: "https://unlisted.example", "sec-fetch-site": "same-origin" },
    { origin: "http://defeq.example" },
  ])("serves its own page behind a proxy that passes on %j", async (headers) => {
    expect(await outcome(app, headers)).toBe("convertible");
  });

  test.each([
    ["POST", "/v1/normalize"],
    ["POST", "/v1/verify"],
    ["POST", "/v1/environments"],
    ["GET", "/v1/environments/x"],
    ["DELETE", "/v1/environments/x"],
    ["OPTIONS", "/v1/convert"],
    ...["/", "/docs", "/docs/json", "/openapi.json", "/metrics", "/v1/info", "/nowhere"].map((path) => ["GET", path]),
  ])("guards %s %s, and says what to do", async (method, path) => {
    for (const headers of [{ host: "pages.example" }, { origin: "null" }, { "sec-fetch-site": "cross-site" }]) {
      const { status, body } = await app.send(method, path, undefined, headers);
      expect([status, body.detail]).toEqual([403, expect.stringContaining("ALLOWED_HOSTS")]);
    }
  });

  test("answers the probes under any name, and a link from another site", async () => {
    for (const path of ["/healthz", "/readyz"]) expect((await app.get(path, { host: "pod.example" })).status).toBe(200);
    expect((await app.get("/", { "sec-fetch-site": "cross-site", "sec-fetch-mode": "navigate" })).status).toBe(200);
  });
});

test("a token takes the place of both checks", async () => {
  const app = await startApp({ workers: 1, authToken: "s3cret" });
  const foreign = { host: "defeq.example", origin: "https://pages.example" };
  expect(await outcome(app, foreign)).toBe("unauthorized");
  expect(await outcome(app, { ...foreign, authorization: "Bearer s3cret" })).toBe("convertible");
});

test.skipIf(process.platform === "win32").each([
  ["on loopback", false, {}, 403],
  ["elsewhere", true, {}, 200],
  ["elsewhere, with a list of names", true, { allowedHosts: "other" }, 403],
])("%s, an unknown name is answered by the rule for that place", async (_, onPath, settings, expected) => {
  const socketPath = onPath ? join(folder(), "defeq.sock") : undefined;
  const { url } = await start({ workers: 1, unixSocket: socketPath, ...settings });
  async function statusWith(headers) {
    const asked = request(`${onPath ? "http://localhost" : url}/v1/info`, { socketPath, headers, agent: false });
    const [response] = await once(asked.end(), "response");
    return response.resume().statusCode;
  }
  expect(await statusWith({ host: "defeq" })).toBe(expected);
  expect(await statusWith({ origin: "https://pages.example" })).toBe(403);
});
