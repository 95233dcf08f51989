/** Runs batches on the kernel directly, and checks after every goal that no branch is left alive. */
import { complete, type Environment, type OpenBatch, openBatch, type Run, TermCache } from "../../src/engine/index.js";
import type * as Wire from "../../src/wire/index.js";
import type { Theory } from "./reference.js";

export interface Settings {
  /** By default, the empty environment of a new cache. */
  parent?: Environment;
  fuel?: number;
  /** Steps for each call of `advance`. */
  slice?: number;
}

export interface Outcome {
  verdict: Wire.Verdict;
  reason?: Wire.Reason;
  steps: number;
}

const FUEL = 1_000_000;

export const open = (theory: Theory, parent = new TermCache().empty): OpenBatch => complete(openBatch(parent, theory));

export function finish<T>(run: Run<T>, slice = FUEL): NonNullable<ReturnType<Run<T>["advance"]>> {
  let result = run.advance(slice);
  while (result === null) result = run.advance(slice);
  if (run.liveBranches !== 0) throw new Error(`${run.liveBranches} branches outlived their goal`);
  return result as NonNullable<typeof result>;
}

export function decideIn(batch: OpenBatch, goal: Wire.ConvertGoal, { fuel = FUEL, slice }: Settings = {}): Outcome {
  const run = complete(batch.convert(goal, 0, fuel));
  const result = finish(run, slice);
  return { verdict: result.verdict, ...("reason" in result ? { reason: result.reason } : {}), steps: run.steps };
}

export const decide = (theory: Theory, goal: Wire.ConvertGoal, settings: Settings = {}): Outcome =>
  decideIn(open(theory, settings.parent), goal, settings);

export function decideAll(batch: Wire.Batch, settings: Settings = {}): Outcome[] {
  const opened = open(batch, settings.parent);
  return batch.goals.map((goal) => decideIn(opened, goal, settings));
}

export function normalizeIn(batch: OpenBatch, goal: Wire.NormalizeGoal, { fuel = FUEL, slice }: Settings = {}) {
  const run = complete(batch.normalize(goal, 0, fuel));
  return { ...finish(run, slice), steps: run.steps };
}

export const withOptions = <T extends Theory>(theory: T, options: Wire.Options): T => ({
  ...theory,
  options: { ...theory.options, ...options },
});
