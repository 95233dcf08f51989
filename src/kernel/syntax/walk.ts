/** From the JSON of one term to an interned term, in one pass that checks its form, scopes, names and arities. */

import { Byte, Cursor, unreadable, withKey } from "../../wire/cursor.js";
import { InputError, quote } from "../../wire/input-error.js";
import { DECIMAL, FLOAT64_SYNTAX, isBytes, MAX_ARRAY_LENGTH, readFloat, writeFloat } from "../../wire/primitives.js";
import { complete, type Work } from "../../wire/work.js";
import { KERNEL_LIMITS } from "../limits.js";
import { arrayOf } from "./array.js";
import { type Constant, type DataType, ignoresLevel, isNumeralType } from "./constant.js";
import { decodeLevel } from "./decode-level.js";
import type { Environment } from "./environment.js";
import { constantLabel, digitsLabel, numberedLabel, typeLabel } from "./labels.js";
import { type Level, NO_LEVELS } from "./level.js";
import { BLANK, Form, type ShapeTable, type Term, variable } from "./shape.js";
import { holdsList, holdsMembers, KEYS, Key, tagOf } from "./term-keys.js";
import { are, count, inScope, notNumerals, undeclared } from "./wording.js";

type LevelNames = ReadonlySet<string>;
const NO_NAMES: LevelNames = new Set();

/** Where a term stands, and what it may mention. */
export interface Site {
  readonly pointer: string;
  /** The variables in scope. */
  readonly depth: number;
  /** The level names that its declaration lists, or null where all are free. */
  readonly levels: LevelNames | null;
}

export class Read {
  constructor(
    readonly term: Term,
    /** The level names that its users must list. */
    readonly names: LevelNames,
  ) {}
}

/** What the terms of one body share. */
export interface Scope {
  readonly environment: Environment;
  readonly shapes: ShapeTable;
  /** The entries of the table, null until they are read. */
  readonly entries: readonly (Read | null)[];
  /** The work that is left before a pause. */
  credit: number;
}

/** An object that is being read. No form has two keys that share a field. */
class Open {
  /** A bit for each key so far. */
  seen = 0;
  /** The key whose value is being read, and the variables in scope there. */
  key = Key.App;
  inner = 0;
  /** Of `lam`, `let`, `pi`, `match`, `of` or `body`. */
  first: Term | null = null;
  /** Of `in`, `to`, `then` or `default`. */
  second: Term | null = null;
  motive: Term | null = null;
  /** Of `proj`, `pick` or `on`, or the place of `sort` or `levels`. */
  number = 0;
  /** Of `const`, `name` or a literal. */
  text: string | null = null;
  type = "";
  members: Open[] | null = null;

  constructor(
    readonly parent: Open | null,
    readonly depth: number,
    /** Where the terms of its list start among the walk's `items`. */
    readonly base: number,
  ) {}
}

export class Walk {
  private open: Open | null = null;
  /** The terms so far of the lists of all open objects, up to `top`. */
  private readonly items: Term[] = [];
  private top = 0;
  /** The subterm that has just been read, or null if one starts at the cursor. */
  private term: Term | null = null;
  /** What must be done before it can go on: an entry of the table, or the tree of an array. */
  private awaited: number | Work<Term> | null = null;
  /** Shared with other entries, so never changed. */
  private names = NO_NAMES;
  private recursions = 0;

  constructor(
    private readonly scope: Scope,
    private readonly cursor: Cursor,
    /** The index of the table entry, or the table's length. A `ref` must be below it. */
    readonly entry: number,
    /** Whether to collect the level names for the term's users. */
    private readonly collects: boolean,
    /** Null if its variables and level names are left for its users to check. */
    private readonly site: Site | null,
    /** See `Spelling`. A site needs them. */
    private readonly members: readonly number[] | null,
  ) {}

  /** Gives the result, or the index of an entry that must be read first, or null when the credit is spent. */
  advance(): Read | number | null {
    const { scope } = this;
    let { term } = this;
    do {
      const { open, awaited } = this;
      if (term !== null) {
        if (open === null) return new Read(term, this.names);
        term = this.take(open, term);
      } else if (awaited === null) {
        term = this.begin(open);
      } else if (typeof awaited === "number") {
        this.awaited = this.term = null;
        return awaited;
      } else {
        term = awaited.next().value ?? null;
        if (term !== null) this.awaited = null;
      }
    } while (--scope.credit > 0);
    this.term = term;
    return null;
  }

  // These four read on, until they have a whole term or stand before a subterm. Then they give null.

  private begin(parent: Open | null): Term | null {
    const { cursor, site } = this;
    const start = cursor.at;
    const depth = parent !== null ? parent.inner : site !== null ? site.depth : 0;
    cursor.expect(Byte.OpenObject);
    const key = cursor.key(KEYS);
    if (key < Key.Var) {
      this.open = new Open(parent, depth, this.top);
      return this.readMembers(this.open, key);
    }
    const index = cursor.natural();
    cursor.expect(Byte.CloseObject);
    if (key === Key.Var) {
      if (site === null || index < depth) return variable(index);
      throw this.fault("unbound_variable", `variable ${index} is unbound: ${inScope(depth)}`, "/var");
    }
    if (index >= this.entry) throw this.badRef(index);
    const entry = this.scope.entries[index];
    if (entry === null) {
      cursor.at = start;
      this.awaited = index;
      return null;
    }
    if (site !== null && entry.term.loose > depth) {
      const detail = `entry ${index} of terms uses variable ${entry.term.loose - 1}, but ${inScope(depth)} here`;
      throw this.fault("unbound_variable", detail, "/ref");
    }
    if (entry.names !== NO_NAMES) this.mention(entry.names, "/ref");
    return entry.term;
  }

  private take(open: Open, term: Term): Term | null {
    const { cursor } = this;
    const { key } = open;
    if (holdsList(key)) {
      this.items[this.top++] = term;
      if (cursor.more()) return null;
    } else if (key === Key.In || key === Key.To || key === Key.Then || key === Key.Default) open.second = term;
    else if (key === Key.Motive) open.motive = term;
    else open.first = term;
    return cursor.more() ? this.readMembers(open, cursor.key(KEYS)) : this.close(open);
  }

  private readMembers(open: Open, firstKey: Key): Term | null {
    const { cursor } = this;
    for (let key = firstKey; ; key = cursor.key(KEYS)) {
      if (key >= Key.Var) throw unreadable();
      open.seen = withKey(open.seen, key);
      open.key = key;
      open.inner = open.depth;
      switch (key) {
        case Key.Lam:
        case Key.In:
        case Key.To:
          open.inner++;
          return null;
        case Key.Fix:
        case Key.Cofix:
          open.inner += this.members?.[this.recursions++] ?? 0;
          open.members = [];
          cursor.expect(Byte.OpenArray);
          return null;
        case Key.App:
        case Key.Cases:
        case Key.When:
        case Key.Array:
          if (cursor.enter(Byte.OpenArray)) return null;
          break;
        case Key.Const:
        case Key.Name:
        case Key.Nat:
        case Key.Int63:
        case Key.Float64:
        case Key.String:
          open.text = cursor.string();
          break;
        case Key.Type:
          open.type = cursor.string();
          break;
        case Key.Proj:
        case Key.Pick:
        case Key.On:
          open.number = cursor.natural();
          break;
        case Key.SProp:
        case Key.Erased:
          cursor.true();
          break;
        case Key.Sort:
        case Key.Levels:
          open.number = cursor.at;
          this.skipLevels();
          break;
        default:
          return null;
      }
      if (!cursor.more()) return this.close(open);
    }
  }

  private close(open: Open): Term | null {
    const { shapes } = this.scope;
    const { items, top } = this;
    const { base, parent } = open;
    const [first, second, text] = [open.first as Term, open.second as Term, open.text as string];
    this.open = parent;
    this.top = base;
    switch (tagOf(open.seen)) {
      case Key.App:
        if (top - base < 2) break;
        return shapes.node(Form.Apply, BLANK, items, base, top);
      case Key.Lam:
        return this.lambda(first, open.text);
      case Key.Let:
        return shapes.node(Form.Apply, BLANK, [this.lambda(second, open.text), first]);
      case Key.Pi:
        return shapes.node(Form.Pi, BLANK, [first, this.lambda(second, open.text)]);
      case Key.Match:
        return this.match(open, top - base);
      case Key.Const:
        return this.constant(open, this.lookUp(text, "/const"));
      case Key.Sort:
        return shapes.leaf(Form.Sort, constantLabel(null, [this.level(open.number, "/sort")]));
      case Key.SProp:
        return shapes.leaf(Form.SProp, BLANK);
      case Key.Body:
        if (parent === null || !holdsMembers(parent.key)) break;
        if (((open.seen & (1 << Key.On)) !== 0) !== (parent.key === Key.Fix)) break;
        parent.members?.push(open);
        return first;
      case Key.Fix:
        return this.recursion(Form.Fix, open, top - base);
      case Key.Cofix:
        return this.recursion(Form.Cofix, open, top - base);
      case Key.Proj:
        return shapes.node(Form.Project, numberedLabel([open.number]), [first]);
      case Key.Nat:
        if (!DECIMAL.test(text)) break;
        return this.numeral(this.dataType(open.type), text);
      case Key.Int63:
        if (!DECIMAL.test(text)) break;
        if (text.length <= 19 && BigInt(text) >> 63n === 0n) return shapes.leaf(Form.Int63, digitsLabel(null, text));
        throw this.fault("invalid_int63", "an int63 must be below 2^63", "/int63");
      case Key.Float64:
        if (!FLOAT64_SYNTAX.test(text)) break;
        return shapes.leaf(Form.Float64, digitsLabel(null, writeFloat(readFloat(text))));
      case Key.String:
        if (!isBytes(text)) break;
        return shapes.leaf(Form.String, digitsLabel(null, text));
      case Key.Array:
        if (top - base > MAX_ARRAY_LENGTH) break;
        this.awaited = arrayOf(shapes, first, second, items.slice(base, top));
        return null;
      case Key.Erased:
        return shapes.leaf(Form.Erased, BLANK);
      case Key.When:
        if (top - base !== 2) break;
        return shapes.node(Form.When, BLANK, withMotive(open, [items[base], items[base + 1], second]));
    }
    throw unreadable();
  }

  private lambda(body: Term, name: string | null): Term {
    const term = this.scope.shapes.lambda(body);
    const { binders } = this.scope.environment;
    if (name !== null && !binders.has(term.shape)) binders.set(term.shape, name);
    return term;
  }

  private match(open: Open, cases: number): Term {
    const type = this.dataType(open.type);
    if (cases !== type.constructors.length) {
      const detail = `${quote(type.name)} has ${count(type.constructors.length, "constructor")}, but the match has ${count(cases, "case")}`;
      throw this.fault("wrong_case_count", detail, "/cases");
    }
    const kids = [open.first as Term];
    for (let i = 0; i < cases; i++) kids.push(this.items[open.base + i]);
    return this.scope.shapes.node(Form.Match, typeLabel(type), withMotive(open, kids));
  }

  private recursion(form: Form, open: Open, length: number): Term {
    const [members, pick] = [open.members as Open[], open.number];
    // Some item of its list was a term.
    if (members.length !== length) throw unreadable();
    if (pick >= length)
      throw this.fault("invalid_pick", `pick is ${pick}, but there ${are(length, "member")}`, "/pick");
    if (length > KERNEL_LIMITS.mutualMembers) {
      const detail = `at most ${KERNEL_LIMITS.mutualMembers} functions can be mutually recursive`;
      throw this.fault("limit_exceeded", detail, form === Form.Fix ? "/fix" : "/cofix");
    }
    const bind = (body: Term): Term => members.reduceRight((term, { text }) => this.lambda(term, text), body);
    const functions = members.map(({ first }) => bind(first as Term));
    const numbers = form === Form.Fix ? [pick, ...members.map(({ number }) => number)] : [pick];
    return this.scope.shapes.node(form, numberedLabel(numbers), functions);
  }

  private numeral(type: DataType, digits: string): Term {
    if (!isNumeralType(type)) throw this.fault("not_a_numeral_type", notNumerals(type), "/type");
    if (digits.length > KERNEL_LIMITS.numeralDigits) {
      throw this.fault("limit_exceeded", `a numeral has at most ${KERNEL_LIMITS.numeralDigits} digits`, "/nat");
    }
    return this.scope.shapes.leaf(Form.Numeral, digitsLabel(type, digits));
  }

  private constant(open: Open, constant: Constant): Term {
    const { shapes, environment } = this.scope;
    const hasLevels = (open.seen & (1 << Key.Levels)) !== 0;
    const places = hasLevels ? complete(new Cursor(this.cursor.bytes, open.number).skip(Byte.OpenArray)) : [];
    if (places.length !== constant.levels.length) {
      const detail = `${quote(constant.name)} takes ${count(constant.levels.length, "level")}, not ${places.length}`;
      throw this.fault("wrong_level_count", detail, hasLevels ? "/levels" : "");
    }
    if (places.length === 0) return shapes.leaf(Form.Constant, constantLabel(constant, NO_LEVELS));
    const levels = places.map((place, i) => {
      const level = this.level(place, `/levels/${i}`);
      return ignoresLevel(constant, i) ? environment.cache.levels.constant(0) : level;
    });
    return shapes.leaf(Form.Constant, constantLabel(constant, levels));
  }

  private lookUp(name: string, key: string): Constant {
    const constant = this.scope.environment.constant(name);
    if (constant === null) throw this.fault("unknown_name", undeclared(name), key);
    return constant;
  }

  private dataType(name: string): DataType {
    const type = this.lookUp(name, "/type");
    if (type.kind !== "data") throw this.fault("not_a_data_type", `${quote(name)} is not a data type`, "/type");
    return type;
  }

  /** They are read once their object is known to be in order. */
  private skipLevels(): void {
    const { cursor } = this;
    const byte = cursor.peek();
    if (byte === Byte.OpenArray || byte === Byte.OpenObject) complete(cursor.skip(byte));
    else if (byte === Byte.Quote) cursor.skipString();
    else cursor.natural();
  }

  private level(place: number, key: string): Level {
    const { environment } = this.scope;
    const cursor = new Cursor(this.cursor.bytes, place);
    const names: string[] = [];
    const level = decodeLevel(environment.cache.levels, cursor, names);
    if (level === null)
      throw this.fault("limit_exceeded", `a level has at most ${KERNEL_LIMITS.levelNodes} nodes`, key);
    // This refuses the rest of a number such as 1.5.
    cursor.more();
    this.scope.credit -= names.length;
    const local = names.filter((name) => !environment.hasUniverse(name));
    if (local.length > 0) this.mention(new Set(local), key);
    return level;
  }

  /** Checks level names against the declaration's list, or records them for the term's users. */
  private mention(names: LevelNames, key: string): void {
    const known = this.collects ? this.names : (this.site?.levels ?? null);
    if (known === null || names === known) return;
    this.scope.credit -= names.size >> 2;
    const fresh: string[] = [];
    for (const name of names) if (!known.has(name)) fresh.push(name);
    if (fresh.length === 0) return;
    if (!this.collects) {
      const unlisted = fresh.find((name) => !this.scope.environment.hasUniverse(name));
      if (unlisted === undefined) return;
      throw this.fault("unlisted_level", `level ${quote(unlisted)} is not among the declaration's levels`, key);
    }
    this.names = known.size + fresh.length === names.size ? names : new Set([...known, ...fresh]);
    if (this.names.size > KERNEL_LIMITS.levelNames) {
      throw this.fault("limit_exceeded", `an entry of terms has at most ${KERNEL_LIMITS.levelNames} level names`, key);
    }
  }

  private badRef(index: number): InputError {
    const { length } = this.scope.entries;
    if (index >= length) return this.fault("unknown_ref", `there is no entry ${index}: terms has ${length}`, "/ref");
    const detail = `entry ${this.entry} of terms may refer only to earlier entries, not to ${index}`;
    return this.fault("forward_ref", detail, "/ref");
  }

  /** `key` leads from the subterm in hand to the fault. */
  private fault(code: string, detail: string, key: string): InputError {
    const path = [key];
    for (let { open, top } = this; open !== null; top = open.base, open = open.parent) {
      path.push(`/${KEYS.names[open.key]}${holdsList(open.key) ? `/${top - open.base}` : ""}`);
    }
    return new InputError(code, detail, (this.site?.pointer ?? `/terms/${this.entry}`) + path.reverse().join(""));
  }
}

function withMotive({ motive }: Open, kids: Term[]): Term[] {
  if (motive !== null) kids.push(motive);
  return kids;
}
