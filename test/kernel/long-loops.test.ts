import { expect, test } from "vitest";
import { normalizeIn, open } from "../support/kernel.js";

test("a loop that outlasts every count of the schedule still ends by its fuel", () => {
  const self = { lam: { app: [{ var: 0 }, { var: 0 }] } };
  const result = normalizeIn(open({ declarations: [] }), { term: { app: [self, self] } }, { fuel: 2e10 });
  expect(result).toMatchObject({ verdict: "unknown", reason: "fuel" });
});
