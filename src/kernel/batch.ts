/** One request: its declarations, table and options, and the goals that are asked under them. */
import type * as Wire from "../wire.js";
import type { Problem } from "./conversion/attempt.js";
import { LevelOrder } from "./conversion/levels.js";
import { compare } from "./conversion/pair.js";
import { Relation } from "./conversion/rules.js";
import type { Settings } from "./conversion/scheduler.js";
import { TUNING } from "./conversion/shares.js";
import type { Cell } from "./evaluation/cell.js";
import { Program } from "./evaluation/program.js";
import { InputError, quote } from "./input-error.js";
import { beginNormalizing } from "./normalization/normalize.js";
import type { NormalForm } from "./normalization/table.js";
import { Race, type Run } from "./run.js";
import type { Constant } from "./syntax/constant.js";
import { declareForRequest } from "./syntax/declare.js";
import { type Decoder, undeclared } from "./syntax/decode.js";
import { boundOf, type Environment } from "./syntax/environment.js";
import { BLANK, Form, type Term } from "./syntax/shape.js";
import type { Work } from "./work.js";

export interface Decision {
  verdict: "convertible" | "not_convertible";
  certificate?: Wire.Certificate;
  witness?: Wire.Witness;
  profile?: Wire.Profile;
}

/** Throws `InputError` for a fault in the declarations, the table or the options. */
export function* openBatch(
  parent: Environment,
  body: Pick<Wire.Batch, "declarations" | "terms" | "options">,
): Work<OpenBatch> {
  return new OpenBatch(yield* declareForRequest(parent, body), body.options ?? {});
}

/** Its methods decode one goal, and throw `InputError` for a fault in that. `index` is only for the error's pointer. */
export class OpenBatch {
  private readonly decoder: Decoder;
  private readonly options: Wire.Options;
  private readonly program: Program;

  constructor(decoder: Decoder, options: Wire.Options) {
    const { environment } = decoder;
    const opaque = (options.opaque ?? []).map((name, i) => definition(environment, name, `/options/opaque/${i}`));
    this.decoder = decoder;
    this.options = options;
    this.program = opaque.length === 0 ? environment.store.program : new Program(environment.store, new Set(opaque));
  }

  *convert(goal: Wire.ConvertGoal, index: number, goalFuel = Infinity): Work<Run<Decision>> {
    const context = yield* this.context(goal, index);
    const lhs = yield* this.term(goal.lhs, `/goals/${index}/lhs`, context.length);
    const rhs = yield* this.term(goal.rhs, `/goals/${index}/rhs`, context.length);
    const settings = this.settings(goalFuel, goal.constraints);
    const relation = goal.relation === "le" ? Relation.Below : Relation.Equal;
    const problem: Problem<never> = {
      context,
      term: this.decoder.shapes.node(Form.Sides, BLANK, [lhs, rhs]),
      instance: this.program.base,
      trustsUnfolding: false,
      begin: ({ branch }, cell) => {
        const sides = branch.walker.need(cell);
        if (sides !== null) compare(branch, sides.a as Cell, sides.b as Cell, relation, settings.computes);
      },
    };
    return new Race(
      problem,
      settings,
      ({ holds }): Decision => ({ verdict: holds ? "convertible" : "not_convertible" }),
    );
  }

  *normalize(goal: Wire.NormalizeGoal, index: number, goalFuel = Infinity): Work<Run<NormalForm>> {
    const context = yield* this.context(goal, index);
    const term = yield* this.term(goal.term, `/goals/${index}/term`, context.length);
    const problem = { context, term, instance: this.program.base, trustsUnfolding: true, begin: beginNormalizing };
    return new Race(problem, this.settings(goalFuel), (_, winner) => winner.result as NormalForm);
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
    const { eta = true, strategy = "race", heartbeat = TUNING.heartbeat, certificate, explain } = this.options;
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
