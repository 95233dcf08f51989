/** The declarations that a request can see. Nothing is decoded until a replay reaches it. */
import type * as Wire from "../wire/index.js";
import type { BuiltIns, Node, Open } from "./decode.js";
import { Numbering, Stop } from "./work.js";

/** A stored environment, asked one name at a time. */
export interface Scope {
  /** The declaration of a name (for a constructor, its type's), and the table that its refs point into. */
  lookUp(name: string): { declaration: Wire.Declaration; terms: readonly Wire.Term[] } | undefined;
  /** The declared constraints whose upper side is this variable. */
  constraintsOn(name: string): readonly Wire.Constraint[];
}

type Data = Extract<Wire.Declaration, { data: string }>;

export interface Constant {
  name: string;
  role: "definition" | "axiom" | "type" | "constructor";
  levels: string[];
  terms: readonly Wire.Term[];
  value?: Wire.Term;
  native?: Wire.Native;
  int63?: Wire.Int63Primitive;
  primitive?: Wire.Primitive;
  /** Of a type and of its constructors. */
  data?: Data;
  /** Of a constructor: its place in `data.ctors`, and the number of its parameters and fields. */
  index?: number;
  arity?: number;
  code?: Code;
}

/** A constant's value, and the terms from which a primitive builds its results, once they are decoded. */
export interface Code {
  body: Open | undefined;
  results: Open[];
}

export function fieldCount({ data, arity }: Constant): number {
  return (arity as number) - (data?.params ?? 0);
}

export function addTo<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  if (lists.get(key)?.push(item) === undefined) lists.set(key, [item]);
}

export class Theory implements Scope {
  readonly terms: readonly Wire.Term[];
  readonly eta: boolean;
  /** Numbers the labels and shapes of nodes. */
  readonly shapes = new Numbering();
  readonly projections = new Map<number, Node>();
  builtIns: BuiltIns | undefined;
  /** A name that is declared twice, here or in a parent. No goal is replayed then. */
  readonly duplicate: string | undefined;
  readonly #parent: Scope | undefined;
  readonly #opaque: Set<string>;
  readonly #declarations = new Map<string, Wire.Declaration>();
  readonly #constraints = new Map<string, Wire.Constraint[]>();
  readonly #constants = new Map<string, Constant>();

  constructor(body: Pick<Wire.Batch, "declarations" | "terms" | "options">, parent?: Scope) {
    this.terms = body.terms ?? [];
    this.eta = body.options?.eta !== false;
    this.duplicate = parent instanceof Theory ? parent.duplicate : undefined;
    this.#parent = parent;
    this.#opaque = new Set(body.options?.opaque);
    for (const declaration of body.declarations ?? []) {
      if ("universes" in declaration) {
        for (const constraint of declaration.constraints ?? []) addTo(this.#constraints, constraint[2], constraint);
        continue;
      }
      const names =
        "data" in declaration
          ? [declaration.data, ...declaration.ctors.map(({ name }) => name)]
          : ["def" in declaration ? declaration.def : declaration.axiom];
      for (const name of names) {
        if (this.lookUp(name) !== undefined) this.duplicate ??= name;
        this.#declarations.set(name, declaration);
      }
    }
  }

  lookUp(name: string): ReturnType<Scope["lookUp"]> {
    const declaration = this.#declarations.get(name);
    return declaration === undefined ? this.#parent?.lookUp(name) : { declaration, terms: this.terms };
  }

  constraintsOn(name: string): readonly Wire.Constraint[] {
    return [...(this.#parent?.constraintsOn(name) ?? []), ...(this.#constraints.get(name) ?? [])];
  }

  constant(name: string): Constant {
    const known = this.#constants.get(name);
    if (known !== undefined) return known;
    const { declaration, terms = [] } = this.lookUp(name) ?? {};
    if (declaration === undefined || "universes" in declaration) {
      throw new Stop("invalid", `the constant ${JSON.stringify(name)} is not declared`);
    }
    const add = (name: string, role: Constant["role"], rest: Partial<Constant>): unknown =>
      this.#constants.set(name, { name, role, levels: declaration.levels ?? [], terms, ...rest });
    if ("data" in declaration) {
      add(declaration.data, "type", { data: declaration });
      for (const [index, { name, fields }] of declaration.ctors.entries()) {
        add(name, "constructor", { data: declaration, index, arity: (declaration.params ?? 0) + fields });
      }
    } else if ("axiom" in declaration) {
      add(name, "axiom", { native: declaration.native, int63: declaration.int63, primitive: declaration.primitive });
    } else if (this.#opaque.has(name)) add(name, "axiom", {});
    else add(name, "definition", { native: declaration.native, value: declaration.value });
    return this.#constants.get(name) as Constant;
  }
}
