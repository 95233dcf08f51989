/** One request: it joins the kernel's run of each goal to the hint and the evidence that the options ask for. */

import { Certifier, recordingOf } from "../evidence/certificate/certifier.js";
import { readHint } from "../evidence/certificate/read-hint.js";
import { foldingFor } from "../evidence/explanation/recursions.js";
import { Reporter } from "../evidence/explanation/report.js";
import { writeFolded } from "../evidence/folded-term.js";
import { Planner } from "../evidence/plan/planner.js";
import { HEARTBEAT } from "../kernel/contestants.js";
import type { Hint } from "../kernel/conversion/guided.js";
import { LevelOrder } from "../kernel/conversion/levels.js";
import type { Proof } from "../kernel/conversion/proof.js";
import type { Settings } from "../kernel/conversion/race.js";
import type { Program } from "../kernel/evaluation/program.js";
import type { NormalForm } from "../kernel/normalization/table.js";
import type { Run } from "../kernel/run.js";
import { startComparing, startNormalizing } from "../kernel/start.js";
import { declareForRequest } from "../kernel/syntax/declare.js";
import type { Decoder } from "../kernel/syntax/decode.js";
import type { Environment } from "../kernel/syntax/environment.js";
import { type DecodedGoal, decodeConversion, decodeNormalization, programFor } from "../kernel/syntax/goals.js";
import type * as Wire from "../wire/index.js";
import type { Work } from "../wire/work.js";
import { Certified, type Decided, type Decision } from "./certified.js";
import { Hinted } from "./hinted.js";
import { Planned } from "./planned.js";

export type BatchBody = Pick<Wire.Batch, "declarations" | "terms" | "options">;

/** If profiles are asked for, it can give one without being stopped. */
export type ProfiledRun<T> = Run<T> & { profileSoFar?(): Wire.Profile | undefined };

/** The `fallback` speaks until the goal of the `reporter` has begun. */
function profiled<T>(run: Run<T>, reporter: Reporter | null, fallback: Reporter | null = null): ProfiledRun<T> {
  if (reporter === null) return run;
  return Object.assign(run, { profileSoFar: () => reporter.soFar(run.steps) ?? fallback?.soFar(run.steps) });
}

/** Throws `InputError` for a fault in the declarations, the table or the options. */
export function* openBatch(parent: Environment, body: BatchBody): Work<OpenBatch> {
  return new OpenBatch(yield* declareForRequest(parent, body), body);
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
    this.program = programFor(decoder.environment, options.opaque ?? []);
    const certifies = options.certificate || options.plan;
    this.certifier = certifies ? new Certifier(decoder.environment, { terms, options }) : null;
    this.planner = options.plan ? new Planner(decoder.environment, { terms, options }) : null;
  }

  *convert(goal: Wire.ConvertGoal, index: number, goalFuel = Infinity): Work<ProfiledRun<Decision>> {
    const decoded = yield* decodeConversion(this.decoder, goal, index);
    const hint = goal.certificate === undefined ? null : yield* readHint(goal.certificate, this.decoder.environment);
    const [raced, guided] = [this.reporter(goal, decoded), hint && this.reporter(goal, decoded)];
    let run = this.compare(decoded, goalFuel, null, raced);
    if (hint !== null) run = new Hinted(this.compare(decoded, Math.floor(goalFuel / 2), hint, guided), run, goalFuel);
    return profiled(this.withEvidence(run, goal, index), raced, guided);
  }

  private withEvidence(run: Run<Decided>, goal: Wire.ConvertGoal, index: number): Run<Decision> {
    if (this.certifier === null) return run;
    const { certifier } = this;
    const certified = new Certified(run, certifier, goal);
    if (this.planner === null) return certified;
    return new Planned(certified, {
      planner: this.planner,
      goal,
      keepsCertificate: this.options.certificate === true,
      search: (other, fuel) => this.searchAlone(other, index, fuel, certifier),
      normalize: (fuel) => this.normalizeLeft(goal, index, fuel),
    });
  }

  *normalize(goal: Wire.NormalizeGoal, index: number, goalFuel = Infinity): Work<ProfiledRun<NormalForm>> {
    const decoded = yield* decodeNormalization(this.decoder, goal, index);
    const reporter = this.reporter(goal, decoded);
    const fold = this.options.fold ? foldingFor(this.decoder.environment, [decoded.term, ...decoded.context]) : null;
    const write = this.options.whnf ? writeFolded : undefined;
    const run = startNormalizing(decoded, this.program, this.settings(decoded, reporter), goalFuel, fold, write);
    return profiled(run, reporter);
  }

  private *normalizeLeft({ context, lhs }: Wire.ConvertGoal, index: number, fuel: number): Work<Run<NormalForm>> {
    const decoded = yield* decodeNormalization(this.decoder, { context, term: lhs }, index);
    return startNormalizing(decoded, this.program, this.settings(decoded, null), fuel, null);
  }

  private *searchAlone(goal: Wire.ConvertGoal, index: number, fuel: number, certifier: Certifier): Work<Run<Decision>> {
    const decoded = yield* decodeConversion(this.decoder, goal, index);
    return new Certified(this.compare(decoded, fuel, null, null, true), certifier, goal);
  }

  private compare(
    decoded: DecodedGoal,
    fuel: number,
    hint: Hint | null,
    reporter: Reporter | null,
    searchesAlone = false,
  ): Run<Decided> {
    return startComparing(
      decoded,
      this.program,
      this.settings(decoded, reporter, searchesAlone),
      fuel,
      hint,
      ({ holds, proof, heap }) => {
        const decided: Decided = { verdict: holds ? "convertible" : "not_convertible" };
        if (this.options.explain && !holds) decided.witness = reporter?.witness(proof as Proof, heap);
        if (this.certifier !== null) decided.record = recordingOf(proof as Proof, heap);
        return decided;
      },
    );
  }

  private reporter(goal: Pick<Wire.ConvertGoal, "context">, { context, term }: DecodedGoal): Reporter | null {
    const { explain = false, profile = false } = this.options;
    if (!explain && !profile) return null;
    return new Reporter(this.decoder.environment, goal.context ?? [], [term, ...context], profile);
  }

  private settings({ bounds }: DecodedGoal, observer: Reporter | null, searchesAlone = false): Settings {
    const { eta = true, strategy = "race", heartbeat = HEARTBEAT, explain } = this.options;
    return {
      eta,
      races: strategy === "race",
      searchesAlone,
      computes: strategy === "unfold_first",
      heartbeat,
      recordsProofs: this.certifier !== null || explain === true,
      provesYes: this.certifier !== null,
      levels: new LevelOrder(this.decoder.environment, bounds),
      observer,
    };
  }
}
