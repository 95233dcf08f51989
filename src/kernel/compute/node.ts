/**
 * What the specialiser knows of a cell before the code runs: a term whose variables stand for other nodes, down to the
 * locals of the function that is being made. Nodes are interned, so a repeated subterm is one node and is evaluated once.
 *
 * A node stands for exactly one term, with every level and motive. Two uses of one node, or of one template with the same
 * cells in its holes, are taken for equal without a look, so a node must never leave out what the rules compare.
 */

import type { Constant, Constructor, DataType } from "../syntax/constant.js";
import type { Level, LevelTable } from "../syntax/level.js";
import { Form, identical, mix, type Shape } from "../syntax/shape.js";
import type { Sorted } from "../syntax/sorted.js";
import { tuning } from "../tuning.js";
import { type Budget, MOVE_WORK } from "./budget.js";
import type { Headers } from "./headers.js";
import { ERASED, header, type Kind, MAX_FIELDS, Unsupported } from "./layout.js";

export const enum Op {
  /** The variable `index`, which holds a thunk or a value. */
  Local,

  // These have work to do.
  /** `shape`, with the parts for its variables. */
  Term,
  /** Field `index` of its part. */
  Field,
  /** A function, then enough arguments to make it compute. */
  Call,
  /** The match `shape`: its subject, its cases and perhaps its motive. */
  Case,

  // Values that are functions.
  /** `shape`, with the parts for its variables. */
  Lambda,
  /** Member `index` of the fix `shape`, with the parts for its variables. */
  Fix,
  /** The same, as its own bodies see it. */
  Member,
  /** The constructor or native `shape`, which has no arguments yet. `index` is a header that names it with its levels. */
  Primitive,
  /** One of the last three, then too few arguments to make it compute. */
  Partial,

  // Other values.
  /** A cell with the header `index`, and the parts as its fields. */
  Built,
  /** The numeral or word `shape`. */
  Literal,
  /** The variable `index` of 64 bits, which holds a word that has no cell. */
  Word,
}

export const isFunction = ({ op }: Node): boolean => op >= Op.Lambda && op <= Op.Partial;
export const isSuspended = ({ op }: Node): boolean => op >= Op.Term && op <= Op.Case;

/** Values for level names. Code is specialised to them, so a header tells the levels of its constant. */
export type Levels = ReadonlyMap<string, Level>;

const NO_LEVELS: Levels = new Map();
const NO_PARTS: readonly Node[] = [];

export class Node {
  readonly op: Op;
  readonly shape: Shape | null;
  readonly levels: Levels;
  readonly index: number;
  readonly parts: readonly Node[];
  readonly serial: number;
  /** It has no locals, and one static cell for the whole goal. */
  readonly isClosed: boolean;
  /** The nesting of its parts. */
  readonly depth: number;
  /** For a constant, what it stands for. */
  meaning: Node | null = null;
  /** If it is closed and suspended: the value that it has by a few moves, or itself if it has none. Null until tried. */
  constant: Node | null = null;
  /** Its static cell, or 0. */
  address = 0;
  next: Node | null = null;

  constructor(
    op: Op,
    shape: Shape | null,
    levels: Levels,
    index: number,
    parts: readonly Node[],
    serial: number,
    depth: number,
    isClosed: boolean,
  ) {
    this.op = op;
    this.shape = shape;
    this.levels = levels;
    this.index = index;
    this.parts = parts;
    this.serial = serial;
    this.depth = depth;
    this.isClosed = isClosed;
  }
}

/**
 * A node that nests deeper is not closed, nor one whose shape has this many closed nodes. Otherwise the specialiser would
 * itself carry out a closed computation, with a function for each of its thunks.
 */
const CLOSED_DEPTH = 8;
const CLOSED_VARIANTS = 32;
const MAX_NODES = 1_000_000;
/** A constructor's application this small is built at once rather than delayed. */
const EAGER_SIZE = 24;

export class Nodes {
  /** Some code has a `when`, and may take its pair for one term without a comparison. */
  hasWhen = false;
  readonly headers: Headers;
  readonly budget: Budget;
  readonly erased: Node;
  private readonly levelTable: LevelTable;
  private readonly opaque: ReadonlySet<Constant> | null;
  private readonly table = new Map<number, Node>();
  private readonly instances = new Map<string, Levels>();
  private readonly closedVariants = new Map<Shape, number>();
  /** The nodes that have been made, and their parts. */
  private size = 0;
  private compounds = 0;
  private isSharing = false;

  constructor(headers: Headers, budget: Budget, levelTable: LevelTable, opaque: ReadonlySet<Constant> | null) {
    this.headers = headers;
    this.budget = budget;
    this.levelTable = levelTable;
    this.opaque = opaque;
    this.erased = this.built(ERASED, NO_PARTS);
  }

  get specialises(): boolean {
    return this.compounds < tuning.specialisedNodes;
  }

  local(index: number): Node {
    return this.node(Op.Local, null, NO_LEVELS, index, NO_PARTS);
  }

  /** A node that has no shape. */
  compound(op: Op, index: number, parts: readonly Node[]): Node {
    return this.node(op, null, NO_LEVELS, index, parts);
  }

  built(cellHeader: number, parts: readonly Node[]): Node {
    if (parts.length > MAX_FIELDS) throw new Unsupported();
    return this.compound(Op.Built, cellHeader, parts);
  }

  /** A value of a kind whose header has no id. */
  plain(kind: Kind, parts: readonly Node[]): Node {
    return this.built(header(kind, 0, parts.length), parts);
  }

  /** The constructor `head` with its parameters and fields. */
  data(head: Node, args: readonly Node[]): Node {
    const constant = (head.shape as Shape).label.constant as Constructor;
    const { params } = constant.type;
    return this.built(head.index, params === 0 ? args : [...args.slice(params), ...args.slice(0, params)]);
  }

  withParts(node: Node, parts: readonly Node[]): Node {
    return identical(node.parts, parts) ? node : this.node(node.op, node.shape, node.levels, node.index, parts);
  }

  /** A node for a term that is in no definition, under closed values for its variables. It is closed however deep. */
  outermost(shape: Shape, environment: readonly Node[] = NO_PARTS): Node {
    return this.shared(() => this.make(shape, NO_LEVELS, environment));
  }

  /** The same for each side of a goal. A term to normalise is the only side. */
  sides(shape: Shape, environment: readonly Node[]): Node[] {
    if (shape.form !== Form.Sides) return [this.outermost(shape, environment)];
    return this.shared(() => this.kids(shape, 0, NO_LEVELS, environment));
  }

  private shared<T>(make: () => T): T {
    this.isSharing = true;
    try {
      return make();
    } finally {
      this.isSharing = false;
    }
  }

  /** `environment` has a node for each variable of a narrow shape, and for each index under a wide one. */
  make(shape: Shape, instance: Levels, environment: readonly Node[]): Node {
    if (shape.form === Form.Variable) return environment[0];
    this.budget.meet(shape);
    const levels = shape.polymorphic ? instance : NO_LEVELS;
    switch (shape.form) {
      case Form.Lambda:
        return this.node(Op.Lambda, shape, levels, 0, environment);
      case Form.Fix:
        return this.node(Op.Fix, shape, levels, shape.label.numbers[0], environment);
      case Form.Numeral:
      case Form.Int63:
        return this.node(Op.Literal, shape, levels, 0, NO_PARTS);
      case Form.Erased:
        return this.erased;
      case Form.Sort:
      case Form.SProp:
        return this.built(this.headers.rigid(shape.form, this.levelsOf(shape, levels)), NO_PARTS);
      case Form.Constant: {
        const node = this.node(Op.Term, shape, levels, 0, NO_PARTS);
        node.meaning ??= this.constant(node, shape.label.constant as Constant, this.levelsOf(shape, levels));
        return node.meaning;
      }
      case Form.Apply:
        if (shape.size <= EAGER_SIZE && isSaturatedConstructor(shape)) {
          return this.data(this.kid(shape, 0, levels, environment), this.kids(shape, 1, levels, environment));
        }
    }
    return this.node(Op.Term, shape, levels, 0, environment);
  }

  /** Kid `i` of a shape that is no λ. */
  kid(shape: Shape, i: number, levels: Levels, environment: readonly Node[]): Node {
    const kid = shape.kids[i];
    if (kid.arity === 0) return this.make(kid, levels, NO_PARTS);
    if (shape.arity < 0) {
      const indices = shape.uses[i] as Sorted | null;
      return this.make(kid, levels, indices?.map((index) => environment[index]) ?? environment);
    }
    const mask = shape.uses[i] as number;
    if (kid.form === Form.Variable) return environment[31 - Math.clz32(mask)];
    const selected = kid.arity === shape.arity ? environment : environment.filter((_, place) => mask & (1 << place));
    return this.make(kid, levels, selected);
  }

  kids(shape: Shape, from: number, levels: Levels, environment: readonly Node[]): Node[] {
    const nodes: Node[] = [];
    this.budget.passOver(shape.kids.length);
    for (let i = from; i < shape.kids.length; i++) nodes.push(this.kid(shape, i, levels, environment));
    return nodes;
  }

  /** β, for as many of the arguments as a λ has binders in a row. */
  substitute(lambda: Node, args: readonly Node[], count: number): Node {
    let shape = lambda.shape as Shape;
    const bound: Node[] = [];
    this.budget.passOver(count + lambda.parts.length);
    for (let i = 0; i < count; i++) {
      if (shape.label.numbers[0] === 1) bound.push(args[i]);
      shape = shape.kids[0];
    }
    return this.make(shape, lambda.levels, bound.reverse().concat(lambda.parts));
  }

  /** The definition of a constant that is only another name for one. */
  unfold({ shape, levels }: Node): Node {
    const { constant } = (shape as Shape).label;
    return this.definition(constant as Constant & { kind: "def" }, this.levelsOf(shape as Shape, levels));
  }

  node(op: Op, shape: Shape | null, levels: Levels, index: number, parts: readonly Node[]): Node {
    this.budget.passOver(parts.length);
    let hash = mix(mix(op + 1, index), shape?.id ?? 0);
    for (let i = 0; i < parts.length; i++) hash = mix(hash, parts[i].serial);
    const first = this.table.get(hash) ?? null;
    for (let node = first; node !== null; node = node.next) {
      const isAlike = node.op === op && node.shape === shape && node.levels === levels && node.index === index;
      if (isAlike && identical(node.parts, parts)) return node;
    }
    this.budget.spend(MOVE_WORK);
    let depth = 0;
    let isClosed = op !== Op.Local && op !== Op.Word;
    for (const part of parts) {
      depth = Math.max(depth, part.depth + 1);
      isClosed &&= part.isClosed;
    }
    if (this.isSharing) depth = 0;
    isClosed &&= depth <= (this.specialises ? CLOSED_DEPTH : 1);
    if (isClosed && depth > 0 && shape !== null) {
      const variants = this.closedVariants.get(shape) ?? 0;
      this.closedVariants.set(shape, variants + 1);
      isClosed = variants < CLOSED_VARIANTS;
    }
    const node = new Node(op, shape, levels, index, parts, this.size, depth, isClosed);
    if (parts.length > 0 && !(isClosed && op === Op.Built)) this.compounds++;
    this.size += 1 + (parts.length >> 2);
    if (this.size > MAX_NODES) throw new Unsupported();
    node.next = first;
    this.table.set(hash, node);
    return node;
  }

  private levelsOf({ label, polymorphic }: Shape, levels: Levels): readonly Level[] {
    if (!polymorphic) return label.levels;
    return label.levels.map((level) => {
      const substituted = this.levelTable.substitute(level, levels);
      this.budget.passOver(level.atoms.length + substituted.atoms.length);
      return substituted;
    });
  }

  private constant(node: Node, constant: Constant, levels: readonly Level[]): Node {
    const primitive = (index: number): Node => this.node(Op.Primitive, node.shape, NO_LEVELS, index, NO_PARTS);
    if (constant.kind === "constructor") {
      const cellHeader = this.headers.data(constant, levels);
      return arityOf(constant) === 0 ? this.built(cellHeader, NO_PARTS) : primitive(cellHeader);
    }
    if (constant.kind !== "data" && !this.opaque?.has(constant)) {
      if (constant.native !== null) return primitive(this.headers.rigid(constant, levels));
      // Following a long chain of aliases at once would overflow the stack.
      if (constant.kind === "def")
        return constant.value.form === Form.Constant ? node : this.definition(constant, levels);
    }
    return this.built(this.headers.rigid(constant, levels), NO_PARTS);
  }

  private definition(constant: Constant & { kind: "def" }, levels: readonly Level[]): Node {
    const { value } = constant;
    // A constructor's application is delayed here, since its arguments may be definitions of the same form.
    this.budget.meet(value);
    if (value.form === Form.Apply) return this.node(Op.Term, value, this.instance(constant, levels), 0, NO_PARTS);
    return this.make(value, this.instance(constant, levels), NO_PARTS);
  }

  private instance({ levels: names, value }: Constant & { kind: "def" }, levels: readonly Level[]): Levels {
    if (!value.polymorphic || names.length === 0) return NO_LEVELS;
    const key = JSON.stringify([names, levels.map(({ id }) => id)]);
    const instance = this.instances.get(key) ?? new Map(names.map((name, i) => [name, levels[i]]));
    this.instances.set(key, instance);
    return instance;
  }
}

export const arityOf = ({ type, fields }: Constructor): number => type.params + fields;
export const typeOf = (shape: Shape | null): DataType => (shape as Shape).label.constant as DataType;

function isSaturatedConstructor({ kids }: Shape): boolean {
  const { constant } = kids[0].label;
  return kids[0].form === Form.Constant && constant?.kind === "constructor" && arityOf(constant) === kids.length - 1;
}
