/** Where the types of an inductive block are written in an expression. */
import type { ConstructorEntry, InductiveEntry } from "../export/declarations.js";
import { Node, type Table } from "../export/table.js";

export class Occurrences {
  private readonly mentions = new Map<number, boolean>();

  /** `order` is the place of the block. */
  constructor(
    private readonly table: Table,
    private readonly order: number,
  ) {}

  mentionsBlock(e: number): boolean {
    const { table } = this;
    if (table.kind(e) === Node.Constant) return table.entry(table.a(e))?.order === this.order;
    let found = this.mentions.get(e);
    if (found === undefined) {
      found = table.kids(e).some((kid) => this.mentionsBlock(kid));
      this.mentions.set(e, found);
    }
    return found;
  }

  /** The earlier type or constructor that `e` applies to parameters which mention the block. */
  nestedAt(e: number): InductiveEntry | ConstructorEntry | null {
    const { table } = this;
    const [head, args] = table.spine(e);
    const entry = table.kind(head) === Node.Constant ? table.entry(table.a(head)) : null;
    if ((entry?.kind !== "inductive" && entry?.kind !== "constructor") || entry.order >= this.order) return null;
    const isNested = args.length >= entry.params && args.slice(0, entry.params).some((arg) => this.mentionsBlock(arg));
    return isNested ? entry : null;
  }

  /** The subexpressions that mention the block. */
  within(root: number): number[] {
    const found = new Set(this.mentionsBlock(root) ? [root] : []);
    for (const e of found) for (const kid of this.table.kids(e)) if (this.mentionsBlock(kid)) found.add(kid);
    return [...found];
  }

  hasNested(root: number): boolean {
    return this.within(root).some((e) => this.nestedAt(e)?.kind === "inductive");
  }
}
