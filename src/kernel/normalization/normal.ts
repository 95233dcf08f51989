/** A normal form as a graph with named variables. The interpreter and compiled code each read one back, for one printer. */
import type * as Wire from "../../wire/index.js";
import { KERNEL_LIMITS, TooLarge } from "../limits.js";
import { type Natural, words } from "../primitives/natural.js";
import { ARRAY } from "../syntax/array.js";
import { type Constructor, type DataType, isNumeralType } from "../syntax/constant.js";
import type { Level } from "../syntax/level.js";
import { NARROW } from "../syntax/shape.js";
import { NONE, type Sorted, union } from "../syntax/sorted.js";
import { printLevel } from "./print-level.js";

/** What a value is without its arguments. Each comment lists its parts. */
export type Base =
  /** None: it is a constant, a literal, a sort or `erased`. Its `entry` is -1 until it has been printed. */
  | { readonly form: "leaf"; readonly term: Wire.Term; entry: number }
  /** None. The variable at place `i` of the context has number `i`. */
  | { readonly form: "variable"; readonly variable: number }
  /** Its body. */
  | { readonly form: "function"; readonly variable: number }
  /** The stuck value that takes the arguments. */
  | { readonly form: "applied" }
  /** What lies under them. */
  | { readonly form: "successors"; readonly type: DataType; count: number }
  /** The domain, and the codomain as a function. */
  | { readonly form: "pi" }
  /** The fields of `ARRAY`. */
  | { readonly form: "array" }
  /** The members, each a function of them all. A `cofix` has no `ons`. */
  | { readonly form: "fix"; readonly pick: number; readonly ons: readonly number[] | null }
  /** The subject, the cases, and perhaps a motive. */
  | { readonly form: "match"; readonly type: DataType }
  /** The subject. */
  | { readonly form: "proj"; readonly field: number }
  /** The pair, `then`, and perhaps a motive. */
  | { readonly form: "when" };

/** Takes note of so many steps of work. */
export type Charge = (steps: number) => void;

export const leaf = (term: Wire.Term): Base => ({ form: "leaf", term, entry: -1 });

export function named({ name }: { readonly name: string }, levels: readonly Level[]): Base {
  return leaf(levels.length === 0 ? { const: name } : { const: name, levels: levels.map(printLevel) });
}

/** That of a constructor with all its arguments. Zero is a numeral, and the field of a successor is a part. */
export function constructed(constant: Constructor, levels: readonly Level[]): Base {
  const { type, fields } = constant;
  if (constant === ARRAY) return { form: "array" };
  if (!isNumeralType(type)) return named(constant, levels);
  return fields === 0 ? leaf({ nat: "0", type: type.name }) : { form: "successors", type, count: 1 };
}

export function digitsOf(number: Natural, charge: Charge): string {
  const length = words(number);
  if (length * 64 > KERNEL_LIMITS.printedBits) throw new TooLarge();
  charge(length * 4 - 4);
  return `${number}`;
}

/**
 * The normal form of one value. That of a function holds the function's own variable and normal body, which makes it
 * the paper's enriched closure: a body is normalised once, however often the function occurs.
 */
export class Normal {
  readonly base: Base;
  /** The parts of the base, and then the arguments. */
  readonly kids: Normal[] = [];
  /** How many kids it is to have, and how many of them are arguments. */
  readonly size: number;
  readonly args: number;
  /** The numbers of its free variables, or null if there are many. */
  free: Sorted | null;
  /** For the printer: its entry if it is closed, and otherwise those that it has under particular binders. */
  printed: number | [key: string, entry: number] | Map<string, number> | null = null;

  constructor(base: Base, parts: number, args: number) {
    this.base = base;
    this.size = parts + args;
    this.args = args;
    this.free = base.form === "variable" ? [base.variable] : NONE;
  }
}

/** Builds a normal form from the top down, and each node's kids from the left. */
export class Builder {
  /** Null until it is whole. */
  root: Normal | null = null;
  /** The nodes that lack kids, from the outermost. */
  private readonly open: Normal[] = [];
  private nodes: number;

  constructor(contextLength: number) {
    this.nodes = contextLength;
  }

  /** The node whose kid comes next. */
  get parent(): Normal | undefined {
    return this.open.at(-1);
  }

  /** The number for a new function's variable. It serves until the next `start`. */
  get fresh(): number {
    return this.nodes;
  }

  /** Makes the next node, whose kids are to follow. */
  start(base: Base, parts: number, args: number): Normal {
    const normal = new Normal(base, parts, args);
    this.nodes += 1 + (normal.size >> 2);
    if (this.nodes > KERNEL_LIMITS.normalFormNodes) throw new TooLarge();
    if (normal.size === 0) this.attach(normal);
    else this.open.push(normal);
    return normal;
  }

  /** Makes a whole node the next, and closes those that it completes. */
  attach(whole: Normal): void {
    let kid = whole;
    for (let parent = this.parent; parent !== undefined; kid = parent, parent = this.parent) {
      const { base } = parent;
      const free = parent.free === null || kid.free === null ? null : union(parent.free, kid.free);
      parent.free = free !== null && free.length <= NARROW ? free : null;
      if (parent.kids.push(kid) < parent.size) return;
      if (base.form === "function") parent.free = parent.free?.filter((number) => number !== base.variable) ?? null;
      this.open.pop();
    }
    this.root = kid;
  }
}
