/** A worker holds bare verdicts back, to post many at a time. None is lost for that. */
import { expect, test, vi } from "vitest";
import { BatchState } from "../../src/pool/shared/batch-state.js";
import { EASY, FALSE, LOOP, PATIENT, start, until } from "../support/service.js";

const BARE = ["convertible", "not_convertible"].map((verdict) => ({
  verdict,
  steps: expect.any(Number),
  ms: expect.any(Number),
}));

/** Waits until two goals are decided, and their worker has only a loop left. */
async function looping(server) {
  const runShard = vi.spyOn(server.pool.threads[0], "runShard");
  const answer = server.post("/v1/convert", { goals: [EASY, FALSE, LOOP], limits: PATIENT });
  const stateOf = (attempt) => runShard.mock.calls[attempt] && new BatchState(runShard.mock.calls[attempt][0].state, 3);
  await until(() => stateOf(0)?.rulingOn(1));
  return { results: answer.then(({ body }) => body.results), stateOf };
}

test("when no report comes", async () => {
  const server = await start({ workers: 1 });
  server.pool.workers.inbox.receive = () => {};
  const { results } = await looping(server);
  server.admission.cancelAll();
  expect(await results).toEqual([...BARE, expect.objectContaining({ reason: "cancelled" })]);
});

test("when the worker dies, they are not sought again", async () => {
  const server = await start({ workers: 1 });
  const { results, stateOf } = await looping(server);
  await server.pool.workers.piscina.threads[0].terminate();
  await until(() => stateOf(1));
  expect(stateOf(1).unsettled).toBe(1);
  server.admission.cancelAll();
  expect(await results).toEqual([...BARE, expect.objectContaining({ reason: "cancelled" })]);
});
