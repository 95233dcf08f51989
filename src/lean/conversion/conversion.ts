/**
 * Lean's conversion, on the kernel's glued values. It unfolds in the order of Lean's kernel, for which libraries are tuned.
 *
 * The two sides always have one type, and are never proofs: a proof is skipped where it is an argument or a field. The kernel's
 * functions have no domains, so that type is passed down, to be worked out if a variable's type is ever asked for.
 */
import { argumentsOf, type Cell, isValue, Kind, slots } from "../../kernel/evaluation/cell.js";
import { predecessor } from "../../kernel/evaluation/numeral.js";
import { offsetParts } from "../../kernel/evaluation/offset.js";
import { baseOf, isFunction } from "../../kernel/rules/rules.js";
import { same } from "../../kernel/rules/same.js";
import type { Constructor } from "../../kernel/syntax/constant.js";
import { Declined } from "../errors.js";
import { ABBREVIATION, isStructure, LAST_TO_UNFOLD } from "../export/declarations.js";
import { entryOf, type Unfoldable } from "../theory/constants.js";
import { argumentsOfAny, type Evaluator, instantiate, type Supervisor } from "./evaluator.js";
import { type Budget, Overseer, type Pair, Won } from "./overseer.js";
import { type Expected, fresh, type Typing, UNKNOWN } from "./typing.js";

/** A pair that took fewer steps is not remembered. */
const WORTH_REMEMBERING = 24;
/** The pairs that a look for two equal terms may visit before they are unfolded instead. */
const GLANCE = 96;
/** After this many links the rest of both chains is evaluated at full speed. */
const WALKED_LINKS = 20_000;

/** Two values that differ, and the move from them to the `inner` two, if the difference lies deeper. */
export interface Difference {
  readonly x: Cell;
  readonly y: Cell;
  readonly move: { argument: number } | { variable: Cell } | "domain" | "subject" | "type" | null;
  readonly inner: Difference | null;
}

interface Remembered {
  readonly difference: Difference | null;
  /** For two functions, their type. One λ can have several, and be equal to another at only some. */
  readonly type: Expected | null;
}

/** Two functions on one variable. */
interface Opening {
  readonly other: Cell;
  readonly domain: Expected;
  readonly variable: Cell;
  readonly a: Cell;
  readonly b: Cell;
}

export class Conversion implements Supervisor {
  /** In sliced work, the pairs that a race has found equal between two slices. */
  readonly won: Pair[] = [];
  /** In sliced work, the functions that were being compared when a slice ended. */
  private readonly openings = new Map<Cell, Opening>();
  readonly overseer: Overseer;
  /** Why the last comparison that failed did so. */
  difference: Difference | null = null;
  private readonly memo = new Map<Cell, Map<Cell, Remembered>>();
  /** The comparison that has just ended was of two functions. */
  private opened = false;

  constructor(
    private readonly evaluator: Evaluator,
    private readonly typing: Typing,
    budget: Budget,
  ) {
    this.overseer = new Overseer(evaluator, budget);
    evaluator.supervisor = this;
  }

  answer(a: Cell, b: Cell): boolean {
    const { evaluator, typing } = this;
    const gated = evaluator.view(a);
    const { constant } = baseOf(gated).head;
    const { gate, guard } = evaluator.theory.recursors;
    if (constant !== gate) return constant === guard || this.equal(a, b);
    const expansion = evaluator.whnf(argumentsOf(evaluator.view(b))[0]);
    return !typing.isProposition(typing.of(expansion)) || evaluator.whnf(gated.b as Cell).head.kind === Kind.Data;
  }

  endTurn(overflowed: boolean): void {
    this.overseer.endTurn(overflowed);
  }

  /** `type` may be left out for two types. */
  equal(a: Cell, b: Cell, type: Expected = UNKNOWN): boolean {
    if (same(a, b) || (this.won.length > 0 && this.won.some(([x, y]) => same(a, x) && same(b, y)))) return true;
    const { evaluator, overseer } = this;
    const known = this.memo.get(a)?.get(b);
    if (known !== undefined && (known.type === null || this.isOneType(known.type(), type()))) {
      this.difference = known.difference;
      return known.difference === null;
    }
    const start = evaluator.now;
    const depth = overseer.enter(a, b, start);
    let holds: boolean;
    try {
      evaluator.step();
      holds = this.compare(evaluator.view(a), evaluator.view(b), type);
    } catch (error) {
      if (!(error instanceof Won && error.depth === depth)) throw error;
      holds = true;
    } finally {
      overseer.leave(depth);
    }
    if (evaluator.now - start >= WORTH_REMEMBERING) {
      if (!this.memo.has(a)) this.memo.set(a, new Map());
      this.memo.get(a)?.set(b, { difference: holds ? null : this.difference, type: this.opened ? type : null });
    }
    this.opened = false;
    return holds;
  }

  private readonly equalTypes = (a: Cell, b: Cell): boolean => this.equal(a, b);

  private isOneType(a: Cell | null, b: Cell | null): boolean {
    return a !== null && b !== null && this.equal(a, b);
  }

  /** Whether two terms are the same but for β and ζ. Nothing is unfolded, so two verbatim terms must be spelt alike. */
  identical(a: Cell, b: Cell): boolean {
    return this.alike(a, b, { pairs: Number.POSITIVE_INFINITY });
  }

  /** The same, as far as a short look can tell. */
  private resemble(a: Cell, b: Cell): boolean {
    return this.alike(a, b, { pairs: GLANCE });
  }

  private alike(a: Cell, b: Cell, glance: { pairs: number }): boolean {
    if (same(a, b)) return true;
    if (--glance.pairs < 0) return false;
    const { evaluator } = this;
    evaluator.step();
    const x = evaluator.folded(evaluator.view(a));
    const y = evaluator.folded(evaluator.view(b));
    const base = baseOf(x);
    const other = baseOf(y);
    if (isFunction(x) && isFunction(y)) {
      const variable = fresh(UNKNOWN);
      return this.alike(instantiate(x, variable), instantiate(y, variable), glance);
    }
    if (base.head !== other.head) return false;
    if (base.head.kind === Kind.Pi)
      return this.alike(x.a as Cell, y.a as Cell, glance) && this.alike(x.b as Cell, y.b as Cell, glance);
    if (
      isProjection(base)
        ? !this.alike(base.a as Cell, other.a as Cell, glance)
        : base.head.kind !== Kind.Data && !same(base, other)
    )
      return false;
    const xs = argumentsOfAny(x);
    const ys = argumentsOfAny(y);
    if (xs.length !== ys.length) return false;
    for (let i = xs.length - 1; i >= 0; i--) {
      if (!this.alike(xs[i], ys[i], glance)) return false;
    }
    return true;
  }

  private compare(left: Cell, right: Cell, type: Expected): boolean {
    const { evaluator } = this;
    let x = left;
    let y = right;
    for (let links = 0; ; links++) {
      if (same(x, y)) return true;
      if (isRecursorCall(x) && baseOf(x).head === baseOf(y).head && this.resemble(x, y)) return true;
      const [before, other] = [x, y];
      x = evaluator.core(x);
      y = evaluator.core(y);
      // A recursor that lacks arguments is shown as stuck, and may not be once it has another.
      if (isFunction(x) || isFunction(y))
        return this.functions(isFunction(x) ? x : before, isFunction(y) ? y : other, type);
      const p = baseOf(x);
      const q = baseOf(y);
      const isLeftCall = p.head.kind === Kind.Defined;
      const isRightCall = q.head.kind === Kind.Defined;
      if (p.head.kind === Kind.Redex && p.head === q.head && this.projectionsAgree(x, y)) return true;
      const reducesLeft = p.head.kind === Kind.Redex && !evaluator.isStuck(p);
      const reducesRight = q.head.kind === Kind.Redex && !evaluator.isStuck(q);
      if (reducesLeft || reducesRight) {
        if (reducesLeft) x = evaluator.unfold(x);
        if (reducesRight) y = evaluator.unfold(y);
      } else if (!isLeftCall && !isRightCall) return this.values(x, y);
      else if (!isLeftCall || !isRightCall || links > WALKED_LINKS) {
        // Against a stuck term the chain is walked, since the subject that it ends on may be cheaper to compare than to compute.
        if (isLeftCall) x = isRightCall || isBuilt(y) ? evaluator.whnf(x) : evaluator.unfold(x);
        if (isRightCall) y = isLeftCall || isBuilt(x) ? evaluator.whnf(y) : evaluator.unfold(y);
      } else {
        const f = p.head.constant as Unfoldable;
        const g = q.head.constant as Unfoldable;
        if (f.isLiteral && g.isLiteral) return f === g || this.differ(x, y);
        if (p.head === q.head && this.callsAgree(x, y, f)) return true;
        if (f.height >= g.height) x = evaluator.unfold(x);
        if (g.height >= f.height) y = evaluator.unfold(y);
      }
      evaluator.step();
    }
  }

  /** Two calls of one definition. The arguments of an abbreviation only get a look. */
  private callsAgree(x: Cell, y: Cell, { height }: Unfoldable): boolean {
    const isRegular = height !== ABBREVIATION && height !== LAST_TO_UNFOLD;
    return isRegular ? this.arguments(x, y) : this.resemble(x, y);
  }

  /** One field of two calls of one definition, before those are evaluated. */
  private projectionsAgree(x: Cell, y: Cell): boolean {
    const s = this.evaluator.view(baseOf(x).a as Cell);
    const t = this.evaluator.view(baseOf(y).a as Cell);
    const { head } = baseOf(s);
    if (head.kind !== Kind.Defined || head !== baseOf(t).head) return false;
    return (same(s, t) || this.callsAgree(s, t, head.constant as Unfoldable)) && this.arguments(x, y);
  }

  /** Of which one at least is a λ. */
  private functions(x: Cell, y: Cell, type: Expected): boolean {
    const { typing } = this;
    const holds = this.under(
      x,
      y,
      x,
      y,
      () => typing.domain(type()),
      (a, b, variable) => this.equal(a, b, () => typing.codomain(type(), variable)),
    );
    this.opened = true;
    return holds;
  }

  /** Compares what `f` and `g` give on a variable. They are `x` and `y`, or their codomains. */
  under(
    x: Cell,
    y: Cell,
    f: Cell,
    g: Cell,
    domain: Expected,
    compare: (a: Cell, b: Cell, variable: Cell) => boolean,
  ): boolean {
    let opening = this.openings.size === 0 ? undefined : this.openings.get(f);
    if (opening === undefined || !same(opening.other, g) || !this.isOneType(opening.domain(), domain())) {
      const variable = fresh(domain);
      opening = { other: g, domain, variable, a: instantiate(f, variable), b: instantiate(g, variable) };
    }
    const { a, b, variable } = opening;
    try {
      return compare(a, b, variable) || this.differ(x, y, { variable });
    } catch (error) {
      if (error instanceof Declined) this.openings.set(f, opening);
      throw error;
    }
  }

  private values(left: Cell, right: Cell): boolean {
    const rest = isValue(left) && isValue(right) ? offsetParts(left, right) : null;
    if (rest !== null) return this.equal(rest[0], rest[1]);
    const x = left.head.kind === Kind.Numeral && right.head.kind === Kind.Data ? predecessor(left) : left;
    const y = right.head.kind === Kind.Numeral && left.head.kind === Kind.Data ? predecessor(right) : right;
    if (x.head.kind === Kind.Pi && y.head.kind === Kind.Pi) {
      if (!this.equal(x.a as Cell, y.a as Cell)) return this.differ(x, y, "domain");
      return this.under(x, y, x.b as Cell, y.b as Cell, () => x.a, this.equalTypes);
    }
    const isLeftData = x.head.kind === Kind.Data;
    const isRightData = y.head.kind === Kind.Data;
    if (isLeftData !== isRightData && isStructure(entryOf(((isLeftData ? x : y).head.constant as Constructor).type))) {
      return isLeftData ? this.fields(x, y, false) : this.fields(y, x, true);
    }
    if (this.heads(x, y) && this.arguments(x, y)) return true;
    const { difference } = this;
    const isUnit = !isLeftData && !isRightData && this.typing.isUnit(x);
    this.difference = difference;
    return isUnit;
  }

  private heads(x: Cell, y: Cell): boolean {
    const p = baseOf(x);
    const q = baseOf(y);
    if (isProjection(p) && isProjection(q) && p.head.index === q.head.index) {
      return this.equal(p.a as Cell, q.a as Cell) || this.differ(x, y, "subject");
    }
    return (p.head.kind === Kind.Data ? p.head === q.head : same(p, q)) || this.differ(x, y);
  }

  /** Of two applications whose heads agree. They go from the left, so that each pair has one type. */
  private arguments(x: Cell, y: Cell): boolean {
    const { typing } = this;
    const xs = argumentsOfAny(x);
    const ys = argumentsOfAny(y);
    if (xs.length !== ys.length) return this.differ(x, y);
    const base = baseOf(x);
    for (let i = 0; i < xs.length; i++) {
      if (same(xs[i], ys[i]) || typing.takesProof(x, base, i)) continue;
      if (!this.equal(xs[i], ys[i], () => typing.domain(typing.of(x, i)))) return this.differ(x, y, { argument: i });
    }
    return true;
  }

  /** η for structures. */
  private fields(record: Cell, stuck: Cell, isSwapped: boolean): boolean {
    const { typing } = this;
    const { params } = (record.head.constant as Constructor).type;
    const parts = slots(record);
    for (let i = params; i < parts.length; i++) {
      if (typing.takesProof(record, record, i)) continue;
      const projected = typing.projection(i - params, stuck);
      const type: Expected = () => typing.domain(typing.of(record, i));
      if (!(isSwapped ? this.equal(projected, parts[i], type) : this.equal(parts[i], projected, type))) {
        return this.differ(record, stuck, { argument: i });
      }
    }
    return true;
  }

  /** Notes where a comparison has failed. Unless `move` is null, that is further in, where the last one did. */
  differ(x: Cell, y: Cell, move: Difference["move"] = null): false {
    this.difference = { x, y, move, inner: move === null ? null : this.difference };
    return false;
  }
}

function isProjection({ head }: Cell): boolean {
  return (head.kind === Kind.Redex || head.kind === Kind.Stuck) && head.constant === null && head.index >= 0;
}

function isBuilt({ head: { kind } }: Cell): boolean {
  return kind === Kind.Data || kind === Kind.Numeral || kind === Kind.Pi || kind === Kind.Sort;
}

function isRecursorCall(x: Cell): boolean {
  const { kind, constant } = baseOf(x).head;
  return !isValue(x) && (kind === Kind.Fix || (kind === Kind.Defined && (constant as Unfoldable).stuck !== null));
}
