import { expect, test } from "vitest";
import { tuning } from "../../src/kernel/tuning.js";
import { checkSeeds } from "./suite.js";
import { LOW } from "./tunings.js";

checkSeeds(0, 63);

test("every threshold has low values to be tried at", () => {
  expect(Object.keys(LOW)).toEqual(Object.keys(tuning));
});
