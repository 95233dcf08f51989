/** From a certificate that a client brings to the proof that it claims to be. Nothing in it is trusted. */

import {
  difference,
  END,
  EVERY_PART,
  MEET,
  moving,
  type Proof,
  Rule,
  SAME,
  UNTOUCHED,
} from "../../kernel/rules/proof.js";
import type { Hint } from "../../kernel/strategy/advice.js";
import type { Constant } from "../../kernel/syntax/constant.js";
import type { Environment } from "../../kernel/syntax/environment.js";
import type { Certificate } from "../../wire/index.js";
import type { Work } from "../../wire/work.js";
import { VERSION } from "./write.js";

const ITEMS_BETWEEN_PAUSES = 2000;

/** Null if it is of another version or malformed: a hint that cannot be read is one that does not help. */
export function* readHint(certificate: Certificate, environment: Environment): Work<Hint | null> {
  const { version, proof, path, nodes = [], plain = [] } = certificate;
  if (version !== VERSION || !Array.isArray(nodes) || !Array.isArray(plain)) return null;
  const natives = new Set<Constant>();
  for (const [i, name] of plain.entries()) {
    const constant = typeof name === "string" ? environment.constant(name) : null;
    if (constant?.kind === "def" && constant.native !== null) natives.add(constant);
    if (i % ITEMS_BETWEEN_PAUSES === ITEMS_BETWEEN_PAUSES - 1) yield;
  }
  const advice = Array.isArray(path) ? yield* readPath(path) : isNatural(proof) ? yield* readNodes(nodes, proof) : null;
  return advice === null ? null : { advice, plain: natives, sharesCalls: certificate.calls === true };
}

function isNatural(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

function advice(rule: Rule, left: number, right: number, parts: Proof[], index = EVERY_PART, times = 1): Proof {
  return { holds: true, left, right, rule, parts, index, times, cells: null };
}

function* readPath(path: readonly unknown[]): Work<Proof | null> {
  let proof = difference(null);
  for (let i = path.length - 1; i >= 0; i--) {
    const move = path[i];
    if (!Array.isArray(move) || !isNatural(move[0]) || !isNatural(move[1]) || move[1] === 0) return null;
    proof = moving(move[0], move[1], proof);
    if (i % ITEMS_BETWEEN_PAUSES === ITEMS_BETWEEN_PAUSES - 1) yield;
  }
  return proof;
}

function* readNodes(nodes: readonly unknown[], root: number): Work<Proof | null> {
  const proofs = [SAME];
  while (proofs.length <= root) {
    const node = nodes[proofs.length - 1];
    const proof = Array.isArray(node) ? readNode(node[0], node.slice(1), proofs) : null;
    if (proof === null) return null;
    if (proofs.push(proof) % ITEMS_BETWEEN_PAUSES === 0) yield;
  }
  return proofs[root];
}

function readNode(tag: unknown, numbers: unknown[], earlier: readonly Proof[]): Proof | null {
  if (!numbers.every(isNatural)) return null;
  const [first, second] = numbers;
  const references = numbers.slice(tag === "ends" ? 0 : tag === "eta" || tag === "erased" ? 1 : 2);
  if (references.some((number) => number >= earlier.length)) return null;
  const parts = references.map((number) => earlier[number]);
  const [left, right] = first === 0 ? [END, UNTOUCHED] : [UNTOUCHED, END];
  switch (tag) {
    case "ends":
      return advice(Rule.Parts, END, END, parts);
    case "down":
      return parts.length === 1 && second > 0 ? advice(Rule.Parts, END, END, parts, first, second) : null;
    case "links":
      return numbers.length >= 2 ? advice(Rule.Parts, first, second, parts) : null;
    case "eta":
      return advice(Rule.Open, left, right, parts);
    case "meet":
      return MEET;
    case "erased":
      return advice(Rule.Erased, left, right, parts);
    default:
      return null;
  }
}
