import { describe, expect, test } from "vitest";
import { batchOf, EASY, idle, LOOP, PATIENT, start, startApp, times, until } from "../support/service.js";

test("small requests are answered while the only worker decodes one huge term", async () => {
  const server = await start({ workers: 1, workerHeapBytes: "1536MiB" });
  const deep = `${'{"lam":'.repeat(400_000)}{"var":0}${"}".repeat(400_000)}`;
  let decoding = true;
  const large = server
    .post("/v1/convert", `{"terms":[${deep}],"goals":[],"limits":{"deadlineMs":100000}}`)
    .finally(() => {
      decoding = false;
    });
  await until(() => server.pool.tasks === 1);
  let answered = 0;
  for (; decoding; answered++) expect(await server.outcomes({ goals: [EASY] })).toEqual(["convertible"]);
  expect((await large).status).toBe(200);
  expect(answered).toBeGreaterThan(5);
});

test.each([1, 2])("large bodies leave one of %i workers to small requests", async (workers) => {
  const server = await start({ workers });
  const large = { goals: [{ ...LOOP, id: "x".repeat(5_000_000) }], limits: PATIENT };
  const streams = await Promise.all(times(2, large).map((body) => server.stream("/v1/convert", body)));
  expect([server.pool.tasks, server.pool.quietest().tasks]).toEqual([2, 0]);
  for (const stream of streams) stream.hangUp();
  await idle(server);
});

describe("a reader that stops reading", () => {
  const name = "n".repeat(200_000);
  const batch = {
    declarations: [{ axiom: name }],
    terms: [{ const: name }],
    goals: times(600, { term: { ref: 0 } }),
    limits: PATIENT,
  };
  const waiting = (server) => server.settings.maxPendingBytes - server.pool.answerRoom;

  test("pauses its own batch, which goes on when it does", async () => {
    const server = await start({ workers: 1 });
    const stream = await server.stream("/v1/normalize", batch);
    await until(() => waiting(server) > 500_000);
    for (let i = 0; i < 300; i++) {
      expect(await server.outcomes({ goals: [EASY] })).toEqual(["convertible"]);
      expect(waiting(server)).toBeLessThan(2_000_000);
    }
    expect(server.pool.tasks).toBe(1);
    const lines = await stream.rest();
    expect(lines.pop().done).toBe(true);
    expect(lines.filter(({ term }) => term !== undefined)).toHaveLength(600);
  });

  test("is dropped in the end", async () => {
    const server = await start({ workers: 1, clientTimeoutMs: 1000 });
    await server.stream("/v1/normalize", batch);
    await idle(server);
    expect(waiting(server)).toBe(0);
  });

  test("is not confused with one that waits for a long goal", async () => {
    const server = await start({ workers: 1, clientTimeoutMs: 1000 });
    expect(await server.outcomes({ goals: [LOOP], limits: { deadlineMs: 2500 } })).toEqual(["deadline"]);
  });

  test("cannot be got round by asking for one JSON answer", async () => {
    const server = await start({ maxBodyBytes: "1MiB", maxPendingBytes: "1MiB" });
    const { body } = await server.post("/v1/normalize", batch);
    expect(body.results.filter(({ term }) => term !== undefined)).toHaveLength(5);
    expect(body.results.filter(({ reason }) => reason === "memory")).toHaveLength(595);
  });
});

test("a long goal takes the same steps however its batch is shared out", async () => {
  const server = await startApp();
  const batch = batchOf("goal : even (mul 1200 1200) = true");
  const stepsOf = async (count) => {
    const { body } = await server.post("/v1/convert", {
      ...batch,
      goals: times(count, batch.goals[0]),
      limits: PATIENT,
    });
    return body.results.map(({ verdict, steps }) => ({ verdict, steps }));
  };
  const [alone] = await stepsOf(1);
  expect(alone.steps).toBeGreaterThan(50_000);
  expect(await stepsOf(80)).toEqual(times(80, { ...alone, verdict: "convertible" }));
});
