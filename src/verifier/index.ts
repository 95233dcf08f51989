/** `defeq/verifier`: replays certificates (docs/certificate-format.md). It depends on nothing, and shares no code with the engine. */
import type { Batch, EnvironmentBody } from "../wire/index.js";
import { type Outcome, Replay, Theory } from "./replay.js";

/** `error.pointer` is a JSON pointer into the batch. */
export type Result = Outcome & { id?: string; steps: number };

const DEFAULT_GOAL_FUEL = 100_000_000;

/**
 * Gives, for each goal, the verdict that its `certificate` shows, or `unknown` and why. `environments` are the bodies of
 * the batch's stored environment and of its parents, outermost first. `limits.goalFuel` (100,000,000 by default) and
 * `limits.fuel` bound the steps. The certificates may be any JSON, but the rest must have the shape of its type.
 */
export function verify(batch: Batch, environments: EnvironmentBody[] = []): Result[] {
  const parent = environments.reduce<Theory | undefined>((outer, body) => new Theory(body, outer), undefined);
  const theory = new Theory(batch, parent);
  let { fuel = Number.POSITIVE_INFINITY, goalFuel = DEFAULT_GOAL_FUEL } = batch.limits ?? {};
  return batch.goals.map((goal, index) => {
    const replay = new Replay(theory, goal, Math.min(fuel, goalFuel));
    let outcome: Outcome | null = null;
    while (outcome === null) outcome = replay.advance(1_000_000);
    fuel -= replay.steps;
    if ("error" in outcome && outcome.error) outcome.error.pointer = `/goals/${index}${outcome.error.pointer}`;
    return { ...(goal.id !== undefined && { id: goal.id }), ...outcome, steps: replay.steps };
  });
}
