import { once } from "node:events";
import { describe, expect, test } from "vitest";
import { Client } from "../../src/client/index.js";
import { mock } from "./mock.js";

const goals = (count) =>
  Array.from({ length: count }, (_, index) => ({ id: `g${index}`, lhs: { sort: 0 }, rhs: { sort: 0 } }));
const ids = (items) => items.map(({ id }) => id).join();
const YES = { verdict: "convertible", steps: 1, ms: 0 };

describe("retries", () => {
  test("wait as long as Retry-After asks", async () => {
    const { url, requests } = await mock((_, reply, turn) =>
      turn === 0 ? reply.json(429, {}, { "retry-after": "1" }) : reply.all(),
    );
    expect((await new Client(url).convert({ goals: goals(1) })).results).toEqual([{ id: "g0", ...YES }]);
    expect(requests[1].at - requests[0].at).toBeGreaterThanOrEqual(1000);
  });

  test.each([
    ["are used up", { retries: 2 }, undefined, {}, 3],
    ["would wait for an hour", {}, undefined, { "retry-after": new Date(Date.now() + 3_600_000).toUTCString() }, 1],
    ["would pass the deadline", {}, { deadlineMs: 20_000 }, { "retry-after": "30" }, 1],
  ])("end with the service's error when they %s", async (_, options, limits, headers, tries) => {
    const { url, requests } = await mock((_, reply) =>
      reply.json(503, { code: "overloaded", detail: "full" }, headers),
    );
    await expect(new Client(url, options).convert({ goals: goals(1), limits })).rejects.toMatchObject({
      code: "overloaded",
      status: 503,
      detail: "full",
    });
    expect(requests).toHaveLength(tries);
  });

  test("do not follow a refusal of the request itself", async () => {
    const { url, requests } = await mock((_, reply) => reply.response.writeHead(401).end("<html>no</html>"));
    await expect(new Client(`${url}/prefix`, { token: "t0k" }).convert({ goals: goals(1) })).rejects.toMatchObject({
      code: "http_error",
      status: 401,
    });
    expect(requests).toMatchObject([{ path: "/prefix/v1/convert", headers: { authorization: "Bearer t0k" } }]);
  });

  test.each([
    ["the connection breaks", (reply) => reply.response.end('{"index":0,"verdict":"not_con')],
    ["the stream ends in an error", (reply) => reply.response.end('{"error":{"status":503,"code":"shutting_down"}}\n')],
    [
      "the server cancels the rest",
      (reply) => reply.all(() => ({ verdict: "unknown", reason: "cancelled", steps: 0 })),
    ],
  ])("ask only about the open goals, with the fuel that is left, after %s", async (_, fail) => {
    const { url, requests } = await mock(async (_, reply, turn) => {
      if (turn > 0) return reply.all();
      await reply.line({ index: 1, id: "g1", ...YES, steps: 40 });
      return fail(reply);
    });
    const { results, steps } = await new Client(url).convert({ goals: goals(3), limits: { fuel: 100 } });
    expect(results.map(({ id, verdict }) => `${id} ${verdict}`)).toEqual([
      "g0 convertible",
      "g1 convertible",
      "g2 convertible",
    ]);
    expect([steps, ids(requests[1].body.goals), requests[1].body.limits]).toEqual([42, "g0,g2", { fuel: 60 }]);
  });

  test("leave a goal cancelled when there are none", async () => {
    const { url } = await mock((_, reply) => reply.all(() => ({ verdict: "unknown", reason: "cancelled" })));
    expect((await new Client(url, { retries: 0 }).convert({ goals: goals(1) })).results).toMatchObject([
      { reason: "cancelled" },
    ]);
  });
});

test.each([
  ["is silent", () => {}, "connection"],
  ["falls silent", (_, reply) => reply.line({ index: 0, ...YES }), "connection"],
  ["hangs up", (_, reply) => reply.response.destroy(), "connection"],
])("a server that %s gives an error, not a hang", async (_, handle, code) => {
  const client = new Client((await mock(handle)).url, { retries: 0, graceMs: 100 });
  await expect(client.convert({ goals: goals(2), limits: { deadlineMs: 100 } })).rejects.toMatchObject({
    name: "DefeqError",
    code,
  });
});

test.each([
  ["a page", "<html>hello</html>\n"],
  ["too few results", '{"index":0,"verdict":"convertible"}\n{"index":7,"verdict":"convertible"}\n{"done":true}\n'],
])("%s is no answer", async (_, body) => {
  const { url } = await mock((_, reply) => reply.response.end(body));
  await expect(new Client(url).convert({ goals: goals(2) })).rejects.toMatchObject({ code: "invalid_answer" });
});

test("a verdict that the client does not know is unknown", async () => {
  const { url } = await mock((_, reply) => reply.all(() => ({ verdict: "probably" })));
  expect((await new Client(url).convert({ goals: goals(1) })).results[0].verdict).toBe("unknown");
});

describe("a large batch", () => {
  test("goes as concurrent requests of equal length, and comes back in order", async () => {
    const waiting = [];
    let most = 0;
    const { url, requests } = await mock((_, reply, turn) => {
      most = Math.max(most, waiting.push(reply));
      if (waiting.length === 2 || turn >= 2) for (const held of waiting.splice(0).reverse()) held.all();
    });
    const batch = { declarations: [{ axiom: "a" }], goals: goals(11), options: { eta: false } };
    const { results } = await new Client(url, { goalsPerRequest: 3, concurrency: 2 }).convert(batch);
    expect(ids(results)).toBe(ids(batch.goals));
    expect([most, requests.map(({ body }) => body.goals.length).sort()]).toEqual([2, [2, 3, 3, 3]]);
    for (const { body } of requests)
      expect(body).toMatchObject({ declarations: batch.declarations, options: batch.options });
  });

  test("stays whole if it has one budget of fuel", async () => {
    const { url, requests } = await mock((_, reply) => reply.all());
    await new Client(url, { goalsPerRequest: 1 }).convert({ goals: goals(5), limits: { fuel: 9 } });
    expect(requests).toHaveLength(1);
  });

  test("has its faults pointed at in the whole batch", async () => {
    const error = { code: "unbound", detail: "bad", pointer: "/goals/1/lhs" };
    const invalid = await mock((_, reply) =>
      reply.all((_, index) => (index === 1 ? { verdict: "unknown", reason: "invalid", error } : YES)),
    );
    const { results } = await new Client(invalid.url, { goalsPerRequest: 2 }).convert({ goals: goals(4) });
    expect(results.map((result) => result.error?.pointer)).toEqual([
      undefined,
      "/goals/1/lhs",
      undefined,
      "/goals/3/lhs",
    ]);

    const refusing = await mock(({ body }, reply) =>
      body.goals[0].id === "g2" ? reply.json(400, error) : reply.all(),
    );
    const call = new Client(refusing.url, { goalsPerRequest: 2 }).convert({ goals: goals(4) });
    await expect(call).rejects.toMatchObject({ status: 400, code: "unbound", pointer: "/goals/3/lhs" });
  });
});

describe("stopping", () => {
  async function halfAnswered() {
    const closed = [];
    const { url } = await mock((_, reply) => {
      closed.push(once(reply.response, "close"));
      reply.line({ index: 0, ...YES });
    });
    return { client: new Client(url, { goalsPerRequest: 2 }), closed };
  }

  test("by leaving the loop hangs up on every request", async () => {
    const { client, closed } = await halfAnswered();
    const seen = [];
    for await (const { index } of client.stream("convert", { goals: goals(4) })) if (seen.push(index) === 2) break;
    expect(seen.sort()).toEqual([0, 2]);
    expect(await Promise.all(closed)).toHaveLength(2);
  });

  test("by a signal rejects with its reason", async () => {
    const { client, closed } = await halfAnswered();
    const controller = new AbortController();
    const stream = client.stream("convert", { goals: goals(2) }, { signal: controller.signal });
    await stream.next();
    const next = stream.next();
    controller.abort(new Error("enough"));
    await expect(next).rejects.toThrow("enough");
    await closed[0];
    await expect(client.upload({ declarations: [] }, { signal: controller.signal })).rejects.toThrow("enough");
  });

  test("by a signal cuts a pause short", async () => {
    const controller = new AbortController();
    const { url, requests } = await mock((_, reply) => {
      reply.json(503, {}, { "retry-after": "50" });
      setTimeout(() => controller.abort(new Error("enough")), 100);
    });
    await expect(new Client(url).convert({ goals: goals(1) }, { signal: controller.signal })).rejects.toThrow("enough");
    expect(requests).toHaveLength(1);
  });
});

test("a bad address or option is refused at once", () => {
  expect(() => new Client("localhost:8080")).toThrow("must be like http://");
  expect(() => new Client("http://127.0.0.1", { concurrency: 0 })).toThrow("concurrency");
  expect(() => new Client("http://127.0.0.1", { token: "a\nb" })).toThrow("authorization");
});
