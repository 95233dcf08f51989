/**
 * An operation on `Nat` computes on big integers only once its definition is seen to satisfy equations that determine it.
 *
 * Each equation is a conversion on variables, in which the operations that have passed are opaque. It may assume the results of some
 * tests. A proof among the arguments is a variable too, so an equation holds whatever proof the definition passes on.
 */
import { argumentsOf, type Cell, isValue, Kind, PINNED, slots, thunk, value } from "../../kernel/evaluation/cell.js";
import { Elimination, eliminationOf, recursiveArgument } from "../../kernel/evaluation/heads.js";
import { baseOf, spineOf } from "../../kernel/rules/rules.js";
import type { DataType, NumeralOperation } from "../../kernel/syntax/constant.js";
import { applied } from "../conversion/evaluator.js";
import { Session } from "../conversion/session.js";
import { fresh, UNKNOWN } from "../conversion/typing.js";
import { asLimit, Declined, demand, Rejected } from "../errors.js";
import { type KnownName, NAME, type Table } from "../export/table.js";
import { entryOf } from "../theory/constants.js";
import { Theory } from "../theory/theory.js";

/** `pred` has no native, but `sub` is stated by it. */
type Operation = Exclude<NumeralOperation["op"], "log2"> | "pred";

const FUEL = 1_000_000;

/** A call of an opaque operation, and what it is assumed to give. */
type Fact = readonly [call: Cell, result: Cell];

const EQUATIONS: Record<Operation, (q: Equations) => void> = {
  pred(q) {
    q.holds(q.self(q.zero), q.zero);
    q.holds(q.self(q.succ(q.x)), q.x);
  },
  add: (q) => q.recurses(q.x, q.succ(q.self(q.x, q.y))),
  sub: (q) => q.recurses(q.x, q.call("pred", q.self(q.x, q.y))),
  mul: (q) => q.recurses(q.zero, q.call("add", q.self(q.x, q.y), q.x)),
  pow: (q) => q.recurses(q.numeral(1), q.call("mul", q.self(q.x, q.y), q.x)),
  shiftLeft: (q) => q.recurses(q.x, q.self(q.call("mul", q.numeral(2), q.x), q.y)),
  shiftRight: (q) => q.recurses(q.x, q.call("div", q.self(q.x, q.y), q.numeral(2))),
  beq: (q) => q.compares(false),
  ble: (q) => q.compares(true),
  div(q) {
    const go = q.subtracts(
      "Nat.div.go",
      () => q.zero,
      (rest) => q.call("add", rest, q.numeral(1)),
    );
    q.holds(q.self(q.x, q.y), q.zero, q.test("ble", q.numeral(1), q.y, false));
    q.holds(q.self(q.x, q.y), go(q.succ(q.x), q.x), q.test("ble", q.numeral(1), q.y, true));
  },
  mod(q) {
    const go = q.subtracts(
      "Nat.modCore.go",
      (x) => x,
      (rest) => rest,
    );
    const n = q.succ(q.x);
    const fits = q.test("ble", q.y, n, true);
    q.holds(q.self(q.zero, q.y), q.zero);
    q.holds(q.self(n, q.y), n, q.test("ble", q.y, n, false));
    q.holds(q.self(n, q.y), n, fits, q.test("ble", q.numeral(1), q.y, false));
    q.holds(q.self(n, q.y), go(q.succ(n), n), fits, q.test("ble", q.numeral(1), q.y, true));
  },
  gcd(q) {
    const { x, y, fuel } = q;
    const go = q.fuelled();
    q.holds(go(q.succ(fuel), x, y), y, q.test("beq", x, q.zero, true));
    q.holds(go(q.succ(fuel), x, y), go(fuel, q.call("mod", y, x), x), q.test("beq", x, q.zero, false));
  },
  land: (q) => q.bitwise((a, b) => a && b),
  lor: (q) => q.bitwise((a, b) => a || b),
  xor: (q) => q.bitwise((a, b) => a !== b),
};

const nameOf = (op: Operation): number => NAME[`Nat.${op}`];

export class Natives {
  /** The operations that have passed, by name. */
  readonly passed = new Map<number, NumeralOperation["op"]>();
  /** Those that are declared and have not. */
  readonly failed: string[] = [];
  private readonly lawful = new Set<Operation>();
  private pending = Object.keys(EQUATIONS) as Operation[];

  /** No pending operation is declared before this place. */
  private quietUntil = 0;
  /** It has no natives. */
  private readonly theory: Theory;

  constructor(private readonly table: Table) {
    this.theory = new Theory(table, new Map());
  }

  /** Decides on the next operation that is declared before this place, and says whether there was one. */
  admitNext(horizon: number): boolean {
    if (horizon <= this.quietUntil) return false;
    const orderOf = (op: Operation): number => this.table.entry(nameOf(op))?.order ?? Number.POSITIVE_INFINITY;
    const [op] = this.pending.filter((each) => orderOf(each) < horizon).sort((a, b) => orderOf(a) - orderOf(b));
    if (op === undefined) {
      this.quietUntil = Math.min(this.table.declarations.length, ...this.pending.map(orderOf));
      return false;
    }
    this.pending = this.pending.filter((each) => each !== op);
    this.theory.horizon = orderOf(op);
    const holds = this.satisfies(this.theory, op);
    if (holds) this.lawful.add(op);
    if (op !== "pred" && holds) this.passed.set(nameOf(op), op);
    else if (op !== "pred") this.failed.push(`Nat.${op}`);
    return true;
  }

  private satisfies(theory: Theory, op: Operation): boolean {
    const { terms } = theory;
    try {
      const isTest = op === "beq" || op === "ble";
      const hasBooleans = (): boolean =>
        theory.isEnumeration("Bool", [
          ["Bool.false", 0],
          ["Bool.true", 0],
        ]);
      if (theory.entry(nameOf(op)).kind !== "def" || !theory.hasNumerals() || (isTest && !hasBooleans())) return false;
      const nat = theory.known("Nat");
      if (
        !theory.hasType(nameOf(op), terms.pis(op === "pred" ? [nat] : [nat, nat], isTest ? theory.known("Bool") : nat))
      )
        return false;
      const opaque = new Set([...this.lawful].map((each) => theory.named(nameOf(each))));
      const session = new Session(theory, { fuel: FUEL, alone: FUEL, race: null }, { opaque });
      session.run(() => EQUATIONS[op](new Equations(session, op, this.lawful)));
      return true;
    } catch (error) {
      if (error instanceof Rejected || asLimit(error) instanceof Declined) return false;
      throw error;
    }
  }
}

/** The terms and the kinds of equation. An equation that does not hold throws `Rejected`. */
class Equations {
  readonly x: Cell;
  readonly y: Cell;
  readonly fuel: Cell;
  readonly zero: Cell;
  private readonly proof = fresh(UNKNOWN);

  constructor(
    private readonly session: Session,
    private readonly op: Operation,
    private readonly lawful: ReadonlySet<Operation>,
  ) {
    [this.x, this.y, this.fuel] = [this.variable(), this.variable(), this.variable()];
    this.zero = this.named("Nat.zero");
  }

  private variable(): Cell {
    return fresh(this.named("Nat"));
  }

  private named(name: KnownName, ...args: Cell[]): Cell {
    const { evaluator, theory } = this.session;
    demand(theory.entry(NAME[name]).order <= theory.horizon, "it is declared later");
    return applied(evaluator.closed(theory.known(name)), args);
  }

  numeral(n: number): Cell {
    return this.session.evaluator.closed(this.session.theory.terms.numeral(`${n}`));
  }

  succ(n: Cell): Cell {
    return this.named("Nat.succ", n);
  }

  self(...args: Cell[]): Cell {
    return this.named(`Nat.${this.op}`, ...args);
  }

  call(op: Operation, ...args: Cell[]): Cell {
    demand(this.lawful.has(op), "it rests on an operation that has not passed");
    return this.named(`Nat.${op}`, ...args);
  }

  private boolean(holds: boolean): Cell {
    return this.named(holds ? "Bool.true" : "Bool.false");
  }

  test(op: "beq" | "ble", a: Cell, b: Cell, holds: boolean): Fact {
    return [this.call(op, a, b), this.boolean(holds)];
  }

  holds(lhs: Cell, rhs: Cell, ...facts: Fact[]): void {
    demand(this.session.conversion.equal(this.reduce(lhs, facts), this.reduce(rhs, facts)), "an equation fails");
  }

  private reduce(cell: Cell, facts: readonly Fact[]): Cell {
    let current = cell;
    for (let next: Cell | null = cell; next !== null; next = this.assume(next, facts)) current = next;
    return current;
  }

  /** A value with the result of a fact in place of the call on which it is stuck. Null if there is none. */
  private assume(cell: Cell, facts: readonly Fact[]): Cell | null {
    const { evaluator, conversion, theory } = this.session;
    evaluator.step();
    const stuck = evaluator.whnf(cell);
    const base = baseOf(stuck);
    const args = spineOf(stuck);
    const { head } = base;
    if (head.kind === Kind.Rigid) return facts.find(([call]) => conversion.equal(stuck, call))?.[1] ?? null;
    if (head.kind === Kind.Fix && args.length > recursiveArgument(head)) {
      const major = this.assume(args[recursiveArgument(head)], facts);
      return major && applied(base, args.with(recursiveArgument(head), major));
    }
    if (head.kind !== Kind.Stuck || eliminationOf(head) === Elimination.When) return null;
    const subject = this.assume(base.a as Cell, facts);
    const redex =
      head.constant === null ? theory.heads.projection(head.index) : theory.heads.match(head.constant as DataType);
    return subject && applied(thunk(redex, [subject, ...argumentsOf(base)], PINNED), args);
  }

  /** Recursion on the second operand: the results for 0 and for `y + 1`. */
  recurses(base: Cell, step: Cell): void {
    this.holds(this.self(this.x, this.zero), base);
    this.holds(this.self(this.x, this.succ(this.y)), step);
  }

  compares(isZeroBelow: boolean): void {
    const { x, y, zero } = this;
    this.holds(this.self(zero, zero), this.boolean(true));
    this.holds(this.self(zero, this.succ(y)), this.boolean(isZeroBelow));
    this.holds(this.self(this.succ(x), zero), this.boolean(false));
    this.holds(this.self(this.succ(x), this.succ(y)), this.self(x, y));
  }

  /** A loop that takes `y` off a number while it can. Gives that loop, as a function of its fuel and the number. */
  subtracts(name: KnownName, done: (x: Cell) => Cell, again: (rest: Cell) => Cell): (fuel: Cell, x: Cell) => Cell {
    const { x, y, fuel, proof } = this;
    const go = (left: Cell, n: Cell): Cell => this.named(name, y, proof, left, n, proof);
    this.holds(go(this.succ(fuel), x), done(x), this.test("ble", y, x, false));
    this.holds(go(this.succ(fuel), x), again(go(fuel, this.call("sub", x, y))), this.test("ble", y, x, true));
    return go;
  }

  /** For well-founded recursion on the first operand: the loop to which it unfolds, with more fuel than that operand. */
  fuelled(): (fuel: Cell, a: Cell, b: Cell) => Cell {
    const { evaluator } = this.session;
    let link = evaluator.view(this.self(this.variable(), this.variable()));
    while (entryOf(baseOf(link).head.constant)?.name !== NAME["WellFounded.Nat.fix.go"]) {
      demand(!isValue(link), "it is not defined by recursion on fuel");
      link = evaluator.unfold(link);
    }
    const args = spineOf(link);
    demand(args.length >= 3, "its loop lacks arguments");
    const pair = evaluator.whnf(args[args.length - 2]);
    demand(pair.head.kind === Kind.Data && slots(pair).length === 4, "its loop does not take a pair");
    const go = (fuel: Cell, a: Cell, b: Cell): Cell =>
      applied(baseOf(link), [
        ...args.slice(0, -3),
        fuel,
        value(pair.head, [...slots(pair).slice(0, 2), a, b]),
        this.proof,
      ]);
    const { x, y } = this;
    const next = this.call("add", x, this.numeral(1));
    this.holds(this.self(x, y), go(this.succ(x), x, y), [next, this.succ(x)], this.test("beq", next, next, true));
    return go;
  }

  /** `bit` is false where both bits are. */
  bitwise(bit: (a: boolean, b: boolean) => boolean): void {
    const { x, y, fuel, zero } = this;
    const go = this.fuelled();
    const whole = go(this.succ(fuel), x, y);
    const [one, two] = [this.numeral(1), this.numeral(2)];
    const [hasLeft, hasRight] = [this.test("beq", x, zero, false), this.test("beq", y, zero, false)];
    this.holds(whole, bit(false, true) ? y : zero, this.test("beq", x, zero, true));
    this.holds(whole, bit(true, false) ? x : zero, hasLeft, this.test("beq", y, zero, true));
    const half = go(fuel, this.call("div", x, two), this.call("div", y, two));
    const even = this.call("add", half, half);
    const isOdd = (n: Cell, holds: boolean): Fact => this.test("beq", this.call("mod", n, two), one, holds);
    for (const a of [false, true]) {
      for (const b of [false, true]) {
        this.holds(whole, bit(a, b) ? this.call("add", even, one) : even, hasLeft, hasRight, isOdd(x, a), isOdd(y, b));
      }
    }
  }
}
