/** Axioms with a `primitive`: "Floats, strings and arrays" in docs/certificate-format.md. */
import type { Operand, PrimitiveName } from "../wire/primitives.js";
import { firstHalf, MAX_ELEMENTS } from "./arrays.js";
import { decodeCode, instantiate } from "./code.js";
import { type BuiltIns, Decoder, type Node } from "./decode.js";
import { computeFloat, type Literal } from "./floats.js";
import { computeString } from "./strings.js";
import { type Binding, NONE, Term, type Terms } from "./terms.js";
import type { Constant } from "./theory.js";
import { STEP, type Work } from "./work.js";

const ON_ONE_FLOAT = /^float64\.(opp|abs|sqrt|next_up|next_down|classify|normfr_mantissa|frshiftexp)$/;

/** The operands of every other operation, but for those that take two floats. */
const OPERANDS: Partial<Record<PrimitiveName, Operand[]>> = {
  "float64.of_uint63": ["int63"],
  "float64.ldshiftexp": ["float64", "int63"],
  "string.make": ["int63", "int63"],
  "string.length": ["string"],
  "string.get": ["string", "int63"],
  "string.sub": ["string", "int63", "int63"],
  "string.cat": ["string", "string"],
  "string.compare": ["string", "string"],
  "array.make": ["any", "int63", "any"],
  "array.get": ["any", "array", "int63"],
  "array.default": ["any", "array"],
  "array.set": ["any", "array", "int63", "any"],
  "array.copy": ["any", "array"],
  "array.length": ["any", "array"],
};

export function operandsOf(op: PrimitiveName): Operand[] {
  return OPERANDS[op] ?? (ON_ONE_FLOAT.test(op) ? ["float64"] : ["float64", "float64"]);
}

const isOn = <Type extends string>(type: Type, op: PrimitiveName): op is Extract<PrimitiveName, `${Type}.${string}`> =>
  op.startsWith(`${type}.`);

/** One call of such an axiom: `use` is the constant, with `bindings` for its levels. */
export class Operation {
  readonly #nodes: BuiltIns;

  constructor(
    private readonly terms: Terms,
    private readonly evaluate: (term: Term) => Work<Term>,
    private readonly use: Node,
    private readonly bindings: Binding[],
  ) {
    this.#nodes = terms.theory.builtIns ??= new Decoder(terms.theory, NONE).builtIns();
  }

  /** The value of the result, or `null` if an operand is not what the operation takes. */
  *compute(op: PrimitiveName, args: Term[]): Work<Term | null> {
    const operands = args.slice();
    for (const [at, operand] of [...operandsOf(op).entries()].reverse()) {
      if (operand === "any") continue;
      operands[at] = yield* this.#value(args[at]);
      const { node, args: own } = operands[at];
      const isArray = node.constant === this.#nodes.array.constant && own.length === 4;
      if (operand === "array" ? !isArray : node.kind !== operand || own.length > 0) return null;
    }
    this.terms.meter.spend(STEP);
    if (isOn("array", op)) return yield* this.#value(yield* this.#onArray(op, operands));
    const nodes = operands.map(({ node }) => node);
    if (op === "string.compare") this.terms.meter.spend(Math.min(nodes[0].text.length, nodes[1].text.length) >> 2);
    const result = isOn("string", op) ? computeString(op, nodes) : computeFloat(op, nodes[0].number, nodes[1]?.number);
    if (!Array.isArray(result)) return this.#literal(result);
    const [choice, ...fields] = result;
    const literals = fields.map((field) => this.#literal(field));
    return yield* this.#value(yield* this.#into(choice, literals));
  }

  *#onArray(op: Extract<PrimitiveName, `array.${string}`>, [type, first, second, element]: Term[]): Work<Term> {
    const array = (...fields: Term[]): Term => new Term("value", this.#nodes.array, NONE, fields.reverse());
    if (op === "array.make") {
      const length = Math.min(Number(first.node.number), MAX_ELEMENTS);
      const tree = this.#filled(length, second, new Map());
      return array(this.#literal({ int63: BigInt(length) }), yield* this.#into(0, [type]), second, tree);
    }
    const [length, , fallback, tree] = first.args.toReversed();
    if (op === "array.length") return length;
    if (op === "array.default") return fallback;
    if (op === "array.copy") return array(length, yield* this.#into(0, [type]), fallback, tree);
    const [count, index] = [Number(length.node.number), Number(second.node.number)];
    if (op === "array.get") return index < count ? yield* this.#get(tree, count, index) : fallback;
    const changed = index < count ? yield* this.#set(tree, count, index, element) : tree;
    return array(length, yield* this.#into(0, [type]), fallback, changed);
  }

  /** A tree of equal elements, in which subtrees of one size are shared. */
  #filled(count: number, element: Term, made: Map<number, Term>): Term {
    if (count <= 1) return element;
    if (!made.has(count)) {
      const [left, right] = [firstHalf(count), count - firstHalf(count)].map((n) => this.#filled(n, element, made));
      made.set(count, this.#join(left, right));
    }
    return made.get(count) as Term;
  }

  *#get(tree: Term, count: number, index: number): Work<Term> {
    if (count === 1) return tree;
    const [right, left] = (yield* this.#value(tree)).args;
    const half = firstHalf(count);
    return yield* index < half ? this.#get(left, half, index) : this.#get(right, count - half, index - half);
  }

  *#set(tree: Term, count: number, index: number, element: Term): Work<Term> {
    if (count === 1) return element;
    const [right, left] = (yield* this.#value(tree)).args;
    const half = firstHalf(count);
    if (index < half) return this.#join(yield* this.#set(left, half, index, element), right);
    return this.#join(left, yield* this.#set(right, count - half, index - half, element));
  }

  #join(left: Term, right: Term): Term {
    this.terms.meter.spend(2);
    return new Term("value", this.#nodes.halves, NONE, [right, left]);
  }

  *#value(term: Term): Work<Term> {
    return term.known ?? ((yield this.evaluate(term)) as Term);
  }

  #literal(literal: Literal): Term {
    if ("int63" in literal) return this.terms.literal(this.#nodes.int63, literal.int63);
    if ("float64" in literal) return this.terms.literal(this.#nodes.float64, literal.float64);
    this.terms.meter.spend(literal.string.length >> 2);
    return new Term("value", { ...this.#nodes.string, text: literal.string }, NONE);
  }

  /** A term of the axiom's `into`, applied to some fields. */
  *#into(choice: number, fields: Term[]): Work<Term> {
    const { terms, use } = this;
    const constant = use.constant as Constant;
    const into = (constant.code ?? (yield* decodeCode(terms.theory, constant))).results[choice];
    const head = terms.delay(into.node, yield* instantiate(terms, into, use, this.bindings));
    return terms.apply(head, fields.toReversed());
  }
}
