import type * as Wire from "../../wire/index.js";
import type { Constant } from "./constant.js";
import { type Atom, LevelTable } from "./level.js";
import { type Shape, ShapeTable } from "./shape.js";

/** The interned terms and the code of one thread. It only grows: to free it, drop it with its environments. */
export class TermCache {
  readonly shapes = new ShapeTable(null);
  readonly levels = new LevelTable();
  readonly empty: Environment;
  /** What the interpreter keeps here, and how many heads it has made that last as long as the cache. */
  code: object | null = null;
  heads = 0;
  /** Constructor tags handed out. */
  tags = 0;
  /** Names declared in stored environments. */
  names = 0;

  constructor() {
    this.empty = new Environment(this, new Segment(null), 0);
  }

  /** A rough estimate. */
  get bytes(): number {
    return 280 * this.shapes.size + 150 * this.levels.size + 250 * this.names + 200 * this.heads;
  }
}

/** `lower + gap <= upper`, where a null `lower` is zero. */
export interface Bound {
  readonly lower: Atom | null;
  readonly gap: number;
  readonly upper: Atom;
  /** Its place in the order of declarations. */
  readonly index: number;
}

const NO_BOUNDS: readonly Bound[] = [];

/**
 * The tables of a run of environments, each the child of the one before. An environment sees the entries below its
 * own `count`. So a chain of children costs one table, and a look-up does not walk the chain.
 */
class Segment {
  readonly base: Environment | null;
  readonly constants = new Map<string, Constant>();
  readonly universes = new Map<string, number>();
  /** The bounds on each variable, by `upper`. */
  readonly bounds = new Map<Atom, Bound[]>();
  /** The same, by `lower`. */
  readonly boundsFrom = new Map<Atom | null, Bound[]>();
  /** The only environment whose child may write here. */
  tip: Environment | null = null;

  constructor(base: Environment | null) {
    this.base = base;
  }
}

function addTo<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  if (lists.get(key)?.push(item) === undefined) lists.set(key, [item]);
}

/** Declared names. It does not change once `extend`'s caller has sealed it. */
export class Environment {
  readonly cache: TermCache;
  private readonly segment: Segment;
  private count: number;
  /** Whether it or a parent declares a constraint. */
  constrained: boolean;
  /**
   * The first name that its own body gave to the variable of each function, for printing. Shapes and segments are shared
   * with other clients' environments, so the names can be kept in neither.
   */
  readonly binders = new Map<Shape, string>();
  private readonly parent: Environment | null;

  constructor(cache: TermCache, segment: Segment, count: number, parent: Environment | null = null) {
    this.cache = cache;
    this.segment = segment;
    this.count = count;
    this.constrained = parent?.constrained ?? false;
    this.parent = parent;
  }

  /** A child to declare into. One that is not `stored` leaves no trace in its parent's tables. */
  extend(stored: boolean): Environment {
    const shares = stored && this.segment.tip === this;
    if (shares) this.segment.tip = null;
    return new Environment(this.cache, shares ? this.segment : new Segment(this), this.count, this);
  }

  seal(): void {
    this.segment.tip = this;
  }

  /** The index for the next thing declared. */
  place(): number {
    return this.count++;
  }

  add(constant: Constant): void {
    this.segment.constants.set(constant.name, constant);
  }

  addUniverse(name: string): void {
    this.segment.universes.set(name, this.place());
  }

  constrain([lower, relation, upper]: Wire.Constraint): void {
    const { levels } = this.cache;
    const bound = {
      lower: typeof lower === "number" ? null : levels.atom(lower),
      gap: (typeof lower === "number" ? lower : 0) + (relation === "<" ? 1 : 0),
      upper: levels.atom(upper),
      index: this.place(),
    };
    addTo(this.segment.bounds, bound.upper, bound);
    addTo(this.segment.boundsFrom, bound.lower, bound);
    this.constrained = true;
  }

  constant(name: string): Constant | null {
    for (let at: Environment | null = this; at !== null; at = at.segment.base) {
      const found = at.segment.constants.get(name);
      if (found !== undefined && found.index < at.count) return found;
    }
    return null;
  }

  *constants(): Iterable<Constant> {
    for (let at: Environment | null = this; at !== null; at = at.segment.base) {
      for (const constant of at.segment.constants.values()) if (constant.index < at.count) yield constant;
    }
  }

  hasUniverse(name: string): boolean {
    for (let at: Environment | null = this; at !== null; at = at.segment.base) {
      if ((at.segment.universes.get(name) ?? Infinity) < at.count) return true;
    }
    return false;
  }

  /** The declared lower bounds of a variable, in the order of their declaration. */
  boundsOn(variable: Atom): readonly Bound[] {
    let found = NO_BOUNDS;
    for (let at: Environment | null = this; at !== null; at = at.segment.base) {
      const { count, segment } = at;
      const own = segment.bounds.get(variable)?.filter(({ index }) => index < count);
      if (own !== undefined) found = found.length === 0 ? own : own.concat(found);
    }
    return found;
  }

  /** The largest gap that one constraint states between the two, or -1 if none does. */
  gapBetween(lower: Atom | null, upper: Atom): number {
    let gap = -1;
    for (let at: Environment | null = this; at !== null; at = at.segment.base) {
      const below = at.segment.bounds.get(upper) ?? NO_BOUNDS;
      const above = at.segment.boundsFrom.get(lower) ?? NO_BOUNDS;
      for (const bound of below.length < above.length ? below : above) {
        if (bound.index < at.count && bound.lower === lower && bound.upper === upper) gap = Math.max(gap, bound.gap);
      }
    }
    return gap;
  }

  binderName(lambda: Shape): string | null {
    for (let at: Environment | null = this; at !== null; at = at.parent) {
      const name = at.binders.get(lambda);
      if (name !== undefined) return name;
    }
    return null;
  }
}
