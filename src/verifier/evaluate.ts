/** Call-by-need evaluation, by the tables under "Evaluation" in docs/certificates.md. */
import type * as Wire from "../wire/index.js";
import { INT63, native, wordsOf } from "./arithmetic.js";
import { Decoder, type Edge, type Node, type Open, VARIABLE } from "./decode.js";
import type { Level } from "./levels.js";
import { type Binding, isBuilt, isShared, NONE, Term, type Terms } from "./terms.js";
import type { Constant } from "./theory.js";
import { STEP, type Work } from "./work.js";

/** A term that was let go of is needed after all. */
export class Forgotten extends Error {}

export function isData({ node, args }: Term): boolean {
  return node.kind === "nat" ? args.length === 0 : node.kind === "const" && node.constant?.arity === args.length;
}

export function fieldCount({ data, arity }: Constant): number {
  return (arity as number) - (data?.params ?? 0);
}

export class Evaluator {
  /** Whether something got stuck in a way that the unfolding of a `native` definition can, though its operands are numerals. */
  suspect = false;

  constructor(
    private readonly terms: Terms,
    private readonly plain: Set<string>,
    private readonly ask: (left: Term, right: Term) => Work<boolean>,
  ) {}

  *value(term: Term): Work<Term> {
    let value = term.known ?? ((yield this.#reduce(term, true)) as Term);
    while (value.state === "link") {
      const next = yield* this.next(value);
      value = next.known ?? ((yield this.#reduce(next, true)) as Term);
    }
    return value;
  }

  *view(term: Term): Work<Term> {
    return term.state === "link" || term.value === term ? term : yield* this.next(term);
  }

  *next(term: Term): Work<Term> {
    return term.next ?? ((yield this.#reduce(term, false)) as Term);
  }

  /**
   * Reduces `start` to its value if `toValue`, and otherwise to its view or, if it is a link, to its next.
   * A `native` definition that lacks operands counts as a value here, so that its unfolding never stands for it.
   */
  *#reduce(start: Term, toValue: boolean, entry = STEP): Work<Term> {
    const { terms } = this;
    const { meter } = terms;
    // The term in hand is a head with `args`. The head is `term` if there is one, or else `node` with `bindings`.
    let term: Term | null = start;
    let { node, bindings, parts } = start;
    const args: Term[] = [];
    let passesLink = toValue || start.state === "link";
    let isCall = false;
    let isNoNumeral = false;
    let result: Term | null = null;

    while (result === null) {
      if (meter.spend(1)) yield;
      if (term !== null) {
        let head: Term | null = toValue ? term.known : term === start ? null : yield* this.view(term);
        if (head === null && args.length > 0) head = (yield this.#reduce(term, true)) as Term;
        if (head !== null && (args.length === 0 || head.state === "stuck")) {
          meter.spend(args.length && head.args.length);
          result = args.length ? new Term("stuck", head.node, head.bindings, args.concat(head.args), head.parts) : head;
          break;
        }
        if (head === null) {
          // In tail position a term has the value of `start`, so a loop through thunks needs no stack.
          if (term !== start) term.value = start;
          isNoNumeral ||= term.count === null;
          if (toValue && term.next !== null) {
            term = term.next;
            continue;
          }
          if (term.state === "forgotten") throw new Forgotten();
          if (!isBuilt(term.node)) meter.spend(term === start ? entry : 1);
          head = term;
        }
        ({ node, bindings, parts } = head);
        for (const arg of head.args) args.push(arg);
        meter.spend(head.args.length >> 3);
        if (toValue && head.state === "late") head.forget();
        term = null;
        isCall = true;
      }

      const constant = node.constant as Constant;
      const stopsAtLink = !passesLink && this.#isLink(node, args.length);
      if (stopsAtLink || (toValue && this.#lacksOperands(node, args.length))) {
        const eager = node.kind !== "const" && node.kind !== "fix";
        result = new Term(
          "link",
          node,
          bindings,
          args.slice(),
          eager ? (parts ?? terms.children(node, bindings)) : null,
        );
        if (this.#lacksOperands(node, args.length)) result.value = result;
        break;
      }
      passesLink = toValue;

      // Each rule leaves the new head in `edge` or `term`, or says what it is stuck on, or leaves a value as it is.
      let edge: Edge | null = null;
      let bound: Binding | undefined;
      let obstacle: Term | null = null;
      switch (node.kind) {
        case "var":
          term = bindings[0].to as Term;
          break;
        case "app":
          for (let at = node.children.length - 1; at > 0; at--) args.push(terms.child(node.children[at], bindings));
          edge = node.children[0];
          break;
        case "lam":
          if (args.length === 0) break;
          if (isCall) meter.spend(STEP);
          isCall = false;
          edge = node.children[0];
          bound = terms.bind(args.pop() as Term);
          break;
        case "erased":
          args.length = 0;
          break;
        case "pi":
          parts ??= terms.children(node, bindings);
          break;
        case "fix": {
          if (args.length <= node.on) break;
          const guard = args[args.length - 1 - node.on];
          const value = guard.known ?? ((yield this.#reduce(guard, true)) as Term);
          if (!isData(value)) obstacle = value;
          else edge = this.#unroll(node, bindings, args);
          isCall = true;
          break;
        }
        case "match":
        case "proj": {
          const subject: Term = parts?.[0] ?? terms.child(node.children[0], bindings);
          let index = 0;
          if (node.kind === "match" && constant.data?.eta) {
            for (let field = constant.data.ctors[0].fields - 1; field >= 0; field--) {
              args.push(terms.project(field, subject));
              if (meter.spend(1)) yield;
            }
          } else {
            const cost = node.children[0].node === VARIABLE ? STEP : 1;
            let value: Term = subject.known ?? ((yield this.#reduce(subject, true, cost)) as Term);
            while (value.node.kind === "cofix") value = (yield this.#reduce(this.#unrolled(value), true)) as Term;
            value = terms.asConstructor(value);
            const found = isData(value) ? (value.node.constant as Constant) : null;
            const fields = found === null ? 0 : fieldCount(found);
            if (node.kind === "proj") {
              if (value.node.kind === "erased") term = value;
              else if (found?.data?.ctors.length === 1 && node.index < fields)
                term = value.args[fields - 1 - node.index];
              else obstacle = value;
              break;
            }
            if (found === null || found.data !== constant.data) {
              obstacle = value;
              break;
            }
            for (let at = 0; at < fields; at++) args.push(value.args[at]);
            meter.spend(fields >> 3);
            index = found.index as number;
          }
          if (parts === null) edge = node.children[1 + index];
          else term = parts[1 + index];
          break;
        }
        case "when":
          parts ??= terms.children(node, bindings);
          if (yield this.ask(parts[0], parts[1])) term = parts[2];
          else {
            this.suspect = true;
            result = new Term("stuck", node, bindings, args.slice(), parts);
          }
          break;
        case "const": {
          const operands = this.#operands(constant);
          if (operands > 0 && args.length >= operands) {
            term = yield* this.#primitive(node, bindings, args.slice(-operands));
            if (term !== null) {
              args.length -= operands;
              break;
            }
            isNoNumeral ||= constant.native?.op === "add" && args.length === operands;
          }
          if (constant.role === "definition") {
            const body = (constant.code ?? (yield* this.#decode(constant))).body as Open;
            bindings = body.free.length === 0 ? NONE : yield* this.#instantiate(body, node, bindings);
            node = body.node;
            parts = null;
            isCall = true;
            if (isShared(node)) term = terms.delay(node, bindings);
            continue;
          }
          if (constant.role === "axiom" && args.length >= Math.max(operands, 1)) {
            this.suspect = true;
            result = new Term("stuck", node, bindings, args.slice());
          }
          break;
        }
      }

      if (edge !== null) {
        node = edge.node;
        bindings = terms.select(edge, bindings, bound);
        parts = null;
        if (isShared(node)) term = terms.delay(node, bindings);
      } else if (obstacle !== null) {
        this.suspect ||= obstacle.node.kind === "erased" || obstacle.node.constant?.role === "axiom";
        const own = node.kind === "fix" ? null : (parts ?? terms.children(node, bindings)).with(0, obstacle);
        result = new Term("stuck", node, bindings, args.slice(), own);
      } else if (term === null) result ??= new Term("value", node, bindings, args.length ? args.slice() : NONE, parts);
    }

    if (isNoNumeral) result.count = null;
    if (toValue) start.value = result;
    else start.next = result;
    return result;
  }

  /** How many arguments a constant tests before it computes: 0 if it is no primitive. */
  #operands({ name, role, native, int63 }: Constant): number {
    if (int63 !== undefined) return INT63[int63.op].length;
    if (native === undefined || (role === "definition" && this.plain.has(name))) return 0;
    return native.op === "log2" ? 1 : 2;
  }

  #lacksOperands({ kind, constant }: Node, args: number): boolean {
    return kind === "const" && constant?.role === "definition" && args < this.#operands(constant);
  }

  #isLink({ kind, constant, on }: Node, args: number): boolean {
    if (kind === "const") {
      const operands = this.#operands(constant as Constant);
      return constant?.role === "definition" || (operands > 0 && args >= operands);
    }
    return (
      kind === "proj" || kind === "when" || (kind === "fix" && args > on) || (kind === "match" && !constant?.data?.eta)
    );
  }

  /** Puts the members of a `fix` or `cofix` before the arguments, and gives the picked body. */
  #unroll({ members, children, index }: Node, bindings: Binding[], args: Term[]): Edge {
    for (let at = members.length - 1; at >= 0; at--) args.push(new Term("value", members[at], bindings));
    return children[index];
  }

  #unrolled({ node, bindings, args }: Term): Term {
    const all = args.slice();
    return this.terms.apply(this.terms.child(this.#unroll(node, bindings, all), bindings), all);
  }

  *#decode(constant: Constant): Work<NonNullable<Constant["code"]>> {
    const { value, native, int63 } = constant;
    const decoder = new Decoder(this.terms.theory, constant.terms);
    let sources: Wire.Term[] = int63 ? [{ int63: "0" }, ...(int63.into ?? [])] : [];
    if (native)
      sources =
        "true" in native ? [{ const: native.false }, { const: native.true }] : [{ nat: "0", type: native.type }];
    const results: Open[] = [];
    for (const source of sources) results.push(yield* decoder.within(source, 0));
    constant.code = { body: value && (yield* decoder.within(value, 0)), results };
    return constant.code;
  }

  /** The bindings of a constant's code, at the levels of one use of it. */
  *#instantiate(code: Open, use: Node, bindings: Binding[]): Work<Binding[]> {
    const levels = yield* this.terms.levelsOf(use, bindings);
    const names = (use.constant as Constant).levels;
    this.terms.meter.spend(code.free.length);
    return this.terms.close(code, NONE, new Map<string, Level>(names.map((name, at) => [name, levels[at]])));
  }

  /** The result of a `native` or `int63` constant, or `null` if an operand is no number. `operands` has the last first. */
  *#primitive(use: Node, bindings: Binding[], operands: Term[]): Work<Term | null> {
    const { terms } = this;
    const constant = use.constant as Constant;
    const numbers: bigint[] = [];
    for (const operand of operands) {
      const value = operand.known ?? ((yield this.#reduce(operand, true)) as Term);
      const isInt63 = value.node.kind === "int63" && value.args.length === 0;
      const number = constant.int63 ? isInt63 && value.node.number : yield* this.#count(value, constant.native?.type);
      if (typeof number !== "bigint") return null;
      numbers.unshift(number);
    }
    const { results } = constant.code ?? (yield* this.#decode(constant));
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
    const head = terms.delay(into.node, yield* this.#instantiate(into, use, bindings));
    return (yield this.#reduce(terms.apply(head, fields.map(literal).reverse()), true)) as Term;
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
        value = value.args[0].known ?? ((yield this.#reduce(value.args[0], true)) as Term);
      }
    }
    for (const successor of successors.reverse()) {
      if (count !== null && this.terms.meter.spend(wordsOf(++count))) yield;
      successor.count = count;
    }
    return count;
  }
}
