/** Checks the declarations of a table in one thread, each against those before it, whoever checks those. */
import { TermCache } from "../../kernel/syntax/environment.js";
import type { DecodedGoal } from "../../kernel/syntax/goals.js";
import type { Budget, Race } from "../conversion/overseer.js";
import { startRace } from "../conversion/race.js";
import { Session } from "../conversion/session.js";
import { asLimit, Declined, demand, Rejected } from "../errors.js";
import type { AxiomEntry, Declaration, ValueEntry } from "../export/declarations.js";
import type { Table } from "../export/table.js";
import { Theory } from "../theory/theory.js";
import { checkLists, checkRules, checkSignatures } from "./inductive.js";
import { Mentions } from "./mentions.js";
import { Natives } from "./natives.js";
import { unnested } from "./nesting.js";
import { checkQuotient } from "./quotient.js";

/** A heap serves declarations until they have taken this many steps, and a theory until it has translated this many expressions. */
const HEAP_STEPS = 60_000;
const THEORY_SIZE = 300_000;

export interface Rules extends Pick<Budget, "fuel" | "alone"> {
  /** The axioms that a declaration may use, or null for any. */
  readonly permitted: readonly string[] | null;
}

export class DeclarationChecker {
  /** The conversions that have gone to a race. */
  races = 0;
  /** The axioms that the declarations so far use. */
  readonly axioms = new Set<string>();
  private readonly natives: Natives;
  private readonly mentions: Mentions;
  private readonly budget: Budget;
  private theory: Theory;
  private verbatim: Theory | null = null;
  private kept: Session | null = null;

  /** `remote` races elsewhere. */
  constructor(
    private readonly table: Table,
    private readonly rules: Rules,
    remote: ((theory: Theory, goal: DecodedGoal) => Race) | null = null,
  ) {
    this.natives = new Natives(table);
    this.mentions = new Mentions(table);
    this.theory = new Theory(table, this.natives.passed);
    const race = (goal: DecodedGoal): Race => {
      this.races++;
      return remote?.(this.theory, goal) ?? startRace(this.theory, goal, null);
    };
    this.budget = { fuel: rules.fuel, alone: rules.alone, race };
  }

  /** Throws `Rejected` or `Declined`. Declarations must come in ascending order. */
  check(order: number): void {
    const { mentions, natives } = this;
    const declaration = this.table.declarations[order];
    mentions.axioms.clear();
    mentions.runsCompiledCode = false;
    mentions.declaration(declaration.entries);
    for (const axiom of mentions.axioms) {
      const name = this.table.text(axiom);
      demand(this.rules.permitted?.includes(name) ?? true, `it uses the axiom \`${name}\`, which is not permitted`);
      this.axioms.add(name);
    }
    if (!declaration.entries[0].safe) return;
    try {
      while (natives.admitNext(order));
      if (this.theory.terms.size > THEORY_SIZE) this.forget();
      this.theory.horizon = order;
      this.checkTypes(declaration);
    } catch (error) {
      this.forget();
      if (!(error instanceof Rejected) || error.mismatch === undefined) throw asLimit(error);
      if (mentions.runsCompiledCode) throw new Declined("it may need Lean's compiled code to be run", "unsupported");
      if (natives.failed.length === 0) throw error;
      throw new Rejected(
        `${error.message} (with no natives for ${natives.failed.join(", ")}, whose equations fail)`,
        error.mismatch,
      );
    }
  }

  private forget(): void {
    this.theory = new Theory(this.table, this.natives.passed);
    this.verbatim = this.kept = null;
  }

  private checkTypes(declaration: Declaration): void {
    const [entry] = declaration.entries;
    if (entry.kind === "inductive") this.checkInductive(declaration);
    else if (entry.kind === "quot") checkQuotient(this.theory, entry);
    else this.checkConstant(entry as AxiomEntry | ValueEntry);
  }

  private get session(): Session {
    if (this.kept === null || this.kept.evaluator.steps > HEAP_STEPS)
      this.kept = new Session(this.theory, this.budget, { isLong: true });
    return this.kept;
  }

  private checkInductive(declaration: Declaration): void {
    const { session, rules } = this;
    const { order } = declaration.entries[0];
    const theoryOf = (table: Table, isVerbatim: boolean): Theory =>
      Object.assign(new Theory(table, this.natives.passed, new TermCache(), isVerbatim), { horizon: order });
    checkLists(this.table, declaration);
    session.run(() => checkSignatures(session, declaration));
    const table = unnested(this.table, order);
    if (table === this.table) {
      this.verbatim ??= theoryOf(table, true);
      this.verbatim.horizon = order;
      checkRules(this.verbatim, declaration, rules.fuel);
      return;
    }
    // A copy of a type is not that type, so the constructors may have become ill typed.
    const mutual = new Session(theoryOf(table, false), { ...this.budget, race: null });
    mutual.run(() => checkSignatures(mutual, table.declarations[order]));
    checkRules(theoryOf(table, true), table.declarations[order], rules.fuel);
  }

  private checkConstant(entry: AxiomEntry | ValueEntry): void {
    const { session } = this;
    const { inference, typing } = session;
    session.run(() => {
      const level = inference.sortOf(entry.type, inference.top, true);
      demand(entry.kind !== "thm" || level === typing.zero, "the type of a theorem must be a proposition");
      if (entry.kind === "axiom") return;
      inference.check(
        entry.value,
        inference.top,
        inference.cellOf(entry.type, inference.top),
        "its value does not have its declared type",
      );
    });
  }
}
