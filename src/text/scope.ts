import type { Term } from "../wire/index.js";
import type { Binder } from "./tree.js";

/** What is learnt about a function of a `fix` while its group is resolved, to tell which argument it recurses on. */
export interface Recursor {
  /** The same object for functions that are defined together. */
  group: object;
  /** The positions at which every call so far passes a part of a parameter; null before the first call. */
  decreasing: number[] | null;
  /** The positions of the parameters that its body matches on. */
  matched: Set<number>;
}

export interface Parameter {
  of: Recursor;
  position: number;
}

export interface Variable {
  /** How many binders stand outside this one. */
  readonly depth: number;
  used: boolean;
  /** Set if this is a function of a `fix`. */
  recursor: Recursor | null;
  /** Set if this is a parameter of such a function. */
  parameter: Parameter | null;
  /** Set if a pattern took this out of such a parameter. */
  partOf: Parameter | null;
}

export interface Mark {
  depth: number;
  names: number;
}

/** The local variables. Binding and naming are apart, since a pattern may name a variable bound further out. */
export class Scope {
  depth = 0;
  readonly #visible = new Map<string, Variable>();
  readonly #shadowed: [string, Variable | undefined][] = [];

  bind(binder: Binder): Variable {
    const variable = { depth: this.depth++, used: false, recursor: null, parameter: null, partOf: null };
    this.name(binder, variable);
    return variable;
  }

  name(binder: Binder, variable: Variable): void {
    if (binder === null) return;
    this.#shadowed.push([binder.text, this.#visible.get(binder.text)]);
    this.#visible.set(binder.text, variable);
  }

  find(name: string): Variable | undefined {
    return this.#visible.get(name);
  }

  names(): Iterable<string> {
    return this.#visible.keys();
  }

  use(variable: Variable): { var: number } {
    variable.used = true;
    return { var: this.depth - 1 - variable.depth };
  }

  mark(): Mark {
    return { depth: this.depth, names: this.#shadowed.length };
  }

  /** Forgets all that was bound or named since the mark. */
  restore({ depth, names }: Mark): void {
    this.depth = depth;
    for (const [name, variable] of this.#shadowed.splice(names).reverse()) {
      if (variable === undefined) this.#visible.delete(name);
      else this.#visible.set(name, variable);
    }
  }
}

export function named(binder: Binder): { name?: string } {
  return binder === null ? {} : { name: binder.text };
}

export function lambdas(binders: Binder[], body: Term): Term {
  return binders.reduceRight<Term>((inner, binder) => ({ lam: inner, ...named(binder) }), body);
}
