import { expect, test } from "vitest";
import { COUNT } from "../support/slow-witness.js";
import { defeq } from "./command.js";

test("the report says which evidence is left out, and why", async () => {
  const input = `${COUNT} goal long : count 16 0u63 = 0u63`;
  const [{ steps }] = JSON.parse((await defeq(["check", "--json"], { input })).stdout).results;
  const { code, stdout } = await defeq(["check", "--fuel", String(steps)], { input });
  expect(stdout).toMatch(/FAILED +long +not convertible.*\n.*expected convertible\n +no witness: out of fuel\n/);
  expect(code).toBe(1);
});
