/** From the nodes of interned terms back to those of the wire. */
import type { Constant, DataType } from "../kernel/syntax/constant.js";
import { Form, type Shape } from "../kernel/syntax/shape.js";
import type { Sorted } from "../kernel/syntax/sorted.js";
import type * as Wire from "../wire/index.js";

/** What each variable of a shape stands for. */
export type Scope<T> = (variable: number) => T;

/** `bound` is for the variable of a function. */
export function scopeOfKid<T>(shape: Shape, i: number, scope: Scope<T>, bound: T): Scope<T> {
  if (shape.form === Form.Lambda) {
    return shape.label.numbers[0] === 1 ? (variable) => (variable === 0 ? bound : scope(variable - 1)) : scope;
  }
  const uses = shape.uses[i];
  if (uses === null) return scope;
  const positions = typeof uses === "number" ? bitsOf(uses) : uses;
  return (variable) => scope(positions[variable]);
}

export function bitsOf(mask: number): Sorted {
  const bits: number[] = [];
  for (let bit = 0; mask >> bit !== 0; bit++) if (mask & (1 << bit)) bits.push(bit);
  return bits;
}

interface Inner {
  readonly form: Form;
  readonly constant?: Constant | null;
  readonly numbers?: readonly number[];
}

/** A node that has subterms and is no function. Those of them that a shape holds as functions must be `lam`s. */
export function wireNode(
  { form, constant, numbers = [] }: Inner,
  kids: Wire.Term[],
  table: readonly Wire.Term[] = [],
): Wire.Term {
  const motive = (at: number): { motive?: Wire.Term } => (kids.length > at ? { motive: kids[at] } : {});
  switch (form) {
    case Form.Pi: {
      const { body, names } = under(kids[1], 1, table);
      return { pi: kids[0], to: body, name: names[0] };
    }
    case Form.Match: {
      const { name, constructors } = constant as DataType;
      const end = 1 + constructors.length;
      return { match: kids[0], type: name, cases: kids.slice(1, end), ...motive(end) };
    }
    case Form.Fix:
    case Form.Cofix: {
      const members = kids.map((kid, i) => {
        const { body, names } = under(kid, kids.length, table);
        return { body, name: names[i] };
      });
      if (form === Form.Cofix) return { cofix: members, pick: numbers[0] };
      return { fix: members.map((member, i) => ({ ...member, on: numbers[i + 1] })), pick: numbers[0] };
    }
    case Form.Project:
      return { proj: numbers[0], of: kids[0] };
    case Form.When:
      return { when: [kids[0], kids[1]], then: kids[2], ...motive(3) };
    default:
      return { app: kids };
  }
}

function under(
  term: Wire.Term,
  count: number,
  table: readonly Wire.Term[],
): { body: Wire.Term; names: (string | undefined)[] } {
  const names: (string | undefined)[] = [];
  let body = term;
  while (names.length < count) {
    const node = "ref" in body ? table[body.ref] : body;
    if (!("lam" in node)) break;
    names.push(node.name);
    body = node.lam;
  }
  return { body, names };
}

export function declarationOfData(type: DataType): Wire.Declaration {
  const { name, levels, params, indices, variances, constructors, eta } = type;
  const ctors = constructors.map(({ name, fields }) => ({ name, fields }));
  return { data: name, levels: [...levels], params, ctors, eta, indices, variances: variances?.slice() };
}
