import { expect, test } from "vitest";
import { readBatch } from "../../../corpus/index.js";
import { tuned } from "../../support/tuned.js";
import { check } from "./support.js";

/** How many goals of each batch it decides alone. It gives up on the others, or they need a choice that it cannot make. */
const DECIDED = { rules: 36, paper: 11, reports: 5 };

test.for(Object.entries(DECIDED))("on %s, compiled code agrees with the corpus and the verifier", ([name, least]) => {
  const { batch, expected } = readBatch(name);
  const { decided, wrong } = tuned({ quantum: 4096, nursery: 8192 }, () =>
    check(batch, ({ id }) => expected[id].verdict, { fuel: 30_000 }),
  );
  expect(wrong).toEqual([]);
  expect(decided).toBeGreaterThanOrEqual(least);
});
