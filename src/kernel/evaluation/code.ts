/**
 * Code: a shape with its levels substituted and its repeated subterms marked, ready for either tier to run.
 *
 * Each node has an environment of exactly the cells that it uses: its shape's variables, in order, and then the
 * scopes that hold its shared subterms. So the environment of a node is also the captures of its thunk, and the live
 * variables of its continuation.
 */
import type { DataType } from "../syntax/constant.js";
import type { Shape } from "../syntax/shape.js";
import type { Sorted } from "../syntax/sorted.js";
import type { Head } from "./cell.js";
import type { Instance, Unit } from "./program.js";

export const enum Op {
  // Nodes that stand for a cell which exists, or is cheap to make. Evaluating one forces that cell.
  Variable,
  /** The `literal` of `unit`. */
  Literal,
  /** The goal's one thunk for `unit`. */
  Closed,
  /** Entry `index` of the scope that is the environment's last cell; `kids[0]` makes it on first use. */
  Shared,
  /** The thunk of `kids[0]`, which is too large to run as part of this node's parent, or else that of the open `unit`. */
  Boxed,
  /** `shape` with the plain indices `free`, under the environment's first `index` cells and then its `Bindings`. */
  Wide,
  /** A function of `arity` arguments. `kids[0]` picks from the arguments, the captures and a new scope of `index` entries. */
  Lambda,
  /** A `fix` or `cofix`. */
  Recursion,

  // Nodes whose thunk has work to do.
  /** A value with head `built` and the kids as slots. */
  Construct,
  Apply,
  Match,
  /** A `match` on a record with η, which reduces without evaluating its subject. */
  Split,
  Project,
  When,
  /** Runs `kids[0]` with a new scope of `index` entries. */
  Scope,
}

/** A kid, and where in its parent's environment the kid's environment is found. */
export interface Edge {
  readonly code: Code;
  readonly pick: readonly number[];
}

const NO_EDGES: readonly Edge[] = [];

export class Code {
  readonly op: Op;
  readonly shape: Shape;
  readonly instance: Instance;
  /** The shape of the unit that it is part of. */
  readonly root: Shape;
  /** The length of its environment. */
  readonly size: number;
  kids: readonly Edge[] = NO_EDGES;
  /**
   * For a kid that is a function applied on the spot (a case, a member of a `fix`, the body of a `let`): its
   * `Lambda`, if that is run in place with no closure and no charge of its own. A member is charged all the same.
   */
  inline: readonly (Edge | null)[] = NO_EDGES;
  /** A bound on the work of running it up to its calls. */
  weight = 1;
  index = 0;
  arity = 0;
  free: Sorted | null = null;
  /** For `Match`, the part of the environment that outlives the subject; found when first needed. */
  live: readonly number[] | null = null;
  type: DataType | null = null;
  unit: Unit | null = null;
  /** The head of its thunk or closure, made when first needed. */
  head: Head | null = null;
  /** For `Construct`, the value's head; for an elimination, its `Redex`'s. */
  built: Head | null = null;
  /** For `Recursion`, the head of each member. */
  members: readonly Head[] | null = null;

  constructor(op: Op, shape: Shape, instance: Instance, root: Shape, size: number) {
    this.op = op;
    this.shape = shape;
    this.instance = instance;
    this.root = root;
    this.size = size;
  }
}

/** A constructor this light is built at once rather than delayed. */
export const EAGER_WEIGHT = 12;

export function isEager(code: Code): boolean {
  return code.op === Op.Construct && code.weight <= EAGER_WEIGHT;
}

/** The steps charged for entering a thunk or function: one, unless its body is very large. */
export function costOf(code: Code): number {
  return 1 + (code.weight >> 6);
}
