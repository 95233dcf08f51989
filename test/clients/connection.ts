/** What every client must do about secrets, proxies and a busy service. All servers here are mocks on loopback. */
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import { describe, expect, onTestFinished, test } from "vitest";
import { freePort, listen } from "./server.js";

export const SECRET = "s3cr3t";
export const ANSWER = JSON.stringify({ id: "e", results: [{ id: "g", verdict: "convertible", steps: 1, ms: 1 }] });
const problem = (code, detail) => JSON.stringify({ code, detail });

/** Answers the n-th request with `respond`, by default with a yes. */
export async function mock(respond = (response, _n, _request) => response.end(ANSWER)) {
  const requests: IncomingMessage[] = [];
  const seen = { connections: 0, requests };
  const server = createServer(async (request, response) => {
    await once(request.resume(), "end");
    respond(response, requests.push(request) - 1, request);
  }).on("connection", () => seen.connections++);
  const port = await listen(server);
  onTestFinished(() => server.close().closeAllConnections());
  return Object.assign(seen, { port, url: `http://127.0.0.1:${port}` });
}

/** The URL of a service that gives every goal this verdict, without the evidence in `omitted`. */
export async function omitting(verdict, omitted) {
  const answer = JSON.stringify({ id: "e", results: [{ verdict, omitted, steps: 4000000, ms: 1 }] });
  return (await mock((response) => response.end(answer))).url;
}

export const withPassword = (url) => url.replace("//", `//user-${SECRET}:word-${SECRET}@`);
export const through = (proxy) => ({ http_proxy: proxy, ALL_PROXY: proxy, no_proxy: "", NO_PROXY: "" });

interface Client {
  /** All that the client prints when it asks `url` one question. */
  ask: (url: string, variables?: Record<string, string>) => Promise<string>;
  /** What it prints after a yes. */
  yes: RegExp;
}

export function testConnection({ ask, yes }: Client) {
  describe("secrets", () => {
    test("the URL's user and password reach the service", async () => {
      const service = await mock();
      expect(await ask(`${service.url.replace("//", "//me:a%2Fb^c@")}/under_here/`)).toMatch(yes);
      const { url, headers } = service.requests.at(-1) as IncomingMessage;
      expect([url, headers.authorization]).toEqual(["/under_here/v1/convert", `Basic ${btoa("me:a/b^c")}`]);
    });

    test.each([
      ["hangs up", (response) => response.destroy()],
      ["repeats the request", (response, _, { headers }) => response.writeHead(502).end(headers.authorization)],
    ])("a server that %s is named by its origin alone", async (_, respond) => {
      const { url } = await mock(respond);
      const output = await ask(`${withPassword(url)}/${SECRET}`, { DEFEQ_API_KEY: SECRET });
      expect(output).toContain(url);
      expect(output).not.toContain(SECRET);
    });

    test("a 401 shows none", async () => {
      const { url } = await mock((response) => response.writeHead(401).end(problem("unauthorized", "no token")));
      const output = await ask(withPassword(url), { DEFEQ_API_KEY: SECRET });
      expect(output).toMatch(/DEFEQ_API_KEY|no token/);
      expect(output).not.toContain(SECRET);
    });

    test.each([
      `http://127.0.0.1:PORT/?token=${SECRET}`,
      `http://127.0.0.1:PORT#${SECRET}`,
      `ftp://me:${SECRET}@127.0.0.1:PORT`,
      `http://localhost:${SECRET}/x@127.0.0.1:PORT`,
    ])("%s is refused, and not repeated", async (url) => {
      const service = await mock();
      const output = await ask(url.replace("PORT", String(service.port)));
      expect(output).toContain("DEFEQ_URL");
      expect(output).not.toContain(SECRET);
      expect(service.connections).toBe(0);
    });

    test("the start of a password, taken for a port, is not shown", async () => {
      const port = await freePort();
      const output = await ask(`http://localhost:${port}/${SECRET}@127.0.0.1`);
      expect(output).toContain("service at DEFEQ_URL");
      expect(output).not.toMatch(new RegExp(`${port}|${SECRET}`));
    });

    test("a key that cannot be sent is not repeated", async () => {
      const output = await ask((await mock()).url, { DEFEQ_API_KEY: `${SECRET}\nx` });
      expect(output).toContain("DEFEQ_API_KEY holds");
      expect(output).not.toContain(SECRET);
    });
  });

  test.each([
    "http://localhost",
    "HTTP://LOCALHOST",
    "http://127.1",
    "http://0x7f000001",
    "http://[::ffff:127.0.0.1]",
    "http://me:word@127.0.0.1",
    "http://me:w^rd@127.0.0.1",
    "http://me:w^rd@[::ffff:127.0.0.1]",
  ])("a request to %s goes to no proxy", async (origin) => {
    const [service, proxy] = [await mock(), await mock()];
    expect(await ask(`${origin}:${service.port}`, { ...through(proxy.url), NODE_USE_ENV_PROXY: "1" })).toMatch(yes);
    expect(proxy.connections).toBe(0);
  });

  // Lean's client leaves a URL with a password to curl.
  describe.each([
    ["a plain URL", (url) => url],
    ["a URL with a password", withPassword],
  ])("at %s", (_, spell) => {
    const date = "Sun, 06 Nov 2044 08:49:37 GMT";

    test("a 429 or 503 is tried again, whatever its Retry-After", async () => {
      // The dates are far off by this machine's clock, and not by the server's.
      const refusals = [{ "retry-after": 0 }, { date, "retry-after": date }, {}, { "retry-after": "soon" }];
      const service = await mock((response, n) =>
        n < refusals.length ? response.writeHead(n % 2 ? 429 : 503, refusals[n]).end("<html>") : response.end(ANSWER),
      );
      expect(await ask(spell(service.url))).toMatch(yes);
    });

    test.each(["3600", "Tue, 08 Nov 2044 08:49:37 GMT", "Tuesday, 08-Nov-44 08:49:37 GMT", "Tue Nov  8 08:49:37 2044"])(
      "a service that is busy until %s is named at once",
      async (after) => {
        const service = await mock((response) =>
          response.writeHead(503, { date, "retry-after": after }).end(problem("overloaded", "the queue is full")),
        );
        expect(await ask(spell(service.url))).toMatch(/overloaded.*the queue is full/);
        expect(service.requests).toHaveLength(1);
      },
    );

    test("the reason for a 403 is shown", async () => {
      const { url } = await mock((response) => response.writeHead(403).end(problem("forbidden", "a foreign Host")));
      expect(await ask(spell(url))).toContain("a foreign Host");
    });
  });
}

/** For a client that reads `http_proxy`. */
export function testProxy({ ask, yes }: Client) {
  test.each(["defeq.invalid", "localhost@defeq.invalid", "127.0.0.1.defeq.invalid", "my_defeq.invalid."])(
    "a request to %s goes to the proxy",
    async (host) => {
      const proxy = await mock();
      expect(await ask(`http://${host}`, through(proxy.url))).toMatch(yes);
      expect(proxy.requests.at(-1)?.url).toContain("defeq.invalid");
    },
  );

  test("the password of a malformed proxy is not shown", async () => {
    const output = await ask("http://defeq.invalid", through(withPassword("http://127.0.0.1:port")));
    expect(output).toContain("proxy");
    expect(output).not.toContain(SECRET);
  });
}
