import { expect, test } from "vitest";
import { LOOP, times } from "../support/service.js";
import { run } from "./shard.js";

test("every goal sends a profile ahead of the deadline", async () => {
  const { profiled } = await run(times(3, LOOP), { ms: 20, options: { explain: true } });
  expect(profiled).toEqual(new Set([0, 1, 2]));
});
