/** Normal forms in Lean's names, as the JSON of `docs/terms.md`. A stuck recursor is its constant, and a proof is `erased`. */
import { type Cell, isValue, Kind } from "../../kernel/evaluation/cell.js";
import { KERNEL_LIMITS, TooLarge } from "../../kernel/limits.js";
import { printLevel } from "../../kernel/normalization/print-level.js";
import type { NormalForm } from "../../kernel/normalization/table.js";
import { baseOf, isFunction } from "../../kernel/rules/rules.js";
import type * as Wire from "../../wire/index.js";
import { argumentsOfAny, instantiate } from "../conversion/evaluator.js";
import { FunctionType, type Scope, type Type } from "../conversion/scope.js";
import type { Session } from "../conversion/session.js";
import { type Expected, fresh, UNKNOWN } from "../conversion/typing.js";
import { demand } from "../errors.js";
import { NAME } from "../export/table.js";
import { entryOf, type Unfoldable } from "../theory/constants.js";

/** One place in the normal form. It keeps what is done there, so that the work can be broken off and begun again. */
class Place {
  term: Wire.Term | null = null;
  kids: Place[] | null = null;

  constructor(
    readonly cell: Cell,
    readonly depth: number,
    readonly type: Expected | FunctionType,
  ) {}
}

export class Normalizer {
  private readonly terms: Wire.Term[] = [];
  private readonly byText = new Map<string, Wire.Term>();
  /** The number of binders outside each variable's. */
  private readonly depths = new Map<Cell, number>();
  /** By depth. A λ is not here, since it can have several types. */
  private readonly known = new Map<Cell, Map<number, Wire.Term>>();
  private readonly context: number;
  private root: Place | null = null;

  /** Where it `stopsAtHead`, the parts of the weak head normal form get only β and ζ. */
  constructor(
    private readonly session: Session,
    scope: Scope,
    private readonly stopsAtHead: boolean,
  ) {
    const values: Cell[] = [];
    for (let at = scope; at.parent !== null; at = at.parent) values.push(at.value);
    // A local definition may be an outer variable, which keeps its own place.
    for (const [index, value] of values.entries()) this.depths.set(value, values.length - 1 - index);
    this.context = values.length;
  }

  normalForm(cell: Cell, type: Type): NormalForm {
    this.root ??= this.isProof(type)
      ? this.erased(cell)
      : new Place(cell, this.context, type instanceof FunctionType ? type : () => type);
    const term = this.write(this.root);
    return {
      term: "ref" in term && term.ref === this.terms.length - 1 ? (this.terms.pop() as Wire.Term) : term,
      terms: this.terms,
    };
  }

  private isProof(type: Type): boolean {
    const { inference, typing } = this.session;
    return type instanceof FunctionType
      ? this.isProof(inference.resultFor(type, type.inner.value))
      : typing.isProposition(type);
  }

  private erased(cell: Cell): Place {
    return Object.assign(new Place(cell, 0, UNKNOWN), { term: { erased: true } });
  }

  private write(place: Place): Wire.Term {
    const { cell, depth } = place;
    place.term ??= this.known.get(cell)?.get(depth) ?? null;
    if (place.term !== null) return place.term;
    this.session.evaluator.step();
    const x = this.reduce(place);
    place.kids ??= this.kidsOf(x, place);
    const parts = place.kids.map((kid) => this.write(kid));
    place.term = this.node(x, depth, parts);
    place.kids = null;
    if (!isFunction(x)) this.known.set(cell, (this.known.get(cell) ?? new Map()).set(depth, place.term));
    return place.term;
  }

  private reduce(place: Place): Cell {
    const { evaluator } = this.session;
    let x = evaluator.view(place.cell);
    if ((x.head.constant as Unfoldable | null)?.isLiteral) return x;
    if (!this.stopsAtHead || place === this.root) return evaluator.value(x);
    for (x = evaluator.folded(x); baseOf(x).head.kind === Kind.Fix && !isValue(x); )
      x = evaluator.folded(evaluator.unfold(x));
    return x;
  }

  private kidsOf(x: Cell, { depth, type }: Place): Place[] {
    const { typing, inference } = this.session;
    if (isFunction(x) || x.head.kind === Kind.Pi) {
      const isLambda = isFunction(x);
      const variable = fresh(
        !isLambda ? (x.a as Cell) : type instanceof FunctionType ? type.inner.type : () => typing.domain(type()),
      );
      this.depths.set(variable, depth);
      if (!isLambda)
        return [
          new Place(x.a as Cell, depth, UNKNOWN),
          new Place(instantiate(x.b as Cell, variable), depth + 1, UNKNOWN),
        ];
      const result = type instanceof FunctionType ? inference.resultFor(type, variable) : null;
      const inner =
        result instanceof FunctionType ? result : () => result ?? typing.codomain((type as Expected)(), variable);
      return [new Place(instantiate(x, variable), depth + 1, inner)];
    }
    const base = baseOf(x);
    const args = argumentsOfAny(x).map((argument, i) =>
      typing.takesProof(x, base, i)
        ? this.erased(argument)
        : new Place(argument, depth, () => typing.domain(typing.of(x, i))),
    );
    return base.head.constant === null && base.a !== null ? [new Place(base.a, depth, UNKNOWN), ...args] : args;
  }

  private node(x: Cell, depth: number, parts: Wire.Term[]): Wire.Term {
    if (isFunction(x)) return this.add({ lam: parts[0] });
    if (x.head.kind === Kind.Pi) return this.add({ pi: parts[0], to: parts[1] });
    const base = baseOf(x);
    const { kind, constant, levels, index } = base.head;
    const name = entryOf(constant)?.name;
    const before =
      name === NAME["Nat.succ"] && parts.length === 1 && "ref" in parts[0] ? this.terms[parts[0].ref] : null;
    let head: Wire.Term;
    if (kind === Kind.Variable) head = { var: depth - 1 - (this.depths.get(base) as number) };
    else if (kind === Kind.Sort) head = { sort: printLevel(levels[0]) };
    else if (kind === Kind.Numeral) head = this.numeral(BigInt(base.extra as number | bigint));
    else if (before !== null && "nat" in before) return this.numeral(BigInt(before.nat) + 1n);
    else if (name === NAME["Nat.zero"] && this.session.theory.hasNumerals()) head = this.numeral(0n);
    else if (constant === null) {
      demand(kind === Kind.Redex || kind === Kind.Stuck, "something that is no function is applied");
      head = this.add({ proj: index, of: parts.shift() as Wire.Term });
    } else if ((constant as Unfoldable).isLiteral) head = this.add({ string: JSON.parse(constant.name) });
    else
      head = this.add(
        levels.length === 0 ? { const: constant.name } : { const: constant.name, levels: levels.map(printLevel) },
      );
    return parts.length === 0 ? head : this.add({ app: [head, ...parts] });
  }

  private numeral(n: bigint): Wire.Term {
    if (BigInt.asUintN(KERNEL_LIMITS.printedBits, n) !== n) throw new TooLarge();
    return this.add({ nat: `${n}`, type: "Nat" });
  }

  private add(term: Wire.Term): Wire.Term {
    const text = JSON.stringify(term);
    if (this.terms.length > KERNEL_LIMITS.normalFormNodes) throw new TooLarge();
    if (!this.byText.has(text)) this.byText.set(text, { ref: this.terms.push(term) - 1 });
    return this.byText.get(text) as Wire.Term;
  }
}
