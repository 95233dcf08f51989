/** The engine's generated goals, brought into the fragment of the proof. What it lacks becomes an axiom. */
import type * as Wire from "../../src/wire/index.js";
import { generateBatch } from "../support/generate.js";
import { mapChildren, withoutRefs } from "../support/rewrite.js";
import { generateUntypedBatch } from "../support/untyped.js";

const FORMS = ["var", "const", "app", "lam", "let", "pi", "sort", "sprop", "match", "fix", "proj", "nat", "ref"];
const OTHER = { const: "other" };

function restricted(term: Wire.Term): Wire.Term {
  if ("when" in term) return { app: [{ const: "first" }, restricted(term.then), restricted(term.when[0])] };
  if ("int63" in term) return { app: [OTHER, { nat: term.int63, type: "nat" }] };
  return FORMS.some((form) => form in term) ? mapChildren(term, restricted) : OTHER;
}

function restrictedDeclaration(declaration, keepsEta: boolean): Wire.Declaration {
  const { def, axiom, data, levels, value, params, ctors, eta } = declaration;
  if (def) return { def, levels, value: restricted(value) };
  if (axiom) return { axiom, levels };
  return data ? { data, levels, params, ctors, eta: keepsEta && eta } : declaration;
}

function mapGoal(goal: Wire.ConvertGoal, change: (term: Wire.Term) => Wire.Term): Wire.ConvertGoal {
  const context = goal.context?.map((entry) => (entry.value ? { value: change(entry.value) } : entry));
  return { ...goal, context, lhs: change(goal.lhs), rhs: change(goal.rhs) };
}

/** Goals may need function η, record η, level variables and cumulativity. */
export function wideBatch(seed: number, keepsEta = true) {
  const { declarations, terms, goals, options } = generateBatch(seed, 20);
  return {
    declarations: [{ axiom: "other" }, ...declarations.map((entry) => restrictedDeclaration(entry, keepsEta))],
    terms: terms.map(restricted),
    goals: goals.map((goal) => mapGoal(goal, restricted)),
    options,
  };
}

/** Well-typed goals without η, whose levels are closed. */
export function typedBatch(seed: number) {
  const batch = wideBatch(seed, false);
  const numbers = new Map([
    ["u", seed % 3],
    ["v", 1],
  ]);
  const closed = (term) => JSON.parse(JSON.stringify(withoutRefs(term, batch.terms)), (_, v) => numbers.get(v) ?? v);
  const goals = batch.goals.map((goal) => ({ ...mapGoal(goal, closed), relation: "eq" as const }));
  return { ...batch, goals, options: { eta: false } };
}

/** Goals without η that have diverging parts, so that only the certificate's choices lead to an end. */
export const untypedBatch = (seed: number) => ({ ...generateUntypedBatch(seed), options: { eta: false } });
