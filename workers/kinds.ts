/** The kinds of batch. They differ only in what they do with a goal. */
import type { Parts } from "../schemas/parts.js";
import {
  type Decision,
  type EngineRun,
  type Environment,
  type NormalForm,
  openBatch,
  openVerification,
  type Unknown,
  type Work,
} from "../src/engine/index.js";
import type { KindName } from "../src/pool/shared/messages.js";
import type * as Wire from "../src/wire/index.js";

export type Ending = Decision | NormalForm | Unknown;
export type GoalRun = EngineRun<Ending>;

/** Decodes one goal of an open batch. Throws InputError. */
export type StartGoal<Goal = never> = (goal: Goal, index: number, goalFuel: number) => Work<GoalRun>;

export const GOAL_PARTS = { convert: "ConvertGoal", verify: "VerifyGoal", normalize: "NormalizeGoal" } as const;

type Open<Goal> = (environment: Environment, batch: Wire.Batch<unknown>) => Work<StartGoal<Goal>>;

export const KINDS: { [Kind in KindName]: Open<Parts[(typeof GOAL_PARTS)[Kind]]> } = {
  *convert(environment, body) {
    const batch = yield* openBatch(environment, body);
    return batch.convert.bind(batch);
  },
  *verify(environment, body) {
    const batch = yield* openVerification(environment, body);
    return batch.verify.bind(batch);
  },
  *normalize(environment, body) {
    const batch = yield* openBatch(environment, body);
    return batch.normalize.bind(batch);
  },
};
