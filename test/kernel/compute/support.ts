/** Runs the computing contestant by itself, from the first step. */
import { complete, type OpenBatch } from "../../../src/engine/index.js";
import { Computation, GAVE_UP, SIZES, type Sizes } from "../../../src/kernel/compute/computation.js";
import { decodeConversion } from "../../../src/kernel/syntax/goals.js";
import { verify } from "../../../src/verifier/index.js";
import { open } from "../../support/kernel.js";

/** It pauses every few calls, and collects at nearly every pause. */
export const TINY: Sizes = { ...SIZES, quantum: 128, nursery: 64 };

export function start(theory, goal, sizes = SIZES, batch: OpenBatch = open(theory)): Computation {
  const { environment } = batch.decoder;
  const { eta = true, opaque = [] } = theory.options ?? {};
  const decoded = complete(decodeConversion(batch.decoder, goal, 0));
  const constants = new Set(opaque.map((name) => environment.constant(name)));
  return new Computation({ ...decoded, levels: environment.cache.levels, opaque: constants, eta }, sizes);
}

/** The verdict, which may also be "gave up" or "fuel". */
export function compute(theory, goal, { sizes = SIZES, batch = open(theory), fuel = 2_000_000, slice = fuel } = {}) {
  const computation = start(theory, goal, sizes, batch);
  let outcome = null;
  let bytes = 0;
  while (outcome === null && computation.steps < fuel) {
    outcome = computation.advance(Math.min(slice, fuel - computation.steps));
    bytes = Math.max(bytes, computation.bytes);
  }
  const { steps } = computation;
  computation.discard();
  if (outcome === null || outcome === GAVE_UP) return { verdict: outcome ?? "fuel", steps, bytes };
  const certificate = outcome.holds ? { version: 1, proof: 0 } : { version: 1, path: outcome.path };
  return { verdict: outcome.holds ? "convertible" : "not_convertible", steps, bytes, certificate };
}

/** How many goals it decides, and those on which it contradicts `expected` or the verifier rejects its certificate. */
export function check(batch, expected, settings = {}) {
  const opened = open(batch);
  const decided = batch.goals
    .map((goal) => ({ goal, ...compute(batch, goal, { ...settings, batch: opened }) }))
    .filter(({ certificate }) => certificate !== undefined);
  const goals = decided.map(({ goal, certificate }) => ({ ...goal, certificate }));
  const replays = verify({ ...batch, goals, limits: { goalFuel: 100_000 } });
  const wrong = decided.flatMap(({ goal, verdict, certificate }, i) => {
    const isConfirmed = replays[i].verdict === verdict || replays[i].reason === "fuel";
    const isExpected = (expected(goal) ?? verdict) === verdict;
    return isConfirmed && isExpected ? [] : [{ id: goal.id, verdict, certificate, replay: replays[i] }];
  });
  return { decided: decided.length, wrong };
}
