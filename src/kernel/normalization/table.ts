/** Tables of wire terms. */
import type * as Wire from "../../wire/index.js";
import type { Work } from "../../wire/work.js";
import { Bulk } from "./bulk.js";
import type { Charge } from "./normal.js";

/** Every term here is shallow enough for `JSON.stringify`. Its `ref`s count from the start of `terms`. */
export interface NormalForm {
  term: Wire.Term;
  terms: Wire.Term[];
}

/** An entry is written in place only while that keeps its parent this shallow. */
const MAX_HEIGHT = 40;

/** The nodes between two chances to pause. Yielding takes as long as writing one. */
export const STRIDE = 16;

/** A copy of one node, with `f` applied to each subterm. */
function mapSubterms(term: Wire.Term, f: (subterm: Wire.Term) => Wire.Term): Wire.Term {
  if ("app" in term) return { app: term.app.map(f) };
  const motive = "motive" in term && term.motive !== undefined ? { motive: f(term.motive) } : {};
  if ("lam" in term) return { ...term, lam: f(term.lam) };
  if ("let" in term) return { ...term, let: f(term.let), in: f(term.in) };
  if ("pi" in term) return { ...term, pi: f(term.pi), to: f(term.to) };
  if ("match" in term) return { ...term, match: f(term.match), cases: term.cases.map(f), ...motive };
  if ("fix" in term) return { ...term, fix: term.fix.map((member) => ({ ...member, body: f(member.body) })) };
  if ("cofix" in term) return { ...term, cofix: term.cofix.map((member) => ({ ...member, body: f(member.body) })) };
  if ("array" in term) return { array: term.array.map(f), default: f(term.default), of: f(term.of) };
  if ("proj" in term) return { ...term, of: f(term.of) };
  if ("when" in term) return { when: [f(term.when[0]), f(term.when[1])], then: f(term.then), ...motive };
  return term;
}

/** From a table of single nodes to one that holds only what is shared or deep, which is easier to read. */
export function* compact(nodes: readonly Wire.Term[], root: number, charge: Charge): Work<NormalForm> {
  const refOf = (subterm: Wire.Term): number => (subterm as { ref: number }).ref;
  const uses = new Uint32Array(root + 1);
  uses[root] = 1;
  for (let i = root; i >= 0; i--) {
    if (i % STRIDE === 0) yield;
    if (uses[i] === 0) continue;
    mapSubterms(nodes[i], (subterm) => {
      uses[refOf(subterm)]++;
      return subterm;
    });
    charge(1);
  }
  const terms: Wire.Term[] = [];
  const written = new Array<Wire.Term>(root + 1);
  const repeated = new Bulk();
  const heights = new Uint8Array(root + 1);
  for (let i = 0; i <= root; i++) {
    if (i % STRIDE === 0) yield;
    if (uses[i] === 0) continue;
    written[i] = mapSubterms(nodes[i], (subterm) => {
      heights[i] = Math.max(heights[i], heights[refOf(subterm)] + 1);
      return written[refOf(subterm)];
    });
    const length = written[i] === nodes[i] && uses[i] > 1 ? JSON.stringify(nodes[i]).length : Infinity;
    const isBrief = length <= 80;
    if (isBrief) repeated.add(uses[i] * length);
    if (i < root && (heights[i] >= MAX_HEIGHT || (uses[i] > 1 && !isBrief))) {
      written[i] = { ref: terms.push(written[i]) - 1 };
      heights[i] = 0;
    }
    charge(1);
  }
  return { term: written[root], terms };
}
