/** The kernel's constants, with what Lean knows about each. */
import type { Axiom, Constant, Definition, NumeralOperation } from "../../kernel/syntax/constant.js";
import { nextId, type Shape } from "../../kernel/syntax/shape.js";
import type { Entry } from "../export/declarations.js";

/** Null for a constant that only the translation has. */
export type Declared<Kind extends Constant = Constant> = Kind & { readonly entry: Entry | null };

export type Identity = Pick<Constant, "name" | "index" | "levels"> & { readonly entry: Entry | null };

export function entryOf(constant: Constant | null): Entry | null {
  return (constant as Declared | null)?.entry ?? null;
}

export function axiom({ name, index, levels, entry }: Identity): Declared<Axiom> {
  return { kind: "axiom", id: nextId(), name, index, levels, native: null, entry };
}

/** A definition that is translated when it first unfolds, as most theorems never do. */
export class Unfoldable implements Definition {
  readonly kind = "def";
  readonly id = nextId();
  readonly name: string;
  readonly index: number;
  readonly levels: readonly string[];
  readonly entry: Entry | null;
  native: NumeralOperation | null = null;
  /** For a recursor: the axiom that stands for it where it is stuck, and the arguments before its major premise. */
  stuck: Declared<Axiom> | null = null;
  major = 0;
  /** For a recursor that may lack arguments: the one for where it has them all. See `Recursors.guarded`. */
  saturated: Unfoldable | null = null;
  /** See `wrappers.ts`. */
  isWrapper = false;
  /** It is a string literal. */
  isLiteral = false;
  private shape: Shape | null = null;

  constructor(
    { name, index, levels, entry }: Identity,
    readonly height: number,
    private readonly translate: () => Shape,
  ) {
    this.name = name;
    this.index = index;
    this.levels = levels;
    this.entry = entry;
  }

  get value(): Shape {
    this.shape ??= this.translate();
    return this.shape;
  }
}
