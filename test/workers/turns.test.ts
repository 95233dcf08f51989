/** A shard runs here with no thread, on a clock that ticks each time it is read, so that time is as repeatable as fuel. */
import { afterEach, describe, expect, test, vi } from "vitest";
import { outlineOf } from "../../src/body/body.js";
import { batchEnvelope } from "../../src/body/envelope.js";
import { BatchState } from "../../src/pool/shared/batch-state.js";
import { sharedBytes } from "../../src/pool/slab.js";
import { resolveSettings } from "../../src/settings/index.js";
import { Environments } from "../../workers/environments.js";
import { MemoryWatch } from "../../workers/memory.js";
import { Shard } from "../../workers/shard.js";
import { batchOf, EASY, LOOP, times } from "../support/service.js";

const GIB = 2 ** 30;
const { declarations } = batchOf("");
const goalOf = (size) => batchOf(`goal : even (mul ${size} 100) = true`).goals[0];

afterEach(() => vi.unstubAllGlobals());

/**
 * The budget has `fuel` or `ms`. Gives what was used of each, the goals that were decided, and those that
 * sent a profile before they were stopped.
 */
async function run(goals, { fuel = 1e15, ms = 1e9 } = {}, options = {}) {
  const body = await outlineOf(Buffer.from(JSON.stringify({ declarations, goals, options })), 1e6);
  const { prelude } = batchEnvelope(body, resolveSettings({}, {}));
  const state = new BatchState(sharedBytes(BatchState.bytesFor(goals.length, 1)), goals.length);
  const task = {
    address: [0, 0],
    thread: 0,
    kind: "convert",
    environment: null,
    body: body.bytes,
    prelude,
    cuts: body.outline.cuts,
    state: state.memory,
    fuel,
    goalFuel: fuel,
    msLeft: ms,
    streaming: false,
  };
  const memory = new MemoryWatch(
    { heapBytes: GIB, largeBodyHeapBytes: GIB, youngBytes: 0 },
    () => [],
    () => {},
  );
  const decided = [];
  const profiled = new Set();
  let clock = 0;
  vi.stubGlobal("performance", { now: () => ++clock / 10 });
  const shard = new Shard(task, new Environments(GIB), memory, ({ indices, outcomes, profiles }) => {
    decided.push(...indices.filter((_, i) => outcomes[i] === "convertible"));
    if (state.stopped === null) for (const [index] of profiles ?? []) profiled.add(index);
  });
  while (shard.run(performance.now() + 1) !== "done") if (performance.now() >= ms) state.stop("deadline");
  vi.unstubAllGlobals();
  return { fuel: state.spent, ms: clock / 10, decided, profiled };
}

describe.each(["fuel", "ms"])("with too little %s", (unit) => {
  test.each([
    [2, 0.9, 40_000],
    [5, 0.9, 40_000],
    [20, 0.5, 200],
    [100, 0.9, 100],
    [400, 0.6, 20],
  ])(
    "%i equal goals, with %d of what they need, finish two thirds of what running in turn would",
    async (count, part, size) => {
      const one = (await run([goalOf(size), goalOf(size)]))[unit] - (await run([goalOf(size)]))[unit];
      const { decided } = await run(times(count, goalOf(size)), { [unit]: part * count * one });
      expect(decided.length).toBeGreaterThanOrEqual((2 / 3) * Math.floor(part * count));
    },
  );

  test("a loop in front costs its neighbours a few goals' worth", async () => {
    const goals = times(40, goalOf(100));
    const { decided } = await run([LOOP, ...goals], { [unit]: 1.3 * (await run(goals))[unit] });
    expect(decided).toHaveLength(40);
  });

  test("a goal behind 30 loops gets half of an equal share", async () => {
    const need = (await run([goalOf(100)]))[unit];
    const { decided } = await run([...times(30, LOOP), goalOf(100), EASY], { [unit]: 2.5 * 32 * need });
    expect(decided).toEqual([31, 30]);
  });
});

test("every goal sends a profile ahead of the deadline", async () => {
  const { profiled } = await run(times(3, LOOP), { ms: 20 }, { explain: true });
  expect(profiled).toEqual(new Set([0, 1, 2]));
});
