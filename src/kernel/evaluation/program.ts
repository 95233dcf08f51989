/** Where code is kept: one `Unit` for each shape and instance of its levels, lowered when first run. */

import type { Constant, Constructor, DataType } from "../syntax/constant.js";
import type { TermCache } from "../syntax/environment.js";
import type { Level } from "../syntax/level.js";
import { Form, type Shape, variable } from "../syntax/shape.js";
import { callValue } from "./apply.js";
import { atom, Cell, ERASED, Head, INT63, Kind, SPROP, thunkHead } from "./cell.js";
import { Code, Op } from "./code.js";
import { enterClosed, enterDefined } from "./interpret.js";
import { literalOf } from "./literal.js";
import { lower } from "./lower.js";
import { narrowed } from "./numeral.js";

/** A term that is lowered as a whole: a closed one, a constant, or an open one that no other unit holds. */
export class Unit {
  /** Null for a constant. */
  readonly shape: Shape | null;
  readonly instance: Instance;
  /** The head of its cell, if it is closed. */
  head: Head | null = null;
  /** Its one value for all goals, if it is an atom. For a native definition, the value of its constant. */
  literal: Cell | null = null;
  /** For a defined constant, the definition. */
  body: Unit | null = null;
  /** Its thunk in the heap that is running now; `Heap` sets and clears this. */
  cell: Cell | null = null;
  /** The code by which other units get at it, if it is closed. */
  reference: Code | null = null;
  private lowered: Code | null = null;

  constructor(shape: Shape | null, instance: Instance) {
    this.shape = shape;
    this.instance = instance;
  }

  get code(): Code {
    if (this.lowered !== null) return this.lowered;
    const code = lower(this.shape as Shape, this.instance);
    // A closed thunk runs once for each goal, and keeping the code of a huge one would double its memory.
    if (!this.isHuge || this.head?.cost !== 1) this.lowered = code;
    return code;
  }

  /** Whether it is a very large term of one request. Each level of a deep term is one. */
  get isHuge(): boolean {
    const { shape } = this;
    return shape !== null && !shape.stored && shape.size > 4096;
  }
}

/** Values for level names. Code is specialised to one, so evaluation never touches a level. */
export class Instance {
  readonly program: Program;
  private readonly values: ReadonlyMap<string, Level>;
  /** Weak, because a request's shapes must not outlive it. */
  private readonly units = new WeakMap<Shape, Unit>();

  constructor(program: Program, values: ReadonlyMap<string, Level>) {
    this.program = program;
    this.values = values;
  }

  levelOf(name: string): Level {
    return this.values.get(name) ?? this.program.cache.levels.variable(name);
  }

  /** The instance to use for a shape: all are alike to one that mentions no level name. */
  on(shape: Shape): Instance {
    return shape.polymorphic ? this : this.program.base;
  }

  unit(shape: Shape): Unit {
    const instance = this.on(shape);
    // A goal runs once, and its code is best left to die young.
    if (shape.form === Form.Sides) return instance.newUnit(shape);
    if (instance === this.program.cache.program.base) {
      shape.unit ??= instance.newUnit(shape);
      return shape.unit;
    }
    let unit = instance.units.get(shape);
    if (unit === undefined) {
      unit = instance.newUnit(shape);
      instance.units.set(shape, unit);
    }
    return unit;
  }

  private newUnit(shape: Shape): Unit {
    const { program } = this;
    const { constant, digits } = shape.label;
    const levels = shape.polymorphic
      ? shape.label.levels.map((level) => program.cache.levels.substitute(level, this.values))
      : shape.label.levels;
    if (shape.form === Form.Constant) return program.constant(constant as Constant, levels);
    program.count(shape, 1);
    const unit = new Unit(shape, this);
    if (shape.form === Form.Sort) unit.literal = atom(labelled(Kind.Sort, null, levels));
    else if (shape.form === Form.SProp) unit.literal = SPROP;
    else if (shape.form === Form.Erased) unit.literal = ERASED;
    else if (shape.form === Form.Int63) unit.literal = atom(INT63, BigInt(digits));
    else if (shape.form === Form.Float64 || shape.form === Form.String) unit.literal = literalOf(shape);
    else if (shape.form === Form.Numeral) {
      unit.literal = atom(program.numerals(constant as DataType).head, narrowed(BigInt(digits)));
    } else if (shape.arity === 0) {
      unit.head = thunkHead(Kind.Closed, enterClosed, entryCost(shape));
      unit.head.unit = unit;
    }
    return unit;
  }
}

/** The cells and heads that show the numerals of one type as constructors. */
export interface Numerals {
  readonly head: Head;
  readonly zero: Cell;
  readonly successor: Head;
}

/** All the code for one choice of opaque definitions. */
export class Program {
  readonly cache: TermCache;
  /** Substitutes nothing. */
  readonly base: Instance;
  /** The code of every variable. */
  readonly variable: Code;
  /** Units and nodes of code that it holds. */
  size = 0;
  readonly opaque: ReadonlySet<Constant> | null;
  private readonly instances = new Map<string, Instance>();
  private readonly constants = new WeakMap<Constant, Map<string, Unit>>();
  private readonly numeralTypes = new WeakMap<DataType, Numerals>();

  constructor(cache: TermCache, opaque: ReadonlySet<Constant> | null) {
    this.cache = cache;
    this.opaque = opaque;
    this.base = new Instance(this, new Map());
    const { shape } = variable(0);
    this.variable = new Code(Op.Variable, shape, this.base, shape, 1);
  }

  /** Counts code made for a shape, unless it will go away with a request. */
  count(shape: Shape, nodes: number): void {
    if (shape.stored) this.size += nodes;
  }

  constant(constant: Constant, levels: readonly Level[]): Unit {
    let known = this.constants.get(constant);
    if (known === undefined) {
      known = new Map();
      this.constants.set(constant, known);
    }
    const key = levels.length === 0 ? "" : levels.map((level) => level.id).join();
    let unit = known.get(key);
    if (unit === undefined) {
      unit = this.newConstant(constant, levels);
      known.set(key, unit);
    }
    return unit;
  }

  /** The definition of a defined constant. */
  definition(unit: Unit): Unit {
    if (unit.body === null) {
      const { constant, levels } = unit.head as Head;
      if (constant?.kind !== "def") throw new Error("only a definition unfolds");
      unit.body = this.instance(constant.levels, levels).unit(constant.value);
    }
    return unit.body;
  }

  numerals(type: DataType): Numerals {
    let numerals = this.numeralTypes.get(type);
    if (numerals === undefined) {
      const [zero, successor] = type.constructors.map((each) => this.constant(each, []).literal as Cell);
      numerals = { head: labelled(Kind.Numeral, type, []), zero, successor: successor.head.result as Head };
      numerals.head.numerals = numerals;
      this.numeralTypes.set(type, numerals);
    }
    return numerals;
  }

  instance(names: readonly string[], levels: readonly Level[]): Instance {
    // A name that stands for itself needs no entry, so that code is shared with the goals that use that name.
    const entries = names
      .map((name, i): [string, Level] => [name, levels[i]])
      .filter(([name, level]) => level !== this.cache.levels.variable(name));
    if (entries.length === 0) return this.base;
    const key = JSON.stringify(entries.map(([name, level]) => [name, level.id]));
    let instance = this.instances.get(key);
    if (instance === undefined) {
      instance = new Instance(this, new Map(entries));
      this.instances.set(key, instance);
      this.size += 2;
    }
    return instance;
  }

  private newConstant(constant: Constant, levels: readonly Level[]): Unit {
    this.size++;
    const unit = new Unit(null, this.base);
    if (constant.kind === "constructor") {
      unit.literal = constructorValue(constant, levels);
    } else if (constant.kind === "data" || this.opaque?.has(constant)) {
      unit.literal = atom(labelled(Kind.Rigid, constant, levels));
      if (constant.kind === "data") unit.literal.head.unit = unit;
    } else {
      const { native } = constant;
      if (native !== null) {
        const head = callable(labelled(Kind.Native, constant, levels), native.arity);
        head.unit = unit;
        if (native.on === "numerals") head.numerals = this.numerals(native.type);
        unit.literal = atom(head);
      } else if (constant.kind === "axiom") unit.literal = atom(labelled(Kind.Rigid, constant, levels));
      if (constant.kind === "def") {
        unit.head = labelled(Kind.Defined, constant, levels);
        unit.head.enter = enterDefined;
        unit.head.cost = native === null ? entryCost(constant.value) : 0;
        unit.head.unit = unit;
      }
    }
    return unit;
  }
}

/** Reaching a closed function is free, so that compiled code may call it directly and still count the same steps. */
function entryCost(shape: Shape): number {
  return shape.form === Form.Lambda || shape.form === Form.Fix ? 0 : 1;
}

function labelled(kind: Kind, constant: Constant | null, levels: readonly Level[]): Head {
  const head = new Head(kind);
  head.constant = constant;
  head.levels = levels;
  return head;
}

function callable(head: Head, arity: number): Head {
  head.arity = arity;
  head.call = callValue;
  return head;
}

function constructorValue(constant: Constructor, levels: readonly Level[]): Cell {
  const data = labelled(Kind.Data, constant, levels);
  data.tag = constant.tag;
  const arity = constant.type.params + constant.fields;
  if (arity === 0) return atom(data);
  const head = callable(labelled(Kind.Constructor, constant, levels), arity);
  head.result = data;
  if (arity === 1) head.call = (_depth, _self, field) => new Cell(data, true, field, null, null, null, null);
  return atom(head);
}
