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
import type { Unit } from "../evaluation/program.js";
import type { Constant } from "./constant.js";
import { type Level, NO_LEVELS } from "./level.js";
import { NONE, positions, type Sorted, union } from "./sorted.js";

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
  /** Its hash, and the next shape in its bucket. */
  hash = 0;
  next: Shape | null = null;
  /** Its code where no level is substituted and nothing is opaque; `Program` fills this in. */
  unit: Unit | null = null;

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

export interface Term {
  readonly shape: Shape;
  /** The free indices, or null if wide. */
  readonly free: Sorted | null;
  /** The largest free index plus one. */
  readonly loose: number;
}

const NO_KIDS: readonly Shape[] = [];
const VARIABLE = new Shape(Form.Variable, BLANK, NO_KIDS, NONE, 1);
const ALL_NARROW: Sorted = Array.from({ length: NARROW }, (_, i) => i);
const NEAR_VARIABLES: Term[] = ALL_NARROW.map((i) => ({ shape: VARIABLE, free: [i], loose: i + 1 }));

export function variable(index: number): Term {
  return index < NARROW ? NEAR_VARIABLES[index] : { shape: VARIABLE, free: [index], loose: index + 1 };
}

export function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return (product ^ (product >>> 15)) & 0x3fffffff;
}

/** Shapes, each once. A request's table looks in its cache's as well, but adds only to itself. */
export class ShapeTable {
  /** One more than the shapes, and from `half` to twice as many. A `Map` would take four times the memory. */
  private readonly buckets: (Shape | null)[] = [null];
  private half = 1;
  private readonly parent: ShapeTable | null;
  /** Shapes and their kids, counted together. */
  size = 0;

  constructor(parent: ShapeTable | null) {
    this.parent = parent;
  }

  // This and `intern` run for every node of every request, so they use plain loops.
  node(form: Form, label: Label, terms: readonly Term[]): Term {
    if (terms.length === 0) return { shape: this.intern(form, label, NO_KIDS, NONE, 0), free: NONE, loose: 0 };
    let free: Sorted | null = NONE;
    let loose = 0;
    const kids = new Array<Shape>(terms.length);
    for (let i = 0; i < terms.length; i++) {
      const term = terms[i];
      kids[i] = term.shape;
      if (term.loose === 0) continue;
      loose = Math.max(loose, term.loose);
      free = free === null || term.free === null ? null : union(free, term.free);
      if (free !== null && free.length > NARROW) free = null;
    }
    if (free === null) {
      const indices = terms.map((term) => term.free);
      return { shape: this.intern(form, label, kids, indices, -1), free, loose };
    }
    const uses = new Array<number>(terms.length);
    for (let i = 0; i < terms.length; i++) uses[i] = positions(free, terms[i].free as Sorted);
    return { shape: this.intern(form, label, kids, uses, free.length), free, loose };
  }

  lambda(body: Term): Term {
    const loose = Math.max(0, body.loose - 1);
    const kids = [body.shape];
    if (body.free === null) {
      // Which variables a wide body uses is not known, so the function captures all up to the largest.
      return loose > NARROW
        ? { shape: this.intern(Form.Lambda, USED, kids, [null], -1), free: null, loose }
        : { shape: this.intern(Form.Lambda, USED, kids, NONE, NARROW), free: ALL_NARROW, loose };
    }
    const used = body.free.length > 0 && body.free[0] === 0;
    const free = loose === 0 ? NONE : outward(body.free, used ? 1 : 0);
    return { shape: this.intern(Form.Lambda, used ? USED : UNUSED, kids, NONE, free.length), free, loose };
  }

  private intern(form: Form, label: Label, kids: readonly Shape[], uses: Shape["uses"], arity: number): Shape {
    let hash = mix(form + 2, arity);
    if (label !== BLANK) hash = mixLabel(hash, label);
    for (let i = 0; i < kids.length; i++) hash = mix(hash, kids[i].id);
    for (let i = 0; i < uses.length; i++) {
      const use = uses[i];
      hash = typeof use === "number" ? mix(hash, use) : (use ?? NONE).reduce(mix, mix(hash, 1));
    }
    // This table comes first: its parent may have gained an equal shape since, and the two must not be mixed.
    const found =
      this.find(hash, form, label, kids, uses, arity) ?? this.parent?.find(hash, form, label, kids, uses, arity);
    if (found !== undefined) return found;
    const shape = new Shape(form, label, kids, arity < 0 ? uses : common(uses as readonly number[]), arity);
    shape.stored = this.parent === null;
    shape.hash = hash;
    this.add(shape);
    this.size += 1 + (kids.length >> 3);
    return shape;
  }

  /**
   * Doubling a large table at once would be a pause, so it is linear hashing: each new shape splits one bucket.
   * A bucket that is yet to be split off is part of the one `half` below it.
   */
  private add(shape: Shape): void {
    const { buckets } = this;
    this.link(shape);
    if (buckets.length === 2 * this.half) this.half *= 2;
    let moved = buckets[buckets.length - this.half];
    buckets[buckets.length - this.half] = null;
    buckets.push(null);
    while (moved !== null) {
      const { next } = moved;
      this.link(moved);
      moved = next;
    }
  }

  private link(shape: Shape): void {
    const bucket = this.bucketOf(shape.hash);
    shape.next = this.buckets[bucket];
    this.buckets[bucket] = shape;
  }

  private bucketOf(hash: number): number {
    const bucket = hash & (2 * this.half - 1);
    return bucket < this.buckets.length ? bucket : bucket - this.half;
  }

  private find(
    hash: number,
    form: Form,
    label: Label,
    kids: readonly Shape[],
    uses: Shape["uses"],
    arity: number,
  ): Shape | undefined {
    for (let shape = this.buckets[this.bucketOf(hash)]; shape !== null; shape = shape.next) {
      if (shape.hash !== hash || shape.form !== form || shape.arity !== arity) continue;
      if (!identical(shape.kids, kids) || !sameLabel(shape.label, label)) continue;
      if (arity >= 0 ? identical<unknown>(shape.uses, uses) : sameIndices(shape.uses, uses)) return shape;
    }
    return undefined;
  }
}

/** The indices from place `from` on, as they are outside one binder. */
function outward(indices: Sorted, from: number): Sorted {
  const outer = new Array<number>(indices.length - from);
  for (let i = 0; i < outer.length; i++) outer[i] = indices[from + i] - 1;
  return outer;
}

const commonUses: (readonly number[])[] = [];

/** One array for all the nodes whose few kids use few variables in the same way, which saves a sixth of a shape. */
function common(uses: readonly number[]): readonly number[] {
  if (uses.length > 3) return uses;
  let key = 1;
  for (let i = 0; i < uses.length; i++) {
    if (uses[i] > 7) return uses;
    key = 8 * key + uses[i];
  }
  commonUses[key] ??= uses;
  return commonUses[key];
}

function mixLabel(seed: number, label: Label): number {
  let hash = mix(seed, label.constant?.id ?? 0);
  for (const level of label.levels) hash = mix(hash, level.id);
  for (const number of label.numbers) hash = mix(hash, number);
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

function sameIndices(xs: Shape["uses"], ys: Shape["uses"]): boolean {
  // The kids are the same, so both are null or neither is.
  return xs.every((x, i) => x === ys[i] || identical(x as Sorted, ys[i] as Sorted));
}

export function identical<T>(xs: readonly T[], ys: readonly T[]): boolean {
  if (xs === ys) return true;
  if (xs.length !== ys.length) return false;
  for (let i = 0; i < xs.length; i++) if (xs[i] !== ys[i]) return false;
  return true;
}
