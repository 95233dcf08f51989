/**
 * Call-by-need evaluation, by the tables under "Evaluation" in docs/certificate-format.md.
 *
 * `#reduce` is the loop, `#applyRule` picks the rule for the head in hand, and each rule is a method of its own.
 * `#enter` is all that concerns sharing. What is given to the meter bears on budgets only, never on a verdict.
 */
import { decodeCode, instantiate } from "./code.js";
import { type Edge, type Node, type Open, VARIABLE } from "./decode.js";
import { Focus } from "./focus.js";
import type { Offsets } from "./offsets.js";
import { Primitives } from "./primitives.js";
import { Calls, identifyFocus } from "./sharing.js";
import { type Binding, isBuilt, isData, NONE, Term, type Terms } from "./terms.js";
import { type Constant, fieldCount } from "./theory.js";
import { STEP, type Work } from "./work.js";

/** A term that was let go of is needed after all. */
export class Forgotten extends Error {}

export class Evaluator {
  /** Whether something got stuck in a way that the unfolding of a `native` definition can, though its operands are numerals. */
  suspect = false;
  readonly #primitives: Primitives;
  #calls: Calls | null = null;

  constructor(
    private readonly terms: Terms,
    plain: Set<string>,
    private readonly ask: (left: Term, right: Term) => Work<boolean>,
  ) {
    this.#primitives = new Primitives(terms, plain, (term) => this.#reduce(term, true));
  }

  shareCalls(): void {
    this.#calls = new Calls(this.terms);
  }

  countBy(offsets: Offsets): void {
    this.#primitives.offsets = offsets;
  }

  /** Evaluates a term, and tells `passes` the number of each term that it becomes on the way. */
  watch(term: Term, passes: (id: number) => void): Work<Term> {
    return this.#reduce(this.terms.apply(term, NONE), true, STEP, passes);
  }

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
   * `entryCost` is what entering `start` is charged.
   */
  *#reduce(start: Term, toValue: boolean, entryCost = STEP, passes?: (id: number) => void): Work<Term> {
    const focus = new Focus(this.terms, start);
    let passesLink = toValue || start.state === "link";
    while (focus.result === null) {
      if (this.terms.meter.spend(1)) yield;
      if (passes !== undefined) {
        const id = yield* identifyFocus(this.terms, focus);
        if (id !== null) passes(id);
        yield;
      }
      if (toValue && this.#calls !== null) yield* this.#calls.share(focus, start);
      if (focus.result !== null) break;
      if (focus.term !== null) {
        const { term } = focus;
        let reduced = toValue ? term.known : term === start ? null : yield* this.view(term);
        // A function is evaluated apart from its arguments, so that other calls share its value.
        if (reduced === null && focus.args.length > 0) reduced = (yield this.#reduce(term, true)) as Term;
        if (reduced === null) this.#enter(focus, start, toValue, entryCost);
        else this.#reuse(focus, reduced);
        // A call that has just been unpacked is looked up before it is made.
        if (focus.term !== null || (this.#calls !== null && toValue && reduced !== null)) continue;
      }
      this.terms.observer.entered?.(focus.node);
      if ((!passesLink && this.#isLink(focus)) || (toValue && this.#lacksOperands(focus))) this.#endAtLink(focus);
      else {
        passesLink = toValue;
        const rest = this.#applyRule(focus);
        if (rest !== undefined) yield* rest;
      }
    }
    if (focus.isNoNumeral) focus.result.count = null;
    if (toValue) start.value = focus.result;
    else start.next = focus.result;
    return focus.result;
  }

  /** Goes into a term that has not been reduced, or skips to its next link if that is known. */
  #enter(focus: Focus, start: Term, toValue: boolean, entryCost: number): void {
    const term = focus.term as Term;
    this.terms.observer.forced?.(term);
    // In tail position a term has the value of `start`, so a loop through thunks needs no stack.
    if (term !== start) term.value = start;
    focus.isNoNumeral ||= term.count === null;
    if (toValue && term.next !== null) {
      focus.term = term.next;
      return;
    }
    if (term.state === "forgotten") throw new Forgotten();
    if (!isBuilt(term.node)) this.terms.meter.spend(term === start ? entryCost : 1);
    focus.unpack(term);
    if (toValue && term.state === "late") term.forget();
  }

  /** Goes on with the value or view of the head. A stuck value stays stuck under more arguments. */
  #reuse(focus: Focus, head: Term): void {
    if (focus.args.length === 0) focus.result = head;
    else if (head.state === "stuck") {
      this.terms.meter.spend(head.args.length);
      focus.result = new Term("stuck", head.node, head.bindings, focus.args.concat(head.args), head.parts);
    } else focus.unpack(head);
  }

  #isLink({ node: { kind, constant, on }, args }: Focus): boolean {
    if (kind === "const") {
      const operands = this.#primitives.operandCount(constant as Constant);
      return constant?.role === "definition" || (operands > 0 && args.length >= operands);
    }
    if (kind === "fix") return args.length > on;
    return kind === "proj" || kind === "when" || (kind === "match" && !constant?.data?.eta);
  }

  #lacksOperands({ node: { kind, constant }, args }: Focus): boolean {
    return kind === "const" && constant?.role === "definition" && args.length < this.#primitives.operandCount(constant);
  }

  #endAtLink(focus: Focus): void {
    if (focus.node.kind !== "const" && focus.node.kind !== "fix") focus.makeParts();
    const link = focus.endAs("link");
    if (this.#lacksOperands(focus)) link.value = link;
  }

  /** Applies the rule for the head. A rule that has to evaluate something returns that work. */
  #applyRule(focus: Focus): Work<void> | void {
    const { node, args } = focus;
    switch (node.kind) {
      case "var":
        focus.term = focus.bindings[0].to as Term;
        return;
      case "app":
        return this.#application(focus);
      case "lam":
        if (args.length > 0) return this.#beta(focus);
        break;
      case "fix":
        if (args.length > node.on) return this.#fix(focus);
        break;
      case "match":
        return node.constant?.data?.eta ? this.#matchByEta(focus) : this.#match(focus);
      case "proj":
        return this.#projection(focus);
      case "when":
        return this.#when(focus);
      case "const":
        if (node.constant?.role === "definition" || node.constant?.role === "axiom") return this.#constant(focus);
        break;
      case "erased":
        args.length = 0;
        break;
      case "pi":
        focus.makeParts();
        break;
    }
    focus.endAs("value");
  }

  /** Nested applications are one head with all their arguments. */
  #application(focus: Focus): void {
    const { children } = focus.node;
    for (let at = children.length - 1; at > 0; at--) focus.args.push(this.terms.child(children[at], focus.bindings));
    focus.descend(children[0]);
  }

  /** β: `(λ. b) a` is `b[a]`. */
  #beta(focus: Focus): void {
    if (focus.isCall) this.terms.meter.spend(STEP);
    focus.isCall = false;
    focus.descend(focus.node.children[0], this.terms.bind(focus.args.pop() as Term));
  }

  /** ι for `fix`: it unfolds if its argument `on` is data. */
  *#fix(focus: Focus): Work<void> {
    const { node, bindings, args } = focus;
    const argument = args[args.length - 1 - node.on];
    const value = argument.known ?? ((yield this.#reduce(argument, true)) as Term);
    this.terms.observer.inspected?.(value);
    focus.isCall = true;
    if (isData(value)) focus.descend(unroll(node, bindings, args));
    else this.#endStuckOn(focus, value);
  }

  /** ι for `match`: on data of its type, it is that constructor's case applied to the fields. */
  *#match(focus: Focus): Work<void> {
    const value = yield* this.#expose(focus);
    const found = isData(value) ? (value.node.constant as Constant) : null;
    if (found === null || found.data !== focus.node.constant?.data) return this.#endStuckOn(focus, value);
    const fields = fieldCount(found);
    for (let at = 0; at < fields; at++) focus.args.push(value.args[at]);
    this.terms.meter.spend(fields >> 3);
    takeCase(focus, found.index as number);
  }

  /** A `match` on an `eta` type is its case applied to the projections of the subject, which is not evaluated. */
  *#matchByEta(focus: Focus): Work<void> {
    const subject = this.#subjectOf(focus);
    for (let field = (focus.node.constant?.data?.ctors[0].fields ?? 0) - 1; field >= 0; field--) {
      focus.args.push(this.terms.project(field, subject));
      if (this.terms.meter.spend(1)) yield;
    }
    takeCase(focus, 0);
  }

  /** ι for `proj`: on data of a type with one constructor it is that field, and on `erased` it is `erased`. */
  *#projection(focus: Focus): Work<void> {
    const value = yield* this.#expose(focus);
    const found = isData(value) ? (value.node.constant as Constant) : null;
    const fields = found?.data?.ctors.length === 1 ? fieldCount(found) : 0;
    if (value.node.kind === "erased") focus.term = value;
    else if (focus.node.index < fields) focus.term = value.args[fields - 1 - focus.node.index];
    else this.#endStuckOn(focus, value);
  }

  /** ι for `when`: it is its `then` if its pair is convertible. */
  *#when(focus: Focus): Work<void> {
    const [left, right, then] = focus.makeParts();
    if (yield this.ask(left, right)) focus.term = then;
    else {
      this.suspect = true;
      focus.endAs("stuck");
    }
  }

  /** A primitive computes if its operands allow it. Otherwise a definition unfolds (δ), and an axiom stays. */
  *#constant(focus: Focus): Work<void> {
    const { node, bindings, args } = focus;
    const constant = node.constant as Constant;
    const operands = this.#primitives.operandCount(constant);
    if (operands > 0 && args.length >= operands) {
      focus.term = yield* this.#primitives.compute(node, bindings, args.slice(-operands));
      if (focus.term !== null) {
        this.terms.observer.computed?.(constant, args.slice(-operands), focus.term);
        args.length -= operands;
        return;
      }
      focus.isNoNumeral ||= constant.native?.op === "add" && args.length === operands;
    }
    if (constant.role === "definition") {
      const body = (constant.code ?? (yield* decodeCode(this.terms.theory, constant))).body as Open;
      this.terms.observer.unfolded?.(constant);
      focus.moveTo(body.node, body.free.length === 0 ? NONE : yield* instantiate(this.terms, body, node, bindings));
      focus.isCall = true;
    } else if (args.length >= Math.max(operands, 1)) {
      this.suspect = true;
      focus.endAs("stuck");
    } else focus.endAs("value");
  }

  #subjectOf({ node, bindings, parts }: Focus): Term {
    return parts?.[0] ?? this.terms.child(node.children[0], bindings);
  }

  /** The value of the subject of a `match` or `proj`, with a `cofix` unrolled and a numeral shown as a constructor. */
  *#expose(focus: Focus): Work<Term> {
    const { terms } = this;
    const subject = this.#subjectOf(focus);
    const entryCost = focus.node.children[0].node === VARIABLE ? STEP : 1;
    let value = subject.known ?? ((yield this.#reduce(subject, true, entryCost)) as Term);
    while (value.node.kind === "cofix") {
      const args = value.args.slice();
      const body = terms.child(unroll(value.node, value.bindings, args), value.bindings);
      value = (yield this.#reduce(terms.apply(body, args), true)) as Term;
    }
    terms.observer.inspected?.(value);
    return terms.asConstructor(value);
  }

  /** Ends with a `fix`, `match` or `proj` that cannot reduce. The last two take the obstacle as their subject. */
  #endStuckOn(focus: Focus, obstacle: Term): void {
    this.suspect ||= obstacle.node.kind === "erased" || obstacle.node.constant?.role === "axiom";
    if (focus.node.kind !== "fix") focus.parts = focus.makeParts().with(0, obstacle);
    focus.endAs("stuck");
  }
}

/** Puts the members of a `fix` or `cofix` before the arguments, and gives the picked body. */
function unroll({ members, children, index }: Node, bindings: Binding[], args: Term[]): Edge {
  for (let at = members.length - 1; at >= 0; at--) args.push(new Term("value", members[at], bindings));
  return children[index];
}

function takeCase(focus: Focus, index: number): void {
  if (focus.parts === null) focus.descend(focus.node.children[1 + index]);
  else focus.term = focus.parts[1 + index];
}
