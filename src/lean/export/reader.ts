/** Reads lean4export's NDJSON, format 3.1, into a table. It checks the form of each line, and no types. */
import { isUtf8 } from "node:buffer";
import { quote } from "../../wire/input-error.js";
import { Declined, Malformed } from "../errors.js";
import { ABBREVIATION, type Entry, LAST_TO_UNFOLD, QUOTIENT_PARTS } from "./declarations.js";
import { APPLICATION, BINDER_INFOS, found, LAMBDA, match, NUMBERED_NAME, PI } from "./lines.js";
import { Numbers } from "./numbers.js";
import { type LevelRow, MAX_INDEX, Node, Table } from "./table.js";

type Fields = Record<string, unknown>;

const MAX_LINE_BYTES = 256 * 1024 * 1024;
const SIGNATURE = ["name", "levelParams", "type"];

export class Reader {
  readonly table: Table;
  readonly names: Numbers;
  readonly levels: Numbers;
  readonly expressions: Numbers;
  /** The line being read, from 1. */
  line = 0;
  /** The first line since the last declaration, or 0 if there is none. */
  private undeclared = 0;
  /** The format's version, once the first line is read. A child has its parent's until it gives its own. */
  private version: string | null;
  /** Each name once, by its last part and its prefix. */
  private readonly interned = new Map<string, Map<number, number>>();
  /** The start of a line whose end has not come yet. */
  private pieces: Buffer[] = [];
  private pending = 0;

  /** A child goes on with its parent's numbers, and leaves the parent as it is. */
  constructor(private readonly parent: Reader | null = null) {
    this.table = new Table(parent?.table ?? null);
    this.names = new Numbers("name", parent?.names ?? null);
    this.levels = new Numbers("level", parent?.levels ?? null);
    this.expressions = new Numbers("expression", parent?.expressions ?? null);
    this.version = parent?.version ?? null;
    if (parent !== null) return;
    this.names.define(0, 0);
    this.levels.define(0, 0);
    for (let i = 1; i < this.table.parts.length; i++) this.enter(this.table.prefixes[i], this.table.parts[i], i);
  }

  /** Takes the next bytes, which may end anywhere. */
  write(chunk: Buffer): void {
    const first = chunk.indexOf(10) + 1;
    const last = chunk.lastIndexOf(10) + 1;
    if (first > 0) {
      this.readLines(Buffer.concat([...this.pieces, chunk.subarray(0, first)]));
      this.readLines(chunk.subarray(first, last));
      this.pieces = [];
      this.pending = 0;
    }
    this.pieces.push(chunk.subarray(last));
    this.pending += chunk.length - last;
    if (this.pending > MAX_LINE_BYTES) throw new Malformed("the line is longer than 256 MiB", this.line + 1);
  }

  end(): void {
    if (this.pending > 0) this.write(Buffer.from("\n"));
    if (this.version === null) throw new Malformed("the input is empty", 1);
  }

  /** An exporter writes nothing but what a declaration needs, and so ends with one. */
  endOfFile(): void {
    this.end();
    if (this.undeclared > 0) {
      this.fail(`the file is cut off: no declaration follows line ${this.undeclared}`);
    }
  }

  private readLines(bytes: Buffer): void {
    const { expressions, table } = this;
    for (let at = 0; at < bytes.length; ) {
      this.line++;
      const initial = this.version === null ? 0 : bytes[at + 2];
      const pattern =
        initial === 0x61
          ? APPLICATION
          : initial === 0x69
            ? bytes[at + 3] === 0x65
              ? LAMBDA
              : NUMBERED_NAME
            : initial === 0x66
              ? PI
              : null;
      const next = pattern === null ? -1 : match(pattern, bytes, at);
      if (next < 0) {
        const end = bytes.indexOf(10, at);
        this.readText(bytes, at, end);
        at = end + 1;
        continue;
      }
      at = next;
      this.undeclared ||= this.line;
      if (pattern === APPLICATION) {
        this.define(
          expressions,
          found[2],
          table.add(Node.Apply, this.place(expressions, found[1]), this.place(expressions, found[0])),
        );
      } else if (pattern === NUMBERED_NAME) {
        this.define(this.names, found[0], this.intern(2 * this.place(this.names, found[2]) + 1, `${found[1]}`));
      } else if (pattern === LAMBDA)
        this.define(expressions, found[0], this.binder(Node.Lambda, found[3], found[1], found[2]));
      else this.define(expressions, found[3], this.binder(Node.Pi, found[2], found[0], found[1]));
    }
  }

  private readText(bytes: Buffer, start: number, end: number): void {
    let text = bytes.toString("utf8", start, end);
    if (text.includes("\ufffd") && !isUtf8(bytes.subarray(start, end))) this.fail("the line is not UTF-8");
    if (this.line === 1) text = text.replace(/^\ufeff/, "");
    let value: unknown;
    try {
      value = JSON.parse(text);
    } catch {
      if (text.trim() === "") return;
      this.fail(
        this.version === null
          ? "this is not JSON, so not an export in format 3.1"
          : "the line is not JSON, or is cut off",
      );
    }
    this.read(value, text);
  }

  /** Takes one line that is parsed. Its `text` has the digits of a number that is too long for a double. */
  read(value: unknown, text = ""): void {
    const line = this.object(value, "a line");
    const keys = Object.keys(line);
    if (keys.length === 1 && keys[0] === "meta") {
      this.readVersion(line.meta);
      this.undeclared ||= this.line;
      return;
    }
    if (this.version === null) this.fail('an export begins with a "meta" line');
    const numbered = keys.find((key) => key === "ie" || key === "in" || key === "il");
    const [kind, extra] = keys.filter((key) => key !== numbered);
    if (kind === undefined) this.fail("the line defines nothing");
    if (extra !== undefined) this.unknown(`a line with both ${quote(kind)} and ${quote(extra)}`);
    if (numbered === undefined) {
      this.table.declare({ line: this.line, entries: this.declaration(kind, line[kind]) });
      this.undeclared = 0;
      return;
    }
    this.undeclared ||= this.line;
    if (numbered === "ie") this.define(this.expressions, this.natural(line.ie), this.expression(kind, line[kind]));
    else if (numbered === "in") this.define(this.names, this.natural(line.in), this.newName(kind, line[kind], text));
    else this.define(this.levels, this.natural(line.il), this.table.levels.push(this.level(kind, line[kind])) - 1);
  }

  private readVersion(meta: unknown): void {
    const { version } = this.object(this.object(meta, '"meta"').format, '"format"');
    if (typeof version !== "string") this.fail("the format has no version");
    if (!/^3\.[1-9]\d*(\.|$)/.test(version)) {
      throw new Declined(`format ${quote(version)} is not supported; this reads 3.1`, "unsupported");
    }
    this.version = version;
  }

  private newName(kind: string, value: unknown, text: string): number {
    let prefix: number;
    let part: string;
    if (kind === "str") {
      const { pre, str } = this.fields(value, kind, ["pre", "str"]);
      [prefix, part] = [2 * this.name(pre), this.string(str)];
    } else if (kind === "num") {
      const { pre, i } = this.fields(value, kind, ["pre", "i"]);
      const digits = Number.isSafeInteger(i) ? undefined : /"i"\s*:\s*(\d+)\s*[,}]/.exec(text)?.[1];
      [prefix, part] = [2 * this.name(pre) + 1, digits ?? String(this.natural(i))];
    } else this.unknown(`a name of the kind ${quote(kind)}`);
    return this.intern(prefix, part);
  }

  private intern(prefix: number, part: string): number {
    for (let reader: Reader | null = this; reader !== null; reader = reader.parent) {
      const known = reader.interned.get(part)?.get(prefix);
      if (known !== undefined) return known;
    }
    this.enter(prefix, part, this.table.parts.length);
    return this.table.addName(prefix, part);
  }

  private enter(prefix: number, part: string, place: number): void {
    if (this.interned.get(part)?.set(prefix, place) === undefined) this.interned.set(part, new Map([[prefix, place]]));
  }

  private level(kind: string, value: unknown): LevelRow {
    if (kind === "succ") return [kind, this.refer(this.levels, value)];
    if (kind === "param") return [kind, this.name(value)];
    if (kind !== "max" && kind !== "imax") this.unknown(`a level of the kind ${quote(kind)}`);
    const sides = this.list(value).map((side) => this.refer(this.levels, side));
    if (sides.length !== 2) this.fail(`${quote(kind)} takes two levels`);
    return [kind, sides[0], sides[1]];
  }

  private expression(kind: string, value: unknown): number {
    const { table } = this;
    switch (kind) {
      case "bvar":
        if (this.natural(value) >= MAX_INDEX) this.fail("the variable's index is too large");
        return table.add(Node.Variable, value as number);
      case "sort":
        return table.add(Node.Sort, this.refer(this.levels, value));
      case "const": {
        const { name, us } = this.fields(value, kind, ["name", "us"]);
        const levels = this.list(us).map((level) => this.refer(this.levels, level));
        return table.add(Node.Constant, this.name(name), levels.length === 0 ? 0 : table.lists.push(levels) - 1);
      }
      case "app": {
        const { fn, arg } = this.fields(value, kind, ["fn", "arg"]);
        return table.add(Node.Apply, this.term(fn), this.term(arg));
      }
      case "lam":
      case "forallE": {
        const { name, type, body, binderInfo } = this.fields(value, kind, ["name", "type", "body", "binderInfo"]);
        this.word(binderInfo, BINDER_INFOS);
        return this.binder(
          kind === "lam" ? Node.Lambda : Node.Pi,
          this.natural(type),
          this.natural(body),
          this.natural(name),
        );
      }
      case "letE": {
        const own = this.fields(value, kind, ["name", "type", "value", "body", "nondep"]);
        this.name(own.name);
        this.flag(own.nondep);
        return table.add(Node.Let, this.term(own.type), this.term(own.body), this.term(own.value));
      }
      case "proj": {
        const { typeName, idx, struct } = this.fields(value, kind, ["typeName", "idx", "struct"]);
        return table.add(Node.Project, this.term(struct), this.count(idx), this.name(typeName));
      }
      case "natVal":
        if (!/^\d+$/.test(this.string(value))) this.fail("a natural number is a string of digits");
        return table.add(Node.Natural, table.literals.push((value as string).replace(/^0+(?=\d)/, "")) - 1);
      case "strVal":
        if (!this.string(value).isWellFormed()) this.fail("the string has half of a surrogate pair");
        return table.add(Node.Text, table.literals.push(value as string) - 1);
      case "mdata":
        return this.term(this.fields(value, kind, ["expr", "data"]).expr);
      default:
        return this.unknown(`an expression of the kind ${quote(kind)}`);
    }
  }

  private binder(kind: Node, type: number, body: number, name: number): number {
    const { expressions, names } = this;
    return this.table.add(kind, this.place(expressions, type), this.place(expressions, body), this.place(names, name));
  }

  private declaration(kind: string, value: unknown): Entry[] {
    const having = (...keys: string[]): Fields => this.fields(value, kind, [...SIGNATURE, ...keys]);
    switch (kind) {
      case "axiom":
        return [{ kind, ...this.signature(having("isUnsafe")) }];
      case "thm":
      case "opaque": {
        const own = kind === "thm" ? having("value", "all") : having("value", "all", "isUnsafe");
        this.nameList(own.all);
        return [{ kind, ...this.signature(own), value: this.term(own.value), height: LAST_TO_UNFOLD }];
      }
      case "def": {
        const own = having("value", "hints", "safety", "all");
        const safe = this.word(own.safety, ["safe", "unsafe", "partial"]) === "safe";
        this.nameList(own.all);
        return [{ kind, ...this.signature(own), safe, value: this.term(own.value), height: this.height(own.hints) }];
      }
      case "quot": {
        const own = having("kind");
        return [{ kind, ...this.signature(own), part: this.word(own.kind, QUOTIENT_PARTS) }];
      }
      case "inductive": {
        const { types, ctors, recs } = this.fields(value, kind, ["types", "ctors", "recs"]);
        if (this.list(types).length === 0) this.fail("an inductive declaration has no type");
        return [
          ...this.list(types).map((type) => this.inductive(type)),
          ...this.list(ctors).map((ctor) => this.ctor(ctor)),
          ...this.list(recs).map((rec) => this.recursor(rec)),
        ];
      }
      default:
        return this.unknown(`a line of the kind ${quote(kind)}`);
    }
  }

  private signature(own: Fields): Pick<Entry, "name" | "levels" | "type" | "order" | "safe"> {
    return {
      name: this.name(own.name),
      levels: this.nameList(own.levelParams),
      type: this.term(own.type),
      order: this.table.declarations.length,
      safe: own.isUnsafe === undefined || !this.flag(own.isUnsafe),
    };
  }

  private height(hints: unknown): number {
    if (typeof hints !== "string")
      return Math.min(this.natural(this.fields(hints, "hints", ["regular"]).regular), ABBREVIATION - 1);
    return this.word(hints, ["abbrev", "opaque"]) === "abbrev" ? ABBREVIATION : LAST_TO_UNFOLD;
  }

  private inductive(value: unknown): Entry {
    const keys = ["numParams", "numIndices", "all", "ctors", "numNested", "isRec", "isUnsafe", "isReflexive"];
    const own = this.fields(value, "types", [...SIGNATURE, ...keys]);
    return {
      kind: "inductive",
      ...this.signature(own),
      params: this.count(own.numParams),
      indices: this.count(own.numIndices),
      all: this.nameList(own.all),
      constructors: this.nameList(own.ctors),
      nested: this.count(own.numNested),
      isRecursive: this.flag(own.isRec),
      isReflexive: this.flag(own.isReflexive),
    };
  }

  private ctor(value: unknown): Entry {
    const own = this.fields(value, "ctors", [...SIGNATURE, "induct", "cidx", "numParams", "numFields", "isUnsafe"]);
    return {
      kind: "constructor",
      ...this.signature(own),
      of: this.name(own.induct),
      place: this.count(own.cidx),
      params: this.count(own.numParams),
      fields: this.count(own.numFields),
    };
  }

  private recursor(value: unknown): Entry {
    const keys = ["all", "numParams", "numIndices", "numMotives", "numMinors", "rules", "k", "isUnsafe"];
    const own = this.fields(value, "recs", [...SIGNATURE, ...keys]);
    return {
      kind: "recursor",
      ...this.signature(own),
      all: this.nameList(own.all),
      params: this.count(own.numParams),
      motives: this.count(own.numMotives),
      minors: this.count(own.numMinors),
      indices: this.count(own.numIndices),
      k: this.flag(own.k),
      rules: this.list(own.rules).map((rule) => {
        const { ctor, nfields, rhs } = this.fields(rule, "rules", ["ctor", "nfields", "rhs"]);
        return { of: this.name(ctor), fields: this.count(nfields), result: this.term(rhs) };
      }),
    };
  }

  private define(numbers: Numbers, number: number, place: number): void {
    if (numbers.placeOf(number) >= 0) this.fail(`${numbers.noun} ${number} is defined twice`);
    numbers.define(number, place);
  }

  private place(numbers: Numbers, number: number): number {
    const place = numbers.placeOf(number);
    return place >= 0 ? place : this.fail(`${numbers.noun} ${number} is not defined before this line`);
  }

  private refer(numbers: Numbers, value: unknown): number {
    return this.place(numbers, this.natural(value));
  }

  private term(value: unknown): number {
    return this.refer(this.expressions, value);
  }

  private name(value: unknown): number {
    return this.refer(this.names, value);
  }

  private nameList(value: unknown): number[] {
    return this.list(value).map((name) => this.name(name));
  }

  private object(value: unknown, what: string): Fields {
    if (typeof value !== "object" || value === null || Array.isArray(value)) this.fail(`${what} must be an object`);
    return value as Fields;
  }

  /** An object with exactly these keys. */
  private fields(value: unknown, what: string, keys: readonly string[]): Fields {
    const own = this.object(value, what);
    for (const key of keys) if (own[key] === undefined) this.fail(`${quote(what)} lacks ${quote(key)}`);
    for (const key in own) if (!keys.includes(key)) this.unknown(`the key ${quote(key)} in ${quote(what)}`);
    return own;
  }

  private list(value: unknown): unknown[] {
    return Array.isArray(value) ? value : this.expected("a list", value);
  }

  private natural(value: unknown): number {
    return Number.isSafeInteger(value) && (value as number) >= 0
      ? (value as number)
      : this.expected("a natural number", value);
  }

  private count(value: unknown): number {
    return this.natural(value) < MAX_INDEX ? (value as number) : this.expected(`a number below ${MAX_INDEX}`, value);
  }

  private string(value: unknown): string {
    return typeof value === "string" ? value : this.expected("a string", value);
  }

  private flag(value: unknown): boolean {
    return typeof value === "boolean" ? value : this.expected("true or false", value);
  }

  private word<Word extends string>(value: unknown, words: readonly Word[]): Word {
    return words.includes(this.string(value) as Word)
      ? (value as Word)
      : this.unknown(`the word ${quote(value as string)}`);
  }

  private expected(what: string, value: unknown): never {
    const shown =
      typeof value === "string" ? quote(value) : typeof value === "object" && value ? "a list or an object" : value;
    return this.fail(`expected ${what}, not ${shown}`);
  }

  /** In a later version of the format it may have a meaning. */
  private unknown(what: string): never {
    if (/^3\.1(\.|$)/.test(this.version as string)) this.fail(`${what} is not in format 3.1`);
    throw new Declined(`${what} is not supported; this reads format 3.1`, "unsupported");
  }

  private fail(detail: string): never {
    throw new Malformed(detail, this.line);
  }
}
