/** The verdict reaches the client even if its worker has nothing more to say. */
import { expect, test, vi } from "vitest";
import { BatchState } from "../../src/pool/shared/batch-state.js";
import { batchOf, PATIENT, start, until } from "../support/service.js";
import { SLOW_WITNESS, slowWitness } from "../support/slow-witness.js";

const options = { explain: true };

/** Asks for a slow witness, and waits until the worker is making it. */
async function explaining(server) {
  const runShard = vi.spyOn(server.pool.threads[0], "runShard");
  const answer = server.post("/v1/convert", { ...SLOW_WITNESS, goals: [slowWitness(24)], options, limits: PATIENT });
  const stateOf = (attempt) => {
    const call = runShard.mock.calls[attempt];
    return call && new BatchState(call[0].state, 1);
  };
  await until(() => stateOf(0)?.rulingOn(0));
  return { result: answer.then(({ body }) => body.results[0]), stateOf };
}

test("when no report comes", async () => {
  const server = await start({ workers: 1 });
  const { result } = await explaining(server);
  server.pool.workers.inbox.receive = () => {};
  server.admission.cancelAll();
  expect(await result).toMatchObject({ verdict: "not_convertible", omitted: { witness: "cancelled" } });
  expect((await result).steps).toBeGreaterThan(1e6);
});

test("when the worker dies again and again", async () => {
  const server = await start({ workers: 1 });
  const { result, stateOf } = await explaining(server);
  for (let attempt = 0; server.admission.requests > 0; attempt++) {
    await until(() => server.admission.requests === 0 || stateOf(attempt)?.runningOn(0) === 0);
    await Promise.all(server.pool.workers.piscina.threads.map((worker) => worker.terminate()));
  }
  expect(await result).toMatchObject({ verdict: "not_convertible", omitted: { witness: "internal" } });
});

test("when the witness fills the heap", async () => {
  const server = await start({ workers: 1, workerHeapBytes: "64MiB" });
  // Compiled code cannot read a bare `S` back, so the interpreter has to compute.
  const batch = batchOf(`
    def exp n := match n with | O => 1 | S p => mul 2 (exp p) end
    goal _ f : f S (exp 19) = f S (S (exp 19))
  `);
  const { body } = await server.post("/v1/convert", { ...batch, options, limits: PATIENT });
  expect(body.results).toMatchObject([{ verdict: "not_convertible", omitted: { witness: "memory" } }]);
});

test("when the server has no room for the evidence", async () => {
  const server = await start({ workers: 1 });
  server.pool.answerRoom = 0;
  const batch = batchOf("goal : add 2 2 = 5");
  const { body } = await server.post("/v1/convert", { ...batch, options: { ...options, profile: true } });
  expect(body.results).toMatchObject([
    { verdict: "not_convertible", omitted: { witness: "memory", profile: "memory" } },
  ]);
});
