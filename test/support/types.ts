/** The simple types that guide generation. All universes are one type here, as nothing eliminates them. */
import { WIDE_FIELDS } from "./prelude.js";
import type { Random } from "./random.js";
import { type Expr, pi, sort, times } from "./terms.js";

export interface Type {
  /** A data type or axiom of the prelude, `Type`, or `->`. */
  name: string;
  params: Type[];
  key: string;
}

export const type = (name: string, ...params: Type[]): Type => ({
  name,
  params,
  key: `${name}(${params.map((p) => p.key)})`,
});

export const NAT = type("nat");
export const BOOL = type("bool");
export const COMPARISON = type("comparison");
export const CARRY = type("carry");
export const STREAM = type("stream");
export const TREE = type("tree");
export const INT = type("int");
export const TYPE = type("Type");
/** Its only term is `erased`, and it is never a parameter of a polymorphic constant. */
export const PROOF = type("Proof");
export const list = (element: Type): Type => type("list", element);
export const prod = (left: Type, right: Type): Type => type("prod", left, right);
export const arrow = (...parts: Type[]): Type => parts.reduceRight((result, domain) => type("->", domain, result));

export function constructorsOf(of: Type): [name: string, fields: Type[]][] {
  const table: Record<string, Record<string, Type[]>> = {
    nat: { O: [], S: [of] },
    bool: { true: [], false: [] },
    comparison: { Eq: [], Lt: [], Gt: [] },
    tree: { L: [], N: [of, of] },
    list: { nil: [], cons: [of.params[0], of] },
    prod: { pair: of.params },
    couple: { both: [NAT, BOOL] },
    subset: { exist: [NAT, PROOF] },
    wide: { narrow: [], spread: times(WIDE_FIELDS, (index) => (index % 4 === 3 ? BOOL : NAT)) },
    stream: { scons: [NAT, of] },
    carry: { C0: [INT], C1: [INT] },
  };
  return Object.entries(table[of.name] ?? {});
}

export const hasEta = (of: Type): boolean => of.name === "prod" || of.name === "subset";

export function typeExpr(of: Type): Expr {
  if (of === TYPE) return sort(1);
  if (of.name === "->") return pi("_", typeExpr(of.params[0]), typeExpr(of.params[1]));
  return [of.name, ...of.params.map(typeExpr)];
}

export function randomType(random: Random, depth = 2): Type {
  const part = (): Type => randomType(random, depth - 1);
  const compound = depth > 0 ? 1 : 0;
  return random.choose([
    [8, () => NAT],
    [3, () => BOOL],
    [2, () => TYPE],
    [5, () => random.pick([COMPARISON, TREE, STREAM, INT, CARRY, type("couple"), type("subset"), type("wide")])],
    [2 * compound, () => list(part())],
    [2 * compound, () => prod(part(), part())],
    [4 * compound, () => arrow(part(), part())],
    [0.5 * compound, () => arrow(PROOF, part())],
    [0.4 * compound, () => arrow(...times(random.between(4, 10), () => randomType(random, 0)))],
  ]);
}
