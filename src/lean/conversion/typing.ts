/** The types of values that are known to be well typed. Only the rules that need a type ask for one. */
import { atom, type Cell, type Head, Kind, PINNED, thunk, VARIABLE } from "../../kernel/evaluation/cell.js";
import { cellOf } from "../../kernel/evaluation/make.js";
import { headOf } from "../../kernel/evaluation/program.js";
import { baseOf, spineOf } from "../../kernel/rules/rules.js";
import type { DataType } from "../../kernel/syntax/constant.js";
import type { Level } from "../../kernel/syntax/level.js";
import { demand } from "../errors.js";
import { isStructure } from "../export/declarations.js";
import { entryOf, type Unfoldable } from "../theory/constants.js";
import type { Theory } from "../theory/theory.js";
import { argumentsOfAny, type Evaluator, instantiate, isDependent } from "./evaluator.js";

/** A type that is worked out only if it is needed. Null where it cannot be known. */
export type Expected = () => Cell | null;

export const UNKNOWN: Expected = () => null;

/** What a free variable holds, in the field of a cell that the kernel leaves alone for those. */
interface Local {
  /** A name of the table, or a text. */
  readonly name: number | string;
  type: Cell | Expected | null;
}

export function fresh(type: Cell | Expected, name: number | string = "x"): Cell {
  return atom(VARIABLE, { name, type } satisfies Local as never);
}

/** Null for a variable that the evaluator has made. */
export function localOf(variable: Cell): Local | null {
  return variable.extra as unknown as Local | null;
}

/** Whether a head is a constant of the export, or a string. */
function isTyped({ constant }: Head): boolean {
  return constant !== null && (entryOf(constant) !== null || (constant as Unfoldable).isLiteral === true);
}

export class Typing {
  readonly zero: Level;
  private readonly theory: Theory;

  /** `proofs` is the theory's own, unless the steps for those must be taken in every session. */
  constructor(
    private readonly evaluator: Evaluator,
    private readonly proofs: Theory["proofs"],
  ) {
    this.theory = evaluator.theory;
    this.zero = this.theory.cache.levels.constant(0);
  }

  /** The type of a constant or a constructor, at the levels of this head. */
  ofConstant(head: Head): Cell {
    const { theory } = this;
    let type = theory.types.get(head);
    if (type === undefined) {
      const entry = entryOf(head.constant);
      const shape = entry === null ? theory.known("String").shape : theory.closed(entry.type);
      type = headOf(shape, shape.polymorphic ? theory.heads.instanceOf(head) : theory.heads.base);
      theory.types.set(head, type);
    }
    return cellOf(type);
  }

  /** The type of what `core` leaves, without its arguments. */
  private ofBase(base: Cell): Cell | null {
    const { head } = base;
    if (head.kind === Kind.Variable) {
      const local = localOf(base);
      if (typeof local?.type === "function") local.type = local.type();
      return (local?.type ?? null) as Cell | null;
    }
    if (head.kind === Kind.Numeral) return this.evaluator.constant(head.constant as DataType, []);
    if (head.kind !== Kind.Redex && head.kind !== Kind.Stuck) return isTyped(head) ? this.ofConstant(head) : null;
    const subject = base.a as Cell;
    const type = this.of(this.evaluator.core(this.evaluator.view(subject)));
    return type && this.ofField(this.evaluator.whnf(type), () => subject, head.index);
  }

  /** The type of what `core` leaves, with only its first `count` arguments. Null for a function, a `pi` or a sort. */
  of(x: Cell, count = Number.POSITIVE_INFINITY): Cell | null {
    const args = argumentsOfAny(x);
    let type = this.ofBase(baseOf(x));
    for (let i = 0; i < args.length && i < count; i++) type = this.codomain(type, args[i]);
    return type;
  }

  domain(type: Cell | null): Cell | null {
    const pi = type && this.evaluator.whnf(type);
    return pi?.head.kind === Kind.Pi ? pi.a : null;
  }

  codomain(type: Cell | null, argument: Cell): Cell | null {
    const pi = type && this.evaluator.whnf(type);
    return pi?.head.kind === Kind.Pi ? instantiate(pi.b as Cell, argument) : null;
  }

  projection(field: number, subject: Cell): Cell {
    return thunk(this.theory.heads.projection(field), [subject], PINNED);
  }

  /** The type of a field of `subject`, whose evaluated type is `type`. `onUse` is told the type of each field that it needs. */
  ofField(type: Cell, subject: () => Cell, field: number, onUse?: (type: Cell) => void): Cell {
    const { constant, levels } = baseOf(type).head;
    const isRecord = constant?.kind === "data" && constant.constructors.length === 1;
    demand(isRecord, "a projection is taken of a value whose type does not have exactly one constructor");
    let rest: Cell | null = this.ofConstant(this.theory.heads.constant(constant.constructors[0], levels));
    for (const parameter of spineOf(type).slice(0, constant.params)) rest = this.codomain(rest, parameter);
    for (let i = 0; ; i++) {
      const pi: Cell | null = rest && this.evaluator.whnf(rest);
      demand(pi?.head.kind === Kind.Pi, `\`${constant.name}\` has no field ${field + 1}`);
      if (i === field || isDependent(pi)) onUse?.(pi.a as Cell);
      if (i === field) return pi.a as Cell;
      rest = instantiate(pi.b as Cell, isDependent(pi) ? this.projection(i, subject()) : pi);
    }
  }

  isProposition(type: Cell | null): boolean {
    const { evaluator } = this;
    if (type === null) return false;
    let x = evaluator.core(evaluator.view(type));
    while (x.head.kind === Kind.Pi) x = evaluator.core(evaluator.view(instantiate(x.b as Cell, fresh(x.a as Cell))));
    const sort = this.of(x);
    const head = sort && evaluator.whnf(sort).head;
    return head?.kind === Kind.Sort && head.levels[0] === this.zero;
  }

  /** Whether argument `i` of what `core` leaves is a proof. For a constant, that mostly follows from its levels alone. */
  takesProof(x: Cell, base: Cell, i: number): boolean {
    return this.showsProof(base.head, i) ?? this.isProposition(this.domain(this.of(x, i)));
  }

  /** The same, if the head is a constant whose type shows that argument. */
  private showsProof(head: Head, i: number): boolean | null {
    if (!isTyped(head)) return null;
    let proofs = this.proofs.get(head);
    if (proofs === undefined) {
      proofs = this.proofsOf(this.ofConstant(head));
      this.proofs.set(head, proofs);
    }
    return i < proofs.length ? proofs[i] : null;
  }

  private proofsOf(type: Cell): boolean[] {
    const proofs: boolean[] = [];
    for (let pi = this.evaluator.view(type); pi.head.kind === Kind.Pi; ) {
      proofs.push(this.isProposition(pi.a));
      pi = this.evaluator.view(instantiate(pi.b as Cell, fresh(pi.a as Cell)));
    }
    return proofs;
  }

  /** Whether a stuck value is of a structure without fields. */
  isUnit(x: Cell): boolean {
    const type = this.of(x);
    const constant = type && baseOf(this.evaluator.whnf(type)).head.constant;
    return constant?.kind === "data" && isStructure(entryOf(constant)) && constant.constructors[0].fields === 0;
  }
}
