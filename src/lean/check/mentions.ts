/** What the expressions of a declaration may mention: its own level names, and safe constants that are declared before it. */
import { demand, Rejected } from "../errors.js";
import type { Entry } from "../export/declarations.js";
import { NAME, Node, type Table } from "../export/table.js";

export class Mentions {
  /** The axioms that the expressions so far have mentioned. */
  readonly axioms = new Set<number>();
  /** One of them has mentioned a function by which Lean's kernel runs compiled code. */
  runsCompiledCode = false;
  /** For each expression, the walk that has last seen it. */
  private seen = new Uint16Array(0);
  private walk = 0;

  constructor(private readonly table: Table) {}

  /** `own` are the constants of the entry's declaration that it may mention. */
  check(entry: Entry, roots: readonly number[], own: readonly Entry[] = []): void {
    const { table } = this;
    if (this.seen.length < table.capacity || this.walk === 0xffff) {
      this.seen = new Uint16Array(Math.max(this.seen.length, Math.ceil(1.5 * table.capacity)));
      this.walk = 0;
    }
    const { seen } = this;
    const walk = ++this.walk;
    const levels = new Set<number>();
    const stack = [...roots];
    demand(new Set(entry.levels).size === entry.levels.length, "a universe level is listed twice");
    demand(
      roots.every((root) => table.loose(root) === 0),
      "a variable is not bound",
    );
    while (stack.length > 0) {
      const e = stack.pop() as number;
      if (seen[e] === walk) continue;
      seen[e] = walk;
      const kind = table.kind(e);
      if (kind >= Node.Apply && kind <= Node.Let) {
        stack.push(table.a(e), table.b(e));
        if (kind === Node.Let) stack.push(table.c(e));
      } else if (kind === Node.Constant) {
        const list = table.lists[table.b(e)];
        const { length } = this.use(table.a(e), entry, own).levels;
        if (length !== list.length)
          throw new Rejected(`\`${table.text(table.a(e))}\` takes ${length} universe levels, not ${list.length}`);
        for (let i = 0; i < list.length; i++) levels.add(list[i]);
      } else if (kind === Node.Project) {
        this.use(table.c(e), entry, entry.kind === "recursor" ? own : []);
        stack.push(table.a(e));
      } else if (kind === Node.Sort) levels.add(table.a(e));
      else if (kind !== Node.Variable) this.use(kind === Node.Natural ? NAME.Nat : NAME.String, entry, own);
    }
    for (const level of levels) {
      const row = table.levels[level];
      if (row[0] === "param" && !entry.levels.includes(row[1])) {
        throw new Rejected(`the universe level \`${table.text(row[1])}\` is not among its parameters`);
      }
      if (row[0] === "succ") levels.add(row[1]);
      else if (row[0] === "max" || row[0] === "imax") levels.add(row[1]).add(row[2]);
    }
  }

  private use(name: number, user: Entry, own: readonly Entry[]): Entry {
    const entry = this.table.entry(name);
    if (entry === null || (entry.order >= user.order && !own.includes(entry))) {
      throw new Rejected(`\`${this.table.text(name)}\` is not declared before it`);
    }
    if (!entry.safe) throw new Rejected(`it uses \`${this.table.text(name)}\`, which is unsafe or partial`);
    if (entry.kind === "axiom") this.axioms.add(name);
    if (name === NAME["Lean.reduceBool"] || name === NAME["Lean.reduceNat"]) this.runsCompiledCode = true;
    return entry;
  }

  /** Checks all the expressions of a declaration, and that its names are new. Unsafe and partial ones only have names. */
  declaration(entries: readonly Entry[]): void {
    const types = entries.filter(({ kind }) => kind === "inductive");
    for (const entry of entries) {
      if (this.table.entry(entry.name) !== entry)
        throw new Rejected(`\`${this.table.text(entry.name)}\` is already declared`);
      demand(entry.safe === entries[0].safe, "only a part of it is marked unsafe");
      if (!entry.safe) continue;
      if (entry.kind !== "recursor") {
        this.check(
          entry,
          "value" in entry ? [entry.type, entry.value] : [entry.type],
          entry.kind === "constructor" ? types : [],
        );
        continue;
      }
      this.check(
        entry,
        [entry.type],
        entries.filter(({ kind }) => kind !== "recursor"),
      );
      this.check(
        entry,
        entry.rules.map(({ result }) => result),
        entries,
      );
    }
  }
}
