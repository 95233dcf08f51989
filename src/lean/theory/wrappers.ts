/**
 * A *verbatim* translation leaves nothing out. Each λ, `let` and projection is wrapped in the call of a definition, whose arguments
 * are the parts that the kernel has no place for. The value stays the same. But until a call unfolds, its cell shows all that was
 * written, and no β or ζ happens in it.
 */
import { type Term, variable } from "../../kernel/syntax/shape.js";
import { ABBREVIATION } from "../export/declarations.js";
import { Unfoldable } from "./constants.js";
import type { Terms } from "./terms.js";

/** No constant of an export has this name. */
export const LAMBDA = "(λ)";

export class Wrappers {
  private readonly known = new Map<string, Term>();

  constructor(private readonly terms: Terms) {}

  lambda(domain: Term, lambda: Term): Term {
    return this.call(LAMBDA, [domain, lambda], variable(0));
  }

  let(type: Term, value: Term, body: Term): Term {
    return this.call("(let)", [type, value, body], this.terms.apply(variable(0), [variable(1)]));
  }

  projection(typeName: string, projection: Term): Term {
    return this.call(`(of ${typeName})`, [projection], variable(0));
  }

  private call(name: string, args: readonly Term[], result: Term): Term {
    const { terms } = this;
    let wrapper = this.known.get(name);
    if (wrapper === undefined) {
      const { shape } = terms.lambdas(args.length, result);
      const definition = new Unfoldable({ name, index: -1, levels: [], entry: null }, ABBREVIATION, () => shape);
      definition.isWrapper = true;
      wrapper = terms.constant(definition);
      this.known.set(name, wrapper);
    }
    return terms.apply(wrapper, args);
  }
}
