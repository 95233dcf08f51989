/** The verifier as the service runs it: after the checks of input that `/v1/convert` makes, and in slices. */

import { advanceReplay, StoredScope } from "../evidence/certificate/stored-scope.js";
import type { Run, Unknown } from "../kernel/run.js";
import type { Environment } from "../kernel/syntax/environment.js";
import { decodeConversion } from "../kernel/syntax/goals.js";
import { Replay, Theory } from "../verifier/replay.js";
import type * as Wire from "../wire/index.js";
import type { Work } from "../wire/work.js";
import { type BatchBody, type OpenBatch, openBatch } from "./batch.js";
import type { Decision } from "./evidenced.js";

/** Throws `InputError` as `openBatch` does. The verifier reads the request's own declarations as they were sent. */
export function* openVerification(parent: Environment, body: BatchBody): Work<Verification> {
  return new Verification(yield* openBatch(parent, body), new Theory(body, new StoredScope(parent)));
}

export class Verification {
  private readonly batch: OpenBatch;
  private readonly theory: Theory;

  constructor(batch: OpenBatch, theory: Theory) {
    this.batch = batch;
    this.theory = theory;
  }

  /** Throws `InputError` for a fault in the goal's terms. One in its certificate is a rejection. */
  *verify(goal: Wire.ConvertGoal, index: number, goalFuel = Infinity): Work<Run<Decision>> {
    yield* decodeConversion(this.batch.decoder, goal, index);
    return new Replaying(new Replay(this.theory, goal, goalFuel), index, goalFuel);
  }
}

class Replaying implements Run<Decision> {
  steps = 0;
  private readonly index: number;
  private readonly fuel: number;
  /** Null once it is over, so that a finished run holds no heap. */
  private replay: Replay | null;
  private outcome: Decision | Unknown | null = null;

  constructor(replay: Replay, index: number, fuel: number) {
    this.replay = replay;
    this.index = index;
    this.fuel = fuel;
  }

  get liveBranches(): number {
    return this.replay === null ? 0 : 1;
  }

  advance(steps: number): Decision | Unknown | null {
    if (this.replay === null) return this.outcome;
    const outcome = advanceReplay(this.replay, steps);
    this.steps = Math.min(this.replay.steps, this.fuel);
    if (outcome === null) return null;
    this.replay = null;
    this.outcome =
      outcome.verdict === "unknown" && outcome.error !== undefined
        ? { ...outcome, error: { ...outcome.error, pointer: `/goals/${this.index}${outcome.error.pointer}` } }
        : outcome;
    return this.outcome;
  }

  unneed(reason: Wire.Reason): Unknown {
    const unknown = { verdict: "unknown", reason } as const;
    this.replay = null;
    this.outcome ??= unknown;
    return unknown;
  }
}
