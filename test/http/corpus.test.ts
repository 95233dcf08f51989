import { existsSync, readdirSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { outcomeOf, shared } from "../support/service.js";

const directory = new URL("../../../shared/corpus/", import.meta.url);
const present = existsSync(directory);
if (!present) console.warn("The corpus tests are skipped: there is no ../shared/corpus.");

const SUFFIX = ".expected.json";
const names = present
  ? readdirSync(directory).flatMap((file) => (file.endsWith(SUFFIX) ? file.slice(0, -SUFFIX.length) : []))
  : [];
const STEP_BOUNDS = { "rocq-paper": 20_000, "lean-paper": 20_000, rules: 200_000 };

function read(file) {
  const url = new URL(file, directory);
  return JSON.parse(
    String(existsSync(url) ? readFileSync(url) : gunzipSync(readFileSync(new URL(`${file}.gz`, directory)))),
  );
}

describe.skipIf(!present)("the corpus over HTTP", () => {
  const one = shared({ workers: 1, workerHeapBytes: "2GiB" });
  const two = shared({ workers: 2, workerHeapBytes: "2GiB" });

  async function resultsOf(server, batch) {
    const { status, body, text } = await server.post("/v1/convert", batch);
    expect(status, text.slice(0, 500)).toBe(200);
    return body.results;
  }

  test("has batches", () => {
    expect(names.length).toBeGreaterThan(0);
  });

  describe.each(names)("%s", (name) => {
    function expectVerdicts(batch, results) {
      const expected = read(name + SUFFIX);
      expect(results.map(({ id }) => id)).toEqual(batch.goals.map(({ id }) => id));
      const wrong = results.filter((result) => result.verdict !== expected[result.id].verdict);
      expect(wrong.map((result) => `${result.id}: ${outcomeOf(result)}`)).toEqual([]);
      expect(results.filter(({ steps }) => steps > (STEP_BOUNDS[name] ?? Number.POSITIVE_INFINITY))).toEqual([]);
    }

    test("has its verdicts, in the same steps on one worker as on two with the environment stored", async () => {
      const batch = read(`${name}.json`);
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
      const batch = read(`${name}.json`);
      batch.limits = { ...batch.limits, deadlineMs: 100_000 };
      batch.goals = batch.goals.map((goal) => ({ ...goal, lhs: goal.rhs, rhs: goal.lhs }));
      expectVerdicts(batch, await resultsOf(two, batch));
    });
  });
});
