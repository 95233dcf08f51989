/** An inductive block: its lists, then its types and constructors, and last its recursors. */
import { identical } from "../../kernel/syntax/shape.js";
import { Session } from "../conversion/session.js";
import { Declined, demand } from "../errors.js";
import { type Declaration, entriesOf } from "../export/declarations.js";
import { Node, type Table } from "../export/table.js";
import type { Theory } from "../theory/theory.js";
import { Derivation } from "./derivation.js";
import { Family } from "./family.js";
import { Occurrences } from "./occurrences.js";

/** What must hold before anything is made of the block. */
export function checkLists(table: Table, declaration: Declaration): void {
  const types = entriesOf(declaration, "inductive");
  const constructors = entriesOf(declaration, "constructor");
  const [first] = types;
  const names = types.map(({ name }) => name);
  const listed = types.flatMap((type) => type.constructors);
  const isComplete = listed.length === constructors.length && constructors.every(({ name }) => listed.includes(name));
  demand(isComplete, "the constructors are not those that the types list");
  demand(
    types.every(({ all }) => identical(all, names)),
    "a type does not list the types of its block",
  );
  for (const { name, levels, params } of [...types, ...constructors]) {
    const agrees = identical(levels, first.levels) && params === first.params;
    demand(agrees, `\`${table.text(name)}\` differs from its block in its parameters`);
  }
  const [params] = table.telescope(first.type, Node.Pi, first.params);
  demand(params.length === first.params, "a type has fewer parameters than it states");
}

export function checkSignatures({ inference }: Session, declaration: Declaration): void {
  for (const { kind, type } of declaration.entries)
    if (kind !== "recursor") inference.sortOf(type, inference.top, true);
}

/** For a block without nesting whose signatures are well typed. The theory is verbatim. */
export function checkRules(theory: Theory, declaration: Declaration, fuel: number): void {
  const recursors = entriesOf(declaration, "recursor");
  // The rules are not trusted yet, so the recursors do not reduce. With no end to its time alone, every thunk keeps its term.
  const opaque = new Set(recursors.map(({ name }) => theory.named(name)));
  const session = new Session(theory, { fuel, alone: Number.POSITIVE_INFINITY, race: null }, { opaque });
  session.run(() => {
    const family = new Family(session, entriesOf(declaration, "inductive"), entriesOf(declaration, "constructor"));
    new Derivation(session, family, recursors).check();
  });
  checkLevelNames(theory.table, declaration);
}

/** A term keeps only the normal form of a level, and Lean's kernel knows a recursive occurrence by the very names of its levels. */
function checkLevelNames(table: Table, declaration: Declaration): void {
  const occurrences = new Occurrences(table, declaration.entries[0].order);
  const isName = (level: number): boolean => table.levels[level][0] === "param";
  for (const { name, type } of entriesOf(declaration, "constructor")) {
    if (occurrences.within(type).every((e) => table.kind(e) !== Node.Constant || table.lists[table.b(e)].every(isName)))
      continue;
    throw new Declined(
      `\`${table.text(name)}\` has a type of its block at a level that is no plain name`,
      "unsupported",
    );
  }
}
