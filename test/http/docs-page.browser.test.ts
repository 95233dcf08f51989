import { once } from "node:events";
import { createServer, request } from "node:http";
import { describe, expect, onTestFinished, test } from "vitest";
import { CHROMIUM, pages } from "../playground/browser.js";
import { shared } from "../support/service.js";

/** A proxy that has the service under `/tools/defeq`, and nothing elsewhere. */
async function underPrefix(target) {
  const proxy = createServer((incoming, response) => {
    const [, path] = /^\/tools\/defeq(\/.*)/.exec(incoming.url) ?? [];
    if (path === undefined) return response.writeHead(404).end();
    const { method, headers } = incoming;
    const forward = (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    incoming.pipe(request(target + path, { method, headers, agent: false }, forward));
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void proxy.close().closeAllConnections());
  return `http://127.0.0.1:${proxy.address().port}/tools/defeq`;
}

describe.skipIf(CHROMIUM === undefined)("the API's page", () => {
  const server = shared({ workers: 1 });
  const open = pages();

  test.each([
    ["/docs", false],
    ["/docs", true],
    ["/docs/?from=link", true],
  ])("at %s fits a phone, and sends its example to the service (under a prefix: %s)", async (path, prefixed) => {
    const base = prefixed ? await underPrefix(server.url) : server.url;
    const page = await open(base + path, { viewport: { width: 400, height: 800 }, isMobile: true });
    await page.locator("#operations-default-convert .opblock-summary-control").click();
    expect(await page.evaluate("document.documentElement.clientWidth")).toBe(400);
    await page.getByRole("button", { name: "Try it out" }).click();
    const answered = page.waitForResponse((response) => response.request().method() === "POST");
    await page.getByRole("button", { name: "Execute" }).click();
    const answer = await answered;
    expect([answer.url().split("?")[0], answer.status()]).toEqual([`${base}/v1/convert`, 200]);
  });

  test("has a document whose server is the prefix", async () => {
    const [{ url }] = (await server.get("/openapi.json")).body.servers;
    expect(new URL(url, "http://localhost/prefix/openapi.json").pathname).toBe("/prefix/");
  });
});
