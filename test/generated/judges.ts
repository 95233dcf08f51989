/** Everyone who can give a verdict on a goal: each contestant alone, the race, and the race under a random strategy. */

import { complete, type OpenBatch } from "../../src/engine/index.js";
import type * as Wire from "../../src/wire/index.js";
import { compute } from "../kernel/compute/support.js";
import type { GeneratedBatch } from "../support/generate.js";
import { finish, open, withOptions } from "../support/kernel.js";
import { Random } from "../support/random.js";
import { tuned } from "../support/tuned.js";
import { erratically } from "./erratic.js";

export interface Opinion {
  /** A verdict, or why there is none. */
  verdict: string;
  certificate?: Wire.Certificate;
  /** The most steps that it went on for when it was asked for one. */
  overshoot?: number;
}

export type Judge = (goal: Wire.ConvertGoal) => Opinion;

/** The search is no strategy that a client can ask for. The engine runs it alone for a plan. */
function search(batch: OpenBatch, fuel: number): Judge {
  return (goal) => {
    const run = complete(batch.searchAlone(goal, 0, fuel));
    const result = finish(run);
    if (!("proof" in result)) return result;
    const certificate = complete(batch.certifier.certify(goal, result, run.steps));
    return { verdict: result.proof.holds ? "convertible" : "not_convertible", certificate };
  };
}

/** `fuel` is for the interpreters. Compiled code gets more, since it has to be compiled. */
export function judgesOf(batch: GeneratedBatch, random: Random, fuel: number): Record<string, Judge> {
  const heartbeat = random.pick([1, 7, 64, 4096]);
  const opened = (options: Wire.Options): OpenBatch => open(withOptions(batch, { heartbeat, ...options }));
  const engine = (options: Wire.Options): Judge => {
    const own = opened(options);
    return (goal) => finish(complete(own.convert(goal, 0, fuel)), random.pick([fuel, 50]));
  };
  const [unfolding, compiled] = [engine({ strategy: "unfold_first", certificate: true }), opened({})];
  const plain = engine(random.pick([{}, {}, { strategy: "arguments_first" }]));
  return {
    arguments_first: engine({ strategy: "arguments_first", certificate: true }),
    interpreter: (goal) => tuned({ compileAfter: Infinity }, () => unfolding(goal)),
    compiled: (goal) => compute(batch, goal, { batch: compiled, fuel: 20 * fuel, slice: 1 }),
    search: search(opened({ certificate: true }), fuel),
    race: engine(random.pick([{}, { certificate: true }, { certificate: true, explain: true, profile: true }])),
    erratic: (goal) => erratically(new Random(random.below(2 ** 31)), () => plain(goal)),
  };
}
