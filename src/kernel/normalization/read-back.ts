/** Strong call-by-need (§4.3): from a cell to its normal form, as a graph with named variables. */

import { type Branch, Frame } from "../conversion/branch.js";
import { baseOf, isFunction, partsOfHead, spineOf } from "../conversion/rules.js";
import { atom, type Cell, Kind, VARIABLE, withArguments } from "../evaluation/cell.js";
import { APPLY } from "../evaluation/heads.js";
import { machine } from "../evaluation/machine.js";
import { naturalOf, words } from "../evaluation/numeral.js";
import { KERNEL_LIMITS } from "../limits.js";
import type { Level } from "../syntax/level.js";
import { NARROW } from "../syntax/shape.js";
import { NONE, type Sorted, union } from "../syntax/sorted.js";

/** A `fix` or `cofix` as the definition that it comes from, applied to that one's parameters. */
export interface Folded {
  readonly name: string;
  readonly levels: readonly Level[];
  readonly parameters: readonly Cell[];
}

/** Null leaves the value as it is. */
export type Folding = (recursion: Cell) => Folded | null;

/**
 * The normal form of one value. That of a function holds the function's own variable and normal body, which makes it
 * the paper's enriched closure: a body is normalised once, however often the function occurs.
 */
export interface Normal {
  readonly value: Cell;
  /** The value without its arguments. */
  readonly base: Cell;
  /** What is printed for the base instead. Its parameters count as arguments. */
  readonly folded: Folded | null;
  /** For a function its body; otherwise the parts of the base, and then the arguments. */
  readonly kids: Normal[];
  /** How many of the kids are arguments. */
  readonly args: number;
  /** For a variable its number, for a function that of the variable it binds; otherwise -1. */
  readonly variable: number;
  /** The numbers of its free variables, or null if there are many. */
  free: Sorted | null;
}

interface Open {
  readonly normal: Normal;
  readonly parts: readonly Cell[];
}

/** Thrown past a size limit. */
export class TooLarge extends Error {}

export function decimalOf(numeral: Cell): string {
  const length = words(naturalOf(numeral));
  if (length * 64 > KERNEL_LIMITS.printedBits) throw new TooLarge();
  machine.fuel -= length * 4 - 4;
  return `${naturalOf(numeral)}`;
}

export class ReadBack extends Frame {
  private readonly root: Cell;
  private readonly deliver: (normal: Normal) => void;
  private readonly fold: Folding | null;
  private readonly done = new Map<Cell, Normal>();
  private readonly numbers: Map<Cell, number>;
  private readonly open: Open[] = [];
  private size = 0;

  /** The variable at place `i` of the context has number `i`. */
  constructor(
    branch: Branch,
    root: Cell,
    context: readonly Cell[],
    fold: Folding | null,
    deliver: (normal: Normal) => void,
  ) {
    super(branch);
    this.root = root;
    this.fold = fold;
    this.deliver = deliver;
    this.numbers = new Map();
    // A local definition may be another entry's variable, which keeps its own number.
    for (const [i, cell] of context.entries()) if (!this.numbers.has(cell)) this.numbers.set(cell, i);
    this.size = context.length;
  }

  step(): void {
    const parent = this.open.at(-1);
    if (parent !== undefined && parent.normal.kids.length === parent.parts.length) {
      this.open.pop();
      this.close(parent.normal);
      return;
    }
    const value = this.branch.walker.normal(parent?.parts[parent.normal.kids.length] ?? this.root);
    if (value === null) return;
    machine.fuel--;
    const known = this.done.get(value);
    if (known === undefined) this.open.push(this.start(value));
    else this.attach(known);
  }

  private start(value: Cell): Open {
    if (++this.size > KERNEL_LIMITS.normalFormNodes) throw new TooLarge();
    if (isFunction(value)) {
      const fresh = atom(VARIABLE);
      this.numbers.set(fresh, this.size);
      const normal = { value, base: value, folded: null, kids: [], args: 0, variable: this.size, free: NONE };
      return { normal, parts: [withArguments(APPLY, value, [fresh])] };
    }
    const base = baseOf(value);
    const isRecursive = base.head.kind === Kind.Fix || base.head.kind === Kind.Cofix;
    const folded = isRecursive ? (this.fold?.(base) ?? null) : null;
    const args = folded === null ? spineOf(value) : folded.parameters.concat(spineOf(value));
    const variable = base.head.kind === Kind.Variable ? (this.numbers.get(base) as number) : -1;
    const parts = folded === null ? partsOfHead(base).concat(args) : args;
    this.size += parts.length >> 2;
    return {
      normal: { value, base, folded, kids: [], args: args.length, variable, free: variable < 0 ? NONE : [variable] },
      parts,
    };
  }

  private close(normal: Normal): void {
    if (isFunction(normal.value)) normal.free = normal.free?.filter((number) => number !== normal.variable) ?? null;
    this.done.set(normal.value, normal);
    this.attach(normal);
  }

  private attach(normal: Normal): void {
    const parent = this.open.at(-1)?.normal;
    if (parent === undefined) {
      this.branch.pop();
      this.deliver(normal);
      return;
    }
    parent.kids.push(normal);
    const free = parent.free === null || normal.free === null ? null : union(parent.free, normal.free);
    parent.free = free !== null && free.length <= NARROW ? free : null;
  }

  receive(): void {
    throw new Error("reading back compares nothing");
  }
}
