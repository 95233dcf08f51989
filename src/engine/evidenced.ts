/**
 * A race, and then the making of its evidence.
 *
 * Recording a path takes time and pins cells, so the race records nothing: it is the same race as if no evidence were
 * wanted. Its winner is then run again to record its path. That is charged no steps, and whatever stops it, the verdict stands.
 */
import { type Recording, recordingOf } from "../evidence/certificate/certifier.js";
import type { Run, Unknown } from "../kernel/run.js";
import type { Comparison, Retrace } from "../kernel/start.js";
import type * as Wire from "../wire/index.js";
import { EVIDENCE } from "../wire/index.js";
import type { Work } from "../wire/work.js";

const SLICE = 4096;
/**
 * What compiled code has won may be far too long for the interpreter, which follows it for this many steps. Only the choices
 * of a certificate are sought for longer, and the values for a witness: by this many times the goal's steps.
 */
const BRIEF_STEPS = 200_000;
const LONGER_FACTOR = 8;

export interface Decision extends Pick<Wire.ConvertResult, Wire.Evidence | "omitted"> {
  verdict: "convertible" | "not_convertible";
}

export interface Decided {
  /** It gains each piece of evidence when that is finished. */
  readonly decision: Decision;
  /** All that it is to have. */
  readonly evidence: readonly Wire.Evidence[];
}

/** If profiles are asked for, it can give one without being stopped. */
export type ProfiledRun<T> = Run<T> & { profileSoFar?(): Wire.Profile | undefined };

/** What a race leaves: the path if compiled code won, and the way to the whole path unless that is it. */
export type Finding = Decision & { outline: Recording | null; retrace: Retrace | null };

export function decisionOf({ holds }: Comparison): Decision {
  return { verdict: holds ? "convertible" : "not_convertible" };
}

export function findingOf(comparison: Comparison): Finding {
  const outline = comparison.proof === null ? null : recordingOf(comparison);
  return { ...decisionOf(comparison), outline, retrace: comparison.retrace };
}

/** Takes a run to its end for the sake of evidence. */
export type Finish = <T>(run: Run<T>) => Work<T | Unknown>;

/** The makers of one goal's evidence. */
export interface Makers {
  witness(comparison: Comparison): Wire.Witness;
  /** From the normal forms of the sides. Null if it does not find those with so much fuel. */
  witnessOfValues(fuel: number, finish: Finish): Work<Wire.Witness | null>;
  certificate(recording: Recording, steps: number): Work<Wire.Certificate>;
  plan(certificate: Wire.Certificate, effort: number, finish: Finish): Work<Wire.Plan>;
}

export class Evidenced implements Run<Decision> {
  steps = 0;
  /** Set by the call of `advance` that ends the race. That call makes no evidence, so its caller can save the verdict. */
  decided: Decided | null = null;
  private readonly options: Wire.Options;
  private readonly makers: Makers;
  /** Null once it is won, so that nothing keeps its heaps. */
  private race: ProfiledRun<Finding> | null;
  private work: Work<void> | null = null;
  /** The latest run that was started for the sake of evidence. */
  private aside: Run<unknown> | null = null;
  private outcome: Decision | Unknown | null = null;

  constructor(race: ProfiledRun<Finding>, options: Wire.Options, makers: Makers) {
    this.race = race;
    this.options = options;
    this.makers = makers;
  }

  get liveBranches(): number {
    return (this.race ?? this.aside)?.liveBranches ?? 0;
  }

  get bytes(): number {
    return (this.race ?? this.aside)?.bytes ?? 0;
  }

  profileSoFar(): Wire.Profile | undefined {
    return this.race?.profileSoFar?.();
  }

  advance(steps: number): Decision | Unknown | null {
    const { race, work } = this;
    if (race !== null) {
      const ending = race.advance(steps);
      this.steps = race.steps;
      if (ending === null || ending.verdict === "unknown") return ending;
      this.race = null;
      this.begin(ending, Math.max(race.steps, race.effort ?? 0));
    } else if (work?.next().done) {
      this.work = null;
      this.outcome = (this.decided as Decided).decision;
    }
    return this.outcome;
  }

  unneed(reason: Wire.Reason): Unknown {
    const unknown = this.race?.unneed(reason) ?? { verdict: "unknown", reason };
    this.aside?.unneed(reason);
    this.work = null;
    this.outcome ??= unknown;
    return unknown;
  }

  private begin({ outline, retrace, ...decision }: Finding, effort: number): void {
    const { certificate, plan, explain, profile } = this.options;
    const holds = decision.verdict === "convertible";
    const wanted = { certificate, plan: plan && holds, witness: explain && !holds, profile };
    const evidence = EVIDENCE.filter((kind) => wanted[kind]);
    if (evidence.length > 0) this.decided = { decision, evidence };
    if (evidence.every((kind) => kind in decision)) this.outcome = decision;
    else this.work = this.complete({ decision, evidence }, outline, retrace, effort);
  }

  private *complete(
    { decision, evidence }: Decided,
    outline: Recording | null,
    retrace: Retrace | null,
    effort: number,
  ): Work<void> {
    const { makers, steps } = this;
    const holds = decision.verdict === "convertible";
    const [certifies, plans, explains] = (["certificate", "plan", "witness"] as const).map((kind) =>
      evidence.includes(kind),
    );
    // The outline of a no is all that its certificate needs, and its witness may take far longer.
    if (certifies && !holds && outline !== null) decision.certificate = yield* makers.certificate(outline, steps);
    let recording = outline;
    if (retrace !== null && (holds || explains || outline === null)) {
      const longer = BRIEF_STEPS + LONGER_FACTOR * steps;
      const follow = (fuel: number): Work<Recording | Unknown> =>
        this.finish(retrace(fuel, (comparison) => this.record(comparison, decision, explains)));
      let retraced = yield* follow(outline === null ? Infinity : holds && certifies ? longer : BRIEF_STEPS);
      if (outline !== null && !holds && "reason" in retraced && retraced.reason === "fuel") {
        const witness = yield* makers.witnessOfValues(longer, (run) => this.finish(run));
        if (witness !== null) decision.witness = witness;
        retraced = witness === null ? yield* follow(Infinity) : outline;
      }
      if ("proof" in retraced) recording = retraced;
      else if (!holds || outline === null) {
        const missing = evidence.filter((kind) => !(kind in decision));
        decision.omitted = Object.fromEntries(missing.map((kind) => [kind, retraced.reason]));
        return;
      }
    }
    if (!certifies && !plans) return;
    const certificate = decision.certificate ?? (yield* makers.certificate(recording as Recording, steps));
    if (certifies) decision.certificate = certificate;
    if (plans) decision.plan = yield* makers.plan(certificate, effort, (run) => this.finish(run));
  }

  private record(comparison: Comparison, decision: Decision, explains: boolean): Recording {
    if (decisionOf(comparison).verdict !== decision.verdict) throw new Error("a retraced goal has another verdict");
    if (explains) decision.witness = this.makers.witness(comparison);
    return recordingOf(comparison);
  }

  private *finish<T>(run: Run<T>): Work<T | Unknown> {
    this.aside = run;
    let ending = run.advance(SLICE);
    for (; ending === null; ending = run.advance(SLICE)) yield;
    this.aside = null;
    return ending;
  }
}
