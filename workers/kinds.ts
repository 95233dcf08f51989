/** Opens a batch of any kind from its bytes. The kinds differ only in what they do with a goal. */
import { check } from "../schemas/check.js";
import type { Parts } from "../schemas/parts.js";
import type { Span } from "../src/body/outline.js";
import { readGoal } from "../src/body/read-goal.js";
import { readJson } from "../src/body/read-json.js";
import { readPrelude } from "../src/body/read-prelude.js";
import {
  type Decision,
  type EngineRun,
  type Environment,
  InputError,
  type NormalForm,
  type OpenBatch,
  openBatch,
  openUnread,
  openVerification,
  type Unknown,
  type Work,
  wantsEvidence,
} from "../src/engine/index.js";
import type { ShardTask } from "../src/pool/shared/messages.js";
import { Cursor } from "../src/wire/cursor.js";
import type * as Wire from "../src/wire/index.js";
import { isExport, type Stored } from "./environments.js";
import { unlessRefused } from "./reading.js";

export type Ending = Decision | NormalForm | Unknown;
export type GoalRun = EngineRun<Ending>;

/** Decodes one goal of an open batch. Throws InputError. */
export type StartGoal = (index: number) => Work<GoalRun>;

type Task = Pick<ShardTask, "kind" | "prelude" | "cuts" | "goalFuel">;

/** `options` are parsed, and not yet checked. Throws InputError. */
export function* openTask(parent: Stored, task: Task, bytes: Buffer, options: unknown): Work<StartGoal> {
  const { kind, prelude, cuts, goalFuel } = task;
  function* parseGoal<Name extends keyof Parts>(name: Name, index: number): Work<Parts[Name]> {
    const pointer = `/goals/${index}`;
    return yield* check(name, yield* readJson(bytes, cuts[index] + 1, cuts[index + 1], pointer), pointer);
  }

  if (isExport(parent)) {
    if (kind === "verify")
      throw new InputError("invalid_value", "goals in Lean's terms have no certificates", "/environment");
    const { terms, options: checked } = yield* parsePrelude("LeanBatch", bytes, prelude, options);
    const batch = yield* parent.openBatch(terms, checked);
    return function* (index) {
      return kind === "convert"
        ? batch.convert(yield* parseGoal("LeanGoal", index), index, goalFuel)
        : batch.normalize(yield* parseGoal("LeanNormalizeGoal", index), index, goalFuel);
    };
  }

  if (kind === "verify") {
    const verification = yield* openVerification(parent, yield* parsePrelude("Batch", bytes, prelude, options));
    return function* (index) {
      return yield* verification.verify(yield* parseGoal("VerifyGoal", index), index, goalFuel);
    };
  }

  const batch =
    (yield* unlessRefused(openDirectly(parent, bytes, prelude, options))) ??
    (yield* openBatch(parent, yield* parsePrelude("Batch", bytes, prelude, options)));
  const parses = wantsEvidence((options ?? {}) as Wire.Options);
  return function* (index) {
    try {
      if (!parses) {
        const goal = yield* readGoal(kind, batch.decoder, new Cursor(bytes, cuts[index] + 1));
        return kind === "convert" ? batch.convertDecoded(goal, goalFuel) : batch.normalizeDecoded(goal, goalFuel);
      }
    } catch (error) {
      // As in `unlessRefused`, which would cost each goal two more generators.
      if (!(error instanceof InputError)) throw error;
    }
    return kind === "convert"
      ? yield* batch.convert(yield* parseGoal("ConvertGoal", index), index, goalFuel)
      : yield* batch.normalize(yield* parseGoal("NormalizeGoal", index), index, goalFuel);
  };
}

/** Null if the table is needed as values. */
function* openDirectly(
  parent: Environment,
  bytes: Buffer,
  { declarations, terms }: Partial<Record<string, Span>>,
  unchecked: unknown = {},
): Work<OpenBatch | null> {
  const options = yield* check("Options", unchecked);
  if (options.certificate || options.plan) return null;
  return yield* openUnread(parent, yield* readPrelude(bytes, declarations?.[0], terms?.[0]), options);
}

function* parsePrelude<Name extends "Batch" | "LeanBatch">(
  name: Name,
  bytes: Buffer,
  prelude: Task["prelude"],
  options: unknown,
): Work<Parts[Name]> {
  const batch: Record<string, unknown> = { goals: [], options };
  for (const key of ["declarations", "terms"]) {
    if (key in prelude) batch[key] = yield* readJson(bytes, ...prelude[key], `/${key}`);
  }
  return yield* check(name, batch);
}
