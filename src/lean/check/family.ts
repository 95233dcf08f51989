/**
 * The family of an inductive block: its own types, and each instance of an earlier type under which they occur nested.
 * Making one checks the types and their constructors. All of it is in terms of one list of variables for the parameters.
 */
import type { Bindings } from "../../kernel/evaluation/bindings.js";
import { type Cell, Kind, slots } from "../../kernel/evaluation/cell.js";
import { baseOf, isFunction, spineOf } from "../../kernel/rules/rules.js";
import type { Constructor, DataType } from "../../kernel/syntax/constant.js";
import type { Level } from "../../kernel/syntax/level.js";
import { identical } from "../../kernel/syntax/shape.js";
import { applied, argumentsOfAny, instantiate } from "../conversion/evaluator.js";
import { Scope } from "../conversion/scope.js";
import type { Session } from "../conversion/session.js";
import { fresh, UNKNOWN } from "../conversion/typing.js";
import { demand } from "../errors.js";
import type { ConstructorEntry, InductiveEntry } from "../export/declarations.js";
import { Node } from "../export/table.js";
import { entryOf } from "../theory/constants.js";

export interface Member {
  readonly type: DataType;
  readonly entry: InductiveEntry;
  readonly levels: readonly Level[];
  readonly params: readonly Cell[];
}

/** A type after all the binders that it evaluates to. */
export interface Opened {
  readonly variables: readonly Cell[];
  readonly domains: readonly Cell[];
  readonly result: Cell;
}

/** Whether `a` is at least `b` raised by `by`, as far as Lean's kernel sees. */
function isAtLeast(a: Level, b: Level, by = 0): boolean {
  const lower = a.atoms.flatMap(({ imax }, i) => (imax === null ? [] : [[imax[1], a.offsets[i]] as const]));
  if (lower.some(([level, offset]) => isAtLeast(level, b, by - offset))) return true;
  if (b.constant + by > Math.max(a.constant, ...a.offsets)) return false;
  return b.atoms.every((atom, i) => {
    const offset = b.offsets[i] + by;
    if (a.atoms.includes(atom) && a.offsets[a.atoms.indexOf(atom)] >= offset) return true;
    if (
      lower.some(
        ([level, own]) => level.atoms.includes(atom) && level.offsets[level.atoms.indexOf(atom)] + own >= offset,
      )
    )
      return true;
    return atom.imax?.every((side) => isAtLeast(a, side, offset)) ?? false;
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
  private readonly order: number;
  private readonly occurrences = new Map<Cell, boolean>();

  constructor(
    private readonly session: Session,
    types: readonly InductiveEntry[],
    constructors: readonly ConstructorEntry[],
  ) {
    const { theory, inference } = session;
    const [first] = types;
    const names = types.map(({ name }) => name);
    const levels = first.levels.map((name) => theory.cache.levels.variable(theory.table.text(name)));
    this.order = first.order;
    const listed = types.flatMap((type) => type.constructors);
    const isComplete = listed.length === constructors.length && constructors.every(({ name }) => listed.includes(name));
    demand(isComplete, "the constructors are not those that the types list");
    const sorts = types.map((entry) => {
      demand(
        identical(entry.levels, first.levels) && entry.params === first.params,
        "its types differ in their parameters",
      );
      demand(identical(entry.all, names), "a type does not list the types of its block");
      inference.sortOf(entry.type, inference.top, true);
      const { variables, result } = this.open(
        this.afterParams(inference.cellOf(entry.type, inference.top), first.params),
      );
      demand(result.head.kind === Kind.Sort, `the type of \`${theory.table.text(entry.name)}\` does not end in a sort`);
      demand(variables.length === entry.indices, "a type states the wrong number of indices");
      this.members.push({ type: theory.named(entry.name) as DataType, entry, levels, params: this.params });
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
    // The list grows as it is walked.
    for (const member of this.members)
      for (const each of member.type.constructors) this.findNested(this.fieldsOf(member, each), new Set());
    for (const member of this.members) for (const each of member.type.constructors) this.checkPositive(member, each);
    const isNeverProposition = this.level.constant > 0 || this.level.offsets.some((offset) => offset > 0);
    this.eliminatesLarge = isNeverProposition || (this.members.length === 1 && hidesData.length <= 1 && !hidesData[0]);
    this.checkFlags(types, constructors);
  }

  /** Takes the block's parameters off a type. The first type to be given says what they are. */
  private afterParams(whole: Cell, count: number): Cell {
    const { evaluator, conversion, inference } = this.session;
    let type = whole;
    for (let i = 0; i < count; i++) {
      const pi = evaluator.whnf(type);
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
    let result = this.session.evaluator.whnf(type);
    while (result.head.kind === Kind.Pi) {
      domains.push(result.a as Cell);
      variables.push(fresh(result.a as Cell));
      result = this.session.evaluator.whnf(instantiate(result.b as Cell, variables[variables.length - 1]));
    }
    return { variables, domains, result };
  }

  /** A member's type or one of its constructors, at its levels and parameters. */
  instance({ levels, params }: Member, constant: DataType | Constructor): Cell {
    return applied(this.session.evaluator.constant(constant, levels), params);
  }

  /** The type of that. */
  fieldsOf({ levels, params }: Member, constant: DataType | Constructor): Cell {
    const { typing, theory } = this.session;
    const whole = typing.ofConstant(theory.heads.constant(constant, levels));
    return params.reduce((type, param) => typing.codomain(type, param) as Cell, whole);
  }

  /** Says whether it has a field that is neither a proof nor among the indices of its result. */
  private checkConstructor(member: Member, constant: Constructor, place: number): boolean {
    const { inference, evaluator, typing, theory } = this.session;
    const { table } = theory;
    const entry = entryOf(constant) as ConstructorEntry;
    const name = `\`${constant.name}\``;
    const [domains, result] = table.telescope(entry.type, Node.Pi);
    demand(
      entry.order === this.order && entry.of === member.entry.name && entry.place === place,
      `${name} is listed in the wrong place`,
    );
    demand(
      identical(entry.levels, member.entry.levels) && entry.params === member.entry.params,
      `${name} differs from its type in its parameters`,
    );
    inference.sortOf(entry.type, inference.top, true);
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
        const fits = this.level === typing.zero || isAtLeast(this.level, level);
        demand(fits, `field ${i - entry.params + 1} of ${name} is in a larger universe than its type`);
        hidesData ||= level !== typing.zero && !args.some((arg) => isVariable(arg, i));
      }
      scope = new Scope(scope, this.params[i] ?? fresh(type), type);
    }
    demand(
      this.memberOf(evaluator.whnf(inference.cellOf(result, scope))) !== null,
      `${name} does not return its type at its levels, or has it in an index`,
    );
    return hidesData;
  }

  /** Whether some part of a value's term satisfies `test`. */
  private contains(cell: Cell, test: (part: Cell) => boolean, known: Map<Cell, boolean>): boolean {
    let found = known.get(cell);
    if (found === undefined) {
      const bindings = cell.head.kind === Kind.Internal ? (cell.extra as Bindings) : null;
      const parts = bindings === null ? slots(cell) : Array.from({ length: bindings.length }, (_, i) => bindings.at(i));
      found =
        test(cell) ||
        (cell.head.kind === Kind.Spent ? [cell.value as Cell] : parts).some((part) => this.contains(part, test, known));
      known.set(cell, found);
    }
    return found;
  }

  private mentionsBlock(cell: Cell): boolean {
    return this.contains(
      cell,
      ({ head }) => (head.shape?.latest ?? head.constant?.index ?? -1) >= this.order,
      this.occurrences,
    );
  }

  /** Walks a term in the order of Lean's kernel, which numbers the nested types by that. */
  private findNested(cell: Cell, seen: Set<Cell>): void {
    const { evaluator, conversion, theory } = this.session;
    if (seen.has(cell) || !this.mentionsBlock(cell)) return;
    seen.add(cell);
    const x = evaluator.folded(evaluator.view(cell));
    const base = baseOf(x);
    const args = argumentsOfAny(x);
    const entry = base.head.kind === Kind.Rigid ? entryOf(base.head.constant) : null;
    const params =
      entry?.kind === "inductive" && entry.order < this.order && args.length >= entry.params
        ? args.slice(0, entry.params)
        : [];
    if (!params.some((param) => this.mentionsBlock(param))) {
      const parts = isFunction(x)
        ? [instantiate(x, fresh(UNKNOWN))]
        : base.head.kind === Kind.Data
          ? args
          : [...slots(base), ...args];
      for (const part of parts) this.findNested(part, seen);
      return;
    }
    const isLocal = (part: Cell): boolean => part.head.kind === Kind.Variable && !this.params.includes(part);
    demand(
      !params.some((param) => this.hasVariable(param, isLocal)),
      "the parameters of a nested type mention a field",
    );
    const { levels, constant } = base.head;
    const isKnown = (member: Member): boolean =>
      member.type === constant &&
      identical(member.levels, levels) &&
      member.params.every((param, i) => conversion.identical(param, params[i]));
    if (this.members.some(isKnown)) return;
    for (const name of (entry as InductiveEntry).all) {
      const member = {
        type: theory.named(name) as DataType,
        entry: theory.entry(name) as InductiveEntry,
        levels,
        params,
      };
      const { result } = this.open(this.fieldsOf(member, member.type));
      demand(
        result.head.levels[0] === this.level,
        `it is nested in \`${member.type.name}\`, which is in another universe`,
      );
      this.members.push(member);
    }
  }

  /** As `contains`, but a closure with very many variables is looked into, since it captures all that are in scope. */
  private hasVariable(cell: Cell, test: (part: Cell) => boolean, bound = new Set<Cell>()): boolean {
    if (!this.contains(cell, (part) => test(part) && !bound.has(part), new Map())) return false;
    const x = this.session.evaluator.view(cell);
    if (x.head.kind === Kind.Variable) return test(x) && !bound.has(x);
    const variable = fresh(UNKNOWN);
    const parts = isFunction(x) ? [instantiate(x, variable)] : slots(x);
    return parts.some((part) => this.hasVariable(part, test, bound.add(variable)));
  }

  /** The place of the member that an evaluated type is, with its indices. Null if it is none, or has the block in an index. */
  memberOf(type: Cell): { place: number; indices: Cell[] } | null {
    const { head } = baseOf(type);
    const args = spineOf(type);
    const place = this.members.findIndex(
      ({ type: own, entry, levels, params }) =>
        own === head.constant &&
        identical(levels, head.levels) &&
        args.length === params.length + entry.indices &&
        params.every((param, i) => this.session.conversion.identical(param, args[i])),
    );
    const indices = place < 0 ? [] : args.slice(this.members[place].params.length);
    return place < 0 || indices.some((index) => this.mentionsBlock(index)) ? null : { place, indices };
  }

  private checkPositive(member: Member, constant: Constructor): void {
    const { domains, result } = this.open(this.fieldsOf(member, constant));
    demand(this.memberOf(result) !== null, `\`${constant.name}\` has a type of the block in an index`);
    for (const [i, domain] of domains.entries()) {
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
    const nested = this.members.length - types.length;
    const recursive = constructors
      .flatMap(({ type }) => table.telescope(type, Node.Pi)[0])
      .filter((e) => terms.of(e).shape.latest >= this.order);
    const isReflexive = recursive.some((e) => table.kind(e) === Node.Pi);
    for (const type of types) {
      demand(type.nested === nested, `it states ${type.nested} nested types, and has ${nested}`);
      demand(type.isRecursive === recursive.length > 0, "it misstates whether it is recursive");
      // The constructors of a nested type can make it reflexive too. No rule depends on that.
      demand(
        type.isReflexive === isReflexive || (nested > 0 && type.isReflexive),
        "it misstates whether it is reflexive",
      );
    }
  }
}
