/**
 * The family of an inductive block without nesting. Making one checks its types and constructors, which must be well typed. All of
 * it is in terms of one list of variables for the parameters. Lean's kernel goes by how a type is spelt, so the terms are verbatim.
 */
import type { Bindings } from "../../kernel/evaluation/bindings.js";
import { type Cell, Kind, slots } from "../../kernel/evaluation/cell.js";
import { baseOf, spineOf } from "../../kernel/rules/rules.js";
import type { Constructor, DataType } from "../../kernel/syntax/constant.js";
import type { Atom, Level } from "../../kernel/syntax/level.js";
import { identical } from "../../kernel/syntax/shape.js";
import { applied, instantiate } from "../conversion/evaluator.js";
import { Scope } from "../conversion/scope.js";
import type { Session } from "../conversion/session.js";
import { fresh } from "../conversion/typing.js";
import { demand } from "../errors.js";
import type { ConstructorEntry, InductiveEntry } from "../export/declarations.js";
import { Node } from "../export/table.js";
import { entryOf } from "../theory/constants.js";

export interface Member {
  readonly type: DataType;
  readonly entry: InductiveEntry;
}

/** A type after all the binders that it evaluates to. */
export interface Opened {
  readonly variables: readonly Cell[];
  readonly domains: readonly Cell[];
  readonly result: Cell;
}

/** One of the levels that a level is the maximum of: an atom or zero, raised by an offset. */
type Part = readonly [atom: Atom | null, offset: number];

function partsOf({ atoms, offsets, constant }: Level): Part[] {
  const parts = atoms.map((atom, i): Part => [atom, offsets[i]]);
  return constant > 0 || parts.length === 0 ? [[null, constant], ...parts] : parts;
}

/** Whether `a` is at least `b`, as far as Lean's kernel sees. It looks into an `imax` that is raised only if both sides are raised alike. */
function isAtLeast(a: readonly Part[], b: readonly Part[]): boolean {
  return b.every((part) => {
    const [atom, offset] = part;
    const isAbove = ([other, by]: Part): boolean => {
      if (other === atom || (atom === null && by >= offset)) return by >= offset;
      if (by === 0) return other?.imax != null && isAtLeast(partsOf(other.imax[1]), [part]);
      return by === offset && isAtLeast([[other, 0]], [[atom, 0]]);
    };
    return a.some(isAbove) || (offset === 0 && (atom?.imax?.every((side) => isAtLeast(a, partsOf(side))) ?? false));
  });
}

export class Family {
  readonly params: Cell[] = [];
  readonly paramTypes: Cell[] = [];
  readonly members: Member[] = [];
  /** That of the sort of every member. */
  readonly level: Level;
  /** Its recursors have motives into any sort. */
  readonly eliminatesLarge: boolean;
  private readonly levels: readonly Level[];
  private readonly order: number;
  private readonly occurrences = new Map<Cell, boolean>();

  constructor(
    private readonly session: Session,
    types: readonly InductiveEntry[],
    constructors: readonly ConstructorEntry[],
  ) {
    const { theory, inference } = session;
    const [first] = types;
    this.levels = first.levels.map((name) => theory.cache.levels.variable(theory.table.text(name)));
    this.order = first.order;
    const sorts = types.map((entry) => {
      const { variables, result } = this.open(
        this.afterParams(inference.cellOf(entry.type, inference.top), first.params),
      );
      demand(result.head.kind === Kind.Sort, `the type of \`${theory.table.text(entry.name)}\` does not end in a sort`);
      demand(variables.length === entry.indices, "a type states the wrong number of indices");
      this.members.push({ type: theory.named(entry.name) as DataType, entry });
      return result.head.levels[0];
    });
    this.level = sorts[0];
    demand(
      sorts.every((level) => level === this.level),
      "its types are in different universes",
    );
    const hidesData = this.members.flatMap((member) =>
      member.type.constructors.map((each, i) => this.checkConstructor(member, each, i)),
    );
    for (const member of this.members) for (const each of member.type.constructors) this.checkPositive(each);
    const isNeverProposition = this.level.constant > 0 || this.level.offsets.some((offset) => offset > 0);
    this.eliminatesLarge = isNeverProposition || (this.members.length === 1 && hidesData.length <= 1 && !hidesData[0]);
    this.checkFlags(types, constructors);
  }

  /** Takes the block's parameters off a type. The first type to be given says what they are. */
  private afterParams(whole: Cell, count: number): Cell {
    const { evaluator, conversion, inference } = this.session;
    let type = whole;
    for (let i = 0; i < count; i++) {
      const pi = evaluator.walk(type);
      demand(pi.head.kind === Kind.Pi, "a type has fewer parameters than it states");
      if (i === this.params.length) {
        this.params.push(fresh(pi.a as Cell));
        this.paramTypes.push(pi.a as Cell);
      } else if (!conversion.equal(pi.a as Cell, this.paramTypes[i])) {
        throw inference.mismatch(
          `parameter ${i + 1} does not have the same type throughout`,
          pi.a as Cell,
          this.paramTypes[i],
        );
      }
      type = instantiate(pi.b as Cell, this.params[i]);
    }
    return type;
  }

  open(type: Cell): Opened {
    const variables: Cell[] = [];
    const domains: Cell[] = [];
    let result = this.session.evaluator.walk(type);
    while (result.head.kind === Kind.Pi) {
      domains.push(result.a as Cell);
      variables.push(fresh(result.a as Cell));
      result = this.session.evaluator.walk(instantiate(result.b as Cell, variables[variables.length - 1]));
    }
    return { variables, domains, result };
  }

  /** A type or a constructor of the block, at its levels and parameters. */
  instance(constant: DataType | Constructor): Cell {
    return applied(this.session.evaluator.constant(constant, this.levels), this.params);
  }

  /** The type of that. */
  fieldsOf(constant: DataType | Constructor): Cell {
    const { inference, evaluator } = this.session;
    const whole = inference.cellOf(entryOf(constant)?.type as number, inference.top);
    return this.params.reduce((type, param) => instantiate(evaluator.walk(type).b as Cell, param), whole);
  }

  /** Says whether it has a field that is neither a proof nor among the indices of its result. */
  private checkConstructor(member: Member, constant: Constructor, place: number): boolean {
    const { inference, evaluator, typing, theory } = this.session;
    const { table } = theory;
    const entry = entryOf(constant) as ConstructorEntry;
    const name = `\`${constant.name}\``;
    const [domains, result] = table.telescope(entry.type, Node.Pi);
    demand(entry.of === member.entry.name && entry.place === place, `${name} is listed in the wrong place`);
    const [head, args] = table.spine(result);
    const returns = table.kind(head) === Node.Constant && table.a(head) === member.entry.name;
    demand(returns && domains.length >= entry.params, `${name} does not return its type`);
    demand(domains.length === entry.params + entry.fields, `${name} states the wrong number of fields`);
    this.afterParams(inference.cellOf(entry.type, inference.top), entry.params);
    const isVariable = (e: number, binder: number): boolean =>
      table.kind(e) === Node.Variable && table.a(e) === domains.length - 1 - binder;
    demand(
      this.params.every((_, i) => i < args.length && isVariable(args[i], i)),
      `${name} does not return its type at its parameters`,
    );
    let scope = inference.top;
    let hidesData = false;
    for (const [i, domain] of domains.entries()) {
      const type = inference.cellOf(domain, scope);
      if (i >= entry.params) {
        const level = inference.sortOf(domain, scope, false);
        const fits = this.level === typing.zero || isAtLeast(partsOf(this.level), partsOf(level));
        demand(fits, `field ${i - entry.params + 1} of ${name} is in a larger universe than its type`);
        hidesData ||= level !== typing.zero && !args.some((arg) => isVariable(arg, i));
      }
      scope = new Scope(scope, this.params[i] ?? fresh(type), type);
    }
    demand(
      this.memberOf(evaluator.walk(inference.cellOf(result, scope))) !== null,
      `${name} does not return its type at its levels, or has it in an index`,
    );
    return hidesData;
  }

  /** Whether a type of the block occurs in a cell's term. */
  mentionsBlock(cell: Cell): boolean {
    let found = this.occurrences.get(cell);
    if (found === undefined) {
      const { head } = cell;
      const bindings = head.kind === Kind.Internal ? (cell.extra as Bindings) : null;
      const parts = bindings === null ? slots(cell) : Array.from({ length: bindings.length }, (_, i) => bindings.at(i));
      found =
        (head.shape?.latest ?? head.constant?.index ?? -1) >= this.order ||
        (head.kind === Kind.Spent ? [cell.value as Cell] : parts).some((part) => this.mentionsBlock(part));
      this.occurrences.set(cell, found);
    }
    return found;
  }

  /** The place of the member that an evaluated type is, with its indices. Null if it is none, or has the block in an index. */
  memberOf(type: Cell): { place: number; indices: Cell[] } | null {
    const { head } = baseOf(type);
    const args = spineOf(type);
    const place = this.members.findIndex((member) => member.type === head.constant);
    const indices = args.slice(this.params.length);
    const isUniform =
      place >= 0 &&
      identical(this.levels, head.levels) &&
      identical(args.slice(0, this.params.length), this.params) &&
      indices.length === this.members[place].entry.indices;
    return isUniform && !indices.some((index) => this.mentionsBlock(index)) ? { place, indices } : null;
  }

  private checkPositive(constant: Constructor): void {
    for (const [i, domain] of this.open(this.fieldsOf(constant)).domains.entries()) {
      if (!this.mentionsBlock(domain)) continue;
      const field = this.open(domain);
      const where = `field ${i + 1} of \`${constant.name}\``;
      demand(
        !field.domains.some((each) => this.mentionsBlock(each)),
        `${where} has a type of the block to the left of an arrow`,
      );
      demand(
        !this.mentionsBlock(field.result) || this.memberOf(field.result) !== null,
        `${where} has a type of the block where it may not occur`,
      );
    }
  }

  private checkFlags(types: readonly InductiveEntry[], constructors: readonly ConstructorEntry[]): void {
    const { table, terms } = this.session.theory;
    const nested = types.length - types[0].all.length;
    const recursive = constructors
      .flatMap(({ type }) => table.telescope(type, Node.Pi)[0])
      .filter((e) => terms.of(e).shape.latest >= this.order);
    const isReflexive = recursive.some((e) => table.kind(e) === Node.Pi);
    for (const type of types) {
      demand(type.nested === nested, `it states ${type.nested} nested types, and has ${nested}`);
      demand(type.isRecursive === recursive.length > 0, "it misstates whether it is recursive");
      demand(type.isReflexive === isReflexive, "it misstates whether it is reflexive");
    }
  }
}
