/** Strong call-by-need (§4.3): from a cell of the interpreter to its normal form. */

import { atom, type Cell, type Code, Kind, VARIABLE, withArguments } from "../evaluation/cell.js";
import { APPLY, Elimination, eliminationOf } from "../evaluation/heads.js";
import { wireLiteral } from "../evaluation/literal.js";
import { machine } from "../evaluation/machine.js";
import { naturalOf } from "../evaluation/numeral.js";
import { baseOf, isFunction, partsOfHead, spineOf } from "../rules/rules.js";
import { type Branch, Frame } from "../schedule/branch.js";
import type { Constant, Constructor, DataType } from "../syntax/constant.js";
import type { Level } from "../syntax/level.js";
import { type Base, Builder, type Charge, constructed, digitsOf, leaf, type Normal, named } from "./normal.js";
import { printLevel } from "./print-level.js";

/** A `fix` or `cofix` as the definition that it comes from, applied to that one's parameters. */
export interface Folded {
  readonly name: string;
  readonly levels: readonly Level[];
  readonly parameters: readonly Cell[];
}

/** Null leaves the value as it is. */
export type Folding = (recursion: Cell) => Folded | null;

/** Charges the branch that is running. */
export const chargeBranch: Charge = (steps) => {
  machine.fuel -= steps;
};

export const decimalOf = (numeral: Cell): string => digitsOf(naturalOf(numeral), chargeBranch);

export class ReadBack extends Frame {
  private readonly deliver: (normal: Normal) => void;
  private readonly fold: Folding | null;
  private readonly builder: Builder;
  /** The cells that are yet to be read, with the next one last. */
  private readonly pending: Cell[];
  private readonly seen = new Map<Cell, Normal>();
  private readonly numbers = new Map<Cell, number>();

  constructor(
    branch: Branch,
    root: Cell,
    context: readonly Cell[],
    fold: Folding | null,
    deliver: (normal: Normal) => void,
  ) {
    super(branch);
    this.pending = [root];
    this.fold = fold;
    this.deliver = deliver;
    this.builder = new Builder(context.length);
    // A local definition may be another entry's variable, which keeps its own number.
    for (const [i, cell] of context.entries()) if (!this.numbers.has(cell)) this.numbers.set(cell, i);
  }

  step(): void {
    const { builder, pending, seen } = this;
    const value = this.branch.walker.normal(pending[pending.length - 1]);
    if (value === null) return;
    pending.pop();
    machine.fuel--;
    const known = seen.get(value);
    if (known !== undefined) builder.attach(known);
    else seen.set(value, this.start(value));
    if (builder.root === null) return;
    this.branch.pop();
    this.deliver(builder.root);
  }

  private start(value: Cell): Normal {
    if (isFunction(value)) {
      const [fresh, variable] = [atom(VARIABLE), this.builder.fresh];
      this.numbers.set(fresh, variable);
      return this.node({ form: "function", variable }, [withArguments(APPLY, value, [fresh])], []);
    }
    const [cell, spine] = [baseOf(value), spineOf(value)];
    const { kind } = cell.head;
    const folded = kind === Kind.Fix || kind === Kind.Cofix ? (this.fold?.(cell) ?? null) : null;
    if (folded !== null) return this.node(named(folded, folded.levels), [], folded.parameters.concat(spine));
    const [base, parts] = [this.base(cell), partsOfHead(cell)];
    return base.form === "leaf" ? this.node(base, [], parts.concat(spine)) : this.node(base, parts, spine);
  }

  private node(base: Base, parts: readonly Cell[], args: readonly Cell[]): Normal {
    for (let i = args.length - 1; i >= 0; i--) this.pending.push(args[i]);
    for (let i = parts.length - 1; i >= 0; i--) this.pending.push(parts[i]);
    return this.builder.start(base, parts.length, args.length);
  }

  private base(cell: Cell): Base {
    const { head } = cell;
    switch (head.kind) {
      case Kind.Variable:
        return { form: "variable", variable: this.numbers.get(cell) as number };
      case Kind.Erased:
        return leaf({ erased: true });
      case Kind.Sort:
        return leaf({ sort: printLevel(head.levels[0]) });
      case Kind.SProp:
        return leaf({ sprop: true });
      case Kind.Numeral:
        return leaf({ nat: decimalOf(cell), type: (head.constant as Constant).name });
      case Kind.Int63:
        return leaf({ int63: `${cell.extra}` });
      case Kind.Literal:
        return leaf(wireLiteral(cell));
      case Kind.Data:
        return constructed(head.constant as Constructor, head.levels);
      case Kind.Pi:
        return { form: "pi" };
      case Kind.Fix:
        return { form: "fix", pick: head.index, ons: (head as Code).shape.label.numbers.slice(1) };
      case Kind.Cofix:
        return { form: "fix", pick: head.index, ons: null };
      case Kind.Stuck:
        if (eliminationOf(head) === Elimination.Match) return { form: "match", type: head.constant as DataType };
        return eliminationOf(head) === Elimination.When ? { form: "when" } : { form: "proj", field: head.index };
      default:
        return named(head.constant as Constant, head.levels);
    }
  }

  receive(): void {
    throw new Error("reading back compares nothing");
  }
}
