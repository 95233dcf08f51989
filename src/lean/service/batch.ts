/** A batch over an export. Its goals name expressions by their numbers there, or in the batch's own further lines. */
import type { NormalForm } from "../../kernel/normalization/table.js";
import type { Run } from "../../kernel/run.js";
import type { Constant } from "../../kernel/syntax/constant.js";
import type * as Wire from "../../wire/index.js";
import { InputError } from "../../wire/input-error.js";
import type { Difference } from "../conversion/conversion.js";
import { Scope } from "../conversion/scope.js";
import { Session } from "../conversion/session.js";
import { fresh } from "../conversion/typing.js";
import type { Reader } from "../export/reader.js";
import { Node } from "../export/table.js";
import { Terms } from "../theory/terms.js";
import type { Theory } from "../theory/theory.js";
import { Normalizer } from "./normal-form.js";
import { SLICED, SlicedRun } from "./sliced-run.js";

export type LeanDecision = Pick<Wire.ConvertResult, "witness"> & { verdict: "convertible" | "not_convertible" };

/** `index` is only for the pointer of an `InputError`, which a run may throw too: it finds an ill-typed term only on its way. */
export class LeanBatch {
  private readonly terms: Terms;

  constructor(
    private readonly theory: Theory,
    private readonly reader: Reader,
    private readonly opaque: ReadonlySet<Constant> | null,
    private readonly options: Wire.Options,
  ) {
    this.terms = reader.table === theory.table ? theory.terms : new Terms(reader.table, theory, theory.terms);
  }

  convert(goal: Wire.LeanGoal, index: number, fuel: number): Run<LeanDecision> {
    const { session, run, scope, placeOf } = this.begin(goal, index, fuel);
    const sides = [placeOf(goal.lhs, "lhs"), placeOf(goal.rhs, "rhs")];
    const { inference, conversion } = session;
    const values = once(() => sides.map((e) => inference.cellOf(e, scope())));
    // If two `pi`s are convertible, then so are their sorts.
    const areTypes = sides.every((e) => this.reader.table.kind(e) === Node.Pi);
    return run(() => {
      const [a, b] = values();
      const [left, right] =
        sides[0] === sides[1] || areTypes ? [] : sides.map((e) => inference.infer(e, scope(), false));
      if (left === undefined ? conversion.equal(a, b) : inference.convertible(a, b, left, right))
        return { verdict: "convertible" };
      if (!this.options.explain) return { verdict: "not_convertible" };
      return { verdict: "not_convertible", witness: inference.printer().witness(conversion.difference as Difference) };
    });
  }

  normalize(goal: Wire.LeanNormalizeGoal, index: number, fuel: number): Run<NormalForm> {
    const { session, run, scope, placeOf } = this.begin(goal, index, fuel);
    const e = placeOf(goal.term, "term");
    const normalizer = once(() => new Normalizer(session, scope(), this.options.whnf ?? false));
    const value = once(() => session.inference.cellOf(e, scope()));
    return run(() => normalizer().normalForm(value(), session.inference.infer(e, scope(), false)));
  }

  private begin({ context = [] }: Pick<Wire.LeanGoal, "context">, index: number, fuel: number): Begun {
    const pointer = `/goals/${index}`;
    const placeOf = (number: number, key: string, depth = context.length): number => {
      const e = this.reader.expressions.placeOf(number);
      if (e < 0) throw new InputError("unknown_ref", `expression ${number} is not defined`, `${pointer}/${key}`);
      if (this.reader.table.loose(e) <= depth) return e;
      throw new InputError(
        "unbound_variable",
        `expression ${number} has a variable that is not in the context`,
        `${pointer}/${key}`,
      );
    };
    const entries = context.map(({ name, type, value }, i) => ({
      name,
      type: placeOf(type, `context/${i}/type`, i),
      value: value === undefined ? null : placeOf(value, `context/${i}/value`, i),
    }));
    const session = new Session(this.theory, SLICED, { opaque: this.opaque, terms: this.terms });
    const { inference } = session;
    const scope = once(() =>
      entries.reduce((outer, entry) => {
        const type = inference.cellOf(entry.type, outer);
        return new Scope(
          outer,
          entry.value === null ? fresh(type, entry.name) : inference.cellOf(entry.value, outer),
          type,
        );
      }, inference.top),
    );
    return { session, scope, placeOf, run: (attempt) => new SlicedRun(session, this.opaque, attempt, fuel, pointer) };
  }
}

interface Begun {
  session: Session;
  /** The goal's context. It can be made only while the session runs. */
  scope(): Scope;
  placeOf(number: number, key: string): number;
  run<T extends object>(attempt: () => T): Run<T>;
}

function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}
