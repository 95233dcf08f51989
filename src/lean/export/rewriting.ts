/** Making new expressions from those of a table, as Lean's kernel spells them. Nothing is reduced. */
import { Node, type Table } from "./table.js";

/** What stands for a subexpression under so many binders. Null to look into it. */
type Replacement = (e: number, depth: number) => number | null;

const ZERO = 0;

export class Rewriter {
  /** Expressions and levels that are spelt alike have one number here. */
  private readonly spellings = new Map<string, number>();
  private readonly ofExpression = new Map<number, number>();
  private readonly ofLevel = new Map<number, number>();

  constructor(readonly table: Table) {}

  /** It goes from the outside in, and from left to right. */
  replace(root: number, replacement: Replacement): number {
    const { table } = this;
    const known = new Map<string, number>();
    const rebuild = (e: number, depth: number): number => {
      const [kind, a, b, c] = [table.kind(e), table.a(e), table.b(e), table.c(e)];
      if (kind < Node.Apply || kind > Node.Project) return e;
      const first = visit(a, depth);
      const third = kind === Node.Let ? visit(c, depth) : c;
      const second = kind === Node.Project ? b : visit(b, kind === Node.Apply ? depth : depth + 1);
      return first === a && second === b && third === c ? e : table.add(kind, first, second, third);
    };
    const visit = (e: number, depth: number): number => {
      const key = `${e} ${depth}`;
      if (!known.has(key)) known.set(key, replacement(e, depth) ?? rebuild(e, depth));
      return known.get(key) as number;
    };
    return visit(root, 0);
  }

  /** `image` gives the new index of each loose variable. */
  renumber(root: number, image: (index: number) => number): number {
    const { table } = this;
    return this.replace(root, (e, depth) => {
      if (table.loose(e) <= depth) return e;
      return table.kind(e) === Node.Variable ? table.add(Node.Variable, depth + image(table.a(e) - depth)) : null;
    });
  }

  /** Puts `values` for all the loose variables, the outermost first, and `levels` for the level `names`. */
  instantiate(root: number, values: readonly number[], names: readonly number[], levels: readonly number[]): number {
    const { table } = this;
    const known = new Map<number, number>();
    const level = (place: number): number => {
      if (!known.has(place)) known.set(place, this.substituted(place, level, names, levels));
      return known.get(place) as number;
    };
    return this.replace(root, (e, depth) => {
      const [kind, a] = [table.kind(e), table.a(e)];
      if (kind === Node.Sort) return table.add(kind, level(a));
      if (kind === Node.Constant) return this.constant(a, table.lists[table.b(e)].map(level));
      if (kind !== Node.Variable || a < depth) return null;
      return this.renumber(values[values.length - 1 - (a - depth)], (index) => index + depth);
    });
  }

  constant(name: number, levels: readonly number[]): number {
    return this.table.add(Node.Constant, name, this.table.lists.push(levels) - 1);
  }

  apply(f: number, args: readonly number[]): number {
    return args.reduce((whole, argument) => this.table.add(Node.Apply, whole, argument), f);
  }

  bind(kind: Node.Pi | Node.Lambda, domains: readonly number[], body: number): number {
    return domains.reduceRight((inner, domain) => this.table.add(kind, domain, inner), body);
  }

  /** One number for all expressions that differ only in the names of their binders. */
  spelling(e: number): number {
    const { table } = this;
    if (!this.ofExpression.has(e)) {
      const [kind, a, b, c] = [table.kind(e), table.a(e), table.b(e), table.c(e)];
      let parts: (number | string)[];
      if (kind === Node.Variable) parts = [a];
      else if (kind === Node.Sort) parts = [this.levelSpelling(a)];
      else if (kind === Node.Constant) parts = [a, ...table.lists[b].map((level) => this.levelSpelling(level))];
      else if (kind === Node.Project) parts = [this.spelling(a), b, c];
      else if (kind > Node.Project) parts = [table.literals[a]];
      else parts = (kind === Node.Let ? [a, b, c] : [a, b]).map((kid) => this.spelling(kid));
      this.ofExpression.set(e, this.numberOf(`${kind} ${parts}`));
    }
    return this.ofExpression.get(e) as number;
  }

  private levelSpelling(place: number): number {
    if (!this.ofLevel.has(place)) {
      const [kind, ...parts] = this.table.levels[place];
      const spelt = kind === "param" ? parts : parts.map((part) => this.levelSpelling(part));
      this.ofLevel.set(place, this.numberOf(`${kind} ${spelt}`));
    }
    return this.ofLevel.get(place) as number;
  }

  private numberOf(spelling: string): number {
    if (!this.spellings.has(spelling)) this.spellings.set(spelling, this.spellings.size);
    return this.spellings.get(spelling) as number;
  }

  /** A level that a substitution reaches is simplified a little. */
  private substituted(
    place: number,
    image: (place: number) => number,
    names: readonly number[],
    values: readonly number[],
  ): number {
    const { levels } = this.table;
    const row = levels[place];
    if (row[0] === "zero") return place;
    if (row[0] === "param") return values[names.indexOf(row[1])] ?? place;
    const a = image(row[1]);
    if (row[0] === "succ") return a === row[1] ? place : levels.push(["succ", a]) - 1;
    const b = image(row[2]);
    if (a === row[1] && b === row[2]) return place;
    if (row[0] === "max" || this.isNeverZero(b)) return this.max(a, b);
    const [base, offset] = this.offsetOf(a);
    const isAbsorbed = b === ZERO || (base === ZERO && offset <= 1) || this.isAlike(a, b);
    return isAbsorbed ? b : levels.push(["imax", a, b]) - 1;
  }

  private max(a: number, b: number): number {
    const { levels } = this.table;
    const [[x, m], [y, n]] = [this.offsetOf(a), this.offsetOf(b)];
    const covers = (large: number, small: number): boolean => {
      const row = levels[large];
      return small === ZERO || (row[0] === "max" && (this.isAlike(row[1], small) || this.isAlike(row[2], small)));
    };
    if (this.isAlike(x, y)) return m >= n ? a : b;
    return covers(b, a) ? b : covers(a, b) ? a : levels.push(["max", a, b]) - 1;
  }

  private isAlike(a: number, b: number): boolean {
    return this.levelSpelling(a) === this.levelSpelling(b);
  }

  private offsetOf(place: number): [base: number, offset: number] {
    const row = this.table.levels[place];
    const [base, offset] = row[0] === "succ" ? this.offsetOf(row[1]) : [place, -1];
    return [base, offset + 1];
  }

  private isNeverZero(place: number, seen = new Set<number>()): boolean {
    const row = this.table.levels[place];
    if (seen.has(place) || (row[0] !== "max" && row[0] !== "imax")) return row[0] === "succ";
    seen.add(place);
    return this.isNeverZero(row[2], seen) || (row[0] === "max" && this.isNeverZero(row[1], seen));
  }
}
