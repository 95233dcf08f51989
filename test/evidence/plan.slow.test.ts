import { expect, test } from "vitest";
import { generateBatch } from "../support/generate.js";
import { decide } from "../support/kernel.js";
import { times } from "../support/terms.js";
import { follow, inlined } from "./pointers.js";
import { convertAll } from "./support.js";

/** One spelling for the terms that a plan counts as equal. */
const spelling = (term) =>
  JSON.stringify(term, (key, part) => {
    if (key === "name") return undefined;
    const args = [];
    let head = part;
    for (; head?.app || head?.let; head = head.app?.[0] ?? { lam: head.in }) {
      args.unshift(...(head.app?.slice(1) ?? [head.let]));
    }
    return args.length === 0 ? part : { app: [head, ...args] };
  });

/** The goal with an axiom for each of the subterms, wherever it occurs. */
function generalized(batch, goal, entries) {
  const axioms = new Set();
  const replacements = new Map();
  for (const { at, successors } of entries) {
    const term = follow(goal, at);
    const name = `hole ${successors === undefined ? at : BigInt(term.nat) - BigInt(successors)}`;
    const successor = () => batch.declarations.find(({ data }) => data === term.type).ctors[1].name;
    let replacement = { const: name };
    for (let i = 0; i < successors; i++) replacement = { app: [{ const: successor() }, replacement] };
    axioms.add(name);
    replacements.set(spelling(term), replacement);
  }
  return {
    theory: { ...batch, declarations: [...batch.declarations, ...[...axioms].map((axiom) => ({ axiom }))] },
    general: JSON.parse(JSON.stringify(goal, (_, part) => replacements.get(spelling(part)) ?? part)),
  };
}

test("generated goals hold with variables where their plans say, and planning changes no verdict or steps", () => {
  let planned = 0;
  for (const batch of times(10, (seed) => generateBatch(seed, 10))) {
    const results = convertAll(batch, { plan: true }, { slice: 7 });
    expect(results.map(({ plan, ...rest }) => rest)).toEqual(convertAll(batch));
    for (const [i, { plan }] of results.entries()) {
      if (!plan?.generalize.length) continue;
      for (const { generalize } of [plan, ...plan.ways.flat()].filter((step) => step.generalize)) {
        const { theory, general } = generalized(batch, inlined(batch.goals[i], batch.terms ?? []), generalize);
        expect(decide(theory, general).verdict, JSON.stringify([batch.goals[i].id, plan])).toBe("convertible");
      }
      planned++;
    }
  }
  expect(planned).toBeGreaterThan(40);
});
