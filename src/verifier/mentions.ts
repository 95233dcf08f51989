/** The axioms that the unfolding of a `native` definition can come to: "Replaying a no" in docs/certificate-format.md. */
import { decodeCode } from "./code.js";
import type { Node } from "./decode.js";
import type { Constant, Theory } from "./theory.js";
import type { Meter, Work } from "./work.js";

/** The axioms that the named `native` definitions mention, directly or through other constants. Other names do nothing. */
export function* axiomsUnder(theory: Theory, meter: Meter, names: Iterable<string>): Work<Set<Constant>> {
  const constants = new Set<Constant>();
  for (const name of names) {
    const constant = theory.lookUp(name) && theory.constant(name);
    if (constant?.role === "definition" && constant.native !== undefined) constants.add(constant);
    if (meter.spend(1)) yield;
  }
  for (const constant of constants) {
    const { body, results } = constant.code ?? (yield* decodeCode(theory, constant));
    const nodes = new Set<Node>([...results, ...(body ? [body] : [])].map(({ node }) => node));
    for (const node of nodes) {
      if (node.constant?.role === "definition" || node.constant?.role === "axiom") constants.add(node.constant);
      for (const child of node.children) nodes.add(child.node);
      if (meter.spend(1 + node.children.length)) yield;
    }
  }
  return new Set([...constants].filter(({ role }) => role === "axiom"));
}
