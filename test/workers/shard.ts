/** A shard runs here with no thread, on a clock that ticks each time it is read, so that time is as repeatable as fuel. */
import { onTestFinished, vi } from "vitest";
import { outlineOf } from "../../src/body/body.js";
import { batchEnvelope } from "../../src/body/envelope.js";
import { BatchState } from "../../src/pool/shared/batch-state.js";
import { sharedBytes } from "../../src/pool/slab.js";
import { resolveSettings } from "../../src/settings/index.js";
import { Environments } from "../../workers/environments.js";
import { MemoryWatch } from "../../workers/memory.js";
import { Shard } from "../../workers/shard.js";
import { batchOf } from "../support/service.js";

const GIB = 2 ** 30;

/**
 * Gives what was used of `fuel` and `ms`, the goals that were convertible in their order, those that sent a profile before
 * they were stopped, and all results by index.
 */
export async function run(
  goals,
  { fuel = 1e15, ms = 1e9, declarations = batchOf("").declarations, options = {} } = {},
) {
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
  const results = [];
  const profiled = new Set();
  let clock = 0;
  onTestFinished(() => void vi.unstubAllGlobals());
  vi.stubGlobal("performance", { now: () => ++clock / 10 });
  const shard = new Shard(task, new Environments(GIB), memory, ({ indices, outcomes, texts, profiles }) => {
    if (state.stopped === null) for (const [index] of profiles ?? []) profiled.add(index);
    decided.push(...indices.filter((_, i) => outcomes[i] === "convertible"));
    for (const [i, index] of indices.entries()) results[index] = JSON.parse(`{${texts[i]}}`);
  });
  while (shard.run(performance.now() + 1) !== "done") if (performance.now() >= ms) state.stop("deadline");
  vi.unstubAllGlobals();
  return { fuel: state.spent, ms: clock / 10, decided, profiled, results };
}
