/**
 * The head for each term. Terms run as they were interned, so a head is all that a term is given before it runs, and only if a
 * cell is made for it. There is one head for each term at each instance of its levels, so heads are compared by identity.
 */

import { narrowed } from "../primitives/natural.js";
import type { Constant, Constructor, DataType } from "../syntax/constant.js";
import type { TermCache } from "../syntax/environment.js";
import type { Level } from "../syntax/level.js";
import { bindersOf, Form, type Shape } from "../syntax/shape.js";
import { atom, type Cell, type Code, ERASED, Head, INT63, Kind, type Numerals, PI, SPROP } from "./cell.js";
import { eliminationHead } from "./heads.js";
import { literalOf } from "./literal.js";

/** The most binders that one call binds. */
export const MAX_BINDERS = 30;
/** A constructor's application or a `pi` of this many nodes is built at once rather than delayed. */
const EAGER_SIZE = 24;

/** Values for level names. A constant's head holds its levels with these put in, so evaluation never touches a level. */
export class Instance {
  readonly heads: Heads;
  private readonly values: ReadonlyMap<string, Level>;

  constructor(heads: Heads, values: ReadonlyMap<string, Level>) {
    this.heads = heads;
    this.values = values;
  }

  levelOf(name: string): Level {
    return this.values.get(name) ?? this.heads.cache.levels.variable(name);
  }

  levelsOf({ label, polymorphic }: Shape): readonly Level[] {
    if (!polymorphic || this.values.size === 0) return label.levels;
    return label.levels.map((level) => {
      const isName = level.atoms.length === 1 && level.plain && level.offsets[0] === 0 && level.constant === 0;
      if (isName) return this.values.get(level.atoms[0].name as string) ?? level;
      return this.heads.cache.levels.substitute(level, this.values);
    });
  }
}

/** The heads of a term that mentions a level name. Mostly it runs at the instance at which it ran last. */
class Variants {
  instance: Instance;
  head: Head;
  private all: Map<Instance, Head> | null = null;

  constructor(instance: Instance, head: Head) {
    this.instance = instance;
    this.head = head;
  }

  turnTo(shape: Shape, instance: Instance): Head {
    this.all ??= new Map([[this.instance, this.head]]);
    let head = this.all.get(instance);
    if (head === undefined) {
      head = instance.heads.make(shape, instance);
      this.all.set(instance, head);
    }
    this.instance = instance;
    this.head = head;
    return head;
  }
}

/** The head for any shape but a variable. */
export function headOf(shape: Shape, instance: Instance): Head {
  if (!shape.polymorphic) {
    shape.code ??= instance.heads.make(shape, instance.heads.base);
    return shape.code as Head;
  }
  shape.code ??= new Variants(instance, instance.heads.make(shape, instance));
  const variants = shape.code as Variants;
  return variants.instance === instance ? variants.head : variants.turnTo(shape, instance);
}

/** The heads of one term cache that no shape holds. */
export class Heads {
  readonly cache: TermCache;
  /** Substitutes nothing. */
  readonly base = new Instance(this, new Map());
  private readonly instances = new Map<string, Instance>();
  /** Weak, since a request's constants must not outlive it. */
  private readonly constants = new WeakMap<Constant, Head | Map<string, Head>>();
  private readonly matches = new WeakMap<DataType, Head>();
  private readonly numeralTypes = new WeakMap<DataType, Numerals>();
  private readonly sorts = new Map<Level, Head>();
  private readonly projections = new Map<number, Head>();

  constructor(cache: TermCache) {
    this.cache = cache;
  }

  make(shape: Shape, instance: Instance): Head {
    const { form, label } = shape;
    if (form === Form.Constant) return this.constant(label.constant as Constant, instance.levelsOf(shape));
    if (form === Form.Sort) return this.sort(instance.levelsOf(shape)[0]);
    if (shape.stored) this.cache.heads++;
    if (form === Form.Lambda) return code(Kind.Function, shape, instance);
    if (form === Form.Fix || form === Form.Cofix) return members(shape, instance)[label.numbers[0]];
    const head = code(shape.arity === 0 ? Kind.Closed : Kind.Delayed, shape, instance);
    if (shape.kids.length === 0) head.cell = this.literal(shape);
    else if (shape.size <= EAGER_SIZE && shape.arity > 0) head.built = builtBy(shape, instance);
    return head;
  }

  constant(constant: Constant, levels: readonly Level[]): Head {
    let known = this.constants.get(constant);
    if (known === undefined) {
      known = levels.length === 0 ? this.newConstant(constant, levels) : new Map();
      this.constants.set(constant, known);
    }
    if (known instanceof Head) return known;
    const key = keyOf(levels);
    if (!known.has(key)) known.set(key, this.newConstant(constant, levels));
    return known.get(key) as Head;
  }

  /** The `Redex` head for the matches on a type. */
  match(type: DataType): Head {
    if (!this.matches.has(type)) this.matches.set(type, eliminationHead(-1, type));
    return this.matches.get(type) as Head;
  }

  /** The `Redex` head for the projections of a field. */
  projection(field: number): Head {
    let head = this.projections.get(field);
    if (head === undefined) {
      head = eliminationHead(field, null);
      this.projections.set(field, head);
      this.cache.heads += 2;
    }
    return head;
  }

  /** The instance at which a constant's own terms run. */
  instanceOf({ constant, levels }: Head): Instance {
    const names = (constant as Constant).levels;
    const values = new Map<string, Level>();
    let key = "";
    for (let i = 0; i < names.length; i++) {
      // A name that stands for itself needs no entry, so that heads are shared with the goals that use that name.
      const own = this.cache.levels.variable(names[i]);
      if (levels[i] === own) continue;
      values.set(names[i], levels[i]);
      key += `${own.id}=${levels[i].id} `;
    }
    if (values.size === 0) return this.base;
    if (!this.instances.has(key)) {
      this.instances.set(key, new Instance(this, values));
      this.cache.heads += 2;
    }
    return this.instances.get(key) as Instance;
  }

  private sort(level: Level): Head {
    if (!this.sorts.has(level)) {
      this.sorts.set(level, withAtom(labelled(Kind.Sort, null, [level])));
      this.cache.heads++;
    }
    return this.sorts.get(level) as Head;
  }

  private literal(shape: Shape): Cell {
    const { form, label } = shape;
    if (form === Form.SProp) return SPROP;
    if (form === Form.Erased) return ERASED;
    if (form === Form.Int63) return atom(INT63, BigInt(label.digits));
    if (form !== Form.Numeral) return literalOf(shape);
    return atom(this.numerals(label.constant as DataType).head, narrowed(BigInt(label.digits)));
  }

  private numerals(type: DataType): Numerals {
    let numerals = this.numeralTypes.get(type);
    if (numerals === undefined) {
      const [zero, successor] = type.constructors.map((each) => this.constant(each, []));
      numerals = {
        head: labelled(Kind.Numeral, type, []),
        zero: zero.cell as Cell,
        successor: successor.result as Head,
      };
      numerals.head.numerals = numerals;
      this.numeralTypes.set(type, numerals);
    }
    return numerals;
  }

  private newConstant(constant: Constant, levels: readonly Level[]): Head {
    this.cache.heads++;
    if (constant.kind === "constructor") return constructorHead(constant, levels);
    const defined = constant.kind === "def" ? labelled(Kind.Defined, constant, levels) : null;
    const native = constant.kind === "data" ? null : constant.native;
    if (native === null) return defined ?? withAtom(labelled(Kind.Rigid, constant, levels));
    const head = withAtom(labelled(Kind.Native, constant, levels));
    head.arity = native.arity;
    head.numerals = native.on === "numerals" ? this.numerals(native.type) : null;
    head.result = defined;
    if (defined !== null) defined.result = head;
    return defined ?? head;
  }
}

/** What a goal runs under. */
export interface Program {
  readonly heads: Heads;
  /** The definitions that are axioms. */
  readonly opaque: ReadonlySet<Constant> | null;
}

export function programOf(cache: TermCache, opaque: Program["opaque"]): Program {
  cache.code ??= new Heads(cache);
  return { heads: cache.code as Heads, opaque };
}

const keyOf = (levels: readonly Level[]): string => levels.reduce((key, { id }) => `${key}${id} `, "");

function code(kind: Kind, shape: Shape, instance: Instance): Code {
  const head = new Head(kind);
  head.shape = shape;
  head.instance = instance;
  return head as Code;
}

/** A head for each member of a `fix` or `cofix`. */
function members(shape: Shape, instance: Instance): Head[] {
  const heads = shape.kids.map(() => code(shape.form === Form.Fix ? Kind.Fix : Kind.Cofix, shape, instance));
  for (const [index, head] of heads.entries()) {
    head.index = index;
    head.members = heads;
    if (head.kind === Kind.Fix) {
      const parameters = bindersOf(shape.kids[index], heads.length + MAX_BINDERS) - heads.length;
      head.arity = Math.max(parameters, shape.label.numbers[index + 1] + 1);
    }
  }
  return heads;
}

/** The head of the value that a shape builds from its kids with no evaluation, if it does. */
function builtBy(shape: Shape, instance: Instance): Head | null {
  if (shape.form === Form.Pi) return PI;
  const f = shape.kids[0];
  if (shape.form !== Form.Apply || f.form !== Form.Constant || f.label.constant?.kind !== "constructor") return null;
  const head = headOf(f, instance);
  return head.arity === shape.kids.length - 1 ? head.result : null;
}

export function labelled(kind: Kind, constant: Constant | null, levels: readonly Level[]): Head {
  const head = new Head(kind);
  head.constant = constant;
  head.levels = levels;
  return head;
}

function withAtom(head: Head): Head {
  head.cell = atom(head);
  return head;
}

function constructorHead(constant: Constructor, levels: readonly Level[]): Head {
  const data = labelled(Kind.Data, constant, levels);
  data.tag = constant.tag;
  const arity = constant.type.params + constant.fields;
  if (arity === 0) return withAtom(data);
  const head = withAtom(labelled(Kind.Constructor, constant, levels));
  head.arity = arity;
  head.result = data;
  return head;
}
