import { expect, test } from "vitest";
import { batchOf, PATIENT, start, times } from "../support/service.js";

const { declarations, goals } = batchOf(
  "def spin n {struct n} := match n with | O => spin 1 | S p => spin p end  goal : spin 0 = 0",
);
const options = { explain: true };

test("a deadline brings each goal's profile, even if the worker's last report never comes", async () => {
  const server = await start({ workers: 1 });
  const { inbox } = server.pool.workers;
  const receive = inbox.receive.bind(inbox);
  inbox.receive = (report) => report.indices.length > 0 || receive(report);
  await server.post("/v1/convert", { declarations, goals, options, limits: { deadlineMs: 1000 } });
  const { body } = await server.post("/v1/convert", {
    declarations,
    goals: times(3, goals[0]),
    options,
    limits: { deadlineMs: 4000 },
  });
  const profile = {
    definitions: [{ name: "spin" }],
    branches: expect.arrayContaining([expect.objectContaining({ id: 0 })]),
  };
  expect(body.results).toMatchObject(times(3, { reason: "deadline", profile }));
});

test("so does spent fuel, for goals that no worker still holds", async () => {
  const server = await start({ workers: 1 });
  const { body } = await server.post("/v1/convert", {
    declarations,
    goals: times(300, goals[0]),
    options,
    limits: { ...PATIENT, fuel: 3e6 },
  });
  expect(body.results).toMatchObject(times(300, { reason: "fuel", profile: { definitions: expect.any(Array) } }));
});
