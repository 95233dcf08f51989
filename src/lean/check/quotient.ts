/** The four constants of quotients must have just the types that Lean's kernel gives them. */
import { type Term, variable } from "../../kernel/syntax/shape.js";
import { demand } from "../errors.js";
import type { QuotientEntry } from "../export/declarations.js";
import { type KnownName, NAME } from "../export/table.js";
import type { Theory } from "../theory/theory.js";

const NAMES = { type: "Quot", ctor: "Quot.mk", lift: "Quot.lift", ind: "Quot.ind" } as const;

export function checkQuotient(theory: Theory, entry: QuotientEntry): void {
  const { terms, table, cache } = theory;
  demand(entry.name === NAME[NAMES[entry.part]], `this part of quotients must be called \`${NAMES[entry.part]}\``);
  demand(entry.levels.length === (entry.part === "lift" ? 2 : 1), "it has the wrong number of universe levels");
  const [u, v] = entry.levels.map((name) => cache.levels.variable(table.text(name)));
  const prop = terms.sort(cache.levels.constant(0));
  const call = (name: KnownName, level: typeof u, ...args: Term[]): Term => {
    const used = theory.entry(NAME[name]);
    demand(
      used.order < entry.order && (name === "Eq" || used.kind === "quot"),
      `it needs the kernel's \`${name}\` before it`,
    );
    return terms.apply(terms.constant(theory.named(used.name), [level]), args);
  };
  const on = (f: number, ...args: number[]): Term => terms.apply(variable(f), args.map(variable));
  const quotient = (depth: number): Term => call("Quot", u, variable(depth - 1), variable(depth - 2));
  const relation = [terms.sort(u), terms.pis([variable(0), variable(1)], prop)];
  const types = {
    type: () => terms.pis(relation, terms.sort(u)),
    ctor: () => terms.pis([...relation, variable(1)], quotient(3)),
    lift: () => {
      checkEquality(theory);
      const respects = terms.pis(
        [variable(3), variable(4), on(4, 1, 0)],
        call("Eq", v, variable(4), on(3, 2), on(3, 1)),
      );
      return terms.pis(
        [...relation, terms.sort(v), terms.pis([variable(2)], variable(1)), respects, quotient(5)],
        variable(3),
      );
    },
    ind: () => {
      const built = terms.apply(variable(1), [call("Quot.mk", u, variable(3), variable(2), variable(0))]);
      return terms.pis(
        [...relation, terms.pis([quotient(2)], prop), terms.pis([variable(2)], built), quotient(4)],
        on(2, 0),
      );
    },
  };
  demand(theory.hasType(entry.name, types[entry.part]()), "its type is not the one that Lean's kernel gives it");
}

function checkEquality(theory: Theory): void {
  const { terms, table, cache } = theory;
  const unusual = "quotients need `Eq` as Lean's library defines it";
  const entry = theory.entry(NAME.Eq);
  demand(entry.kind === "inductive" && entry.levels.length === 1 && entry.constructors.length === 1, unusual);
  const sort = terms.sort(cache.levels.variable(table.text(entry.levels[0])));
  const reflexive = terms.apply(terms.generic(theory.named(NAME.Eq)), [variable(1), variable(0), variable(0)]);
  demand(
    theory.hasType(NAME.Eq, terms.pis([sort, variable(0), variable(1)], terms.sort(cache.levels.constant(0)))),
    unusual,
  );
  demand(theory.hasType(entry.constructors[0], terms.pis([sort, variable(0)], reflexive)), unusual);
}
