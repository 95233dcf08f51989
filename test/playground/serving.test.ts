import { expect, test } from "vitest";
import { shared } from "../support/service.js";

const server = shared({ workers: 1 });

test("the page forbids other hosts and inline scripts, with a new nonce each time", async () => {
  const [first, second] = await Promise.all([server.get("/"), server.get("/")]);
  const policy = first.headers.get("content-security-policy");
  expect(policy).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(policy.replace("style-src-attr 'unsafe-inline'", "")).not.toMatch(/unsafe|http|\*/);
  expect(first.text).toContain(`nonce="${/'nonce-(.+?)'/.exec(policy)[1]}"`);
  expect(second.headers.get("content-security-policy")).not.toBe(policy);
});

test("each file that it names is served, and revalidated by its tag", async () => {
  const paths = (await server.get("/")).text.match(/playground\/[\w.]+/g);
  expect(paths).toContain("playground/main.js");
  for (const path of paths) {
    const { status, headers } = await server.get(`/${path}`);
    const again = await server.get(`/${path}`, { "cache-control": "max-age=0", "if-none-match": headers.get("etag") });
    expect([path, status, again.status]).toEqual([path, 200, 304]);
  }
  expect((await server.get("/playground/index.html")).status).toBe(404);
});

test("the bundled libraries' licences come with it", async () => {
  expect((await server.get("/playground/licenses.txt")).text).toMatch(/@codemirror\/view\s+MIT License.*leven/s);
});
