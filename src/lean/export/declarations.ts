/** The declarations of an export. Names and expressions are their places in a `Table`. */

interface Signature {
  readonly name: number;
  readonly levels: readonly number[];
  readonly type: number;
  /** The place of its declaration, which the members of an inductive block share. */
  readonly order: number;
  /** It is neither `unsafe` nor `partial`. */
  readonly safe: boolean;
}

export interface AxiomEntry extends Signature {
  readonly kind: "axiom";
}

export interface ValueEntry extends Signature {
  readonly kind: "def" | "thm" | "opaque";
  readonly value: number;
  /** Of two definitions the higher unfolds first. */
  readonly height: number;
}

export const ABBREVIATION = 2 ** 32;
export const LAST_TO_UNFOLD = -1;

export const QUOTIENT_PARTS = ["type", "ctor", "lift", "ind"] as const;

export interface QuotientEntry extends Signature {
  readonly kind: "quot";
  readonly part: (typeof QUOTIENT_PARTS)[number];
}

export interface InductiveEntry extends Signature {
  readonly kind: "inductive";
  readonly params: number;
  readonly indices: number;
  readonly all: readonly number[];
  readonly constructors: readonly number[];
  readonly nested: number;
  readonly isRecursive: boolean;
  readonly isReflexive: boolean;
}

export interface ConstructorEntry extends Signature {
  readonly kind: "constructor";
  readonly of: number;
  readonly place: number;
  readonly params: number;
  readonly fields: number;
}

export interface Rule {
  readonly of: number;
  readonly fields: number;
  readonly result: number;
}

export interface RecursorEntry extends Signature {
  readonly kind: "recursor";
  readonly all: readonly number[];
  readonly params: number;
  readonly motives: number;
  readonly minors: number;
  readonly indices: number;
  readonly rules: readonly Rule[];
  readonly k: boolean;
}

/** One constant. */
export type Entry = AxiomEntry | ValueEntry | QuotientEntry | InductiveEntry | ConstructorEntry | RecursorEntry;

export interface Declaration {
  readonly line: number;
  /** One constant, or else the types of an inductive block, its constructors and its recursors. */
  readonly entries: readonly Entry[];
}

export function entriesOf<Kind extends Entry["kind"]>(
  { entries }: Declaration,
  kind: Kind,
): (Entry & { kind: Kind })[] {
  return entries.filter((entry): entry is Entry & { kind: Kind } => entry.kind === kind);
}

/** The arguments of a recursor before its major premise. */
export function majorOf({ params, motives, minors, indices }: RecursorEntry): number {
  return params + motives + minors + indices;
}

/** Whether a type has η. */
export function isStructure(entry: Entry | null): boolean {
  return entry?.kind === "inductive" && entry.constructors.length === 1 && entry.indices === 0 && !entry.isRecursive;
}
