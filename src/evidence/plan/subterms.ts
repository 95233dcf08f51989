/** The closed subterms of a goal, and where each is written. */
import { Decoder, type Node, type Open } from "../../verifier/decode.js";
import type { Theory } from "../../verifier/theory.js";
import type { Work } from "../../verifier/work.js";
import type * as Wire from "../../wire/index.js";

export interface Subterm {
  /** A JSON pointer into the goal, which reads each `ref` as its entry. */
  readonly at: string;
  readonly node: Node;
}

/** A pointer grows with its depth, so without this bound a long list would give a plan of quadratic size. */
const LONGEST_POINTER = 1024;

/**
 * Adds each closed subterm to `found` under its shape, the shallowest first. So work that is cut short has found the outer
 * ones. An application that is itself applied is left out: a replay sees nested applications as one, and never meets it.
 */
export function* findSubterms(theory: Theory, goal: Wire.ConvertGoal, found: Map<number, Subterm>): Work<void> {
  const decoder = new Decoder(theory, theory.terms);
  const queue: [string, Wire.Term][] = [
    ["/lhs", goal.lhs],
    ["/rhs", goal.rhs],
  ];
  for (const [i, { value }] of (goal.context ?? []).entries()) if (value) queue.push([`/context/${i}/value`, value]);
  const [entries, shapes] = [new Set<number>(), new Set<number>()];
  for (const [at, term] of queue) {
    if ("ref" in term) {
      if (!entries.has(term.ref)) queue.push([at, theory.terms[term.ref]]);
      entries.add(term.ref);
      continue;
    }
    const { node } = (yield decoder.within(term, Infinity)) as Open;
    if (node.closed && !shapes.has(node.shape)) found.set(node.shape, { at, node });
    if (node.closed) shapes.add(node.shape);
    const applied = "app" in term ? ((yield decoder.within(term.app[0], Infinity)) as Open).node : null;
    if (applied?.kind === "app") {
      shapes.add(applied.shape);
      found.delete(applied.shape);
    }
    if (at.length < LONGEST_POINTER) for (const part of partsOf(term, at)) queue.push(part);
  }
}

/** The terms directly inside a term. Every object in one is a term, but for levels and the members of a `fix` or `cofix`. */
function* partsOf(parent: object, at: string): Generator<[string, Wire.Term]> {
  for (const [key, part] of Object.entries(parent)) {
    if (typeof part !== "object" || key === "levels" || key === "sort") continue;
    if (Array.isArray(part) || "body" in part) yield* partsOf(part, `${at}/${key}`);
    else yield [`${at}/${key}`, part];
  }
}
