/** From wire terms to interned ones, checking scopes, names and arities on the way. */

import type * as Wire from "../../wire/index.js";
import { InputError, quote } from "../../wire/input-error.js";
import { readFloat, writeFloat } from "../../wire/primitives.js";
import type { Work } from "../../wire/work.js";
import { KERNEL_LIMITS } from "../limits.js";
import { ARRAY, firstHalf, HALVES } from "./array.js";
import { type Constant, type DataType, ignoresLevel, isNumeralType } from "./constant.js";
import { decodeLevel } from "./decode-level.js";
import type { Environment } from "./environment.js";
import { numberedLabel, plainLabel } from "./labels.js";
import type { Level } from "./level.js";
import { BLANK, Form, type Label, type ShapeTable, type Term, variable } from "./shape.js";

/** Where a term stands, and what it may mention. */
export interface Site {
  readonly pointer: string;
  /** The variables in scope. */
  readonly depth: number;
  /** The level names that its declaration lists, or null where all are free. */
  readonly levels: ReadonlySet<string> | null;
}

type LevelNames = ReadonlySet<string>;
const NO_NAMES: LevelNames = new Set();
const NO_TERMS: readonly Wire.Term[] = [];
const NODES_BETWEEN_PAUSES = 2000;

/** Two or more of an array's elements, from `start` on. They are decoded like a node, and so can pause like one. */
interface Halves {
  halves: readonly Wire.Term[];
  start: number;
  length: number;
}

type Subterm = Wire.Term | Halves;

/** Every key that a term can have. The nodes of a body have many hidden classes, so the tag is looked up only once. */
type Node = UnionToIntersection<Subterm>;
type UnionToIntersection<U> = (U extends unknown ? (all: U) => void : never) extends (all: infer I) => void ? I : never;

const TAGS = [
  "ref",
  "var",
  "app",
  "const",
  "lam",
  "pi",
  "let",
  "match",
  "fix",
  "cofix",
  "proj",
  "sort",
  "sprop",
  "nat",
  "int63",
  "erased",
  "when",
  "float64",
  "string",
  "array",
  "halves",
] as const;
type Tag = (typeof TAGS)[number];
const IS_TAG: ReadonlySet<string> = new Set(TAGS);

function tagOf(node: Subterm): Tag {
  for (const key in node) if (IS_TAG.has(key)) return key as Tag;
  throw new Error("a term without a tag reached the kernel");
}

/** A node whose subterms are being decoded. */
interface Open {
  readonly node: Node;
  readonly tag: Tag;
  readonly subterms: readonly Subterm[];
  /** The first `ready` of them, decoded. It is made at its full length, since growing would waste most of it. */
  readonly done: Term[];
  ready: number;
  readonly depth: number;
}

/** The decoding of one term: a root, or a table entry that a root has reached. */
class Walk {
  readonly site: Site;
  /** The index of the table entry, or the table's length. A `ref` must be below it. */
  readonly entry: number;
  readonly open: Open[] = [];
  /** The node to look at next, if it is not a subterm of `open`'s last. */
  first: Wire.Term | null;
  result: Term | null = null;
  /** For a table entry, the level names that its users must list. Shared with other entries, so never changed. */
  names: LevelNames = NO_NAMES;

  constructor(site: Site, entry: number, root: Wire.Term) {
    this.site = site;
    this.entry = entry;
    this.first = root;
  }

  fault(code: string, detail: string, key: string): InputError {
    const path = this.open.map((open) => keyOf(open, open.ready)).join("");
    return new InputError(code, detail, this.site.pointer + path + key);
  }
}

export class Decoder {
  readonly environment: Environment;
  readonly shapes: ShapeTable;
  /** Emptied once all its entries are decoded, since it takes more memory than they do. */
  private table: readonly Wire.Term[];
  private readonly entries: (Term | undefined)[];
  private readonly entryNames: LevelNames[];
  private credit = NODES_BETWEEN_PAUSES;

  constructor(environment: Environment, shapes: ShapeTable, table: readonly Wire.Term[] = NO_TERMS) {
    this.environment = environment;
    this.shapes = shapes;
    this.table = table;
    this.entries = new Array(table.length).fill(undefined);
    this.entryNames = new Array(table.length).fill(NO_NAMES);
  }

  /** Counts a small piece of work, and says when it is time to pause. */
  tired(): boolean {
    if (--this.credit > 0) return false;
    this.credit = NODES_BETWEEN_PAUSES;
    return true;
  }

  term(root: Wire.Term, site: Site): Work<Term> {
    return this.run(new Walk(site, this.entries.length, root));
  }

  /** Decodes the entries that no declaration has used, so that a fault in one is never laid on a goal. */
  *finishTable(): Work<void> {
    for (let i = 0; i < this.table.length; i++) if (this.entries[i] === undefined) yield* this.run(this.entryWalk(i));
    this.table = NO_TERMS;
  }

  private entryWalk(index: number): Walk {
    return new Walk({ pointer: `/terms/${index}`, depth: Infinity, levels: null }, index, this.table[index]);
  }

  private *run(root: Walk): Work<Term> {
    const walks = [root];
    while (root.result === null) {
      const walk = walks[walks.length - 1];
      const missing = this.step(walk);
      if (missing !== null) walks.push(this.entryWalk(missing));
      else if (walk.result !== null) walks.pop();
      if (this.tired()) yield;
    }
    return root.result;
  }

  /** Opens or closes one node. Returns the index of a table entry that must be decoded first. */
  private step(walk: Walk): number | null {
    const parent = walk.open.length === 0 ? null : walk.open[walk.open.length - 1];
    if (parent !== null && parent.ready === parent.subterms.length) {
      walk.open.pop();
      this.deliver(walk, this.build(walk, parent.tag, parent.node, parent.done, parent.depth));
      return null;
    }
    const node = (parent === null ? walk.first : parent.subterms[parent.ready]) as Node;
    const depth = parent === null ? walk.site.depth : parent.depth + bindersOf(parent, parent.ready);
    const tag = tagOf(node);
    if (tag === "ref") {
      if (node.ref >= walk.entry) throw this.badRef(walk, node.ref);
      if (this.entries[node.ref] === undefined) return node.ref;
    }
    const subterms = subtermsOf(tag, node);
    if (subterms.length === 0) this.deliver(walk, this.build(walk, tag, node, [], depth));
    else walk.open.push({ node, tag, subterms, done: new Array(subterms.length), ready: 0, depth });
    return null;
  }

  private deliver(walk: Walk, term: Term): void {
    if (walk.open.length > 0) {
      const parent = walk.open[walk.open.length - 1];
      parent.done[parent.ready++] = term;
      return;
    }
    walk.result = term;
    if (walk.entry < this.entries.length) {
      this.entries[walk.entry] = term;
      this.entryNames[walk.entry] = walk.names;
    }
  }

  private build(walk: Walk, tag: Tag, node: Node, kids: Term[], depth: number): Term {
    const shapes = this.shapes;
    switch (tag) {
      case "ref": {
        const entry = this.entries[node.ref] as Term;
        if (entry.loose > depth) {
          const detail = `entry ${node.ref} of terms uses variable ${entry.loose - 1}, but ${inScope(depth)} here`;
          throw walk.fault("unbound_variable", detail, "/ref");
        }
        this.mention(walk, this.entryNames[node.ref], "/ref");
        return entry;
      }
      case "var":
        if (node.var >= depth) {
          throw walk.fault("unbound_variable", `variable ${node.var} is unbound: ${inScope(depth)}`, "/var");
        }
        return variable(node.var);
      case "const":
        return shapes.node(Form.Constant, this.constantLabel(walk, node), kids);
      case "app":
        return shapes.node(Form.Apply, BLANK, kids);
      case "lam":
        return this.lambda(kids[0], node.name);
      case "let":
        return shapes.node(Form.Apply, BLANK, [this.lambda(kids[1], node.name), kids[0]]);
      case "pi":
        return shapes.node(Form.Pi, BLANK, [kids[0], this.lambda(kids[1], node.name)]);
      case "sort":
        return shapes.node(Form.Sort, { ...BLANK, levels: [this.level(walk, node.sort, "/sort")] }, kids);
      case "sprop":
        return shapes.node(Form.SProp, BLANK, kids);
      case "match": {
        const type = this.dataType(walk, node.type);
        if (node.cases.length !== type.constructors.length) {
          const detail = `${quote(type.name)} has ${count(type.constructors.length, "constructor")}, but the match has ${count(node.cases.length, "case")}`;
          throw walk.fault("wrong_case_count", detail, "/cases");
        }
        return shapes.node(Form.Match, plainLabel(type), kids);
      }
      case "fix":
        return this.recursion(walk, Form.Fix, node.fix, node.pick, kids);
      case "cofix":
        return this.recursion(walk, Form.Cofix, node.cofix, node.pick, kids);
      case "proj":
        return shapes.node(Form.Project, numberedLabel([node.proj]), kids);
      case "nat": {
        const type = this.dataType(walk, node.type);
        if (!isNumeralType(type)) throw walk.fault("not_a_numeral_type", notNumerals(type), "/type");
        if (node.nat.length > KERNEL_LIMITS.numeralDigits) {
          throw walk.fault("limit_exceeded", `a numeral has at most ${KERNEL_LIMITS.numeralDigits} digits`, "/nat");
        }
        return shapes.node(Form.Numeral, { ...BLANK, constant: type, digits: node.nat }, kids);
      }
      case "int63":
        if (node.int63.length > 19 || BigInt(node.int63) >> 63n !== 0n) {
          throw walk.fault("invalid_int63", "an int63 must be below 2^63", "/int63");
        }
        return shapes.node(Form.Int63, { ...BLANK, digits: node.int63 }, kids);
      case "float64":
        return shapes.node(Form.Float64, { ...BLANK, digits: writeFloat(readFloat(node.float64)) }, kids);
      case "string":
        return shapes.node(Form.String, { ...BLANK, digits: node.string }, kids);
      case "array": {
        const length = shapes.node(Form.Int63, { ...BLANK, digits: `${node.array.length}` }, []);
        return this.builtIn(ARRAY, [length, kids[0], kids[1], kids[2] ?? kids[1]]);
      }
      case "halves":
        return this.builtIn(HALVES, kids);
      case "erased":
        return shapes.node(Form.Erased, BLANK, kids);
      case "when":
        return shapes.node(Form.When, BLANK, kids);
    }
  }

  private builtIn(constant: Constant, fields: Term[]): Term {
    const { shapes } = this;
    return shapes.node(Form.Apply, BLANK, [shapes.node(Form.Constant, plainLabel(constant), []), ...fields]);
  }

  private lambda(body: Term, name: string | undefined): Term {
    const term = this.shapes.lambda(body);
    const binders = this.environment.binders;
    if (name !== undefined && !binders.has(term.shape)) binders.set(term.shape, name);
    return term;
  }

  private recursion(walk: Walk, form: Form, members: Partial<Wire.FixMember>[], pick = 0, bodies: Term[]): Term {
    if (pick >= members.length) {
      throw walk.fault("invalid_pick", `pick is ${pick}, but there ${are(members.length, "member")}`, "/pick");
    }
    if (members.length > KERNEL_LIMITS.mutualMembers) {
      const detail = `at most ${KERNEL_LIMITS.mutualMembers} functions can be mutually recursive`;
      throw walk.fault("limit_exceeded", detail, form === Form.Fix ? "/fix" : "/cofix");
    }
    const functions = bodies.map((body) => members.reduceRight((term, { name }) => this.lambda(term, name), body));
    const numbers = form === Form.Fix ? [pick, ...members.map(({ on }) => on as number)] : [pick];
    return this.shapes.node(form, numberedLabel(numbers), functions);
  }

  private constantLabel(walk: Walk, node: Node): Label {
    const constant = this.lookUp(walk, node.const, "/const");
    const given = node.levels ?? [];
    if (given.length !== constant.levels.length) {
      const detail = `${quote(constant.name)} takes ${count(constant.levels.length, "level")}, not ${given.length}`;
      throw walk.fault("wrong_level_count", detail, node.levels === undefined ? "" : "/levels");
    }
    if (given.length === 0) return plainLabel(constant);
    const levels = given.map((wire, i) => {
      const level = this.level(walk, wire, `/levels/${i}`);
      return ignoresLevel(constant, i) ? this.environment.cache.levels.constant(0) : level;
    });
    return { ...BLANK, constant, levels };
  }

  private lookUp(walk: Walk, name: string, key: string): Constant {
    const constant = this.environment.constant(name);
    if (constant === null) throw walk.fault("unknown_name", undeclared(name), key);
    return constant;
  }

  private dataType(walk: Walk, name: string): DataType {
    const type = this.lookUp(walk, name, "/type");
    if (type.kind !== "data") throw walk.fault("not_a_data_type", `${quote(name)} is not a data type`, "/type");
    return type;
  }

  private level(walk: Walk, wire: Wire.Level, key: string): Level {
    const table = this.environment.cache.levels;
    if (typeof wire === "number") return table.constant(wire);
    if (typeof wire === "string" && this.environment.hasUniverse(wire)) return table.variable(wire);
    const names = new Set<string>();
    const level = decodeLevel(table, wire, (name) => {
      this.credit--;
      if (!this.environment.hasUniverse(name)) names.add(name);
    });
    if (level === null)
      throw walk.fault("limit_exceeded", `a level has at most ${KERNEL_LIMITS.levelNodes} nodes`, key);
    this.mention(walk, names, key);
    return level;
  }

  /** Checks level names against the declaration's list, or records them for the users of a table entry. */
  private mention(walk: Walk, names: LevelNames, key: string): void {
    if (names.size === 0 || names === walk.names) return;
    const listed = walk.site.levels;
    if (listed === null && walk.entry === this.entries.length) return;
    this.credit -= names.size >> 2;
    const fresh = [...names].filter((name) => !(listed ?? walk.names).has(name));
    if (listed !== null) {
      const unlisted = fresh.find((name) => !this.environment.hasUniverse(name));
      if (unlisted === undefined) return;
      throw walk.fault("unlisted_level", `level ${quote(unlisted)} is not among the declaration's levels`, key);
    }
    if (fresh.length === 0) return;
    walk.names = walk.names.size + fresh.length === names.size ? names : new Set([...walk.names, ...fresh]);
    if (walk.names.size > KERNEL_LIMITS.levelNames) {
      throw walk.fault("limit_exceeded", `an entry of terms has at most ${KERNEL_LIMITS.levelNames} level names`, key);
    }
  }

  private badRef(walk: Walk, index: number): InputError {
    return index < this.entries.length
      ? walk.fault(
          "forward_ref",
          `entry ${walk.entry} of terms may refer only to earlier entries, not to ${index}`,
          "/ref",
        )
      : walk.fault("unknown_ref", `there is no entry ${index}: terms has ${this.entries.length}`, "/ref");
  }
}

function subtermsOf(tag: Tag, node: Node): readonly Subterm[] {
  switch (tag) {
    case "app":
      return node.app;
    case "lam":
      return [node.lam];
    case "let":
      return [node.let, node.in];
    case "pi":
      return [node.pi, node.to];
    case "match":
      return withMotive(node, [node.match, ...node.cases]);
    case "fix":
    case "cofix":
      return node[tag].map((member) => member.body);
    case "proj":
      return [node.of];
    case "when":
      return withMotive(node, [...node.when, node.then]);
    case "array":
      return [node.of, node.default, ...(node.array.length > 0 ? [treeOf(node.array, 0, node.array.length)] : [])];
    case "halves": {
      const { halves, start, length } = node;
      const half = firstHalf(length);
      return [treeOf(halves, start, half), treeOf(halves, start + half, length - half)];
    }
    default:
      return NO_TERMS;
  }
}

function treeOf(elements: readonly Wire.Term[], start: number, length: number): Subterm {
  return length === 1 ? elements[start] : { halves: elements, start, length };
}

function withMotive({ motive }: Node, terms: Wire.Term[]): Wire.Term[] {
  return motive === undefined ? terms : [...terms, motive];
}

/** The variables that a node binds in its subterm `i`. */
function bindersOf({ tag, subterms }: Open, i: number): number {
  if (tag === "lam") return 1;
  if (tag === "let" || tag === "pi") return i;
  return tag === "fix" || tag === "cofix" ? subterms.length : 0;
}

/** The pointer from a node to its subterm `i`. */
function keyOf({ tag, node, subterms }: Open, i: number): string {
  switch (tag) {
    case "app":
      return `/app/${i}`;
    case "let":
      return i === 0 ? "/let" : "/in";
    case "pi":
      return i === 0 ? "/pi" : "/to";
    case "match":
      return i === 0 ? "/match" : i <= node.cases.length ? `/cases/${i - 1}` : "/motive";
    case "fix":
    case "cofix":
      return `/${tag}/${i}/body`;
    case "proj":
      return "/of";
    case "when":
      return i < 2 ? `/when/${i}` : i === 2 ? "/then" : "/motive";
    case "array":
      return i === 0 ? "/of" : i === 1 ? "/default" : node.array.length === 1 ? "/array/0" : "";
    case "halves":
      return "halves" in subterms[i] ? "" : `/array/${i === 0 ? node.start : node.start + node.length - 1}`;
    default:
      return `/${tag}`;
  }
}

export function count(n: number, noun: string): string {
  return `${n} ${noun}${n === 1 ? "" : "s"}`;
}

function are(n: number, noun: string): string {
  return `${n === 1 ? "is" : "are"} ${count(n, noun)}`;
}

function inScope(depth: number): string {
  return `there ${are(depth, "variable")} in scope`;
}

export function undeclared(name: string): string {
  return `unknown name ${quote(name)}: it is not declared before this point`;
}

export function notNumerals(type: Constant): string {
  return `${quote(type.name)} has no numerals: that takes a data type without parameters or levels, whose two constructors have 0 and 1 fields`;
}
