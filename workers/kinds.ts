/** The kinds of batch. They differ only in what they do with a goal. */
import { checkConvertGoal, checkNormalizeGoal, checkVerifyGoal } from "../schemas/index.js";
import {
  type Decision,
  type Environment,
  type NormalForm,
  openBatch,
  openVerification,
  type Run,
  type Unknown,
  type Work,
} from "../src/engine/index.js";
import type { KindName } from "../src/pool/shared/messages.js";
import type * as Wire from "../src/wire/index.js";

export type Ending = Decision | NormalForm | Unknown;
export type GoalRun = Pick<Run<Ending>, "steps" | "advance" | "unneed">;

/** Checks and decodes one goal of an open batch. Throws InputError. */
export type StartGoal = (goal: unknown, index: number, goalFuel: number) => Work<GoalRun>;

type Open = (environment: Environment, batch: Wire.Batch<unknown>) => Work<StartGoal>;

/**
 * Declared once, because a generator function made for each batch has a prototype and a hidden class of its own,
 * which keep the batch alive until a full collection.
 */
function* checkThenDecode<Goal>(checking: Work<Goal>, decode: (goal: Goal) => Work<GoalRun>): Work<GoalRun> {
  return yield* decode(yield* checking);
}

export const KINDS: Record<KindName, Open> = {
  *convert(environment, body) {
    const batch = yield* openBatch(environment, body);
    return (goal, index, goalFuel) =>
      checkThenDecode(checkConvertGoal(goal, index), (checked) => batch.convert(checked, index, goalFuel));
  },
  *verify(environment, body) {
    const batch = yield* openVerification(environment, body);
    return (goal, index, goalFuel) =>
      checkThenDecode(checkVerifyGoal(goal, index), (checked) => batch.verify(checked, index, goalFuel));
  },
  *normalize(environment, body) {
    const batch = yield* openBatch(environment, body);
    return (goal, index, goalFuel) =>
      checkThenDecode(checkNormalizeGoal(goal, index), (checked) => batch.normalize(checked, index, goalFuel));
  },
};
