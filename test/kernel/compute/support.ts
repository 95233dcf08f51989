/** Runs the computing contestant by itself, from the first step. */
import { complete, type OpenBatch } from "../../../src/engine/index.js";
import { GAVE_UP } from "../../../src/kernel/compute/computation.js";
import { comparingCompiled, normalizingCompiled } from "../../../src/kernel/compute/tasks.js";
import { decodeConversion, decodeNormalization } from "../../../src/kernel/syntax/goals.js";
import { verify } from "../../../src/verifier/index.js";
import { open } from "../../support/kernel.js";

function problemOf(theory, decoded, { decoder: { environment } }: OpenBatch) {
  const { eta = true, opaque = [] } = theory.options ?? {};
  const constants = new Set(opaque.map((name) => environment.constant(name)));
  return { ...decoded, levels: environment.cache.levels, opaque: constants, eta };
}

export function start(theory, goal, batch: OpenBatch = open(theory)) {
  return comparingCompiled(problemOf(theory, complete(decodeConversion(batch.decoder, goal, 0)), batch));
}

/** The normal form, or "gave up" or "fuel". */
export function computeNormalForm(theory, goal, { batch = open(theory), fuel = 2_000_000 } = {}) {
  const { fold = false, whnf = false } = theory.options ?? {};
  const decoded = complete(decodeNormalization(batch.decoder, goal, 0));
  const computation = normalizingCompiled(problemOf(theory, decoded, batch), { fold, whnf });
  const outcome = computation.advance(fuel);
  computation.discard();
  return outcome ?? "fuel";
}

/** The verdict, which may also be "gave up" or "fuel". `overshoot` is the most steps that one slice took. */
export function compute(theory, goal, { batch = open(theory), fuel = 2_000_000, slice = fuel } = {}) {
  const computation = start(theory, goal, batch);
  let [outcome, bytes, overshoot] = [null, 0, 0];
  while (outcome === null && computation.steps < fuel) {
    const before = computation.steps;
    outcome = computation.advance(Math.min(slice, fuel - before));
    bytes = Math.max(bytes, computation.bytes);
    overshoot = Math.max(overshoot, computation.steps - before);
  }
  const figures = { steps: computation.steps, bytes, overshoot };
  computation.discard();
  if (outcome === null || outcome === GAVE_UP) return { verdict: outcome ?? "fuel", ...figures };
  const certificate = outcome.holds ? { version: 1, proof: 0 } : { version: 1, path: outcome.path };
  return { verdict: outcome.holds ? "convertible" : "not_convertible", ...figures, certificate };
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
    return isConfirmed && expected(goal) === verdict ? [] : [{ id: goal.id, verdict, certificate, replay: replays[i] }];
  });
  return { decided: decided.length, wrong };
}
