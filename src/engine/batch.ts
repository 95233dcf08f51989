/** One request: it joins the kernel's run of each goal to the hint and the evidence that the options ask for. */

import { Certifier, type Recording, recordingOf } from "../evidence/certificate/certifier.js";
import { readHint } from "../evidence/certificate/read-hint.js";
import { foldingFor } from "../evidence/explanation/recursions.js";
import { Reporter } from "../evidence/explanation/report.js";
import { witnessOf } from "../evidence/explanation/witness.js";
import { writeFolded } from "../evidence/folded-term.js";
import { Planner } from "../evidence/plan/planner.js";
import { type Program, programOf } from "../kernel/evaluation/program.js";
import type { NormalForm } from "../kernel/normalization/table.js";
import { LevelOrder } from "../kernel/rules/levels.js";
import type { Run } from "../kernel/run.js";
import type { Settings } from "../kernel/schedule/race.js";
import { type Comparison, oneBranch, startComparing, startNormalizing } from "../kernel/start.js";
import type { Hint } from "../kernel/strategy/advice.js";
import { HEARTBEAT } from "../kernel/strategy/shares.js";
import { declareForRequest, type UnreadBody } from "../kernel/syntax/declare.js";
import type { Decoder } from "../kernel/syntax/decode.js";
import type { Environment } from "../kernel/syntax/environment.js";
import { type DecodedGoal, decodeConversion, decodeNormalization, decodeOpaque } from "../kernel/syntax/goals.js";
import type * as Wire from "../wire/index.js";
import { InputError } from "../wire/input-error.js";
import type { Work } from "../wire/work.js";
import {
  type Decided,
  type Decision,
  decisionOf,
  Evidenced,
  type Finish,
  findingOf,
  type Makers,
  type ProfiledRun,
} from "./evidenced.js";
import { type Planning, planFor } from "./plan.js";
import { afterComputing, betweenValues, bothSides } from "./values.js";

export type BatchBody = Pick<Wire.Batch, "declarations" | "terms" | "options">;

/** A goal that is `decided` is only making its evidence, and keeps that verdict whatever stops it. */
export type EngineRun<T> = ProfiledRun<T> & { readonly decided?: Decided | null };

function profiled<T>(run: Run<T>, reporter: Reporter | null): ProfiledRun<T> {
  if (reporter === null) return run;
  return Object.assign(run, { profileSoFar: () => reporter.soFar(run.steps) });
}

/** Throws `InputError` for a fault in the declarations, the table or the options. */
export function* openBatch(parent: Environment, body: BatchBody): Work<OpenBatch> {
  return new OpenBatch(yield* declareForRequest(parent, body), body);
}

/** Evidence is made from terms as values, so the goals of a batch that wants any must be parsed. */
export function wantsEvidence({ certificate, plan, explain, profile }: Wire.Options): boolean {
  return certificate || plan || explain || profile || false;
}

/** For a batch that wants no certificate and no plan. What it throws is only a refusal. */
export function* openUnread(parent: Environment, body: UnreadBody, options: Wire.Options): Work<OpenBatch> {
  return new OpenBatch(yield* declareForRequest(parent, body), { options });
}

/** Its methods decode one goal, and throw `InputError` for a fault in that. `index` is only for the error's pointer. */
export class OpenBatch {
  readonly decoder: Decoder;
  private readonly options: Wire.Options;
  private readonly program: Program;
  private readonly certifier: Certifier | null;
  private readonly planner: Planner | null;

  constructor(decoder: Decoder, { terms, options = {} }: BatchBody) {
    this.decoder = decoder;
    this.options = options;
    this.program = programOf(decoder.environment.cache, decodeOpaque(decoder.environment, options.opaque ?? []));
    const certifies = options.certificate || options.plan;
    this.certifier = certifies ? new Certifier(decoder.environment, { terms, options }) : null;
    this.planner = options.plan ? new Planner(decoder.environment, { terms, options }) : null;
  }

  *convert(goal: Wire.ConvertGoal, index: number, goalFuel = Infinity): Work<EngineRun<Decision>> {
    const decoded = yield* decodeConversion(this.decoder, goal, index);
    const hint = goal.certificate === undefined ? null : yield* readHint(goal.certificate, this.decoder.environment);
    if (!wantsEvidence(this.options)) return this.race(goal, decoded, goalFuel, hint, decisionOf);
    const race = this.race(goal, decoded, goalFuel, hint, findingOf);
    return new Evidenced(race, this.options, this.makers(goal, decoded, index));
  }

  /** As `convert`, in a batch that wants no evidence. */
  convertDecoded(decoded: DecodedGoal, goalFuel: number): EngineRun<Decision> {
    return startComparing(decoded, this.program, this.settings(decoded, null), goalFuel, null, decisionOf);
  }

  private race<T extends Decision>(
    goal: Wire.ConvertGoal,
    decoded: DecodedGoal,
    fuel: number,
    hint: Hint | null,
    conclude: (comparison: Comparison) => T,
  ): ProfiledRun<T> {
    const reporter = this.reporter(goal, decoded);
    const settings = this.settings(decoded, reporter);
    return profiled(startComparing(decoded, this.program, settings, fuel, hint, conclude), reporter);
  }

  private makers(goal: Wire.ConvertGoal, { context, term }: DecodedGoal, index: number): Makers {
    return {
      witness: (comparison) => witnessOf(comparison, this.decoder.environment, goal.context ?? [], [term, ...context]),
      witnessOfValues: (fuel, finish) => this.witnessOfValues(goal, fuel, finish),
      certificate: (recording, steps) => (this.certifier as Certifier).certify(goal, recording, steps),
      plan: (certificate, effort, finish) =>
        planFor({ ...goal, certificate }, effort, finish, this.planning(goal, index)),
    };
  }

  *normalize(goal: Wire.NormalizeGoal, index: number, goalFuel = Infinity): Work<ProfiledRun<NormalForm>> {
    const decoded = yield* decodeNormalization(this.decoder, goal, index);
    return this.normalizeDecoded(decoded, goalFuel, this.reporter(goal, decoded));
  }

  normalizeDecoded(decoded: DecodedGoal, goalFuel: number, reporter: Reporter | null = null): ProfiledRun<NormalForm> {
    const fold = this.options.fold ? foldingFor(this.decoder.environment, [decoded.term, ...decoded.context]) : null;
    const write = this.options.whnf ? writeFolded : undefined;
    const run = startNormalizing(decoded, this.program, this.settings(decoded, reporter), goalFuel, fold, write);
    return profiled(run, reporter);
  }

  /** Compiled code computes both sides again, and the interpreter has only to compare their values. */
  private *witnessOfValues(goal: Wire.ConvertGoal, fuel: number, finish: Finish): Work<Wire.Witness | null> {
    const { environment } = this.decoder;
    try {
      const both = yield* decodeNormalization(this.decoder, bothSides(goal), 0);
      const fold = foldingFor(environment, [both.term, ...both.context]);
      const values = yield* finish(startNormalizing(both, this.program, this.settings(both, null), fuel, fold));
      if (!("term" in values)) return null;
      const decoder = yield* declareForRequest(environment, { terms: values.terms });
      const decoded = yield* decodeConversion(decoder, betweenValues(goal, values), 0);
      const settings = { ...oneBranch(this.settings(decoded, null)), recordsProofs: true };
      const tell = (comparison: Comparison): { witness: Wire.Witness | null } => ({
        witness: comparison.holds ? null : witnessOf(comparison, environment, goal.context ?? [], [decoded.term]),
      });
      const told = yield* finish(startComparing(decoded, this.program, settings, fuel, null, tell));
      return "witness" in told && told.witness !== null ? afterComputing(told.witness) : null;
    } catch (error) {
      // A value may be past a limit on what a client sends, such as the digits of a numeral.
      if (error instanceof InputError) return null;
      throw error;
    }
  }

  private planning(goal: Wire.ConvertGoal, index: number): Planning {
    return {
      planner: this.planner as Planner,
      certifier: this.certifier as Certifier,
      search: (other, fuel) => this.searchAlone(other, index, fuel),
      race: (other, fuel) => this.raceAlone(other, index, fuel),
      normalize: (fuel) => this.normalizeLeft(goal, index, fuel),
    };
  }

  private *normalizeLeft({ context, lhs }: Wire.ConvertGoal, index: number, fuel: number): Work<Run<NormalForm>> {
    const decoded = yield* decodeNormalization(this.decoder, { context, term: lhs }, index);
    return startNormalizing(decoded, this.program, this.settings(decoded, null), fuel, null);
  }

  private *raceAlone(goal: Wire.ConvertGoal, index: number, fuel: number): Work<Run<Decision>> {
    return this.convertDecoded(yield* decodeConversion(this.decoder, goal, index), fuel);
  }

  private *searchAlone(goal: Wire.ConvertGoal, index: number, fuel: number): Work<Run<Recording>> {
    const decoded = yield* decodeConversion(this.decoder, goal, index);
    const settings = { ...this.settings(decoded, null), searchesAlone: true, recordsProofs: true };
    return startComparing(decoded, this.program, settings, fuel, null, recordingOf);
  }

  private reporter(goal: Pick<Wire.ConvertGoal, "context">, { context, term }: DecodedGoal): Reporter | null {
    const { explain = false, profile = false } = this.options;
    if (!explain && !profile) return null;
    return new Reporter(this.decoder.environment, goal.context ?? [], [term, ...context], profile);
  }

  private settings({ constraints }: DecodedGoal, observer: Reporter | null): Settings {
    const { eta = true, strategy = "race", heartbeat = HEARTBEAT } = this.options;
    return {
      eta,
      races: strategy === "race",
      searchesAlone: false,
      computes: strategy === "unfold_first",
      heartbeat,
      recordsProofs: false,
      levels: new LevelOrder(this.decoder.environment, constraints),
      observer,
    };
  }
}
