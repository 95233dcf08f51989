/**
 * Recursors as terms of the kernel: a `match` on the major premise, in a `fix` if the type is recursive.
 *
 * Lean compares two stuck recursors by all their arguments. So the motive of each `match` or `when` is an axiom that stands for the
 * recursor, applied to those. The typed comparison reads a stuck one back from there.
 */
import type { Axiom, Constructor, DataType } from "../../kernel/syntax/constant.js";
import { numberedLabel, typeLabel } from "../../kernel/syntax/labels.js";
import { BLANK, Form, nextId, type Shape, type Term, variable } from "../../kernel/syntax/shape.js";
import { demand } from "../errors.js";
import {
  type Entry,
  entriesOf,
  isStructure,
  majorOf,
  type QuotientEntry,
  type RecursorEntry,
  type Rule,
} from "../export/declarations.js";
import { NAME, Node } from "../export/table.js";
import { axiom, type Declared, entryOf, type Unfoldable } from "./constants.js";
import type { Meanings, Terms } from "./terms.js";

export interface Context extends Meanings {
  readonly terms: Terms;
  entry(name: number): Entry;
}

/** What stands for a call of a recursor of the same block, under so many binders of the `fix`'s member. */
type Calls = (name: number, depth: number) => Term | null;

/** The variables of the outermost `count` of `depth` binders, outermost first. */
function outermost(count: number, depth: number): Term[] {
  return Array.from({ length: count }, (_, i) => variable(depth - 1 - i));
}

export class Recursors {
  /**
   * Wraps both sides of the `when` of a structure that may be a proposition: the major premise, and its η-expansion. Untyped,
   * they are equal if the premise is a constructor. The typed comparison also says yes unless it is a proof.
   */
  readonly gate: Declared<Axiom> = axiom({ name: "η gate", index: -1, levels: [], entry: null });
  /** One side of a `when` to which only the typed comparison says yes. */
  readonly guard: Declared<Axiom> = axiom({ name: "guard", index: -1, levels: [], entry: null });
  /** The recursors that are the members of each `fix`. Null for one that is never stuck. */
  private readonly fixes = new Map<Shape, (Unfoldable | null)[]>();
  private trigger: Constructor | null = null;

  constructor(private readonly context: Context) {}

  memberOf(fix: Shape, index: number): Unfoldable | null {
    return this.fixes.get(fix)?.[index] ?? null;
  }

  of(entry: RecursorEntry): Term {
    const { terms, cache } = this.context;
    const block = entriesOf(terms.table.declarations[entry.order], "recursor");
    const type = entryOf(this.majorType(entry));
    const isRecursive = type?.kind === "inductive" && type.isRecursive;
    if (block.length === 1 && !isRecursive) return this.analysis(entry, () => null);
    // A `fix` waits for a constructor, which the recursor of a structure must not. That member takes one as an extra argument.
    const waits = block.map((each) => !this.expands(each));
    const call = (i: number, member: Term): Term => (waits[i] ? member : terms.apply(member, [this.anyConstructor()]));
    const members = block.map((each, own) => {
      const extra = waits[own] ? 0 : 1;
      const body = this.analysis(each, (name, depth) => {
        const i = block.findIndex((other) => other.name === name);
        return i < 0 ? null : call(i, variable(depth + extra + block.length - 1 - i));
      });
      return terms.lambdas(block.length + extra, body);
    });
    const pick = block.indexOf(entry);
    const ons = block.map((each, i) => (waits[i] ? majorOf(each) : 0));
    const fix = cache.shapes.node(Form.Fix, numberedLabel([pick, ...ons]), members);
    this.fixes.set(
      fix.shape,
      block.map((each, i) => (waits[i] ? (this.context.named(each.name) as Unfoldable) : null)),
    );
    return call(pick, fix);
  }

  reducesOnVariable(entry: RecursorEntry): boolean {
    return entry.k || this.expands(entry);
  }

  /**
   * Such a recursor, where it is written without its major premise. A race would take it for a λ and try it on a variable, which
   * Lean's kernel does not. So in a race it never reduces.
   */
  guarded(entry: RecursorEntry, saturated: Unfoldable): Term {
    const { terms } = this.context;
    const arity = majorOf(entry) + 1;
    const result = terms.apply(terms.generic(saturated), outermost(arity, arity));
    return this.when(entry, terms.constant(this.guard), terms.constant(this.gate), result);
  }

  /** A function of all the recursor's arguments, which gives `result` if `a` and `b` are convertible. */
  private when(entry: RecursorEntry, a: Term, b: Term, result: Term): Term {
    const { terms, cache } = this.context;
    const arity = majorOf(entry) + 1;
    return terms.lambdas(arity, cache.shapes.node(Form.When, BLANK, [a, b, result, this.stuck(entry, arity, arity)]));
  }

  /** `Quot.lift α r β f h q` and `Quot.ind α r β f q`. */
  ofQuotient(entry: QuotientEntry): Term {
    const { terms, cache } = this.context;
    const arity = entry.part === "lift" ? 6 : 5;
    const quotient = this.context.named(NAME.Quot);
    demand(quotient.kind === "data", "`Quot` is not the type of quotients");
    const parts = [variable(0), variable(arity - 4), this.stuck(entry, arity - 1, arity)];
    return terms.lambdas(arity, cache.shapes.node(Form.Match, typeLabel(quotient), parts));
  }

  /** The axiom for a recursor, on the first `count` of the `arity` arguments. */
  private stuck({ name }: Entry, count: number, arity: number): Term {
    const { terms } = this.context;
    return terms.apply(terms.generic((this.context.named(name) as Unfoldable).stuck as Axiom), outermost(count, arity));
  }

  /** The type of the major premise, under the binders of the arguments before it. */
  private majorDomain(entry: RecursorEntry): number {
    const [domains] = this.context.terms.table.telescope(entry.type, Node.Pi);
    demand(domains.length > majorOf(entry), "a recursor's type lacks the major premise");
    return domains[majorOf(entry)];
  }

  private majorType(entry: RecursorEntry): DataType {
    const { table } = this.context.terms;
    const [head] = table.spine(this.majorDomain(entry));
    const type = table.kind(head) === Node.Constant ? this.context.named(table.a(head)) : null;
    demand(type?.kind === "data", "a recursor's major premise is not of an inductive type");
    const fits = type.constructors.every((each, i) => entryOf(each)?.name === entry.rules[i]?.of);
    demand(
      fits && entry.rules.length === type.constructors.length,
      "a recursor's rules are not for the constructors of its type",
    );
    return type;
  }

  /** Whether it may reduce on a major premise that is no constructor, by η. */
  private expands(entry: RecursorEntry): boolean {
    const { terms } = this.context;
    const type = entryOf(this.majorType(entry)) as Entry;
    const [, sort] = terms.table.telescope(type.type, Node.Pi);
    const isProposition =
      terms.table.kind(sort) === Node.Sort &&
      terms.level(terms.table.a(sort)) === this.context.cache.levels.constant(0);
    return isStructure(type) && !isProposition;
  }

  /** The function of all the recursor's arguments. */
  private analysis(entry: RecursorEntry, calls: Calls): Term {
    const { terms, cache } = this.context;
    const arity = majorOf(entry) + 1;
    const type = this.majorType(entry);
    const cases = entry.rules.map((rule) => this.caseOf(entry, rule, calls));
    const major = variable(0);
    if (entry.k) {
      demand(cases.length === 1, "a recursor with K has one rule");
      const [, built] = terms.table.telescope(this.context.entry(entry.rules[0].of).type, Node.Pi);
      return this.when(
        entry,
        this.shifted(this.majorDomain(entry), 1),
        this.shifted(built, arity - entry.params),
        cases[0],
      );
    }
    if (!type.eta && this.expands(entry)) {
      const [head, params] = terms.table.spine(this.majorDomain(entry));
      const [make] = type.constructors;
      const fields = Array.from({ length: make.fields }, (_, i) => terms.project(i, major));
      const levels = terms.of(head).shape.label.levels;
      const expanded = terms.apply(terms.constant(make, levels), [...params.map((e) => this.shifted(e, 1)), ...fields]);
      const [a, b] = [major, expanded].map((side) => terms.apply(terms.constant(this.gate), [side]));
      return this.when(entry, a, b, terms.apply(cases[0], fields));
    }
    const parts = [major, ...cases, this.stuck(entry, arity - 1, arity)];
    return terms.lambdas(arity, cache.shapes.node(Form.Match, typeLabel(type), parts));
  }

  /** A rule's result as a function of the constructor's fields, under the binders of all the recursor's arguments. */
  private caseOf(entry: RecursorEntry, rule: Rule, calls: Calls): Term {
    const { terms } = this.context;
    const shared = entry.params + entry.motives + entry.minors;
    const [domains, body] = terms.table.telescope(rule.result, Node.Lambda, shared);
    demand(domains.length === shared && terms.table.loose(rule.result) === 0, "a recursor's rule lacks arguments");
    return terms.substituted(body, {
      variable: (index, depth) => variable(index + depth + entry.indices + 1),
      constant: (name, depth) => calls(name, depth + majorOf(entry) + 1),
    });
  }

  private shifted(e: number, by: number): Term {
    return this.context.terms.substituted(e, {
      variable: (index, depth) => variable(index + depth + by),
      constant: () => null,
    });
  }

  private anyConstructor(): Term {
    if (this.trigger === null) {
      const firstTag = this.context.cache.tags++;
      const common = { index: -1, levels: [], variances: null };
      const type: DataType = {
        kind: "data",
        id: nextId(),
        name: "fix trigger",
        ...common,
        params: 0,
        indices: 0,
        constructors: [],
        eta: false,
        firstTag,
      };
      this.trigger = { kind: "constructor", id: nextId(), name: "go on", ...common, type, tag: firstTag, fields: 0 };
      type.constructors.push(this.trigger);
    }
    return this.context.terms.constant(this.trigger);
  }
}
