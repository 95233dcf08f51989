/** When two heads agree, and how two values come apart: "Heads and parts" and "Splitting two values". */
import { wordsOf } from "./arithmetic.js";
import { offsetParts } from "./offsets.js";
import { isData, SCALARS, type Term, type Terms } from "./terms.js";
import { type Constant, fieldCount } from "./theory.js";
import type { Work } from "./work.js";

/** `codomains` relates two functions whose opening has the relation `le`. */
export type Relation = "eq" | "le" | "codomains";
export type Pair = [left: Term, right: Term, relation: Relation];

const isLiteral = (value: Term): boolean => isData(value) || (SCALARS.has(value.node.kind) && value.args.length === 0);
const lacksArguments = ({ node, args }: Term): boolean => args.length < (node.constant?.arity ?? 0);
const hasEta = ({ node }: Term): boolean => node.constant?.role === "constructor" && node.constant.data?.eta === true;

/** Whether a value is a subtype of the same with a greater level `at`: a sort, or a cumulative type with all its arguments. */
function isCovariant({ node, args }: Term, at: number): boolean {
  if (node.kind === "sort") return args.length === 0;
  const { variances, params = 0, indices = 0 } = node.constant?.data ?? {};
  return node.constant?.role === "type" && variances?.[at] === "covariant" && args.length === params + indices;
}

/** Whether two heads agree, levels aside. */
function alike(left: Term, right: Term): boolean {
  const [a, b] = [left.node, right.node];
  return a.label === b.label && a.number === b.number && a.text === b.text && left.args.length === right.args.length;
}

export function open(terms: Terms, [left, right, relation]: Pair): Pair[] {
  const variable = [terms.fresh()];
  return [[terms.apply(left, variable), terms.apply(right, variable), relation === "codomains" ? "le" : "eq"]];
}

/** The parts of two links or two values, or `null` if they do not agree. */
export function* agree(terms: Terms, [left, right, relation]: Pair): Work<Pair[] | null> {
  terms.meter.spend(wordsOf(left.node.number) + (left.node.text.length >> 3));
  if (!alike(left, right)) return null;
  const { kind } = left.node;
  const cumulative = relation === "le" && left.args.length === 0;
  if ((kind === "const" || kind === "sort") && left.node.children.length > 0) {
    const lefts = yield* terms.levelsOf(left.node, left.bindings);
    const rights = yield* terms.levelsOf(right.node, right.bindings);
    for (const [at, level] of lefts.entries()) {
      if (!(yield* terms.levels.atMost(level, rights[at]))) return null;
      if (!(relation === "le" && isCovariant(left, at)) && !(yield* terms.levels.atMost(rights[at], level)))
        return null;
    }
  }
  const [lefts, rights] = [left, right].map(({ node, bindings, args, parts }) => {
    const ofHead = parts ?? (kind === "fix" || kind === "cofix" ? terms.children(node, bindings) : []);
    return ofHead.concat(args.toReversed());
  });
  terms.meter.spend(lefts.length);
  return lefts.map((part, at) => [part, rights[at], cumulative && kind === "pi" && at === 1 ? "codomains" : "eq"]);
}

/** The parts of two values, neither `erased`, or `null` if they differ. */
export function* split(terms: Terms, [left, right, relation]: Pair): Work<Pair[] | null> {
  const { eta } = terms.theory;
  terms.observer.compared?.(left, right);
  const functions = [left, right].filter(({ node }) => node.kind === "lam").length;
  if (functions === 2) return open(terms, [left, right, relation]);
  if (functions === 1) return eta && !isLiteral(left) && !isLiteral(right) ? open(terms, [left, right, "eq"]) : null;

  const rest = offsetParts(terms, [left, right]);
  if (rest !== null) return [[rest[0], rest[1], "eq"]];
  if (isData(left) && isData(right) && left.node.kind !== right.node.kind) {
    return yield* agree(terms, [terms.asConstructor(left), terms.asConstructor(right), relation]);
  }
  if (alike(left, right)) return yield* agree(terms, [left, right, relation]);

  const sides = [
    [left, right],
    [right, left],
  ];
  for (const [record, other] of sides) {
    if (!hasEta(record) || !isData(record) || isLiteral(other) || lacksArguments(other)) continue;
    const fields = record.args.slice(0, fieldCount(record.node.constant as Constant)).reverse();
    terms.meter.spend(fields.length);
    return fields.map((field, at) =>
      record === left ? [field, terms.project(at, other), "eq"] : [terms.project(at, other), field, "eq"],
    );
  }
  const expands = sides.some(([partial, other]) => hasEta(partial) && lacksArguments(partial) && !isLiteral(other));
  return eta && expands ? open(terms, [left, right, "eq"]) : null;
}
