/**
 * What a replay of the winning path made use of. Whatever it did not use can be a variable, and the goal still holds.
 *
 * Closed terms are told apart by their content, not by their place, because a replay finds equal terms to be the same
 * wherever they come from. So a term that is used anywhere counts as used everywhere.
 */
import type { Node } from "../../verifier/decode.js";
import type { Observer } from "../../verifier/observer.js";
import { isBuilt, type Term } from "../../verifier/terms.js";
import type { Constant } from "../../verifier/theory.js";

/** Consecutive numerals, each of which but the lowest had a successor taken off. */
interface NumeralRun {
  lowest: bigint;
  highest: bigint;
  /** Null until it is asked for. */
  isUsed: boolean | null;
}

/** The number of a numeral, or the successors of an offset, which is a stuck term plus a large numeral. Else null. */
function countOf({ node, args }: Term): bigint | null {
  if (node.kind === "nat") return node.number;
  return args.length === 1 && args[0].isSum && node.constant?.role === "constructor"
    ? args[0].args[0].node.number + 1n
    : null;
}

export class Usage implements Observer {
  /** The definitions that were replaced by their bodies. */
  readonly definitions = new Set<Constant>();
  private readonly primitives = new Set<Constant>();
  /** The shapes of the closed terms that came to the head. */
  private readonly shapes = new Set<number>();
  /** How often each function came to the head. A definition is unfolded once, and its calls share the function. */
  private readonly functions = new Map<Node | undefined, number>();
  private readonly thunks = new Map<number, Term>();
  private readonly results = new WeakSet<Term>();
  /** The numerals that were seen to be zero or a successor, and those that must stay literals. */
  private readonly opened = new Set<bigint>();
  private readonly literals = new Set<bigint>();
  private readonly runs = new Map<bigint, NumeralRun>();
  /** A closed constructor term gets its value without being entered. These three find out whether that was used. */
  private readonly built = new Map<Term, number>();
  private readonly numberedData: Term[] = [];
  private readonly inspectedData = new WeakSet<Term>();

  forced(term: Term): void {
    if (term.node.closed && term.args.length === 0) this.thunks.set(term.node.shape, term);
  }

  entered(node: Node): void {
    if (node.closed) this.shapes.add(node.shape);
    if (node.kind === "lam" || node.kind === "fix") this.functions.set(node, (this.functions.get(node) ?? 0) + 1);
  }

  inspected(value: Term): void {
    const count = countOf(value);
    if (count === null) this.inspectedData.add(value);
    else this.opened.add(count);
  }

  compared(left: Term, right: Term): void {
    const counts = [countOf(left), countOf(right)];
    if (counts.includes(null)) for (const value of [left, right]) this.inspected(value);
    // Unequal counts cancel each other, which only literals can do.
    else if (counts[0] !== counts[1]) for (const count of counts) this.keepLiteral(count as bigint);
  }

  identified(term: Term): void {
    const { node, value } = term;
    if (node.constant?.role === "constructor") this.numberedData.push(term);
    else if (node.closed && isBuilt(node) && value !== null) this.built.set(value, node.shape);
  }

  unfolded(definition: Constant): void {
    this.definitions.add(definition);
  }

  computed(primitive: Constant, operands: Term[], result: Term): void {
    this.primitives.add(primitive);
    this.results.add(result);
    // Adding a literal to a stuck term only notes how many successors there are. It takes none off.
    if (result.args[0]?.isSum && countOf(result) === operands[0].known?.node.number) return;
    for (const term of [...operands, result]) {
      let value = term.known;
      // An operand may be successors on a literal. Each is walked once, however many operations it is given to.
      for (
        ;
        value?.args.length === 1 && countOf(value) === null && !this.inspectedData.has(value);
        value = value.args[0].known
      ) {
        this.inspectedData.add(value);
      }
      if (value !== null) this.inspectedData.add(value);
      const count = value && countOf(value);
      if (count !== null) this.keepLiteral(count);
    }
  }

  /** Call it once the replay is over. A constructor term was used if it has the id of data that was made another way. */
  close(): void {
    const origins = new Map<number, number | undefined>();
    for (const value of this.numberedData) {
      const shape = this.built.get(value);
      origins.set(value.id, origins.has(value.id) && origins.get(value.id) !== shape ? undefined : shape);
    }
    for (const [value, shape] of this.built) {
      if (this.inspectedData.has(value) || origins.get(value.id) !== shape) this.shapes.add(shape);
    }
  }

  /** Whether a closed term that is no numeral was used. A constant is used when it computes, not when it is compared. */
  uses({ kind, constant, shape }: Node): boolean {
    if (kind !== "const") return this.shapes.has(shape);
    return this.definitions.has(constant as Constant) || this.primitives.has(constant as Constant);
  }

  /** About how often a definition was called, if its body is a function. */
  calls({ code }: Constant): number {
    return this.functions.get(code?.body?.node) ?? 0;
  }

  /** The numeral that native operations computed as the value of a closed term, if they did. */
  computedNumeral({ shape }: Node): Node | null {
    const value = this.thunks.get(shape)?.known;
    return value?.node.kind === "nat" && this.results.has(value) ? value.node : null;
  }

  /** Whether every successor was taken off a numeral. */
  isCountedToZero(numeral: bigint): boolean {
    return this.runOf(numeral).lowest === 0n;
  }

  /** Says that a numeral cannot be written over a variable. */
  keepLiteral(numeral: bigint): void {
    this.literals.add(numeral);
  }

  /**
   * What is left of a numeral under the successors that were taken off, or null if all of it was used. Numerals that
   * were counted down into each other have one base, so they keep their distance when that becomes a variable.
   */
  baseOf(numeral: bigint): bigint | null {
    const run = this.runOf(numeral);
    if (run.isUsed === null) {
      run.isUsed = this.opened.has(run.lowest);
      for (let each = run.lowest; each <= run.highest; each++) run.isUsed ||= this.literals.has(each);
    }
    return run.isUsed ? null : run.lowest;
  }

  private runOf(numeral: bigint): NumeralRun {
    let run = this.runs.get(numeral);
    if (run === undefined) {
      run = { lowest: numeral, highest: numeral, isUsed: null };
      while (run.lowest > 0n && this.opened.has(run.lowest)) run.lowest--;
      while (this.opened.has(run.highest + 1n)) run.highest++;
      for (let each = run.lowest; each <= run.highest; each++) this.runs.set(each, run);
    }
    return run;
  }
}
