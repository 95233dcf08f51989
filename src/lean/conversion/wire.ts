/**
 * A goal as a batch in the JSON of `docs/terms.md`, in which each distinct subterm is one entry of a table.
 *
 * The service equates all levels that are equal for every value, and Lean's kernel does not. So a definition is written once for each
 * instance of its levels, and each level as a number that is its alone. Levels are then only tested for being the same.
 */
import type { Constant, DataType, Definition } from "../../kernel/syntax/constant.js";
import type { DecodedGoal } from "../../kernel/syntax/goals.js";
import { type Level, type LevelTable, NO_LEVELS } from "../../kernel/syntax/level.js";
import { Form, type Shape, type Term } from "../../kernel/syntax/shape.js";
import type { Sorted } from "../../kernel/syntax/sorted.js";
import type * as Wire from "../../wire/index.js";
import { entryOf } from "../theory/constants.js";

/** A shape with the indices that its variables stand for. */
type Placed = Pick<Term, "shape" | "free">;

function kidOf({ shape, free }: Placed, i: number): Placed {
  const kid = shape.kids[i];
  if (kid.arity < 0) return { shape: kid, free: null };
  if (free === null) return { shape: kid, free: shape.uses[i] as Sorted };
  if (shape.form !== Form.Lambda)
    return { shape: kid, free: free.filter((_, at) => (shape.uses[i] as number) & (1 << at)) };
  return { shape: kid, free: [...(shape.label.numbers[0] === 1 ? [0] : []), ...free.map((index) => index + 1)] };
}

/** What the level names of a definition stand for. */
interface Instance {
  readonly key: string;
  readonly values: ReadonlyMap<string, Level>;
}

const GENERIC: Instance = { key: "", values: new Map() };

class BatchWriter {
  readonly terms: Wire.Term[] = [];
  readonly declarations: Wire.Declaration[] = [];
  private readonly known = new Map<Shape, Map<string, Wire.Term>>();
  /** By a constant's id and the key of its instance. */
  private readonly names = new Map<string, string>();

  /** Unless it `hasProofs`, theorems are axioms. */
  constructor(
    private readonly levels: LevelTable,
    private readonly hasProofs: boolean,
  ) {}

  write(term: Placed, instance: Instance): Wire.Term {
    const { shape, free } = term;
    if (shape.form === Form.Variable) return { var: (free as Sorted)[0] };
    if (!this.known.has(shape)) this.known.set(shape, new Map());
    const uses = this.known.get(shape) as Map<string, Wire.Term>;
    const key = `${free} ${shape.polymorphic ? instance.key : ""}`;
    if (!uses.has(key)) {
      const node = this.node(term, instance);
      uses.set(key, { ref: this.terms.push(node) - 1 });
    }
    return uses.get(key) as Wire.Term;
  }

  private node(term: Placed, instance: Instance): Wire.Term {
    const { form, label, kids } = term.shape;
    /** Kid `i`, without the λs by which the kernel binds there. */
    const under = (i: number, binders: number): Wire.Term => {
      let body = kidOf(term, i);
      for (let n = 0; n < binders; n++) body = kidOf(body, 0);
      return this.write(body, instance);
    };
    if (form === Form.Pi) return { pi: under(0, 0), to: under(1, 1) };
    if (form === Form.Fix)
      return {
        fix: kids.map((_, i) => ({ on: label.numbers[i + 1], body: under(i, kids.length) })),
        pick: label.numbers[0],
      };
    const parts = kids.map((_, i) => under(i, 0));
    const levels = label.levels.map((level) => this.levels.substitute(level, instance.values));
    const { constant } = label;
    const name = constant === null ? "" : this.nameOf(constant, levels);
    switch (form) {
      case Form.Constant:
        return levels.length === 0 || this.unfolds(constant as Constant)
          ? { const: name }
          : { const: name, levels: levels.map(({ id }) => id) };
      case Form.Lambda:
        return { lam: parts[0] };
      case Form.Sort:
        return { sort: levels[0].id };
      case Form.Match:
        return { match: parts[0], type: name, cases: parts.slice(1, -1), motive: parts[parts.length - 1] };
      case Form.Project:
        return { proj: label.numbers[0], of: parts[0] };
      case Form.Numeral:
        return { nat: label.digits, type: name };
      case Form.When:
        return { when: [parts[0], parts[1]], then: parts[2], motive: parts[3] };
      default:
        return { app: parts };
    }
  }

  private unfolds(constant: Constant): constant is Definition {
    return constant.kind === "def" && (this.hasProofs || entryOf(constant)?.kind !== "thm");
  }

  /** It is declared when it is first named. */
  private nameOf(constant: Constant, levels = NO_LEVELS): string {
    const key = this.unfolds(constant) ? `${levels.map(({ id }) => id)}` : "";
    if (!this.names.has(`${constant.id} ${key}`)) {
      if (constant.kind === "constructor") this.nameOf(constant.type);
      else this.declarations.push(this.declaration(constant, levels, key));
    }
    return this.names.get(`${constant.id} ${key}`) as string;
  }

  private christen({ id, name }: Constant, key = ""): string {
    const unique = `${name.slice(0, 100).toWellFormed()} #${this.names.size}`;
    this.names.set(`${id} ${key}`, unique);
    return unique;
  }

  private declaration(constant: Constant, instance: readonly Level[], key: string): Wire.Declaration {
    const levels = [...constant.levels];
    if (constant.kind === "data") {
      const ctors = constant.constructors.map((each) => ({ name: this.christen(each), fields: each.fields }));
      return { data: this.christen(constant), levels, params: constant.params, ctors, eta: constant.eta };
    }
    if (!this.unfolds(constant)) return { axiom: this.christen(constant), levels };
    const values = new Map(levels.map((name, i) => [name, instance[i]]));
    const value = this.write({ shape: constant.value, free: [] }, { key: `${levels} ${key}`, values });
    const [no, yes] = constant.native?.into.map(({ label }) => this.nameOf(label.constant as Constant)) ?? [];
    const native = constant.native && {
      op: constant.native.op,
      type: this.nameOf(constant.native.type as DataType),
      false: no,
      true: yes,
    };
    return {
      def: this.christen(constant, key),

      value,
      native: (native ?? undefined) as Wire.Native | undefined,
    };
  }
}

/** A batch of one goal, with all that it depends on. Unless it `hasProofs`, theorems are axioms in it. */
export function batchOf({ term }: DecodedGoal, levels: LevelTable, hasProofs: boolean): Wire.Batch {
  const writer = new BatchWriter(levels, hasProofs);
  const [lhs, rhs] = [0, 1].map((side) => writer.write(kidOf(term, side), GENERIC));
  return { declarations: writer.declarations, terms: writer.terms, goals: [{ lhs, rhs }] };
}
