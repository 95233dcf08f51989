/** An environment as the verifier reads it. The bodies that made it are gone, so declarations are written out again. */

import { TooLarge } from "../../kernel/limits.js";
import { printLevel } from "../../kernel/normalization/print-level.js";
import { ARRAY, wireArray } from "../../kernel/syntax/array.js";
import type { Axiom, Constant, DataType, Definition } from "../../kernel/syntax/constant.js";
import type { Environment } from "../../kernel/syntax/environment.js";
import { Form, type Shape } from "../../kernel/syntax/shape.js";
import { NONE, type Sorted } from "../../kernel/syntax/sorted.js";
import type { Outcome, Replay, Scope } from "../../verifier/replay.js";
import type * as Wire from "../../wire/index.js";
import { bitsOf, declarationOfData, wireNode } from "../wire-terms.js";

/** A shape, and the indices that its variables stand for; null if it is wide and so has the plain ones. */
type Occurrence = readonly [Shape, Sorted | null];

export class StoredScope implements Scope {
  private readonly environment: Environment;
  /** One node each, whose subterms are `ref`s. All declarations share it, so that a DAG stays one. */
  private readonly terms: Wire.Term[] = [];
  private readonly entries = new Map<Shape, Map<string, number>>();
  private readonly declarations = new Map<Constant, Wire.Declaration>();

  constructor(environment: Environment) {
    this.environment = environment;
  }

  /** Throws `TooLarge` for a level that cannot be written out. */
  lookUp(name: string): ReturnType<Scope["lookUp"]> {
    const constant = this.environment.constant(name);
    if (constant === null) return undefined;
    const declared = constant.kind === "constructor" ? constant.type : constant;
    const declaration = this.declarations.get(declared) ?? this.declaration(declared);
    this.declarations.set(declared, declaration);
    return { declaration, terms: this.terms };
  }

  constraintsOn(name: string): Wire.Constraint[] {
    return this.environment
      .boundsOn(this.environment.cache.levels.atom(name))
      .map(({ lower, gap }) =>
        lower === null ? [gap, "<=", name] : [lower.name as string, gap > 0 ? "<" : "<=", name],
      );
  }

  private declaration(constant: Definition | Axiom | DataType): Wire.Declaration {
    if (constant.kind === "data") return declarationOfData(constant);
    const { name, native } = constant;
    const levels = [...constant.levels];
    if (native?.on === "int63") {
      return { axiom: name, levels, int63: { op: native.op, into: native.into.map((shape) => this.closed(shape)) } };
    }
    if (native?.on === "primitive") {
      return {
        axiom: name,
        levels,
        primitive: { op: native.op, into: native.into.map((shape) => this.closed(shape)) },
      };
    }
    const declaration =
      constant.kind === "def" ? { def: name, levels, value: this.closed(constant.value) } : { axiom: name, levels };
    if (native === null) return declaration;
    const [no, yes] = native.into.map(({ label }) => (label.constant as Constant).name);
    const answers = no === undefined ? {} : { false: no, true: yes };
    return { ...declaration, native: { op: native.op, type: native.type.name, ...answers } as Wire.Native };
  }

  private closed(root: Shape): Wire.Term {
    const stack: Occurrence[] = [[root, NONE]];
    while (stack.length > 0) {
      const height = stack.length;
      const top = stack[height - 1];
      if (this.entry(top) === undefined) {
        const kids = kidsOf(top);
        for (const kid of kids) if (this.entry(kid) === undefined) stack.push(kid);
        if (stack.length > height) continue;
        const node = this.node(
          top,
          kids.map((kid) => ({ ref: this.entry(kid) as number })),
        );
        const [shape, free] = top;
        this.entries.set(shape, (this.entries.get(shape) ?? new Map()).set(`${free}`, this.terms.push(node) - 1));
      }
      stack.pop();
    }
    return { ref: this.entry([root, NONE]) as number };
  }

  private entry([shape, free]: Occurrence): number | undefined {
    return this.entries.get(shape)?.get(`${free}`);
  }

  private node([shape, free]: Occurrence, kids: Wire.Term[]): Wire.Term {
    const { form, label } = shape;
    if (form === Form.Apply && shape.kids[0].label.constant === ARRAY) return wireArray(kids.slice(1), this.terms);
    const name = label.constant?.name as string;
    switch (form) {
      case Form.Variable:
        return { var: (free as Sorted)[0] };
      case Form.Constant:
        return { const: name, levels: label.levels.map(printLevel) };
      case Form.Sort:
        return { sort: printLevel(label.levels[0]) };
      case Form.SProp:
        return { sprop: true };
      case Form.Erased:
        return { erased: true };
      case Form.Numeral:
        return { nat: label.digits, type: name };
      case Form.Int63:
        return { int63: label.digits };
      case Form.Float64:
        return { float64: label.digits };
      case Form.String:
        return { string: label.digits };
      case Form.Lambda:
        return { lam: kids[0] };
      default:
        return wireNode({ form, ...label }, kids, this.terms);
    }
  }
}

/** Advances a replay whose theory reads a `StoredScope`. */
export function advanceReplay(replay: Replay, steps: number): Outcome | null {
  try {
    return replay.advance(steps);
  } catch (error) {
    if (error instanceof TooLarge) return { verdict: "unknown", reason: "memory" };
    throw error;
  }
}

function kidsOf([shape, free]: Occurrence): Occurrence[] {
  return shape.kids.map((kid, i): Occurrence => {
    if (kid.arity < 0) return [kid, null];
    if (shape.form === Form.Lambda) {
      const outer = (free as Sorted).map((index) => index + 1);
      return [kid, shape.label.numbers[0] === 1 ? [0, ...outer] : outer];
    }
    const uses = shape.uses[i] as number | Sorted;
    return [kid, typeof uses === "number" ? bitsOf(uses).map((bit) => (free as Sorted)[bit]) : uses];
  });
}
