/** The term that a reduction has in hand. */
import type { Edge, Node } from "./decode.js";
import { type Binding, isShared, NONE, Term, type Terms } from "./terms.js";

/**
 * A head applied to `args`. The head is `term` until that is entered, and then `node` with `bindings`. A rule either
 * gives the focus a new head, or ends the reduction by giving it a `result`.
 */
export class Focus {
  term: Term | null;
  node: Node;
  bindings: Binding[];
  /** The parts of the head, where they have been made. */
  parts: Term[] | null;
  /** The last first. */
  readonly args: Term[] = [];
  /** Whether a λ that takes an argument now is a call, which costs a step, and not a case or `let` applied on the spot. */
  isCall = false;
  /** Whether the result is known not to be a numeral. */
  isNoNumeral = false;
  result: Term | null = null;

  constructor(
    private readonly terms: Terms,
    start: Term,
  ) {
    this.term = start;
    this.node = start.node;
    this.bindings = start.bindings;
    this.parts = start.parts;
  }

  /** Goes on with the head of a term, and puts that term's arguments before those in hand. */
  unpack({ node, bindings, parts, args }: Term): void {
    this.term = null;
    this.node = node;
    this.bindings = bindings;
    this.parts = parts;
    this.isCall = true;
    for (const arg of args) this.args.push(arg);
    this.terms.meter.spend(args.length >> 3);
  }

  /** Goes on with a node. One that is shared is reached through its thunk, so that it is evaluated once. */
  moveTo(node: Node, bindings: Binding[]): void {
    this.node = node;
    this.bindings = bindings;
    this.parts = null;
    if (isShared(node)) this.term = this.terms.delay(node, bindings);
  }

  /** Goes on with a child of the head. `bound` is the argument, if the head is a λ. */
  descend(edge: Edge, bound?: Binding): void {
    this.moveTo(edge.node, this.terms.select(edge, this.bindings, bound));
  }

  /** The parts of the head, made now if they have not been. */
  makeParts(): Term[] {
    this.parts ??= this.terms.children(this.node, this.bindings);
    return this.parts;
  }

  /** Ends the reduction with the term in hand. */
  endAs(state: "value" | "stuck" | "link"): Term {
    this.result = new Term(state, this.node, this.bindings, this.args.length ? this.args.slice() : NONE, this.parts);
    return this.result;
  }
}
