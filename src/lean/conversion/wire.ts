/** The kernel's terms as the JSON of `docs/terms.md`: each distinct subterm is one entry of a table. */
import { printLevel } from "../../kernel/normalization/print-level.js";
import type { Constant, DataType } from "../../kernel/syntax/constant.js";
import type { DecodedGoal } from "../../kernel/syntax/goals.js";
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

export class WireWriter {
  readonly terms: Wire.Term[] = [];
  private readonly known = new Map<Shape, Map<string, Wire.Term>>();

  constructor(private readonly nameOf: (constant: Constant) => string) {}

  write(term: Placed): Wire.Term {
    const { shape, free } = term;
    if (shape.form === Form.Variable) return { var: (free as Sorted)[0] };
    if (!this.known.has(shape)) this.known.set(shape, new Map());
    const uses = this.known.get(shape) as Map<string, Wire.Term>;
    const key = `${free}`;
    if (!uses.has(key)) {
      const node = this.node(term);
      uses.set(key, { ref: this.terms.push(node) - 1 });
    }
    return uses.get(key) as Wire.Term;
  }

  private node(term: Placed): Wire.Term {
    const { form, label, kids } = term.shape;
    /** Kid `i`, without the λs by which the kernel binds there. */
    const under = (i: number, binders: number): Wire.Term => {
      let body = kidOf(term, i);
      for (let n = 0; n < binders; n++) body = kidOf(body, 0);
      return this.write(body);
    };
    if (form === Form.Pi) return { pi: under(0, 0), to: under(1, 1) };
    if (form === Form.Fix)
      return {
        fix: kids.map((_, i) => ({ on: label.numbers[i + 1], body: under(i, kids.length) })),
        pick: label.numbers[0],
      };
    const parts = kids.map((_, i) => under(i, 0));
    const name = label.constant === null ? "" : this.nameOf(label.constant);
    switch (form) {
      case Form.Constant:
        return label.levels.length === 0 ? { const: name } : { const: name, levels: label.levels.map(printLevel) };
      case Form.Lambda:
        return { lam: parts[0] };
      case Form.Sort:
        return { sort: printLevel(label.levels[0]) };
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
}

/** A batch of one goal, with all that it depends on. Unless it `hasProofs`, theorems are axioms in it. */
export function batchOf({ term }: DecodedGoal, hasProofs: boolean): Wire.Batch {
  const declarations: Wire.Declaration[] = [];
  const names = new Map<Constant, string>();
  const christen = (constant: Constant): string => {
    names.set(constant, `${constant.name.slice(0, 100).toWellFormed()} #${names.size}`);
    return names.get(constant) as string;
  };
  const declare = (constant: Constant): void => {
    const levels = [...constant.levels];
    if (constant.kind === "constructor") declare(constant.type);
    else if (constant.kind === "data") {
      const ctors = constant.constructors.map((each) => ({ name: christen(each), fields: each.fields }));
      declarations.push({ data: christen(constant), levels, params: constant.params, ctors, eta: constant.eta });
    } else if (constant.kind === "axiom" || (!hasProofs && entryOf(constant)?.kind === "thm")) {
      declarations.push({ axiom: christen(constant), levels });
    } else {
      const value = writer.write({ shape: constant.value, free: [] });
      const [no, yes] = constant.native?.into.map(({ label }) => nameOf(label.constant as Constant)) ?? [];
      const native = constant.native && {
        op: constant.native.op,
        type: nameOf(constant.native.type as DataType),
        false: no,
        true: yes,
      };
      declarations.push({
        def: christen(constant),
        levels,
        value,
        native: (native ?? undefined) as Wire.Native | undefined,
      });
    }
  };
  const nameOf = (constant: Constant): string => {
    if (!names.has(constant)) declare(constant);
    return names.get(constant) as string;
  };
  const writer = new WireWriter(nameOf);
  const [lhs, rhs] = [0, 1].map((side) => writer.write(kidOf(term, side)));
  return { declarations, terms: writer.terms, goals: [{ lhs, rhs }] };
}
