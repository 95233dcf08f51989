/** A stuck term plus a large numeral, taken apart by count: "Offsets" in docs/certificate-format.md. */
import type * as Wire from "../wire/index.js";
import { wordsOf } from "./arithmetic.js";
import { Decoder, type Node } from "./decode.js";
import { type Binding, isData, NONE, Term, type Terms } from "./terms.js";
import type { Constant } from "./theory.js";
import type { Work } from "./work.js";

const LARGE = 256n;

const typeOf = ({ node }: Term): string | undefined => node.constant?.data?.data;

/** Whether a value is the successor of a sum that these rules made. */
function isOffset(value: Term): boolean {
  return (
    isData(value) && value.args.length === 1 && value.args[0].isSum && typeOf(value) === typeOf(value.args[0].args[0])
  );
}

/** How many successors of that type a value is seen to begin with, without evaluating more. */
function countOf(value: Term, type: string | undefined): bigint {
  if (!isData(value) || typeOf(value) !== type) return 0n;
  if (value.node.kind === "nat") return value.node.number;
  return isOffset(value) ? value.args[0].args[0].node.number + 1n : BigInt(value.args.length);
}

/** `add base count`, where `add` is the head of a term and `like` is any numeral of its type. */
function sum(terms: Terms, add: Term, base: Term, like: Node, count: bigint): Term {
  if (count === 0n) return base;
  const made = new Term("thunk", add.node, add.bindings, [terms.literal(like, count), base]);
  made.isSum = true;
  return made;
}

/** Two values without the successors that both begin with. Null if there are none, or if neither has `least` of them. */
function withoutCommon(terms: Terms, values: Term[], type: string | undefined, least: bigint): Term[] | null {
  const [m, n] = values.map((value) => countOf(value, type));
  if (m === 0n || n === 0n || (m < least && n < least)) return null;
  terms.meter.spend(wordsOf(m) + wordsOf(n));
  const isFewer = m < n;
  const common = isFewer ? m : n;
  return values.map((value, side) => {
    const left = (side === 0 ? m : n) - common;
    if (value.node.kind === "nat") return terms.literal(value.node, left);
    const [field] = value.args;
    return common === 1n ? field : sum(terms, field, field.args[1], field.args[0].node, left);
  });
}

/** The one part of two values of which one is an offset, if the other begins with successors too. */
export function offsetParts(terms: Terms, values: Term[]): Term[] | null {
  const offset = values.find(isOffset);
  return offset === undefined ? null : withoutCommon(terms, values, typeOf(offset), 0n);
}

export class Offsets {
  /** Whether a native obeys its laws, by the number of the constant with its levels. */
  readonly #lawful = new Map<number, boolean>();
  readonly #zeros = new Map<string, Node>();

  constructor(
    private readonly terms: Terms,
    /** Whether computing shows two terms convertible. */
    private readonly holds: (left: Term, right: Term) => Work<boolean>,
  ) {}

  /**
   * A term that equals a native definition applied to `a` and `b`, which are not both numerals. `null` if it is to unfold.
   * `b` has been evaluated, and `second` is the numeral that it is, if any.
   */
  *apply(
    use: Node,
    bindings: Binding[],
    a: Term,
    b: Term,
    second: bigint | null,
    evaluate: (term: Term) => Work<Term>,
  ): Work<Term | null> {
    const { terms } = this;
    const { op, type } = (use.constant as Constant).native as Wire.Native;
    const right = b.known as Term;
    if (!["add", "sub", "ble", "beq"].includes(op) || countOf(right, type) === 0n) return null;
    if (second === null && (op === "sub" || (op === "add" && !isOffset(right)))) return null;
    const head = new Term("thunk", use, bindings);
    const zero = this.#zeros.get(type) ?? (yield* new Decoder(terms.theory, NONE).within({ nat: "0", type }, 0)).node;
    this.#zeros.set(type, zero);
    let result: Term | null;
    if (op === "add") result = this.#added(head, zero, a, right, second);
    else {
      const rest = withoutCommon(terms, [a.known ?? ((yield evaluate(a)) as Term), right], type, LARGE);
      result = rest && call(head, rest[0], rest[1]);
    }
    return result !== null && (yield* this.#obeysLaws(head, zero, op)) ? result : null;
  }

  #added(add: Term, zero: Node, a: Term, right: Term, second: bigint | null): Term | null {
    const type = zero.constant?.data?.data;
    let [base, count] = second === null ? [call(add, a, right.args[0].args[1]), countOf(right, type)] : [a, second];
    const left = second === null ? null : (a.known as Term);
    if (left !== null && isOffset(left) && typeOf(left) === type)
      [base, count] = [left.args[0].args[1], count + countOf(left, type)];
    if (count < LARGE) return null;
    this.terms.meter.spend(wordsOf(count));
    const offset = successor(zero, sum(this.terms, add, base, zero, count - 1n));
    offset.count = null;
    return offset;
  }

  *#obeysLaws(head: Term, zero: Node, op: string): Work<boolean> {
    const { terms } = this;
    const id = (yield terms.identify(new Term("value", head.node, head.bindings))) as number;
    if (this.#lawful.has(id)) return this.#lawful.get(id) === true;
    const [x, y, none, one] = [terms.fresh(), terms.fresh(), terms.literal(zero, 0n), terms.literal(zero, 1n)];
    const f = (a: Term, b: Term): Term => call(head, a, b);
    const next = (term: Term): Term => successor(zero, term);
    let laws = [[f(next(x), next(y)), f(x, y)]];
    if (op === "add")
      laws = [
        [f(x, none), x],
        [f(x, next(y)), next(f(x, y))],
      ];
    if (op === "sub")
      laws = [
        [f(next(x), one), f(x, none)],
        [f(x, next(y)), f(f(x, y), one)],
      ];
    let lawful = true;
    for (const [left, right] of laws) lawful &&= (yield this.holds(left, right)) as boolean;
    this.#lawful.set(id, lawful);
    return lawful;
  }
}

const call = ({ node, bindings }: Term, a: Term, b: Term): Term => new Term("thunk", node, bindings, [b, a]);
const successor = (numeral: Node, field: Term): Term => new Term("value", numeral.children[1].node, NONE, [field]);
