/** Terms with their variables substituted: how they are made and shared, and when two are the same. */
import { wordsOf } from "./arithmetic.js";
import { BOUND, Decoder, type Edge, type Node, type Open, VARIABLE } from "./decode.js";
import type { Level, Levels } from "./levels.js";
import type { Observer } from "./observer.js";
import type { Theory } from "./theory.js";
import type { Meter, Numbering, Work } from "./work.js";

/**
 * A `thunk` has not been viewed. A `late` one will let go of its bindings when it is entered, and is then `forgotten`.
 * A `stuck` value stays so under more arguments, where another `value` (a λ, a `fix` that lacks some) may reduce.
 */
type State = "thunk" | "late" | "forgotten" | "link" | "value" | "stuck";

/** A head, which is a node with what its variables stand for, and arguments. Evaluation never changes which term it is. */
export class Term {
  /** Itself, its value, or a term under evaluation that will have the same value. Read it with `known`. */
  value: Term | null;
  /** A thunk's view, or a link's next, if a `links` node has asked for it. */
  next: Term | null = null;
  /** The numeral that its value is; `null` if it is none. */
  count: bigint | null | undefined = undefined;
  /** Equal ids mean the same term; 0 until it is asked for. */
  id = 0;
  /** It is `add base count`, made by the rules for offsets. */
  isSum = false;

  constructor(
    public state: State,
    readonly node: Node,
    public bindings: Binding[],
    /** The last first. */
    readonly args: Term[] = NONE,
    /** The parts of the head, where they have been made. */
    readonly parts: Term[] | null = null,
  ) {
    this.value = state === "value" || state === "stuck" ? this : null;
  }

  get known(): Term | null {
    const value = this.value?.value ?? null;
    return value?.value === value ? value : null;
  }

  forget(): void {
    this.state = "forgotten";
    this.bindings = NONE;
  }
}

/** One binding of a variable. It holds the thunks of the repeated subterms whose innermost variable it is. */
export interface Binding {
  to: Term | Level;
  /** An inner binding is made after the outer ones. */
  serial: number;
  shared: Map<number | string, Term> | null;
}

export const NONE: never[] = [];
/** The literals that are not data. */
export const SCALARS = new Set(["int63", "float64", "string"]);
const IMMEDIATE = new Set([...SCALARS, "lam", "nat", "sort", "sprop", "erased"]);

export const isShared = ({ closed, repeated, kind }: Node): boolean =>
  (closed || repeated) && (kind === "app" || kind === "match" || kind === "proj" || kind === "when");

export function isData({ node, args }: Term): boolean {
  return node.kind === "nat" ? args.length === 0 : node.kind === "const" && node.constant?.arity === args.length;
}

const isConstructor = (node: Node): boolean => node.constant?.role === "constructor";

/** Whether a term is a value as it stands, but for making its parts. */
export const isBuilt = ({ kind, children }: Node): boolean =>
  kind === "pi" || (kind === "app" && isConstructor(children[0].node));

/** An application of a constant that has at most 64 nodes as a tree, levels aside. */
function isSmallCall(call: Node): boolean {
  if (call.kind !== "app" || call.children[0].node.kind !== "const") return false;
  const nodes = [call];
  for (const { kind, children } of nodes) {
    if (kind === "const" || kind === "sort" || kind === "nat") continue;
    if (nodes.length + children.length > 64) return false;
    nodes.push(...children.map(({ node }) => node));
  }
  return true;
}

export class Terms {
  /** Thunks made once this much work is spent are late. */
  lateFrom = Number.POSITIVE_INFINITY;
  /** If no `links` node can ask for a thunk's term, its id serves as well, and keeps nothing alive. */
  keepsNumbered = true;
  /** Whether a small call is identified by its parts, and not by its shape. */
  numbersCalls = false;
  #serial = 0;
  readonly #closed = new Map<number | string, Term>();
  readonly #levelBindings = new Map<Level, Binding>();

  constructor(
    readonly theory: Theory,
    readonly levels: Levels,
    readonly meter: Meter,
    private readonly numbering: Numbering,
    readonly observer: Observer,
  ) {}

  bind(to: Term | Level): Binding {
    return { to, serial: ++this.#serial, shared: null };
  }

  /** The bindings of a child, taken from its parent's. */
  select({ slots }: Edge, outer: Binding[], bound?: Binding): Binding[] {
    if (slots.length === 0) return NONE;
    const bindings = new Array<Binding>(slots.length);
    for (let at = 0; at < slots.length; at++)
      bindings[at] = slots[at] === BOUND ? (bound as Binding) : outer[slots[at]];
    this.meter.spend(slots.length >> 3);
    return bindings;
  }

  child(edge: Edge, outer: Binding[]): Term {
    this.meter.spend(1);
    return edge.node === VARIABLE ? (outer[edge.slots[0]].to as Term) : this.delay(edge.node, this.select(edge, outer));
  }

  children(node: Node, bindings: Binding[]): Term[] {
    return node.children.map((edge) => this.child(edge, bindings));
  }

  delay(node: Node, bindings: Binding[]): Term {
    if (node === VARIABLE) return bindings[0].to as Term;
    if (IMMEDIATE.has(node.kind)) return new Term("value", node, bindings);
    const state = node.closed || this.meter.spent < this.lateFrom ? "thunk" : "late";
    if (!isShared(node) && !(node.kind === "pi" && (node.closed || node.repeated)))
      return new Term(state, node, bindings);
    let table = this.#closed;
    if (bindings.length > 0) {
      const innermost = bindings.reduce((a, b) => (a.serial > b.serial ? a : b));
      table = innermost.shared ??= new Map();
    }
    const key =
      bindings.length < 2 ? node.shape : bindings.reduce((key, { serial }) => `${key} ${serial}`, `${node.shape}`);
    const thunk = table.get(key) ?? new Term(state, node, bindings);
    table.set(key, thunk);
    return thunk;
  }

  /** The bindings of a definition's value or of a goal's side. A level name that `levels` lacks is a free variable. */
  close({ free }: Open, context: Binding[], levels?: Map<string, Level>): Binding[] {
    return free.map((variable) => {
      if (typeof variable === "number") return context[context.length - 1 - variable];
      const level = levels?.get(variable) ?? this.levels.variable(variable);
      if (!this.#levelBindings.has(level)) this.#levelBindings.set(level, this.bind(level));
      return this.#levelBindings.get(level) as Binding;
    });
  }

  fresh(): Term {
    return new Term("value", { ...VARIABLE, kind: "fresh", label: -this.numbering.unique() }, NONE);
  }

  apply(head: Term, args: Term[]): Term {
    return new Term("thunk", VARIABLE, [this.bind(head)], args);
  }

  project(index: number, subject: Term): Term {
    const { projections } = this.theory;
    if (!projections.has(index)) projections.set(index, new Decoder(this.theory, NONE).projection(index).node);
    return this.delay(projections.get(index) as Node, [this.bind(subject)]);
  }

  /** A numeral, `int63` or float like `node`, with another number. */
  literal(node: Node, number: bigint): Term {
    return new Term("value", { ...node, number }, NONE);
  }

  /** Shows a numeral as a constructor, and leaves any other value as it is. */
  asConstructor(value: Term): Term {
    const { node, args } = value;
    if (node.kind !== "nat" || args.length > 0) return value;
    this.meter.spend(wordsOf(node.number));
    if (node.number === 0n) return new Term("value", node.children[0].node, NONE);
    return new Term("value", node.children[1].node, NONE, [this.literal(node, node.number - 1n)]);
  }

  /** The levels of a constant or a sort, or those that a level is made of. */
  *levelsOf(node: Node, bindings: Binding[]): Work<Level[]> {
    const levels: Level[] = [];
    for (const edge of node.children) {
      const { kind, index } = edge.node;
      this.meter.spend(1);
      const inner = this.select(edge, bindings);
      const parts = edge.node.children.length > 0 ? ((yield this.levelsOf(edge.node, inner)) as Level[]) : NONE;
      if (kind === "var") levels.push(inner[0].to as Level);
      else if (kind === "imax") levels.push(this.levels.imax(parts[0], parts[1]));
      else levels.push(this.levels.max(parts, Number(kind === "succ"), index));
    }
    return levels;
  }

  /** Numbers a term, without evaluating anything. */
  *identify(term: Term): Work<number> {
    const { node, bindings, args } = term;
    if (term.id !== 0) return term.id;
    // What is closed is numbered once, at a cost that the input's size bounds, as decoding's is.
    const [spent, free] = [this.meter.spent, bindings.length === 0 && args.length === 0 && term.state === "thunk"];
    let key: (string | number)[] = ["shape", node.shape];
    let parts: (Term | Level)[] = bindings.map(({ to }) => to);
    if (isBuilt(node) && term.value !== term && (term.known !== null || term.state !== "forgotten")) {
      term.value = term.known ?? this.#build(term);
      this.observer.identified?.(term);
      if (!this.keepsNumbered && !node.closed) term.forget();
      if (free) this.meter.spent = spent;
      term.id = (yield this.identify(term.value)) as number;
      return term.id;
    }
    if (term.state === "forgotten") key = ["alone", this.numbering.unique()];
    else if (this.numbersCalls && isSmallCall(node)) [key, parts] = [[], this.children(node, bindings)];
    else if (node.kind === "pi") [key, parts] = [["pi"], term.parts as Term[]];
    else if (node.kind === "const" || node.kind === "sort") {
      [key, parts] = [["head", node.label], yield* this.levelsOf(node, bindings)];
    } else if (node.kind === "nat" || SCALARS.has(node.kind) || node.kind === "fresh") {
      key = ["atom", node.label, node.number.toString(16), node.text];
      this.meter.spend(wordsOf(node.number) - 1 + (node.text.length >> 3));
    }
    const ids: number[] = [];
    for (const part of parts) ids.push(part.id || ((yield this.identify(part as Term)) as number));
    // A variable is the term that it stands for, and a small call is its head applied to its arguments.
    const isTransparent = key.length === 0 || (node === VARIABLE && term.state !== "forgotten");
    let id = isTransparent ? ids.reduce((f, a) => this.numbering.of(f, a)) : this.numbering.of(...key, ids.join());
    for (let at = args.length - 1; at >= 0; at--) {
      id = this.numbering.of(id, args[at].id || ((yield this.identify(args[at])) as number));
    }
    if (term.isSum) id = this.numbering.of("sum", id);
    term.id = id;
    this.observer.identified?.(term);
    if (!this.keepsNumbered && !node.closed && args.length === 0 && (term.state === "thunk" || term.state === "late")) {
      if (term.value === null) term.state = "late";
      else term.forget();
    }
    return id;
  }

  #build({ node, bindings }: Term): Term {
    if (node.kind === "pi") return new Term("value", node, bindings, NONE, this.children(node, bindings));
    const [head, ...args] = this.children(node, bindings);
    return new Term("value", head.node, head.bindings, args.reverse());
  }
}
