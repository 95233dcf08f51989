import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { verify } from "../../src/verifier/index.js";

// Users keep certificates, so this file is never written again. The numbers in `whens` break if the verifier shares differently.
const batch = JSON.parse(readFileSync(new URL("certificates-v1.json", import.meta.url), "utf8"));

test("the certificates of version 1, as they were released, are confirmed", () => {
  expect(batch.goals.some(({ certificate }) => certificate.whens?.length > 1)).toBe(true);
  const verdicts = verify({ ...batch, limits: { goalFuel: 1_000_000 } }).map(({ verdict }) => verdict);
  expect(verdicts).toEqual(batch.goals.map(({ id }) => id.split(":")[0]));
});
