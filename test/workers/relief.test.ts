import { expect, test } from "vitest";
import { Holder } from "../../workers/holder.js";
import { Relief } from "../../workers/relief.js";

const BUDGET = 100;

class Growing extends Holder {
  growing = true;
  drops = 0;
  hasGivenUp = false;

  constructor(kept) {
    super();
    this.kept = kept;
  }

  drop() {
    this.drops++;
    this.kept = 0;
  }

  giveUp() {
    this.hasGivenUp = true;
  }
}

/** A worker whose heap holds exactly what its holders keep. Calling it says that the heap is full. */
function workerOf(...holders) {
  const live = () => holders.reduce((sum, { kept }) => sum + kept, 0);
  const relief = new Relief({ budget: BUDGET, idleBytes: 0, live, clearCaches() {} });
  const tasks = holders.map((holder) => ({ single: true, holders: () => [holder], dropSpare: () => false }));
  return () => relief.relieve(tasks);
}

test("a small neighbour keeps its work while a goal outgrows the heap", () => {
  const [small, large] = [new Growing(6), new Growing(85)];
  const relieve = workerOf(small, large);
  relieve();
  large.kept = 105;
  relieve();
  expect(large.hasGivenUp).toBe(true);
  expect(small).toMatchObject({ drops: 0, waiting: false, hasGivenUp: false });
});

test("a large neighbour makes way for a goal that fits alone, and waits", () => {
  const [neighbour, favourite] = [new Growing(30), new Growing(75)];
  workerOf(neighbour, favourite)();
  expect(neighbour).toMatchObject({ drops: 1, waiting: true, hasGivenUp: false });
  expect(favourite).toMatchObject({ drops: 0, hasGivenUp: false });
});
