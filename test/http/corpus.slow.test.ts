import { describe, expect, test } from "vitest";
import { available, readBatch } from "../../corpus/index.js";
import { outcomeOf, sharedApp } from "../support/service.js";

const STEP_BOUNDS = { paper: 20_000, "rocq-paper": 20_000, "lean-paper": 20_000, rules: 200_000 };

describe("the corpus over HTTP", () => {
  const one = sharedApp({ workers: 1, workerHeapBytes: "2GiB" });
  const two = sharedApp({ workers: 2, workerHeapBytes: "2GiB" });

  async function resultsOf(server, batch) {
    const { status, body, text } = await server.post("/v1/convert", batch);
    expect(status, text.slice(0, 500)).toBe(200);
    return body.results;
  }

  describe.each(available())("%s", (name) => {
    function expectVerdicts(batch, results) {
      const { expected } = readBatch(name);
      expect(results).not.toEqual([]);
      expect(results.map(({ id }) => id)).toEqual(batch.goals.map(({ id }) => id));
      const wrong = results.filter((result) => result.verdict !== expected[result.id].verdict);
      expect(wrong.map((result) => `${result.id}: ${outcomeOf(result)}`)).toEqual([]);
      expect(results.filter(({ steps }) => steps > (STEP_BOUNDS[name] ?? Number.POSITIVE_INFINITY))).toEqual([]);
    }

    test("has its verdicts, in the same steps on one worker as on two with the environment stored", async () => {
      const { batch } = readBatch(name);
      batch.limits = { ...batch.limits, deadlineMs: 100_000 };
      const alone = await resultsOf(one, batch);
      expectVerdicts(batch, alone);

      const { declarations = [], ...rest } = batch;
      const environment = await two.upload({ declarations, terms: batch.terms });
      const together = await resultsOf(two, { ...rest, environment });
      expectVerdicts(batch, together);
      expect(together.map(({ id, steps }) => `${id}: ${steps}`)).toEqual(
        alone.map(({ id, steps }) => `${id}: ${steps}`),
      );
    });

    test("has its verdicts with the sides swapped", async () => {
      const { batch } = readBatch(name);
      batch.limits = { ...batch.limits, deadlineMs: 100_000 };
      batch.goals = batch.goals.map((goal) => ({ ...goal, lhs: goal.rhs, rhs: goal.lhs }));
      expectVerdicts(batch, await resultsOf(two, batch));
    });
  });
});
