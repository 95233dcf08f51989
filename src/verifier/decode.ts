/**
 * Turns wire terms into shapes. A node sees only its own free variables, numbered in the order in which they occur, and
 * each edge says which of the parent's they are. So a node with what its variables stand for is a whole term, that keeps
 * nothing else alive. Level names are variables like any other.
 */

import type * as Wire from "../wire/index.js";
import { MAX_BITS } from "./arithmetic.js";
import { ARRAY, firstHalf, HALVES, MAX_ELEMENTS } from "./arrays.js";
import { bitsOfFloat } from "./floats.js";
import { MAX_BYTES } from "./strings.js";
import type { Constant, Theory } from "./theory.js";
import { isNatural, Stop, type Work } from "./work.js";

type TermKind = "var" | "const" | "app" | "lam" | "pi" | "sort" | "sprop" | "erased" | "fresh";
type LiteralKind = "nat" | "int63" | "float64" | "string";
type Kind = TermKind | LiteralKind | "match" | "proj" | "when" | "fix" | "cofix" | "level" | "succ" | "max" | "imax";

export interface Node {
  kind: Kind;
  /** Equal for heads that agree, levels, `number` and `text` aside. */
  label: number;
  /** Equal for equal nodes, in the whole theory. */
  shape: number;
  /** In the order of the head's parts. A constant's and a sort's are levels; a numeral's are its type's constructors. */
  children: Edge[];
  /** Whether it has no free variables but level names. */
  closed: boolean;
  /** Whether it occurs more than once in its definition or goal. */
  repeated: boolean;
  /** The constant itself, or the type of a `match` or numeral. */
  constant: Constant | undefined;
  /** A `proj`'s field, a `fix`'s pick, or a constant level. */
  index: number;
  on: number;
  members: Node[];
  /** The number of a numeral or an `int63`, or the bits of a float. */
  number: bigint;
  /** The bytes of a string. */
  text: string;
}

/** A node of each kind from which the operations on floats, strings and arrays make their results. */
export type BuiltIns = Record<"int63" | "float64" | "string" | "array" | "halves", Node>;

/** In `slots`, the variable that a `lam` binds. */
export const BOUND = -1;

export interface Edge {
  node: Node;
  slots: number[];
}

/** A node, and its free variables where it stands: de Bruijn indices and level names. */
export interface Open {
  node: Node;
  free: (number | string)[];
}

export const VARIABLE: Node = {
  kind: "var",
  label: 0,
  shape: 0,
  children: [],
  closed: false,
  repeated: true,
  constant: undefined,
  index: 0,
  on: 0,
  members: [],
  number: 0n,
  text: "",
};

/** Lists of free variables can be quadratic in a term's size. This bounds them, for one definition or goal. */
const MAX_SLOTS = 2 ** 24;

/** Decodes the terms of one definition or goal. */
export class Decoder {
  readonly #nodes = new Map<number, Node>();
  readonly #entries = new Map<number, Open>();
  #slots = 0;

  constructor(
    private readonly theory: Theory,
    private readonly table: readonly Wire.Term[],
  ) {}

  /** Decodes a term that stands under so many variables. */
  *within(term: Wire.Term, depth: number): Work<Open> {
    const open = (yield this.#term(term, this.table.length)) as Open;
    const isBound = (variable: number | string): boolean => typeof variable === "string" || variable < depth;
    demand(open.free.every(isBound), "a variable is not bound");
    return open;
  }

  /** `horizon` is the first entry of the table that the term may not refer to. */
  *#term(term: Wire.Term, horizon: number): Work<Open> {
    const all = (terms: (Wire.Term | undefined)[]): Work<Open[]> => each(terms, (part) => this.#term(part, horizon));
    demand(typeof term === "object" && term !== null, "a term is not an object");
    if ("var" in term) {
      demand(isNatural(term.var), "a variable's index is not a natural number");
      return { node: VARIABLE, free: [term.var] };
    }
    if ("ref" in term) {
      const entry = this.#entry(term.ref, horizon);
      const known = this.#entries.get(term.ref);
      if (known !== undefined) repeat(known.node);
      else this.#entries.set(term.ref, (yield this.#term(entry, term.ref)) as Open);
      return this.#entries.get(term.ref) as Open;
    }
    if ("app" in term || "let" in term) return this.#node("app", yield* this.#spine(term, horizon));
    if ("lam" in term) return this.#node("lam", yield* all([term.lam]));
    if ("pi" in term) return this.#node("pi", yield* all([term.pi, { lam: term.to }]));
    if ("sort" in term) return this.#node("sort", [(yield this.#level(term.sort)) as Open]);
    if ("sprop" in term) return this.#node("sprop", []);
    if ("erased" in term) return this.#node("erased", []);
    if ("proj" in term) return this.projection(term.proj, (yield* all([term.of]))[0]);
    if ("when" in term) return this.#node("when", yield* all([term.when[0], term.when[1], term.then, term.motive]));
    if ("const" in term) {
      const constant = this.theory.constant(term.const);
      demand(constant.levels.length === (term.levels?.length ?? 0), "a constant has the wrong number of levels");
      const levels = (term.levels ?? []).map((level, at) => (ignoresLevel(constant, at) ? 0 : level));
      return this.#node("const", yield* each(levels, (level) => this.#level(level)), { constant });
    }
    if ("match" in term) {
      const constant = this.theory.constant(term.type);
      const fits = constant.role === "type" && constant.data?.ctors.length === term.cases.length;
      demand(fits, "a match does not have one case for each constructor of a data type");
      return this.#node("match", yield* all([term.match, ...term.cases, term.motive]), { constant });
    }
    if ("nat" in term) {
      const constant = this.theory.constant(term.type);
      const { ctors = [], params = 0 } = constant.data ?? {};
      const fits = constant.role === "type" && params === 0 && ctors.map(({ fields }) => fields).join() === "0,1";
      demand(fits, "a numeral's type does not have a zero and a successor");
      const children = yield* all(ctors.map(({ name }) => ({ const: name })));
      return this.#node("nat", children, { constant, number: decimal(term.nat) });
    }
    if ("int63" in term) {
      demand(decimal(term.int63) < 2n ** 63n, "an int63 is too large");
      return this.#node("int63", [], { number: decimal(term.int63) });
    }
    if ("float64" in term) {
      demand(/^(nan|-?(infinity|\d+(\.\d+)?(e[+-]?\d+)?))$/.test(term.float64), "a float is not written in decimal");
      return this.#node("float64", [], { number: bitsOfFloat(Number(term.float64.replace("inf", "Inf"))) });
    }
    if ("string" in term) {
      demand(
        term.string.length <= MAX_BYTES && !/[\u0100-\uffff]/.test(term.string),
        "a string is too long, or not of bytes",
      );
      return this.#node("string", [], { text: term.string });
    }
    if ("array" in term) {
      demand(term.array.length <= MAX_ELEMENTS, "an array is too long");
      const [length, of, fallback] = yield* all([{ int63: `${term.array.length}` }, term.of, term.default]);
      const tree = term.array.length === 0 ? fallback : ((yield this.#tree(yield* all(term.array))) as Open);
      return this.#node("app", [this.#builtIn(ARRAY), length, of, fallback, tree]);
    }
    demand("fix" in term || "cofix" in term, "a term has no known tag");
    const members: (Wire.CofixMember & { on?: number })[] = "fix" in term ? term.fix : term.cofix;
    const [ons, pick] = [members.map(({ on = 0 }) => on), term.pick ?? 0];
    demand(isNatural(pick) && pick < members.length && ons.every(isNatural), "a fix has no such member or argument");
    this.#count(members.length ** 2);
    const bodies = yield* all(members.map(({ body }) => members.reduce<Wire.Term>((lam) => ({ lam }), body)));
    const { node: group, free } = this.#node("fix" in term ? "fix" : "cofix", bodies, {}, ons.join());
    if (group.members.length === 0) {
      const { shapes } = this.theory;
      const nodes: Node[] = [];
      for (const [index, on] of ons.entries()) {
        const [label, shape] = [shapes.of("pick", index, group.label), shapes.of("pick", index, group.shape)];
        nodes.push({ ...group, label, shape, index, on, members: nodes });
      }
      group.members = nodes;
    }
    return { node: group.members[pick], free };
  }

  projection(index: number, subject: Open = { node: VARIABLE, free: [0] }): Open {
    demand(isNatural(index), "a projection's field is not a natural number");
    return this.#node("proj", [subject], { index });
  }

  builtIns(): BuiltIns {
    const [int63, float64, string] = (["int63", "float64", "string"] as const).map((kind) => this.#node(kind, []).node);
    return { int63, float64, string, array: this.#builtIn(ARRAY).node, halves: this.#builtIn(HALVES).node };
  }

  #builtIn(constant: Constant): Open {
    return this.#node("const", [], { constant }, "built-in");
  }

  *#tree(elements: Open[]): Work<Open> {
    if (elements.length === 1) return elements[0];
    const half = firstHalf(elements.length);
    const halves = yield* each([elements.slice(0, half), elements.slice(half)], (part) => this.#tree(part));
    return this.#node("app", [this.#builtIn(HALVES), ...halves]);
  }

  /** Nested applications are one, and a `let` is a function applied to its value. */
  *#spine(term: Wire.Term, outerHorizon: number): Work<Open[]> {
    const pending: Work<Open>[] = [];
    let [head, horizon] = [term, outerHorizon];
    while (typeof head === "object" && head !== null && ("app" in head || "let" in head || "ref" in head)) {
      if ("ref" in head) {
        const entry = this.#entry(head.ref, horizon);
        if (!["app", "let", "ref"].some((tag) => tag in Object(entry))) break;
        [head, horizon] = [entry, head.ref];
      } else {
        const parts: Wire.Term[] = "app" in head ? head.app : [{ lam: head.in }, head.let];
        demand(parts.length > 1, "an application has no argument");
        for (let at = parts.length - 1; at > 0; at--) pending.push(this.#term(parts[at], horizon));
        head = parts[0];
      }
      this.#count(1);
      yield;
    }
    pending.push(this.#term(head, horizon));
    return yield* each(pending.reverse(), (work) => work);
  }

  *#level(level: Wire.Level): Work<Open> {
    if (typeof level === "string") return { node: VARIABLE, free: [level] };
    if (isNatural(level) && level < 2 ** 31) return this.#node("level", [], { index: level });
    demand(typeof level === "object" && level !== null, "a level is malformed");
    if ("succ" in level) return this.#node("succ", [(yield this.#level(level.succ)) as Open]);
    const [kind, sides] = "max" in level ? (["max", level.max] as const) : (["imax", level.imax] as const);
    demand(sides?.length === 2, "a level is malformed");
    return this.#node(kind, yield* each(sides, (side) => this.#level(side)));
  }

  #entry(ref: number, horizon: number): Wire.Term {
    demand(isNatural(ref) && ref < horizon, "a ref does not point to an earlier entry of the table");
    return this.table[ref];
  }

  #count(slots: number): void {
    this.#slots += slots;
    if (this.#slots > MAX_SLOTS) throw new Stop("memory", "a term has too many variables in too many subterms");
  }

  #node(kind: Kind, parts: Open[], fields: Partial<Node> = {}, detail = ""): Open {
    const positions = new Map<number | string, number>();
    const slotOf = (inner: number | string): number => {
      const variable = kind === "lam" && typeof inner === "number" ? inner - 1 : inner;
      if (variable === BOUND) return BOUND;
      if (!positions.has(variable)) positions.set(variable, positions.size);
      return positions.get(variable) as number;
    };
    const children = parts.map(({ node, free }) => {
      this.#count(free.length);
      return { node, slots: free.map(slotOf) };
    });
    const free = [...positions.keys()];
    const { shapes } = this.theory;
    const label = shapes.of(kind, parts.length, fields.index ?? 0, detail, fields.constant?.name ?? "");
    const edges = children.map(({ node, slots }) => `${node.shape}:${slots}`).join();
    const shape = shapes.of(label, fields.number?.toString(16) ?? fields.text ?? "", edges);
    const known = this.#nodes.get(shape);
    if (known !== undefined) return { node: repeat(known), free };
    const closed = free.every((variable) => typeof variable === "string");
    const node = { ...VARIABLE, kind, label, shape, children, closed, repeated: false, ...fields };
    this.#nodes.set(shape, node);
    return { node, free };
  }
}

/** A cumulative type ignores its irrelevant levels, and its constructors ignore all theirs. */
function ignoresLevel({ role, data }: Constant, at: number): boolean {
  return data?.variances !== undefined && (role === "constructor" || data.variances[at] === "irrelevant");
}

function demand(condition: boolean, fault: string): asserts condition {
  if (!condition) throw new Stop("invalid", fault);
}

/** Skips what is `undefined`: a motive that is not there. */
function* each<Item>(items: readonly (Item | undefined)[], decode: (item: Item) => Work<Open>): Work<Open[]> {
  const decoded: Open[] = [];
  for (const item of items) if (item !== undefined) decoded.push((yield decode(item)) as Open);
  return decoded;
}

function decimal(digits: string): bigint {
  if (digits.length > MAX_BITS * Math.log10(2) + 1) throw new Stop("memory", "a numeral is too large");
  demand(/^\d+$/.test(digits), "a number is not written in decimal");
  return BigInt(digits);
}

/** Whatever is inside a repeated node is repeated too. */
function repeat(root: Node): Node {
  for (let pending = [root], node = pending.pop(); node !== undefined; node = pending.pop()) {
    if (!node.repeated) for (const child of node.children) pending.push(child.node);
    node.repeated = true;
  }
  return root;
}
