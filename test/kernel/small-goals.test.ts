import { expect, test } from "vitest";
import { ask, batchOf, convertAll, unconfirmed } from "../evidence/support.js";
import { times } from "../support/terms.js";

test("sides that are one term cost the same at any size, and the verifier confirms them", () => {
  const names = times(40, (i) => `v${i}`).join(" ");
  const terms = ["v0", "loop (exp v1)", `v0 ${names}`, `fun y => ${"v2 (".repeat(3000)}y${")".repeat(3000)}`];
  const batch = batchOf(terms.map((term) => `goal _ ${names} (z := exp v3) : (${term}) = (${term})`).join("\n"));
  const results = convertAll(batch, { certificate: true });
  expect(new Set(results.map(({ verdict, steps }) => `${verdict} in ${steps}`)).size).toBe(1);
  expect([results[0].verdict, unconfirmed(batch, results)]).toEqual(["convertible", []]);
});

test("one shape over other variables is not one term", () => {
  expect(ask("goal _ f x y : f x != f y").verdict).toBe("not_convertible");
});

test("a profile says that the sides were equal", () => {
  expect(ask("goal _ f x : f x = f x", { profile: true }).profile.branches).toMatchObject([{ label: "equal terms" }]);
});
