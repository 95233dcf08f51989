/** An inductive block. Its recursors are derived from its family, binder by binder, and compared with those of the export. */
import { type Cell, Kind } from "../../kernel/evaluation/cell.js";
import { baseOf, spineOf } from "../../kernel/rules/rules.js";
import type { Constructor } from "../../kernel/syntax/constant.js";
import type { Level } from "../../kernel/syntax/level.js";
import { identical } from "../../kernel/syntax/shape.js";
import { applied, argumentsOfAny, instantiate } from "../conversion/evaluator.js";
import type { Budget } from "../conversion/overseer.js";
import { FunctionType, type Type } from "../conversion/scope.js";
import { Session } from "../conversion/session.js";
import { fresh } from "../conversion/typing.js";
import { Declined, demand, Rejected } from "../errors.js";
import { type Declaration, entriesOf, majorOf, type RecursorEntry, type Rule } from "../export/declarations.js";
import { Node } from "../export/table.js";
import { entryOf } from "../theory/constants.js";
import type { Theory } from "../theory/theory.js";
import { Family, type Member, type Opened } from "./family.js";

/** Definitions that give their first argument and only guide the elaborator, with their arities. */
const ANNOTATIONS = new Map([
  ["optParam", 2],
  ["autoParam", 2],
  ["outParam", 1],
  ["semiOutParam", 1],
]);

export function checkInductive(theory: Theory, declaration: Declaration, budget: Budget): void {
  const recursors = entriesOf(declaration, "recursor");
  // The rules are not trusted yet, so the recursors do not reduce. A race would reduce them.
  const opaque = new Set(recursors.map(({ name }) => theory.named(name)));
  const session = new Session(theory, { ...budget, race: null }, { opaque });
  session.run(() => {
    const family = new Family(session, entriesOf(declaration, "inductive"), entriesOf(declaration, "constructor"));
    new Derivation(session, family, recursors).check();
  });
}

/** A field that is a member of the family, perhaps under some binders. */
interface Recursive extends Opened {
  readonly field: Cell;
  readonly place: number;
  readonly indices: readonly Cell[];
}

/** A constructor on variables for its fields. */
interface Case extends Opened {
  readonly constant: Constructor;
  readonly recursive: readonly Recursive[];
  /** The type of its minor premise's result. */
  goal(): Cell;
}

class Derivation {
  /** In the order of the family's members. */
  private readonly recursors: RecursorEntry[];
  private readonly motiveLevel: Level;
  /** The parameters, the motives and the minor premises, as far as they are known. */
  private readonly shared: Cell[];
  private readonly sharedTypes: Cell[];
  private readonly cases: Case[][];
  private subject = "";

  constructor(
    private readonly session: Session,
    private readonly family: Family,
    given: readonly RecursorEntry[],
  ) {
    const { table, cache } = session.theory;
    const { members } = family;
    const own = members[0].entry.all;
    demand(given.length === members.length, `it needs ${members.length} recursors, and has ${given.length}`);
    this.recursors = members.map((_, i) => {
      const [prefix, part] = i < own.length ? [own[i], "rec"] : [own[0], `rec_${i - own.length + 1}`];
      const recursor = given.find(({ name }) => table.extends(name, prefix, part));
      demand(recursor !== undefined, `the recursor \`${table.text(prefix)}.${part}\` is missing`);
      return recursor;
    });
    const [motive] = given[0].levels;
    this.motiveLevel =
      family.eliminatesLarge && motive !== undefined ? cache.levels.variable(table.text(motive)) : session.typing.zero;
    this.shared = [...family.params];
    this.sharedTypes = [...family.paramTypes];
    this.cases = members.map((member, place) =>
      member.type.constructors.map((each) => this.caseOf(member, place, each)),
    );
  }

  private motive(place: number, args: readonly Cell[]): Cell {
    return applied(this.shared[this.family.params.length + place], args);
  }

  private caseOf(member: Member, place: number, constant: Constructor): Case {
    const { family } = this;
    const opened = family.open(family.fieldsOf(member, constant));
    const recursive = opened.domains.flatMap((domain, i) => {
      const field = family.open(domain);
      const target = family.memberOf(field.result);
      return target === null ? [] : [{ ...field, ...target, field: opened.variables[i] }];
    });
    const built = applied(family.instance(member, constant), opened.variables);
    const goal = (): Cell => this.motive(place, [...(family.memberOf(opened.result)?.indices ?? []), built]);
    return { ...opened, constant, recursive, goal };
  }

  check(): void {
    const { inference, theory } = this.session;
    for (const [place, recursor] of this.recursors.entries()) {
      this.subject = `the type of \`${theory.table.text(recursor.name)}\``;
      this.checkCounts(place, recursor);
      inference.sortOf(recursor.type, inference.top, true);
      const type = inference.cellOf(recursor.type, inference.top);
      const rest =
        place === 0 ? this.learnShared(type) : this.under(type, { variables: this.shared, domains: this.sharedTypes });
      const major = this.majorOf(place);
      this.equal(this.under(rest, major), this.motive(place, major.variables));
    }
    let minor = this.family.params.length + this.recursors.length;
    for (const [place, { name, rules }] of this.recursors.entries()) {
      for (const [i, each] of this.cases[place].entries()) {
        this.subject = `the rule of \`${theory.table.text(name)}\` for \`${each.constant.name}\``;
        this.checkRule(rules[i], each, this.shared[minor++]);
      }
    }
  }

  private checkCounts(place: number, recursor: RecursorEntry): void {
    const { members, params, level, eliminatesLarge } = this.family;
    const { table } = this.session.theory;
    const name = `\`${table.text(recursor.name)}\``;
    const { all, levels } = members[0].entry;
    const expected = eliminatesLarge ? [this.recursors[0].levels[0], ...levels] : levels;
    demand(
      identical(recursor.levels, expected),
      eliminatesLarge
        ? `${name} has the wrong universe levels`
        : `${name} may only eliminate into propositions, at the levels of its type`,
    );
    const cases = this.cases.flat();
    const isRight =
      identical(recursor.all, all) &&
      recursor.params === params.length &&
      recursor.motives === members.length &&
      recursor.minors === cases.length &&
      recursor.indices === members[place].entry.indices &&
      recursor.rules.length === this.cases[place].length &&
      table.telescope(recursor.type, Node.Pi)[0].length === majorOf(recursor) + 1;
    demand(isRight, `${name} misstates its types, or the number of its arguments or rules`);
    const hasK =
      level === this.session.typing.zero &&
      members.length === 1 &&
      cases.length === 1 &&
      cases[0].constant.fields === 0;
    demand(recursor.k === hasK, `${name} misstates whether it has K`);
  }

  /** The indices of a member, and its major premise. */
  private majorOf(place: number): Pick<Opened, "variables" | "domains"> {
    const { family } = this;
    const member = family.members[place];
    const { variables, domains } = family.open(family.fieldsOf(member, member.type));
    const type = applied(family.instance(member, member.type), variables);
    return { variables: [...variables, fresh(type, "t")], domains: [...domains, type] };
  }

  /** Checks the motives and minor premises of the first recursor, whose variables then serve for all. */
  private learnShared(whole: Cell): Cell {
    const { evaluator, theory } = this.session;
    let type = this.under(whole, { variables: this.shared, domains: this.sharedTypes });
    const take = (name: string): Cell => {
      const pi = this.pi(type);
      const variable = fresh(pi.a as Cell, name);
      this.shared.push(variable);
      this.sharedTypes.push(pi.a as Cell);
      type = instantiate(pi.b as Cell, variable);
      return pi.a as Cell;
    };
    const sort = evaluator.closed(theory.terms.sort(this.motiveLevel));
    for (const place of this.recursors.keys()) this.equal(this.under(take("motive"), this.majorOf(place)), sort);
    for (const each of this.cases.flat()) {
      let rest = this.under(take("minor"), each);
      for (const recursive of each.recursive) {
        const pi = this.pi(rest);
        const { place, indices, field, variables } = recursive;
        this.equal(this.under(pi.a as Cell, recursive), this.motive(place, [...indices, applied(field, variables)]));
        rest = instantiate(pi.b as Cell, fresh(pi.a as Cell, "ih"));
      }
      this.equal(rest, each.goal());
    }
    return type;
  }

  /** Its result must be the minor premise, on the fields and on a call of a recursor for each recursive one. */
  private checkRule(rule: Rule, each: Case, minor: Cell): void {
    const { inference, evaluator, theory } = this.session;
    const variables = [...this.shared, ...each.variables];
    const domains = [...this.sharedTypes, ...each.domains];
    const [binders] = theory.table.telescope(rule.result, Node.Lambda);
    this.demand(
      rule.of === entryOf(each.constant)?.name &&
        rule.fields === each.constant.fields &&
        binders.length === variables.length,
    );
    let type: Type = inference.infer(rule.result, inference.top, true);
    for (const [i, variable] of variables.entries()) {
      this.demand(type instanceof FunctionType);
      this.equal(type.inner.type, domains[i]);
      type = inference.resultFor(type, variable);
    }
    const args = this.callOf(applied(inference.cellOf(rule.result, inference.top), variables), (f) => f === minor);
    const count = each.variables.length;
    this.demand(
      args.length === count + each.recursive.length && this.areVariables(args.slice(0, count), each.variables),
    );
    for (const [i, { place, field, variables: under }] of each.recursive.entries()) {
      const recursor = theory.named(this.recursors[place].name);
      const levels = recursor.levels.map((name) => theory.cache.levels.variable(name));
      const call = this.callOf(applied(args[count + i], under), (f) => f === evaluator.constant(recursor, levels));
      // The indices follow from the major premise, since the call is well typed.
      this.demand(
        call.length === majorOf(this.recursors[place]) + 1 &&
          this.areVariables(call.slice(0, this.shared.length), this.shared),
      );
      this.demand(
        this.areVariables(
          this.callOf(call[call.length - 1], (f) => f === field),
          under,
        ),
      );
    }
  }

  private callOf(cell: Cell, isHead: (f: Cell) => boolean): readonly Cell[] {
    const x = this.session.evaluator.view(cell);
    this.demand(isHead(baseOf(x)));
    return argumentsOfAny(x);
  }

  private areVariables(cells: readonly Cell[], variables: readonly Cell[]): boolean {
    return identical(
      cells.map((cell) => this.session.evaluator.view(cell)),
      variables,
    );
  }

  /** What is left of a type under binders that must have these domains. */
  private under(whole: Cell, { variables, domains }: Pick<Opened, "variables" | "domains">): Cell {
    return variables.reduce((type, variable, i) => {
      const pi = this.pi(type);
      this.equal(pi.a as Cell, domains[i]);
      return instantiate(pi.b as Cell, variable);
    }, whole);
  }

  private pi(type: Cell): Cell {
    const pi = this.session.evaluator.whnf(type);
    this.demand(pi.head.kind === Kind.Pi);
    return pi;
  }

  private get complaint(): string {
    return `${this.subject} is not the one that follows from the constructors`;
  }

  /** Lean's kernel derives just one spelling, in which the type of a binder has lost its annotations. */
  private equal(found: Cell, expected: Cell): void {
    const { conversion, evaluator, inference } = this.session;
    for (
      let bare = evaluator.view(expected);
      !conversion.identical(found, bare);
      bare = evaluator.view(spineOf(bare)[0])
    ) {
      if (ANNOTATIONS.get(baseOf(bare).head.constant?.name ?? "") === spineOf(bare).length) continue;
      if (!conversion.equal(found, expected)) throw inference.mismatch(this.complaint, found, expected);
      throw new Declined(
        `${this.subject} is only convertible with the one that follows from the constructors`,
        "unsupported",
      );
    }
  }

  private demand(holds: boolean): asserts holds {
    if (!holds) throw new Rejected(this.complaint);
  }
}
