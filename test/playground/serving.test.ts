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

test("/docs has a text example that works for each route, and a type and a description for each query field", async () => {
  const { paths } = JSON.parse((await server.get("/openapi.json")).text);
  for (const route of ["convert", "normalize", "verify", "environments"]) {
    const { requestBody, parameters } = paths[`/v1/${route}`].post;
    const body = requestBody.content["text/plain"].example;
    const answer = await fetch(`${server.url}/v1/${route}`, { method: "POST", body });
    expect(await answer.text()).toMatch(/"convertible"|"term"|^{"id"/);
    expect(parameters.filter(({ description, schema }) => !description || !schema.type)).toEqual([]);
  }
  const types = paths["/v1/convert"].post.parameters.map(({ name, schema }) => [name, schema.type]);
  expect(Object.fromEntries(types)).toMatchObject({ eta: "boolean", fuel: "integer", opaque: "array" });
});

test("the bundled libraries' licences come with it", async () => {
  expect((await server.get("/playground/licenses.txt")).text).toMatch(/@codemirror\/view\s+MIT License.*leven/s);
});
