/** One request: its declarations, table and options, and the goals that are asked under them. */

import { Certifier } from "../evidence/certificate/certifier.js";
import { type Hint, readHint } from "../evidence/certificate/read-hint.js";
import { Reporter } from "../evidence/explanation/report.js";
import type { Attempt, Problem } from "../kernel/conversion/attempt.js";
import type { Branch } from "../kernel/conversion/branch.js";
import { Guide } from "../kernel/conversion/guided.js";
import { LevelOrder } from "../kernel/conversion/levels.js";
import { compare } from "../kernel/conversion/pair.js";
import type { Proof } from "../kernel/conversion/proof.js";
import { Relation } from "../kernel/conversion/rules.js";
import type { Settings } from "../kernel/conversion/scheduler.js";
import { HEARTBEAT } from "../kernel/conversion/shares.js";
import type { Cell } from "../kernel/evaluation/cell.js";
import { Program } from "../kernel/evaluation/program.js";
import { beginNormalizing } from "../kernel/normalization/normalize.js";
import type { NormalForm } from "../kernel/normalization/table.js";
import { Race, type Run, type Unknown } from "../kernel/run.js";
import type { Constant } from "../kernel/syntax/constant.js";
import { declareForRequest } from "../kernel/syntax/declare.js";
import { type Decoder, undeclared } from "../kernel/syntax/decode.js";
import { boundOf, type Environment } from "../kernel/syntax/environment.js";
import { BLANK, Form, type Term } from "../kernel/syntax/shape.js";
import type * as Wire from "../wire/index.js";
import { InputError, quote } from "../wire/input-error.js";
import type { Work } from "../wire/work.js";
import { Certified, type Decided } from "./certified.js";
import { Hinted } from "./hinted.js";

export interface Decision {
  verdict: "convertible" | "not_convertible";
  certificate?: Wire.Certificate;
  witness?: Wire.Witness;
  profile?: Wire.Profile;
}

/** A goal of conversion, decoded. */
interface Posed {
  readonly goal: Wire.ConvertGoal;
  readonly context: readonly (Term | null)[];
  /** Both sides. */
  readonly term: Term;
}

/** Throws `InputError` for a fault in the declarations, the table or the options. */
export function* openBatch(
  parent: Environment,
  body: Pick<Wire.Batch, "declarations" | "terms" | "options">,
): Work<OpenBatch> {
  return new OpenBatch(yield* declareForRequest(parent, body), body);
}

/** Its methods decode one goal, and throw `InputError` for a fault in that. `index` is only for the error's pointer. */
export class OpenBatch {
  private readonly decoder: Decoder;
  private readonly options: Wire.Options;
  private readonly program: Program;
  private readonly certifier: Certifier | null;

  constructor(decoder: Decoder, { terms, options = {} }: Pick<Wire.Batch, "terms" | "options">) {
    const { environment } = decoder;
    const opaque = (options.opaque ?? []).map((name, i) => definition(environment, name, `/options/opaque/${i}`));
    this.decoder = decoder;
    this.options = options;
    this.program = opaque.length === 0 ? environment.store.program : new Program(environment.store, new Set(opaque));
    this.certifier = options.certificate ? new Certifier(environment, { terms, options }) : null;
  }

  *convert(goal: Wire.ConvertGoal, index: number, goalFuel = Infinity): Work<Run<Decision>> {
    const posed = yield* this.pose(goal, index);
    const hint = goal.certificate === undefined ? null : yield* readHint(goal.certificate, this.decoder.environment);
    let run = this.race(posed, this.settings(goalFuel, goal.constraints), null);
    if (hint !== null) {
      const settings = { ...this.settings(Math.floor(goalFuel / 2), goal.constraints), races: false, computes: false };
      run = new Hinted(this.race(posed, settings, hint), run, goalFuel);
    }
    return this.certifier === null ? run : new Certified(run, this.certifier, goal);
  }

  *normalize(goal: Wire.NormalizeGoal, index: number, goalFuel = Infinity): Work<Run<NormalForm>> {
    const context = yield* this.context(goal, index);
    const term = yield* this.term(goal.term, `/goals/${index}/term`, context.length);
    const reporter = this.reporter(goal, context, term);
    const problem: Problem<NormalForm> = {
      context,
      term,
      instance: this.program.base,
      trustsUnfolding: true,
      begin: (attempt, cell) => {
        reporter?.began(attempt, [cell]);
        beginNormalizing(attempt, cell);
      },
    };
    return new Race(problem, this.settings(goalFuel), (_, winner) => winner.result as NormalForm, reporter);
  }

  /** Decodes a goal without starting on it. */
  *pose(goal: Wire.ConvertGoal, index: number): Work<Posed> {
    const context = yield* this.context(goal, index);
    const lhs = yield* this.term(goal.lhs, `/goals/${index}/lhs`, context.length);
    const rhs = yield* this.term(goal.rhs, `/goals/${index}/rhs`, context.length);
    return { goal, context, term: this.decoder.shapes.node(Form.Sides, BLANK, [lhs, rhs]) };
  }

  private race({ goal, context, term }: Posed, settings: Settings, hint: Hint | null): Run<Decided> {
    const relation = goal.relation === "le" ? Relation.Below : Relation.Equal;
    const reporter = this.reporter(goal, context, term);
    const guide = hint === null ? null : new Guide(hint.advice);
    const problem: Problem<never> = {
      context,
      term,
      instance: this.program.base,
      trustsUnfolding: false,
      begin: (attempt, cell) => {
        const { branch } = attempt;
        const sides = branch.walker.need(cell);
        if (sides === null) return;
        const [a, b] = [sides.a as Cell, sides.b as Cell];
        reporter?.began(attempt, [a, b]);
        if (guide === null) compare(branch, a, b, relation, settings.computes);
        else guide.start(branch, a, b, relation);
      },
    };
    const { explain, certificate } = this.options;
    const report = ({ holds, proof }: Branch, { branch: { heap } }: Attempt<never>): Decided | Unknown => {
      if (guide?.misled(holds, heap)) return { verdict: "unknown", reason: "rejected" };
      const decided: Decided = { verdict: holds ? "convertible" : "not_convertible" };
      if (explain && !holds) decided.witness = reporter?.witness(proof as Proof, heap);
      if (certificate) decided.record = { proof: proof as Proof, answers: heap.answers, plain: heap.plain };
      return decided;
    };
    return new Race(problem, settings, report, reporter, hint?.plain);
  }

  private reporter(goal: Pick<Wire.ConvertGoal, "context">, context: Posed["context"], term: Term): Reporter | null {
    const { explain = false, profile = false } = this.options;
    if (!explain && !profile) return null;
    return new Reporter(this.decoder.environment, goal.context ?? [], [term, ...context], profile);
  }

  private term(term: Wire.Term, pointer: string, depth: number): Work<Term> {
    return this.decoder.term(term, { pointer, depth, levels: null });
  }

  private *context({ context = [] }: Pick<Wire.ConvertGoal, "context">, index: number): Work<(Term | null)[]> {
    const entries: (Term | null)[] = [];
    for (const { value } of context) {
      const depth = entries.length;
      entries.push(
        value === undefined ? null : yield* this.term(value, `/goals/${index}/context/${depth}/value`, depth),
      );
    }
    return entries;
  }

  private settings(fuel: number, constraints: readonly Wire.Constraint[] = []): Settings {
    const { eta = true, strategy = "race", heartbeat = HEARTBEAT, certificate, explain } = this.options;
    return {
      eta,
      races: strategy === "race",
      computes: strategy === "unfold_first",
      heartbeat,
      recordsProofs: certificate === true || explain === true,
      fuel,
      levels: new LevelOrder(this.decoder.environment, constraints.map(boundOf)),
    };
  }
}

function definition(environment: Environment, name: string, pointer: string): Constant {
  const constant = environment.constant(name);
  if (constant === null) throw new InputError("unknown_name", undeclared(name), pointer);
  if (constant.kind !== "def") throw new InputError("not_a_definition", `${quote(name)} is not a definition`, pointer);
  return constant;
}
