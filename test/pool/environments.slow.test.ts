/** What it costs to bring many environments, or large ones, to the workers. */
import { expect, test } from "vitest";
import { LOOP, PATIENT, startApp, times } from "../support/service.js";

const alias = (name, of) => ({ def: name, value: { const: of } });
const same = (a, b) => ({ lhs: { const: a }, rhs: { const: b } });

/** Counts the links that the workers are sent. */
function countLinks(server) {
  const count = { links: 0 };
  for (const thread of server.pool.threads) {
    const call = thread.call.bind(thread);
    thread.call = (name, task, bytes) => {
      if (name === "load") count.links += task.ids.length;
      return call(name, task, bytes);
    };
  }
  return count;
}

test("a chain of 5,000 costs linear work and memory, also when workers take turns", async () => {
  const server = await startApp();
  const count = countLinks(server);
  const { pool, catalog } = server;
  let turn = 0;
  pool.quietest = () => pool.threads[turn++ % 2];
  let parent = await server.upload({ declarations: [{ axiom: "c0" }] });
  for (let i = 1; i < 5000; i++) parent = await server.upload({ parent, declarations: [alias(`c${i}`, `c${i - 1}`)] });
  expect(await server.outcomes({ environment: parent, goals: [same("c4999", "c0")] })).toEqual(["convertible"]);
  expect(count.links).toBeGreaterThanOrEqual(5000);
  expect(count.links).toBeLessThan(10 * 5000);
  expect(catalog.cache.bytes).toBeLessThan(1000 * 5000);
});

test("each worker decodes an environment once, however many requests want it at once", async () => {
  const server = await startApp();
  const count = countLinks(server);
  const environment = await server.upload({
    declarations: Array.from({ length: 5000 }, (_, i) => ({ axiom: `a${i}` })),
  });
  for (let round = 0; round < 2; round++) {
    const answers = await Promise.all(
      times(20, { environment, goals: [LOOP], limits: { ...PATIENT, fuel: 100_000 } }).map(server.outcomes),
    );
    expect(answers).toEqual(times(20, ["fuel"]));
  }
  expect([1, 2]).toContain(count.links);
});

test("a worker that has seen more environments than it can hold drops them, and decodes again what is asked for", async () => {
  const server = await startApp({ workers: 1, workerHeapBytes: "48MiB" });
  const ids = [];
  for (let n = 0; n < 60; n++) {
    const declarations = Array.from({ length: 5000 }, (_, i) => ({
      def: `e${n}.${i}`,
      value: { lam: { sort: 5000 * n + i } },
    }));
    ids.push(await server.upload({ declarations }));
  }
  const count = countLinks(server);
  expect(await server.outcomes({ environment: ids[0], goals: [same("e0.1", "e0.2")] })).toEqual(["not_convertible"]);
  expect(count.links).toBe(1);
});
