import { expect, onTestFinished, test, vi } from "vitest";
import { batchOf, PATIENT, startApp, times, until } from "../support/service.js";

const { declarations, goals } = batchOf(
  "def spin n {struct n} := match n with | O => spin 1 | S p => spin p end  goal : spin 0 = 0",
);
const options = { explain: true };

test("a deadline brings each goal's profile, even if the worker's last report never comes", async () => {
  const server = await startApp({ workers: 1 });
  const { inbox } = server.pool.workers;
  const receive = inbox.receive.bind(inbox);
  const profiled = new Set();
  inbox.receive = (report) => {
    if (report.indices.length > 0) return;
    receive(report);
    for (const [index, text] of report.profiles ?? []) if (text.includes('"spin"')) profiled.add(index);
  };

  // The deadline comes when the test says, however long the worker waits for a processor.
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => void vi.useRealTimers());
  const limits = { deadlineMs: 400 };
  const answer = server.post("/v1/convert", { declarations, goals: times(3, goals[0]), options, limits });
  await until(() => profiled.size === 3);
  await vi.advanceTimersByTimeAsync(2 * limits.deadlineMs);
  const { body } = await answer;
  const profile = {
    definitions: [{ name: "spin" }],
    branches: expect.arrayContaining([expect.objectContaining({ id: 0 })]),
  };
  expect(body.results).toMatchObject(times(3, { reason: "deadline", profile }));
});

test("so does spent fuel, for goals that no worker still holds", async () => {
  const server = await startApp({ workers: 1 });
  const { body } = await server.post("/v1/convert", {
    declarations,
    goals: times(300, goals[0]),
    options,
    limits: { ...PATIENT, fuel: 3e6 },
  });
  expect(body.results).toMatchObject(times(300, { reason: "fuel", profile: { definitions: expect.any(Array) } }));
});
