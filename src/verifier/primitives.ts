/** Constants that compute on literals: "Natives" in docs/certificate-format.md. */

import type * as Wire from "../wire/index.js";
import { INT63, native, wordsOf } from "./arithmetic.js";
import { decodeCode, instantiate } from "./code.js";
import type { Node } from "./decode.js";
import type { Offsets } from "./offsets.js";
import { Operation, operandsOf } from "./operations.js";
import { type Binding, isData, NONE, type Term, type Terms } from "./terms.js";
import type { Constant } from "./theory.js";
import { STEP, type Work } from "./work.js";

export class Primitives {
  /** Set if the certificate takes large offsets by count. */
  offsets: Offsets | null = null;

  constructor(
    private readonly terms: Terms,
    /** The `native` definitions that unfold like any other. */
    private readonly plain: Set<string>,
    private readonly evaluate: (term: Term) => Work<Term>,
  ) {}

  /** How many arguments a constant tests before it computes: 0 if it is no primitive. */
  operandCount({ name, role, native, int63, primitive }: Constant): number {
    if (primitive !== undefined) return operandsOf(primitive.op).length;
    if (int63 !== undefined) return INT63[int63.op].length;
    if (native === undefined || (role === "definition" && this.plain.has(name))) return 0;
    return native.op === "log2" ? 1 : 2;
  }

  /** The result of one use of a constant, or `null` if an operand is no number. `operands` has the last first. */
  *compute(use: Node, bindings: Binding[], operands: Term[]): Work<Term | null> {
    const { terms } = this;
    const constant = use.constant as Constant;
    if (constant.primitive !== undefined) {
      return yield* new Operation(terms, this.evaluate, use, bindings).compute(
        constant.primitive.op,
        operands.toReversed(),
      );
    }
    const numbers: bigint[] = [];
    for (const operand of operands) {
      const value = operand.known ?? ((yield this.evaluate(operand)) as Term);
      const isInt63 = value.node.kind === "int63" && value.args.length === 0;
      const number = constant.int63 ? isInt63 && value.node.number : yield* this.#count(value, constant.native?.type);
      if (typeof number !== "bigint") return yield* this.#byCount(use, bindings, operands, numbers[0] ?? null);
      numbers.unshift(number);
    }
    const { results } = constant.code ?? (yield* decodeCode(terms.theory, constant));
    terms.meter.spend(STEP);
    if (constant.int63 === undefined) {
      const result = yield* native((constant.native as Wire.Native).op, numbers, terms.meter);
      if (typeof result === "bigint") return terms.literal(results[0].node, result);
      return terms.delay(results[Number(result)].node, NONE);
    }
    const literal = (number: bigint): Term => terms.literal(results[0].node, BigInt.asUintN(63, number));
    const result = INT63[constant.int63.op](...numbers);
    if (typeof result === "bigint") return literal(result);
    const [choice, ...fields] = result;
    const into = results[1 + choice];
    const head = terms.delay(into.node, yield* instantiate(terms, into, use, bindings));
    return (yield this.evaluate(terms.apply(head, fields.map(literal).reverse()))) as Term;
  }

  /** The value of a native definition of which an operand is no numeral, if the rules for offsets give one. */
  *#byCount(use: Node, bindings: Binding[], [b, a]: Term[], second: bigint | null): Work<Term | null> {
    if (this.offsets === null || use.constant?.role !== "definition") return null;
    const equal = yield* this.offsets.apply(use, bindings, a, b, second, this.evaluate);
    return equal && (equal.known ?? ((yield this.evaluate(equal)) as Term));
  }

  /** The numeral of that type which a value is, or `null`. Each successor remembers its own. */
  *#count(first: Term, type: string | undefined): Work<bigint | null> {
    const successors: Term[] = [];
    let [value, count]: [Term, Term["count"]] = [first, undefined];
    while (count === undefined) {
      if (this.terms.meter.spend(1)) yield;
      if (!isData(value) || value.node.constant?.data?.data !== type) count = null;
      else if (value.node.kind === "nat") count = value.node.number;
      else if (value.args.length === 0) count = 0n;
      else if (value.count !== undefined) count = value.count;
      else {
        successors.push(value);
        value = value.args[0].known ?? ((yield this.evaluate(value.args[0])) as Term);
      }
    }
    for (const successor of successors.reverse()) {
      if (count !== null && this.terms.meter.spend(wordsOf(++count))) yield;
      successor.count = count;
    }
    return count;
  }
}
