/**
 * Nested types, as Lean's kernel treats them. Where a constructor spells out an earlier type on parameters that mention the block, as
 * in `List (Tree α)`, a copy of that type joins the block and takes that place. What is left is a mutual block without nesting.
 */
import { demand } from "../errors.js";
import {
  type ConstructorEntry,
  type Declaration,
  type Entry,
  entriesOf,
  type InductiveEntry,
  type RecursorEntry,
} from "../export/declarations.js";
import { Rewriter } from "../export/rewriting.js";
import { Node, Table } from "../export/table.js";
import { Occurrences } from "./occurrences.js";

/** A table in which the declaration at this place is the mutual block. It is the given one if nothing is nested. */
export function unnested(table: Table, order: number): Table {
  const occurrences = new Occurrences(table, order);
  const declaration = table.declarations[order];
  const isNested = entriesOf(declaration, "constructor").some(({ type, params }) =>
    occurrences.hasNested(table.telescope(type, Node.Pi, params)[1]),
  );
  return isNested ? new Unnesting(new Table(table), declaration).run() : table;
}

class Unnesting {
  private readonly rewriter: Rewriter;
  private readonly occurrences: Occurrences;
  private readonly types: InductiveEntry[];
  private readonly constructors: ConstructorEntry[];
  private readonly first: InductiveEntry;
  private readonly levels: readonly number[];
  /** The name of each copy, by the spelling of the type or constructor on its parameters. */
  private readonly copies = new Map<number, number>();
  /** By the name of a copy, that of what it is a copy of. */
  private readonly originals = new Map<number, number>();

  constructor(
    private readonly table: Table,
    private readonly declaration: Declaration,
  ) {
    this.types = entriesOf(declaration, "inductive");
    this.constructors = entriesOf(declaration, "constructor");
    this.first = this.types[0];
    this.levels = this.first.levels.map((name) => table.levels.push(["param", name]) - 1);
    this.rewriter = new Rewriter(table);
    this.occurrences = new Occurrences(table, this.first.order);
  }

  run(): Table {
    const { table, types, first, declaration } = this;
    // Lean's kernel numbers the copies in this order. The list grows as it is walked.
    const constructors: ConstructorEntry[] = [];
    for (const type of types) {
      for (const name of type.constructors) {
        const entry = this.constructors.find((each) => each.name === name) as ConstructorEntry;
        constructors.push({ ...entry, type: this.replaced(entry.type, Node.Pi, true) });
      }
    }
    const recursors = entriesOf(declaration, "recursor").map((entry) => this.recursor(entry));
    table.redeclare(first.order, { ...declaration, entries: [...types, ...constructors, ...recursors] });
    return table;
  }

  /** The export's recursor, as that of the mutual block. Its rules are for the copies of the constructors that they name. */
  private recursor(entry: RecursorEntry): RecursorEntry {
    const { table } = this;
    const type = this.replaced(entry.type, Node.Pi, false);
    const [major] = table.spine(table.telescope(type, Node.Pi)[0].at(-1) ?? type);
    const copies = this.types.find(({ name }) => table.kind(major) === Node.Constant && name === table.a(major));
    const rules = entry.rules.map((rule) => ({
      ...rule,
      of: copies?.constructors.find((name) => this.originals.get(name) === rule.of) ?? rule.of,
      result: this.replaced(rule.result, Node.Lambda, false),
    }));
    return { ...entry, type, rules };
  }

  /** With copies in place of what is nested, under the binders of the parameters. Unless it `adds`, only those that exist. */
  private replaced(whole: number, kind: Node.Pi | Node.Lambda, adds: boolean): number {
    const { table, rewriter, occurrences } = this;
    const count = this.first.params;
    const [domains, body] = table.telescope(whole, kind, count);
    if (domains.length < count) return whole;
    const result = rewriter.replace(body, (e, depth) => {
      if (!occurrences.mentionsBlock(e)) return e;
      const entry = occurrences.nestedAt(e);
      if (entry === null || (adds && entry.kind !== "inductive")) return null;
      const [head, args] = table.spine(e);
      const levels = table.lists[table.b(head)];
      const params = args.slice(0, entry.params).map((param) =>
        rewriter.renumber(param, (index) => {
          demand(index >= depth, "the parameters of a nested type mention a field");
          return index - depth;
        }),
      );
      const key = this.keyOf(entry.name, levels, params);
      if (adds && !this.copies.has(key))
        for (const name of (entry as InductiveEntry).all) this.copy(name, levels, params);
      const name = this.copies.get(key);
      if (name === undefined) return null;
      const own = domains.map((_, i) => table.add(Node.Variable, depth + count - 1 - i));
      return rewriter.apply(rewriter.constant(name, this.levels), [...own, ...args.slice(entry.params)]);
    });
    return rewriter.bind(kind, domains, result);
  }

  private keyOf(name: number, levels: readonly number[], params: readonly number[]): number {
    const { rewriter } = this;
    return rewriter.spelling(rewriter.apply(rewriter.constant(name, levels), params));
  }

  private copy(original: number, levels: readonly number[], params: readonly number[]): void {
    const { table, rewriter, first } = this;
    const [own] = table.telescope(first.type, Node.Pi, first.params);
    const part = `nested${this.types.length - first.all.length + 1}`;
    const signatureOf = (entry: Entry): Pick<InductiveEntry, "name" | "levels" | "type" | "order" | "params"> => {
      const [domains, body] = table.telescope(entry.type, Node.Pi, params.length);
      demand(domains.length === params.length, "it is nested in a type that lacks parameters");
      const name = table.addName(2 * entry.name, part);
      this.copies.set(this.keyOf(entry.name, levels, params), name);
      this.originals.set(name, entry.name);
      const type = rewriter.bind(Node.Pi, own, rewriter.instantiate(body, params, entry.levels, levels));
      return { name, levels: first.levels, type, order: first.order, params: first.params };
    };
    const entry = table.entry(original);
    demand(entry?.kind === "inductive", "it is nested in something that is no inductive type");
    const signature = signatureOf(entry);
    demand(
      !this.occurrences.mentionsBlock(signature.type),
      `it is nested in \`${table.text(original)}\`, and occurs in the type of an index of that`,
    );
    const constructors = entry.constructors.map((name) => {
      const each = table.entry(name);
      demand(each?.kind === "constructor", `\`${table.text(name)}\` is not a constructor`);
      return { ...each, ...signatureOf(each), of: signature.name };
    });
    this.constructors.push(...constructors);
    this.types.push({
      ...first,
      ...signature,
      indices: entry.indices,
      constructors: constructors.map(({ name }) => name),
    });
  }
}
