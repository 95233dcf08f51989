/**
 * Interned terms.
 *
 * De Bruijn indices make one subterm look different under each binder, which hides sharing. So a term is split in
 * two: a *shape*, in which the free variables are renumbered 0, 1, 2… in ascending order, and the list of the indices
 * that they stand for. `f x` has one shape wherever it occurs, and that list is exactly what its thunk must capture.
 *
 * Such lists are quadratic on a long spine of binders. A term with more than `NARROW` free variables is *wide*: its
 * shape keeps the plain indices, and its thunk captures the whole environment.
 *
 * Only `Lambda` binds. A `let` is a redex, the codomain of a `pi` is a function, and so is each body of a `fix`.
 */
import type { Constant } from "./constant.js";
import { type Level, NO_LEVELS } from "./level.js";
import { bitPositions, bitsOf, countBits, indicesOf, NONE, positions, type Sorted, union } from "./sorted.js";

/** The bits of a small integer. */
export const NARROW = 30;

export const enum Form {
  Variable,
  /** `constant`, `levels` */
  Constant,
  /** function, arguments */
  Apply,
  /** body; `numbers` is [1] if the body uses its variable, else [0] */
  Lambda,
  /** domain, codomain */
  Pi,
  /** `levels` */
  Sort,
  SProp,
  /** subject, cases, perhaps a motive; `constant` is the type */
  Match,
  /** members; `numbers` is the pick, then each `on` */
  Fix,
  /** members; `numbers` is the pick */
  Cofix,
  /** subject; `numbers` is the field */
  Project,
  /** `digits`; `constant` is the type */
  Numeral,
  /** `digits` */
  Int63,
  /** `digits` is the shortest text of the float */
  Float64,
  /** `digits` holds the bytes */
  String,
  Erased,
  /** the pair, `then`, perhaps a motive */
  When,
  /** The two sides of a goal, as one term so that they share subterms. */
  Sides,
}

/** What a node holds besides its subterms. */
export interface Label {
  readonly constant: Constant | null;
  readonly levels: readonly Level[];
  readonly numbers: readonly number[];
  readonly digits: string;
}

export const BLANK: Label = { constant: null, levels: NO_LEVELS, numbers: NONE, digits: "" };
const USED: Label = { ...BLANK, numbers: [1] };
const UNUSED: Label = { ...BLANK, numbers: [0] };

let lastId = 0;

export function nextId(): number {
  lastId = (lastId + 1) & 0x3fffffff;
  return lastId;
}

export class Shape {
  /** For hashing only: it wraps around. */
  readonly id: number;
  readonly form: Form;
  readonly label: Label;
  readonly kids: readonly Shape[];
  /** If narrow: for each kid, which of this shape's variables it uses, as bits. If wide: each kid's indices. */
  readonly uses: readonly number[] | readonly (Sorted | null)[];
  /** The number of free variables, or -1 if wide. */
  readonly arity: number;
  /** Nodes of the unfolded tree, up to a cap. */
  readonly size: number;
  /** The index of the latest constant that it mentions, or -1. */
  readonly latest: number;
  /** It mentions a level variable. */
  readonly polymorphic: boolean;
  /** It belongs to a cache, and not to one request. */
  stored = false;
  /** What the interpreter has made for it. */
  code: object | null = null;

  constructor(form: Form, label: Label, kids: readonly Shape[], uses: Shape["uses"], arity: number) {
    let size = 1;
    let latest = label.constant?.index ?? -1;
    let polymorphic = label.levels.length > 0 && label.levels.some((level) => level.atoms.length > 0);
    for (let i = 0; i < kids.length; i++) {
      const kid = kids[i];
      size = Math.min(size + kid.size, 1 << 20);
      latest = Math.max(latest, kid.latest);
      polymorphic ||= kid.polymorphic;
    }
    this.id = nextId();
    this.form = form;
    this.label = label;
    this.kids = kids;
    this.uses = uses;
    this.arity = arity;
    this.size = size;
    this.latest = latest;
    this.polymorphic = polymorphic;
  }
}

/** A shape, and the indices that its variables stand for. */
export class Term {
  readonly shape: Shape;
  /** The largest free index plus one. */
  readonly loose: number;
  /** The free indices as bits, if `loose` is at most `NARROW`. Nearly all terms are such, and need no list. */
  readonly bits: number;
  private list: Sorted | null;

  constructor(shape: Shape, loose: number, bits: number, list: Sorted | null) {
    this.shape = shape;
    this.loose = loose;
    this.bits = bits;
    this.list = list;
  }

  /** The free indices, or null if wide. */
  get free(): Sorted | null {
    if (this.loose <= NARROW) this.list ??= indicesOf(this.bits);
    return this.list;
  }
}

const NO_KIDS: readonly Shape[] = [];
const NO_TERMS: readonly Term[] = [];
const VARIABLE = new Shape(Form.Variable, BLANK, NO_KIDS, NONE, 1);
const ALL_NARROW = (1 << NARROW) - 1;
const NEAR_VARIABLES = Array.from({ length: NARROW }, (_, i) => new Term(VARIABLE, i + 1, 1 << i, null));

export function variable(index: number): Term {
  return index < NARROW ? NEAR_VARIABLES[index] : new Term(VARIABLE, index + 1, 0, [index]);
}

/** The λs in a row at the top of a shape, up to `most`. */
export function bindersOf(shape: Shape, most: number): number {
  let count = 0;
  for (let at = shape; at.form === Form.Lambda && count < most; at = at.kids[0]) count++;
  return count;
}

export function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return (product ^ (product >>> 15)) & 0x3fffffff;
}

/** Shapes, each once. A request's table looks in its cache's as well, but adds only to itself. */
export class ShapeTable {
  private readonly shapes: Shape[] = [];
  /**
   * An open table of pairs: a hash, and the place in `shapes` plus one. So a search looks at no shape but the one that it
   * finds, and growing looks at none. Fetching shapes from all over the heap is what takes the time.
   */
  private slots = new Int32Array(16);
  private readonly parent: ShapeTable | null;
  /** Shapes and their kids, counted together. */
  size = 0;

  constructor(parent: ShapeTable | null) {
    this.parent = parent;
  }

  leaf(form: Form, label: Label): Term {
    return new Term(this.intern(form, label, NO_TERMS, 0, 0, NONE, 0), 0, 0, null);
  }

  // This and `intern` run for every node of every request, so they use plain loops, and copy nothing for a known shape.
  /** Its kids are the `terms` from `from` up to `to`. */
  node(form: Form, label: Label, terms: readonly Term[], from = 0, to = terms.length): Term {
    let loose = 0;
    let bits = 0;
    for (let i = from; i < to; i++) {
      const term = terms[i];
      bits |= term.bits;
      if (term.loose > loose) loose = term.loose;
    }
    const uses = to - from <= FEW_USES.length ? FEW_USES : new Array<number>(to - from);
    if (loose <= NARROW) {
      for (let i = from; i < to; i++) uses[i - from] = bitPositions(bits, terms[i].bits);
      return new Term(this.intern(form, label, terms, from, to, uses, countBits(bits)), loose, bits, null);
    }
    let free: Sorted | null = NONE;
    for (let i = from; i < to && free !== null; i++) {
      const own = terms[i].free;
      free = own === null ? null : union(free, own);
      if (free !== null && free.length > NARROW) free = null;
    }
    if (free === null) {
      const indices = terms.slice(from, to).map((term) => term.free);
      return new Term(this.intern(form, label, terms, from, to, indices, -1), loose, 0, null);
    }
    for (let i = from; i < to; i++) uses[i - from] = positions(free, terms[i].free as Sorted);
    return new Term(this.intern(form, label, terms, from, to, uses, free.length), loose, 0, free);
  }

  lambda(body: Term): Term {
    const loose = Math.max(0, body.loose - 1);
    const kids = [body];
    if (body.loose <= NARROW) {
      const bits = body.bits >> 1;
      const shape = this.intern(Form.Lambda, body.bits & 1 ? USED : UNUSED, kids, 0, 1, NONE, countBits(bits));
      return new Term(shape, loose, bits, null);
    }
    if (body.free === null) {
      // Which variables a wide body uses is not known, so the function captures all up to the largest.
      return loose > NARROW
        ? new Term(this.intern(Form.Lambda, USED, kids, 0, 1, [null], -1), loose, 0, null)
        : new Term(this.intern(Form.Lambda, USED, kids, 0, 1, NONE, NARROW), loose, ALL_NARROW, null);
    }
    const used = body.free[0] === 0;
    const free = outward(body.free, used ? 1 : 0);
    const shape = this.intern(Form.Lambda, used ? USED : UNUSED, kids, 0, 1, NONE, free.length);
    return new Term(shape, loose, loose > NARROW ? 0 : bitsOf(free), free);
  }

  /** `uses` is `NONE`, or starts with an entry for each kid. */
  private intern(
    form: Form,
    label: Label,
    terms: readonly Term[],
    from: number,
    to: number,
    uses: Shape["uses"],
    arity: number,
  ): Shape {
    const length = to - from;
    const used = uses === NONE ? 0 : length;
    let hash = mix(form + 2, arity);
    if (label !== BLANK) hash = mixLabel(hash, label);
    for (let i = from; i < to; i++) hash = mix(hash, terms[i].shape.id);
    for (let i = 0; i < used; i++) {
      const use = uses[i];
      hash = typeof use === "number" ? mix(hash, use) : (use ?? NONE).reduce(mix, mix(hash, 1));
    }
    // This table comes first: its parent may have gained an equal shape since, and the two must not be mixed.
    for (let table: ShapeTable | null = this; table !== null; table = table.parent) {
      const { slots, shapes } = table;
      const mask = slots.length - 1;
      for (let at = (hash << 1) & mask; slots[at + 1] !== 0; at = (at + 2) & mask) {
        if (slots[at] !== hash) continue;
        const shape = shapes[slots[at + 1] - 1];
        if (shape.form !== form || shape.arity !== arity || shape.kids.length !== length) continue;
        if (sameLabel(shape.label, label) && hasKids(shape, terms, from, uses)) return shape;
      }
    }
    const kids = new Array<Shape>(length);
    for (let i = 0; i < length; i++) kids[i] = terms[from + i].shape;
    const shape = new Shape(
      form,
      label,
      length === 0 ? NO_KIDS : kids,
      uses === FEW_USES ? copyOfUses(length) : uses,
      arity,
    );
    shape.stored = this.parent === null;
    this.add(shape, hash);
    this.size += 1 + (length >> 3);
    return shape;
  }

  private add(shape: Shape, hash: number): void {
    const { slots } = this;
    const count = this.shapes.push(shape);
    enter(slots, hash, count);
    if (3 * count < slots.length) return;
    this.slots = new Int32Array(2 * slots.length);
    for (let at = 0; at < slots.length; at += 2) if (slots[at + 1] !== 0) enter(this.slots, slots[at], slots[at + 1]);
  }
}

function enter(slots: Int32Array, hash: number, place: number): void {
  const mask = slots.length - 1;
  let at = (hash << 1) & mask;
  while (slots[at + 1] !== 0) at = (at + 2) & mask;
  slots[at] = hash;
  slots[at + 1] = place;
}

function hasKids(shape: Shape, terms: readonly Term[], from: number, uses: Shape["uses"]): boolean {
  for (let i = 0; i < shape.kids.length; i++) if (shape.kids[i] !== terms[from + i].shape) return false;
  for (let i = 0; i < shape.uses.length; i++) {
    const use = shape.uses[i];
    // The kids are the same, so in a wide shape both are null or neither is.
    if (use !== uses[i] && (shape.arity >= 0 || !identical(use as Sorted, uses[i] as Sorted))) return false;
  }
  return true;
}

/** The indices from place `from` on, as they are outside one binder. */
function outward(indices: Sorted, from: number): Sorted {
  const outer = new Array<number>(indices.length - from);
  for (let i = 0; i < outer.length; i++) outer[i] = indices[from + i] - 1;
  return outer;
}

/** Where `node` puts the uses of a few kids, until it is known whether the shape is new. */
const FEW_USES: number[] = new Array(32).fill(0);
const commonUses: (readonly number[] | null)[] = new Array(2 * 8 ** 3).fill(null);

/** One array serves all the nodes whose few kids use few variables in the same way, which saves a sixth of a shape. */
function copyOfUses(length: number): readonly number[] {
  let key = 1;
  for (let i = 0; i < length; i++) {
    if (length > 3 || FEW_USES[i] > 7) return FEW_USES.slice(0, length);
    key = 8 * key + FEW_USES[i];
  }
  commonUses[key] ??= FEW_USES.slice(0, length);
  return commonUses[key] as readonly number[];
}

function mixLabel(seed: number, label: Label): number {
  let hash = mix(seed, label.constant?.id ?? 0);
  for (let i = 0; i < label.levels.length; i++) hash = mix(hash, label.levels[i].id);
  for (let i = 0; i < label.numbers.length; i++) hash = mix(hash, label.numbers[i]);
  for (let i = 0; i < label.digits.length; i++) hash = mix(hash, label.digits.charCodeAt(i) + (i << 8));
  return hash;
}

function sameLabel(a: Label, b: Label): boolean {
  return (
    a === b ||
    (a.constant === b.constant &&
      a.digits === b.digits &&
      identical(a.levels, b.levels) &&
      identical(a.numbers, b.numbers))
  );
}

export function identical<T>(xs: readonly T[], ys: readonly T[]): boolean {
  if (xs === ys) return true;
  if (xs.length !== ys.length) return false;
  for (let i = 0; i < xs.length; i++) if (xs[i] !== ys[i]) return false;
  return true;
}
