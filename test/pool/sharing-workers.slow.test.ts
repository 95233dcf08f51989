import { once } from "node:events";
import { request } from "node:http";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import {
  batchOf,
  EASY,
  idle,
  JSON_TYPE,
  LOOP,
  outcomeOf,
  PATIENT,
  STREAM,
  shared,
  start,
  startApp,
  times,
  until,
} from "../support/service.js";

describe.each([1, 2])("with %i workers", (workers) => {
  const server = shared({ workers });
  const medium = batchOf("goal : even (mul 300 300) = true");

  test("100 easy goals have their verdicts while the looping goal before them still runs", async () => {
    const stream = await server.stream("/v1/convert", { goals: [LOOP, ...times(100, EASY)], limits: PATIENT });
    for (let i = 0; i < 100; i++) expect(await stream.next()).toMatchObject({ verdict: "convertible" });
    expect(server.admission.requests).toBe(1);
    stream.hangUp();
    await idle(server);
  });

  test("a looping goal runs until its deadline", async () => {
    const { body } = await server.post("/v1/convert", { goals: [LOOP], limits: { deadlineMs: 200 } });
    expect(body.results.map(outcomeOf)).toEqual(["deadline"]);
    expect(body.ms).toBeGreaterThanOrEqual(198);
    await idle(server);
  });

  test("looping goals leave their neighbours a share of the fuel", async () => {
    const fuel = 5_000_000;
    const goals = [...times(5, LOOP), medium.goals[0], ...times(100, EASY)];
    const { body } = await server.post("/v1/convert", { ...medium, goals, limits: { ...PATIENT, fuel } });
    expect(body.results.map(outcomeOf)).toEqual([...times(5, "fuel"), ...times(101, "convertible")]);
    expect(body.steps).toBeGreaterThanOrEqual(fuel);
    expect(body.steps).toBeLessThanOrEqual(fuel + workers * 60_000);
  });

  test("goalFuel stops each goal apart", async () => {
    const { body } = await server.post("/v1/convert", { goals: [LOOP, EASY, LOOP], limits: { goalFuel: 100_000 } });
    expect(body.results.map(outcomeOf)).toEqual(["fuel", "convertible", "fuel"]);
    expect(body.results[0].steps).toBe(body.results[2].steps);
    expect(body.results[0].steps).toBeLessThan(110_000);
  });

  test("no fuel and no time give no verdict", async () => {
    expect(await server.outcomes({ goals: [EASY, LOOP], limits: { fuel: 0 } })).toEqual(["fuel", "fuel"]);
    expect(await server.outcomes({ goals: [LOOP], limits: { deadlineMs: 0 } })).toEqual(["deadline"]);
  });

  test("a long goal gets its turn behind looping ones", async () => {
    const stream = await server.stream("/v1/convert", {
      ...medium,
      goals: [...times(4, LOOP), medium.goals[0]],
      limits: PATIENT,
    });
    expect(await stream.next()).toMatchObject({ index: 4, verdict: "convertible" });
    stream.hangUp();
    await idle(server);
  });

  test("small requests pass looping ones, and hanging up frees the same workers", async () => {
    const threads = () => server.pool.workers.piscina.threads.map(({ threadId }) => threadId);
    const before = threads();
    const loops = await Promise.all(
      times(16, { goals: [LOOP, LOOP], limits: { deadlineMs: 600_000 } }).map((body) =>
        server.stream("/v1/convert", body),
      ),
    );
    for (let i = 0; i < 20; i++) expect(await server.outcomes({ goals: [EASY] })).toEqual(["convertible"]);
    expect((await server.get("/healthz")).status).toBe(200);
    for (const loop of loops) loop.hangUp();
    await idle(server);
    expect(threads()).toEqual(before);
  });

  test("a client that hangs up at any moment is no error of the server's", async () => {
    for (let delay = 0; delay < 40; delay++) {
      const outgoing = request(`${server.url}/v1/convert`, {
        method: "POST",
        headers: { ...JSON_TYPE, ...STREAM },
        agent: false,
      });
      outgoing.on("error", () => {}).end(JSON.stringify({ goals: [LOOP], limits: PATIENT }));
      await sleep(delay % 8);
      outgoing.destroy();
    }
    await idle(server);
    expect(server.log.filter(({ level }) => level >= 40)).toEqual([]);
  });

  test.each([
    ["its body is read", false],
    ["its goal runs", true],
  ])("nor is one that waits to hang up until %s", async (_, isWhole) => {
    const outgoing = request(`${server.url}/v1/convert`, { method: "POST", headers: JSON_TYPE, agent: false });
    outgoing.on("error", () => {}).write(JSON.stringify({ goals: [LOOP], limits: { deadlineMs: 600_000 } }));
    if (isWhole) outgoing.end();
    await until(() => (isWhole ? server.pool.tasks : server.admission.requests) > 0);
    outgoing.destroy();
    await idle(server);
    expect(server.log.filter(({ level }) => level >= 40)).toEqual([]);
  });

  test("hanging up frees pipelined requests too", async () => {
    const body = JSON.stringify({ goals: [LOOP], limits: { deadlineMs: 600_000 } });
    const socket = connect(Number(new URL(server.url).port), "127.0.0.1");
    const head = `POST /v1/convert HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: ${body.length}`;
    socket.write(`${head}\r\n\r\n${body}`.repeat(3));
    await until(() => server.pool.tasks === 3);
    socket.destroy();
    await idle(server);
    expect(server.admission.bytes).toBe(0);
  });
});

test("a batch of long goals spreads to every worker", async () => {
  const server = await start({ workers: 3 });
  const stream = await server.stream("/v1/convert", { goals: times(3, LOOP), limits: PATIENT });
  await until(() => server.pool.threads.every((thread) => thread.tasks === 1));
  stream.hangUp();
  await idle(server);
  expect(server.pool.answerRoom).toBe(server.settings.maxPendingBytes);
});

test("a crowd of requests that arrive together are all answered", async () => {
  const server = await start();
  expect(await Promise.all(times(200, { goals: [EASY] }).map(server.outcomes))).toEqual(times(200, ["convertible"]));
});

test("a deadline is answered even if the worker never does", async () => {
  const server = await startApp({ workers: 1 });
  server.pool.threads[0].runShard = () => new Promise(() => {});
  const { body } = await server.post("/v1/convert", {
    goals: [{ ...EASY, id: "waiting" }],
    limits: { deadlineMs: 20 },
  });
  expect(body.results).toEqual([{ id: "waiting", verdict: "unknown", reason: "deadline", steps: 0, ms: 0 }]);
});

describe("admission", () => {
  test("refuses a request past the count, and takes it once there is room", async () => {
    const server = await start({ maxRequests: 1 });
    const loop = await server.stream("/v1/convert", { goals: [LOOP], limits: PATIENT });
    const { status, headers, body } = await server.post("/v1/convert", { goals: [EASY] });
    expect([status, headers.get("retry-after"), body.code]).toEqual([429, "1", "too_many_requests"]);
    expect((await server.get("/healthz")).status).toBe(200);
    loop.hangUp();
    await idle(server);
    expect(await server.outcomes({ goals: [EASY] })).toEqual(["convertible"]);
  });

  test("refuses a large body past the bytes, but not a small one", async () => {
    const server = await start({ maxBodyBytes: "1MiB", maxPendingBytes: "1MiB" });
    const padded = (goal) => ({ goals: [{ ...goal, id: "x".repeat(700_000) }], limits: PATIENT });
    const loop = await server.stream("/v1/convert", padded(LOOP));
    for (const [body, headers] of [
      [padded(EASY)],
      [gzipSync(JSON.stringify(padded(EASY))), { "content-encoding": "gzip" }],
    ]) {
      const refusal = await server.post("/v1/convert", body, headers);
      expect([refusal.status, refusal.headers.get("retry-after"), refusal.body.code]).toEqual([503, "1", "overloaded"]);
    }
    expect(await server.outcomes({ goals: [EASY] })).toEqual(["convertible"]);
    loop.hangUp();
    await idle(server);
    expect(await server.outcomes(padded(EASY))).toEqual(["convertible"]);
  });

  test("gives up on a body that never comes", async () => {
    const server = await start({ clientTimeoutMs: 1000 });
    const outgoing = request(`${server.url}/v1/convert`, {
      method: "POST",
      headers: { ...JSON_TYPE, "content-length": 100_000 },
    });
    outgoing.on("error", () => {}).write("{");
    const [response] = await once(outgoing, "response");
    expect(response.statusCode).toBe(408);
    await idle(server);
    expect(server.admission.bytes).toBe(0);
  });
});
