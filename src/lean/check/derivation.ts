/** The recursors of a family are derived binder by binder. Those of the export must be spelt just so, and then are well typed. */
import { type Cell, Kind, slots } from "../../kernel/evaluation/cell.js";
import { baseOf, spineOf } from "../../kernel/rules/rules.js";
import type { Constructor } from "../../kernel/syntax/constant.js";
import type { Level } from "../../kernel/syntax/level.js";
import { identical } from "../../kernel/syntax/shape.js";
import { applied, argumentsOfAny, instantiate } from "../conversion/evaluator.js";
import type { Session } from "../conversion/session.js";
import { fresh } from "../conversion/typing.js";
import { demand, Rejected } from "../errors.js";
import { majorOf, type RecursorEntry, type Rule } from "../export/declarations.js";
import { Node } from "../export/table.js";
import { entryOf } from "../theory/constants.js";
import { LAMBDA } from "../theory/wrappers.js";
import type { Family, Opened } from "./family.js";

/** Definitions that give their first argument and only guide the elaborator, with their arities. */
const ANNOTATIONS = new Map([
  ["optParam", 2],
  ["autoParam", 2],
  ["outParam", 1],
  ["semiOutParam", 1],
]);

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

export class Derivation {
  /** In the order of the family's members. */
  private readonly recursors: RecursorEntry[];
  private readonly levels: readonly string[];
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
    const taken = members[0].entry.levels.map((name) => table.text(name));
    this.levels = taken;
    this.motiveLevel = session.typing.zero;
    if (family.eliminatesLarge) {
      let name = "u";
      for (let i = 1; taken.includes(name); i++) name = `u_${i}`;
      this.levels = [name, ...taken];
      this.motiveLevel = cache.levels.variable(name);
    }
    this.shared = [...family.params];
    this.sharedTypes = [...family.paramTypes];
    this.cases = members.map((member, place) => member.type.constructors.map((each) => this.caseOf(place, each)));
  }

  private motive(place: number, args: readonly Cell[]): Cell {
    return applied(this.shared[this.family.params.length + place], args);
  }

  private caseOf(place: number, constant: Constructor): Case {
    const { family } = this;
    const opened = family.open(family.fieldsOf(constant));
    const recursive = opened.domains.flatMap((domain, i) => {
      if (!family.mentionsBlock(domain)) return [];
      const field = family.open(domain);
      const target = family.memberOf(field.result);
      return target === null ? [] : [{ ...field, ...target, field: opened.variables[i] }];
    });
    const built = applied(family.instance(constant), opened.variables);
    const goal = (): Cell => this.motive(place, [...(family.memberOf(opened.result)?.indices ?? []), built]);
    return { ...opened, constant, recursive, goal };
  }

  check(): void {
    const { inference, theory } = this.session;
    for (const [place, recursor] of this.recursors.entries()) {
      this.subject = `the type of \`${theory.table.text(recursor.name)}\``;
      this.checkCounts(place, recursor);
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
    const { all } = members[0].entry;
    demand(
      identical(
        recursor.levels.map((level) => table.text(level)),
        this.levels,
      ),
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
    const { variables, domains } = family.open(family.fieldsOf(member.type));
    const type = applied(family.instance(member.type), variables);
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
    this.demand(rule.of === entryOf(each.constant)?.name && rule.fields === each.constant.fields);
    const whole = inference.cellOf(rule.result, inference.top);
    const fields = this.under(whole, { variables: this.shared, domains: this.sharedTypes }, Node.Lambda);
    const result = evaluator.view(this.under(fields, each, Node.Lambda));
    const calls = argumentsOfAny(result).slice(each.variables.length);
    this.demand(calls.length === each.recursive.length);
    this.equal(result, applied(minor, [...each.variables, ...calls]));
    const levels = this.levels.map((name) => theory.cache.levels.variable(name));
    for (const [i, recursive] of each.recursive.entries()) {
      const { place, indices, field, variables } = recursive;
      const recursor = evaluator.constant(theory.named(this.recursors[place].name), levels);
      const call = applied(recursor, [...this.shared, ...indices, applied(field, variables)]);
      this.equal(this.under(calls[i], recursive, Node.Lambda), call);
    }
  }

  /** What is left of a term under binders that must have these domains. */
  private under(
    whole: Cell,
    { variables, domains }: Pick<Opened, "variables" | "domains">,
    kind: Node.Pi | Node.Lambda = Node.Pi,
  ): Cell {
    return variables.reduce((term, variable, i) => {
      const [domain, body] = kind === Node.Pi ? slots(this.pi(term)) : this.lambda(term);
      this.equal(domain, this.bare(domains[i]));
      return instantiate(body, variable);
    }, whole);
  }

  private pi(type: Cell): Cell {
    const pi = this.session.evaluator.view(type);
    this.demand(pi.head.kind === Kind.Pi);
    return pi;
  }

  /** The domain of a λ, and its function. */
  private lambda(term: Cell): Cell[] {
    const call = this.session.evaluator.view(term);
    const parts = spineOf(call);
    this.demand(baseOf(call).head.constant?.name === LAMBDA && parts.length === 2);
    return parts;
  }

  /** The type of a binder loses its annotations. */
  private bare(type: Cell): Cell {
    const { conversion, evaluator } = this.session;
    const call = evaluator.view(type);
    const args = spineOf(call);
    if (ANNOTATIONS.get(baseOf(call).head.constant?.name ?? "") !== args.length) return type;
    demand(conversion.equal(type, args[0]), `\`${baseOf(call).head.constant?.name}\` is not Lean's annotation`);
    return this.bare(args[0]);
  }

  private get complaint(): string {
    return `${this.subject} is not the one that follows from the constructors`;
  }

  private equal(found: Cell, expected: Cell): void {
    const { conversion, inference } = this.session;
    if (conversion.identical(found, expected)) return;
    conversion.differ(found, expected);
    throw inference.mismatch(this.complaint, found, expected);
  }

  private demand(holds: boolean): asserts holds {
    if (!holds) throw new Rejected(this.complaint);
  }
}
