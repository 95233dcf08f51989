/** The load generator is only of use if it notices faults, so here it meets servers that have them. */
import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { busy, steady } from "../../load/clients.js";
import { trendOf } from "../../load/memory.js";
import { generatedLibrary, smallWorkload } from "../../load/problems.js";
import { convert } from "../../load/scripts.js";
import { Tally } from "../../load/tally.js";
import { run } from "./programs.js";
import { pathOf, Replica } from "./replica.js";

const results = (response, ...all) => response.end(JSON.stringify({ results: all }));

/** Answers the second request by `misbehave`, and all others rightly. */
async function serverThat(misbehave) {
  let count = 0;
  const server = createServer(async (request, response) => {
    const [{ id }] = (await json(request)).goals;
    if (++count === 2) misbehave(response, id);
    else results(response, { id, verdict: "convertible" });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

describe.each([
  ["a busy client", (run, tally) => busy(run, tally, { connections: 2 }, convert(smallWorkload(1)))],
  ["a steady client", (run, tally) => steady(run, tally, 40, convert(smallWorkload(1)))],
])("%s", (_, drive) => {
  async function faultsOf(misbehave, mayRefuse = false) {
    const misbehaving = vi.fn(misbehave);
    const url = await serverThat(misbehaving);
    const tally = new Tally();
    await drive({ url, seconds: 0.1, mayRefuse }, tally);
    expect(misbehaving).toHaveBeenCalledOnce();
    return [...tally.faults.keys()];
  }

  test.each([
    ["wrong verdict", (response, id) => results(response, { id, verdict: "not_convertible" })],
    ["unknown (internal)", (response, id) => results(response, { id, verdict: "unknown", reason: "internal" })],
    ["another goal's id", (response) => results(response, { id: "other", verdict: "convertible" })],
    ["lost results", (response) => results(response)],
    ["status 500", (response) => response.writeHead(500).end()],
    ["status 429", (response) => response.writeHead(429, { "retry-after": "1" }).end()],
    ["lost request", (response) => response.socket.end()],
  ])("reports: %s", async (fault, misbehave) => {
    expect(await faultsOf(misbehave)).toEqual([expect.stringContaining(fault)]);
  });

  test("accepts a refusal under overload, but only with Retry-After", async () => {
    expect(await faultsOf((response) => response.writeHead(503, { "Retry-After": "1" }).end(), true)).toEqual([]);
    expect(await faultsOf((response) => response.writeHead(503).end(), true)).toEqual([
      "status 503 without Retry-After",
    ]);
  });
});

test("a leak counts as growth; warming up and garbage do not", () => {
  const grows = (bytesAt) => trendOf([...Array(600).keys()].map(bytesAt), 32).grows;
  expect(grows((second) => 500 + (second % 7) * 50 + second / 2)).toBe(true);
  expect(grows((second) => Math.min(5 * second, 800) + (second % 7) * 50)).toBe(false);
});

test("the generated library has both verdicts, and the service agrees with them", async () => {
  const { batch, outcomes } = generatedLibrary(100, 200);
  expect(new Set(outcomes).size).toBe(2);
  expect(await (await Replica.start(null)).outcomes(batch)).toEqual(outcomes);
});

test("a short soak finds no fault", async () => {
  const scenarios = ["small", "environments", "looping", "hangups"];
  const soak = run(process.execPath, [pathOf("dist/load/main.js"), "--soak", "2", "--workers", "2", ...scenarios]);
  const lines = [];
  soak.on("line", (line) => lines.push(line));
  expect(await soak.exited, lines.join("\n") + soak.errors).toBe(0);
  expect(lines.join("\n")).toMatch(/^small: goals +[1-9]/m);
});
