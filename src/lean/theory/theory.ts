/** The constants of an export as the kernel's, each made when it is first mentioned. */
import type { Head } from "../../kernel/evaluation/cell.js";
import { type Heads, programOf } from "../../kernel/evaluation/program.js";
import type { Constant, Constructor, DataType, NumeralOperation } from "../../kernel/syntax/constant.js";
import { TermCache } from "../../kernel/syntax/environment.js";
import { nextId, type Shape, type Term } from "../../kernel/syntax/shape.js";
import { Declined, demand, Rejected } from "../errors.js";
import {
  ABBREVIATION,
  type Entry,
  type InductiveEntry,
  isStructure,
  majorOf,
  type RecursorEntry,
  type ValueEntry,
} from "../export/declarations.js";
import { type KnownName, NAME, Node, type Table } from "../export/table.js";
import { axiom, type Declared, type Identity, Unfoldable } from "./constants.js";
import { Recursors } from "./recursors.js";
import { type Meanings, Terms } from "./terms.js";

/** The definitions that compute on big integers, by name. */
export type Natives = ReadonlyMap<number, NumeralOperation["op"]>;

export class Theory implements Meanings {
  readonly heads: Heads;
  readonly terms: Terms;
  readonly recursors: Recursors;
  /** For a constant at one instance of its levels: the head of its type, and which of the arguments that this shows are proofs. */
  readonly types = new Map<Head, Head>();
  readonly proofs = new Map<Head, readonly boolean[]>();
  /** The declarations before this place may be used to give literals their meaning. It never falls. */
  horizon = Number.POSITIVE_INFINITY;
  private readonly constants = new Map<number, Declared>();
  private readonly literals = new Map<string, Unfoldable>();
  private readonly levelNames = new Map<number, string>();
  private naturals: DataType | null = null;

  /** A name must be among the `natives` before its constant is first mentioned. */
  constructor(
    readonly table: Table,
    private readonly natives: Natives,
    readonly cache = new TermCache(),
    readonly isVerbatim = false,
  ) {
    this.heads = programOf(cache, null).heads;
    this.terms = new Terms(table, this);
    this.recursors = new Recursors(this);
  }

  entry(name: number): Entry {
    const entry = this.table.entry(name);
    if (entry === null) throw new Rejected(`\`${this.table.text(name)}\` is not declared`);
    return entry;
  }

  named(name: number): Declared {
    let constant = this.constants.get(name);
    if (constant === undefined) {
      constant = this.create(this.entry(name));
      this.constants.set(name, constant);
    }
    return constant;
  }

  /** One of the constants that the kernel knows by name, which has no levels. */
  known(name: KnownName): Term {
    const constant = this.named(NAME[name]);
    demand(constant.levels.length === 0, `\`${name}\` has universe levels`);
    return this.terms.constant(constant);
  }

  closed(e: number): Shape {
    demand(this.table.loose(e) === 0, "a variable is not bound");
    return this.terms.of(e).shape;
  }

  /** Whether a constant is declared with just this type. */
  hasType(name: number, type: Term): boolean {
    return this.closed(this.entry(name).type) === type.shape;
  }

  /** Whether a type has no levels and these constructors, with so many fields of that type. */
  isEnumeration(name: KnownName, constructors: [KnownName, fields: number][]): boolean {
    const { terms } = this;
    const entry = this.table.entry(NAME[name]);
    if (entry?.kind !== "inductive" || entry.levels.length > 0 || entry.constructors.length !== constructors.length)
      return false;
    if (!this.hasType(entry.name, terms.sort(this.cache.levels.constant(1)))) return false;
    const type = this.known(name);
    return constructors.every(
      ([each, fields], i) =>
        entry.constructors[i] === NAME[each] && this.hasType(NAME[each], terms.pis(Array(fields).fill(type), type)),
    );
  }

  hasNumerals(): boolean {
    return this.isEnumeration("Nat", [
      ["Nat.zero", 0],
      ["Nat.succ", 1],
    ]);
  }

  numerals(): DataType {
    if (this.naturals === null) {
      demand(this.hasNumerals(), "a number literal needs `Nat` with its constructors `zero` and `succ`");
      this.naturals = this.named(NAME.Nat) as DataType;
    }
    return this.naturals;
  }

  /** A string is a definition, so that two are told apart without their characters. */
  literal(text: string): Constant {
    let constant = this.literals.get(text);
    if (constant === undefined) {
      const identity = { name: JSON.stringify(text), index: -1, levels: [], entry: null };
      constant = new Unfoldable(identity, ABBREVIATION, () => this.spell(text).shape);
      constant.isLiteral = true;
      this.literals.set(text, constant);
    }
    return constant;
  }

  /** `String.ofList [Char.ofNat 97, …]`. Before Lean had that function, the constructor `String.mk` took the list. */
  private spell(text: string): Term {
    const { terms } = this;
    const isDeclared = (name: KnownName): boolean =>
      (this.table.entry(NAME[name])?.order ?? this.horizon) < this.horizon;
    const wrapper = isDeclared("String.ofList") ? "String.ofList" : "String.mk";
    const needed: KnownName[] = [wrapper, "Char", "Char.ofNat", "List", "List.nil", "List.cons"];
    const unusual = new Declined(
      "a string literal needs Lean's `String.ofList`, `Char.ofNat` and `List`",
      "unsupported",
    );
    if (!needed.every(isDeclared)) throw unusual;
    const [char, zero] = [this.known("Char"), [this.cache.levels.constant(0)]];
    const list = this.named(NAME.List);
    if (list.kind !== "data" || !this.isList(list.entry as InductiveEntry)) throw unusual;
    const [chars, nil, cons] = [list, ...list.constructors].map((constant) => terms.constant(constant, zero));
    const isUsual =
      this.hasType(NAME["Char.ofNat"], terms.pis([this.known("Nat")], char)) &&
      this.hasType(NAME[wrapper], terms.pis([terms.apply(chars, [char])], this.known("String")));
    if (!isUsual) throw unusual;
    const characters = [...text].reduceRight(
      (rest, each) =>
        terms.apply(cons, [
          char,
          terms.apply(this.known("Char.ofNat"), [terms.numeral(`${each.codePointAt(0)}`)]),
          rest,
        ]),
      terms.apply(nil, [char]),
    );
    return terms.apply(this.known(wrapper), [characters]);
  }

  private isList({ levels, params, indices, constructors: [nil, cons, more] }: InductiveEntry): boolean {
    if (levels.length !== 1 || params !== 1 || indices !== 0) return false;
    if (nil !== NAME["List.nil"] || cons !== NAME["List.cons"] || more !== undefined) return false;
    const { table } = this;
    const [empty] = table.telescope(this.entry(nil).type, Node.Pi);
    const [[, head, tail, extra]] = table.telescope(this.entry(cons).type, Node.Pi);
    if (empty.length !== 1 || tail === undefined || extra !== undefined) return false;
    const [rest, [element]] = table.spine(tail);
    const isParameter = (e: number | undefined, index: number): boolean =>
      e !== undefined && table.kind(e) === Node.Variable && table.a(e) === index;
    return (
      isParameter(head, 0) &&
      table.kind(rest) === Node.Constant &&
      table.a(rest) === NAME.List &&
      isParameter(element, 1)
    );
  }

  private levelName(name: number): string {
    if (!this.levelNames.has(name)) this.levelNames.set(name, this.table.text(name));
    return this.levelNames.get(name) as string;
  }

  identity(entry: Entry): Identity {
    const { table } = this;
    return {
      name: table.text(entry.name),
      index: entry.order,
      levels: entry.levels.map((name) => this.levelName(name)),
      entry,
    };
  }

  private create(entry: Entry): Declared {
    switch (entry.kind) {
      case "axiom":
      case "opaque":
        return axiom(this.identity(entry));
      case "def":
      case "thm":
        return this.definition(entry);
      case "inductive":
        return this.dataType(
          entry,
          entry.params,
          entry.constructors,
          isStructure(entry) && this.isNeverProposition(entry),
        );
      case "constructor":
        return this.constructorOf(entry.of, entry);
      case "recursor":
        return this.recursor(entry);
      case "quot":
        if (entry.part === "type") return this.dataType(entry, 2, [NAME["Quot.mk"]], false);
        if (entry.part === "ctor") return this.constructorOf(NAME.Quot, entry);
        return this.eliminator(entry, entry.part === "lift" ? 5 : 4, () => this.recursors.ofQuotient(entry));
    }
  }

  private definition(entry: ValueEntry): Unfoldable {
    const constant = new Unfoldable(this.identity(entry), entry.height, () => this.closed(entry.value));
    const op = this.natives.get(entry.name);
    if (op === undefined) return constant;
    const into = op === "beq" || op === "ble" ? [this.known("Bool.false").shape, this.known("Bool.true").shape] : [];
    constant.native = { on: "numerals", op, arity: 2, type: this.numerals(), into };
    return constant;
  }

  private recursor(entry: RecursorEntry): Unfoldable {
    const { recursors } = this;
    const saturated = this.eliminator(entry, majorOf(entry), () => recursors.of(entry));
    if (this.isVerbatim || !recursors.reducesOnVariable(entry)) return saturated;
    const guarded = this.eliminator(entry, majorOf(entry), () => recursors.guarded(entry, saturated));
    return Object.assign(guarded, { stuck: saturated.stuck, saturated });
  }

  private eliminator(entry: Entry, major: number, translate: () => Term): Unfoldable {
    const identity = this.identity(entry);
    const constant = new Unfoldable(identity, ABBREVIATION, () => translate().shape);
    constant.stuck = axiom(identity);
    constant.major = major;
    return constant;
  }

  private dataType(entry: Entry, params: number, names: readonly number[], eta: boolean): Declared<DataType> {
    const { name, index, levels } = this.identity(entry);
    const firstTag = this.cache.tags;
    const constructors: Declared<Constructor>[] = [];
    const type = {
      kind: "data",
      id: nextId(),
      name,
      index,
      levels,
      params,
      indices: 0,
      variances: null,
      constructors,
      eta,
      firstTag,
      entry,
    } as const;
    this.cache.tags += names.length;
    for (const [i, each] of names.entries()) {
      // `Quot` is mentioned before its constructor is declared, and perhaps before that is read.
      const own = entry.kind === "quot" ? null : this.entry(each);
      demand(own === null || own.kind === "constructor", `\`${this.table.text(each)}\` is not a constructor`);
      const identity = { name: this.table.text(each), index, levels, entry: own };
      constructors.push({
        kind: "constructor",
        id: nextId(),
        ...identity,
        type,
        tag: firstTag + i,
        fields: own?.kind === "constructor" ? own.fields : 1,
      });
    }
    return type;
  }

  private constructorOf(typeName: number, entry: Entry): Declared {
    const owner = this.entry(typeName);
    const place =
      owner.kind === "inductive" ? owner.constructors.indexOf(entry.name) : entry.name === NAME["Quot.mk"] ? 0 : -1;
    const isOwner = entry.kind === "quot" ? owner.kind === "quot" && owner.part === "type" : owner.kind === "inductive";
    demand(
      isOwner && place >= 0,
      `\`${this.table.text(entry.name)}\` is not a constructor of \`${this.table.text(typeName)}\``,
    );
    const constant = (this.named(typeName) as DataType).constructors[place];
    return Object.assign(constant, { entry, levels: this.identity(entry).levels });
  }

  /** As far as its declared type shows. */
  private isNeverProposition({ type }: InductiveEntry): boolean {
    const [, result] = this.table.telescope(type, Node.Pi);
    if (this.table.kind(result) !== Node.Sort) return false;
    const { constant, offsets } = this.terms.level(this.table.a(result));
    return constant > 0 || offsets.some((offset) => offset > 0);
  }
}
