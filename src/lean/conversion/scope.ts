/** The variables of an expression, and the types that have been inferred under them. */
import { Bindings } from "../../kernel/evaluation/bindings.js";
import type { Cell } from "../../kernel/evaluation/cell.js";

/** The innermost variable in scope. The outermost scope has none. */
export class Scope {
  /** What `Inferred` has no place for. */
  types: Map<number, Type> | null = null;
  /** The scopes of the binders right under it, by their domains. Binders that are alike share a variable, and so all that is inferred. */
  binders: Map<number, Scope> | null = null;
  readonly depth: number;
  private all: Bindings | null = null;

  constructor(
    readonly parent: Scope | null,
    readonly value: Cell,
    readonly type: Cell,
  ) {
    this.depth = parent === null ? 0 : parent.depth + 1;
  }

  isWithin(outer: Scope): boolean {
    return this.depth >= outer.depth && this.at(this.depth - outer.depth) === outer;
  }

  at(index: number): Scope {
    let scope: Scope = this;
    for (let i = 0; i < index; i++) scope = scope.parent as Scope;
    return scope;
  }

  get bindings(): Bindings | null {
    if (this.parent !== null) this.all ??= new Bindings(this.value, this.parent.bindings);
    return this.all;
  }
}

/** The type of a λ. It is no cell, since a type that is a value cannot be abstracted over a variable. */
export class FunctionType {
  /** The type of the body in `inner`, once it is known. */
  result: Type | null = null;

  constructor(
    readonly inner: Scope,
    readonly body: number,
  ) {}
}

export type Type = Cell | FunctionType;

/**
 * The types of expressions, each under its *home*: the scope of its innermost free variable. Expressions that are checked together
 * have neighbouring keys, so most go into one array at those, and only those that find their place taken into a map.
 */
export class Inferred {
  /** For each place: the key, the home and the type. */
  private readonly places: (number | Scope | Type | null)[];
  private readonly mask: number;

  constructor(bits: number) {
    this.mask = (1 << bits) - 1;
    this.places = new Array(3 << bits).fill(null);
  }

  get(key: number, home: Scope): Type | undefined {
    const { places } = this;
    const at = 3 * (key & this.mask);
    if (places[at] === null) return undefined;
    return places[at] === key && places[at + 1] === home ? (places[at + 2] as Type) : home.types?.get(key);
  }

  set(key: number, home: Scope, type: Type): void {
    const { places } = this;
    const at = 3 * (key & this.mask);
    if (places[at] === null) {
      places[at] = key;
      places[at + 1] = home;
      places[at + 2] = type;
    } else {
      home.types ??= new Map();
      home.types.set(key, type);
    }
  }
}
