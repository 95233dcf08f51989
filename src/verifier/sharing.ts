/** What a reduction to a value does besides its rules: sharing equal calls, and noting the terms that it passes through. */
import type { Focus } from "./focus.js";
import { Term, type Terms } from "./terms.js";
import type { Work } from "./work.js";

/** When it has this many calls, the table starts again from those that are used again. */
const GENERATION = 2 ** 20;

/** The number of the whole term in hand, if that is a thunk, a call or a term without arguments. */
export function* identifyFocus(terms: Terms, focus: Focus): Work<number | null> {
  const { term, node, bindings, args, parts } = focus;
  if (term !== null) return args.length > 0 ? null : term.id || ((yield terms.identify(term)) as number);
  if (args.length > 0 && node.kind !== "lam") return null;
  terms.meter.spend(args.length + bindings.length);
  return (yield terms.identify(new Term("link", node, bindings, args.slice(), parts))) as number;
}

/** Equal thunks and equal calls are evaluated once, wherever they were made. */
export class Calls {
  #recent = new Map<number, Term>();
  #older = new Map<number, Term>();

  constructor(private readonly terms: Terms) {}

  /** Ends the reduction of `start` if the term in hand has been evaluated, and otherwise notes that `start` has its value. */
  *share(focus: Focus, start: Term): Work<void> {
    if (focus.term !== null ? focus.term.known !== null : !focus.isCall || !this.#isWholeCall(focus)) return;
    const id = yield* identifyFocus(this.terms, focus);
    if (id === null) return;
    focus.result = (this.#recent.get(id) ?? this.#older.get(id))?.known ?? null;
    this.#recent.set(id, focus.result ?? start);
    if (this.#recent.size >= GENERATION) [this.#older, this.#recent] = [this.#recent, new Map()];
  }

  /** Whether a λ has just the arguments that it takes. One that has more becomes a thunk of its own under the rest. */
  #isWholeCall(focus: Focus): boolean {
    const { node, bindings, args } = focus;
    let taken = 0;
    for (let body = node; body.kind === "lam" && taken < args.length; body = body.children[0].node) taken++;
    if (taken > 0 && taken < args.length) focus.term = new Term("thunk", node, bindings, args.splice(-taken));
    return taken > 0 && focus.term === null;
  }
}
