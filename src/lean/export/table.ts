/** What an export holds, in a form that threads can share. Everything is referred to by its place, and only grows. */
import type { Declaration, Entry } from "./declarations.js";

/** The comment on each kind of expression lists its fields `a`, `b` and `c`. */
export const enum Node {
  /** de Bruijn index */
  Variable,
  /** level */
  Sort,
  /** name, list of levels */
  Constant,
  /** function, argument */
  Apply,
  /** domain, body, name */
  Lambda,
  /** domain, body, name */
  Pi,
  /** type, body, value */
  Let,
  /** subject, field, name of the type */
  Project,
  /** literal */
  Natural,
  /** literal */
  Text,
}

export type LevelRow =
  | readonly [kind: "zero"]
  | readonly [kind: "succ", level: number]
  | readonly [kind: "param", name: number]
  | readonly [kind: "max" | "imax", a: number, b: number];

/** The names that have a meaning for the kernel. Each comes after its prefix, and has the same place in every table. */
// biome-ignore format: a table
const KNOWN = [
  "", "Nat", "Nat.zero", "Nat.succ", "Bool", "Bool.false", "Bool.true", "Eq", "Quot", "Quot.mk", "Quot.lift", "Quot.ind",
  "String", "String.ofList", "String.mk", "Char", "Char.ofNat", "List", "List.nil", "List.cons",
  "Nat.pred", "Nat.add", "Nat.sub", "Nat.mul", "Nat.pow", "Nat.beq", "Nat.ble", "Nat.div", "Nat.mod", "Nat.gcd",
  "Nat.land", "Nat.lor", "Nat.xor", "Nat.shiftLeft", "Nat.shiftRight", "Nat.div.go", "Nat.modCore", "Nat.modCore.go",
  "WellFounded", "WellFounded.Nat", "WellFounded.Nat.fix", "WellFounded.Nat.fix.go", "Lean", "Lean.reduceBool", "Lean.reduceNat",
] as const;

export type KnownName = (typeof KNOWN)[number];
export const NAME = Object.fromEntries(KNOWN.map((name, i) => [name, i])) as Record<KnownName, number>;

const PAGE_BITS = 12;
const PAGE_ROWS = 1 << PAGE_BITS;
const ROW = 5;
/** So that a count of binders fits in a row beside the kind. */
export const MAX_INDEX = 2 ** 26;

/** The lists of a table, or what they have gained since some moment. */
export interface Contents {
  pages: Int32Array[];
  /** For each name: twice the place of its prefix, plus 1 if its last part is a number. */
  prefixes: number[];
  parts: string[];
  levels: LevelRow[];
  lists: (readonly number[])[];
  literals: string[];
  declarations: Declaration[];
}

const LISTS = ["pages", "prefixes", "parts", "levels", "lists", "literals", "declarations"] as const;

const PLAIN_PART = /^[\p{L}_][\p{L}\p{N}_'!?]*$/u;

export class Table implements Contents {
  readonly pages: Int32Array[];
  readonly prefixes: number[];
  readonly parts: string[];
  readonly levels: LevelRow[];
  readonly lists: (readonly number[])[];
  readonly literals: string[];
  readonly declarations: Declaration[];
  /** The place of its first expression. Those before are its parent's. */
  readonly start: number;
  /** The place of the next expression, in the thread that reads. */
  private end: number;
  private readonly entries = new Map<number, Entry>();
  private readonly published: Record<keyof Contents, number>;

  constructor(readonly parent: Table | null = null) {
    this.pages = parent?.pages.slice() ?? [];
    this.prefixes = parent?.prefixes.slice() ?? KNOWN.map((name) => 2 * NAME[name.replace(/\.?\w*$/, "") as KnownName]);
    this.parts = parent?.parts.slice() ?? KNOWN.map((name) => name.replace(/.*\./, ""));
    this.levels = parent?.levels.slice() ?? [["zero"]];
    this.lists = parent?.lists.slice() ?? [[]];
    this.literals = parent?.literals.slice() ?? [];
    this.declarations = parent?.declarations.slice() ?? [];
    this.start = this.end = this.pages.length * PAGE_ROWS;
    this.published = Object.fromEntries(LISTS.map((key) => [key, this[key].length])) as Table["published"];
  }

  /** A rough estimate of what it holds besides its parent. */
  get bytes(): number {
    const own = this.parts.length - (this.parent?.parts.length ?? 0);
    return (
      4 * (ROW + 1) * (this.end - this.start + PAGE_ROWS) + 16 * this.parts.length + 150 * own + 300 * this.entries.size
    );
  }

  kind(e: number): Node {
    return this.pages[e >> PAGE_BITS][(e & (PAGE_ROWS - 1)) * ROW] & 15;
  }

  /** Its largest free index plus one. */
  loose(e: number): number {
    return this.pages[e >> PAGE_BITS][(e & (PAGE_ROWS - 1)) * ROW] >> 4;
  }

  /** Bits that include those of its free indices. The sign stands for all from 31 on. */
  free(e: number): number {
    return this.pages[e >> PAGE_BITS][(e & (PAGE_ROWS - 1)) * ROW + 1];
  }

  a(e: number): number {
    return this.pages[e >> PAGE_BITS][(e & (PAGE_ROWS - 1)) * ROW + 2];
  }

  b(e: number): number {
    return this.pages[e >> PAGE_BITS][(e & (PAGE_ROWS - 1)) * ROW + 3];
  }

  c(e: number): number {
    return this.pages[e >> PAGE_BITS][(e & (PAGE_ROWS - 1)) * ROW + 4];
  }

  /** Adds an expression, and gives its place. */
  add(kind: Node, a: number, b = 0, c = 0): number {
    let loose = 0;
    let free = 0;
    if (kind === Node.Variable) {
      loose = a + 1;
      free = 1 << Math.min(a, 31);
    } else if (kind >= Node.Apply && kind <= Node.Project) {
      const binders = kind === Node.Apply ? 0 : 1;
      loose = this.loose(a);
      free = this.free(a);
      if (kind !== Node.Project && this.loose(b) > binders) {
        loose = Math.max(loose, this.loose(b) - binders);
        free |= this.free(b) >> binders;
      }
      if (kind === Node.Let) {
        loose = Math.max(loose, this.loose(c));
        free |= this.free(c);
      }
    }
    const at = (this.end & (PAGE_ROWS - 1)) * ROW;
    if (at === 0) this.pages.push(new Int32Array(new SharedArrayBuffer(4 * ROW * PAGE_ROWS)));
    const page = this.pages[this.end >> PAGE_BITS];
    page[at] = kind | (loose << 4);
    page[at + 1] = free;
    page[at + 2] = a;
    page[at + 3] = b;
    page[at + 4] = c;
    return this.end++;
  }

  /** An array with a place for each expression must be this long. */
  get capacity(): number {
    return this.pages.length * PAGE_ROWS;
  }

  /** A name that is declared twice keeps its first meaning. */
  declare(declaration: Declaration): void {
    this.declarations.push(declaration);
    for (const entry of declaration.entries) if (this.entry(entry.name) === null) this.entries.set(entry.name, entry);
  }

  /** Puts a declaration in the place of one of the parent's, whose names it takes over. */
  redeclare(order: number, declaration: Declaration): void {
    this.declarations[order] = declaration;
    for (const entry of declaration.entries) this.entries.set(entry.name, entry);
  }

  /** `prefix` is as in `prefixes`. */
  addName(prefix: number, part: string): number {
    this.prefixes.push(prefix);
    return this.parts.push(part) - 1;
  }

  entry(name: number): Entry | null {
    for (let table: Table | null = this; table !== null; table = table.parent) {
      const entry = table.entries.get(name);
      if (entry !== undefined) return entry;
    }
    return null;
  }

  /** What it has gained since this was last called, for another thread to `absorb`. */
  publish(): Contents {
    const gained = Object.fromEntries(LISTS.map((key) => [key, this[key].slice(this.published[key])]));
    for (const key of LISTS) this.published[key] = this[key].length;
    return gained as unknown as Contents;
  }

  absorb(gained: Contents): void {
    for (const key of LISTS) {
      if (key === "declarations") for (const declaration of gained[key]) this.declare(declaration);
      else for (const item of gained[key]) (this[key] as unknown[]).push(item);
    }
  }

  /** Whether `name` is `prefix` with one more part. */
  extends(name: number, prefix: number, part: string): boolean {
    return this.prefixes[name] === 2 * prefix && this.parts[name] === part;
  }

  /** A name as Lean writes it. No two names have one text. */
  text(name: number): string {
    const parts: string[] = [];
    for (let at = name; at !== 0; at = this.prefixes[at] >> 1) {
      const part = this.parts[at];
      if (this.prefixes[at] & 1 || PLAIN_PART.test(part)) parts.push(part);
      else parts.push(part.includes("»") ? JSON.stringify(part) : `«${part}»`);
    }
    return name === 0 ? "[anonymous]" : parts.reverse().join(".");
  }

  /** The name of a binder, without the parts by which macros keep names apart. */
  binderText(name: number): string {
    let first = name;
    while (this.prefixes[first] >> 1 !== 0) first = this.prefixes[first] >> 1;
    return first === 0 ? "_" : this.text(first);
  }

  kids(e: number): number[] {
    const kind = this.kind(e);
    if (kind < Node.Apply || kind > Node.Project) return [];
    return [this.a(e), this.b(e), this.c(e)].slice(0, kind === Node.Project ? 1 : kind === Node.Let ? 3 : 2);
  }

  /** The function of an application, and its arguments. */
  spine(e: number): [head: number, args: number[]] {
    const args: number[] = [];
    let head = e;
    for (; this.kind(head) === Node.Apply; head = this.a(head)) args.push(this.b(head));
    return [head, args.reverse()];
  }

  /** The domains of the binders of one kind that an expression begins with, up to `most`, and what is under them. */
  telescope(
    e: number,
    kind: Node.Pi | Node.Lambda,
    most = Number.POSITIVE_INFINITY,
  ): [domains: number[], body: number] {
    const domains: number[] = [];
    let body = e;
    for (; this.kind(body) === kind && domains.length < most; body = this.b(body)) domains.push(this.a(body));
    return [domains, body];
  }
}
