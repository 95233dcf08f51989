/** Seeded batches of well-typed goals: convertible pairs made by expansion and reduction, and near misses. */
import type * as Wire from "../../src/wire/index.js";
import { PRELUDE } from "./prelude.js";
import { Random } from "./random.js";
import { reduceAtRandom, TableWriter } from "./rewrite.js";
import { build, def, type Expr, fix, goal, lam, letIn, match, proj, times, when } from "./terms.js";
import { type Binding, type Node, plain, TermGenerator } from "./typed-terms.js";
import { arrow, constructorsOf, hasEta, NAT, PROOF, randomType, TYPE, typeExpr } from "./types.js";

/**
 * A goal whose id starts with `same` is convertible by construction. One that starts with `near` had one subterm
 * replaced, which may or may not matter: ask the reference.
 */
export interface GeneratedBatch {
  declarations: Wire.Declaration[];
  terms: Wire.Term[];
  goals: Wire.ConvertGoal[];
  options: Wire.Options;
}

/** A term that reduces to `term`, or is an η-expansion of it. */
function expand(term: Expr, node: Node, generator: TermGenerator, random: Random, eta: boolean): Expr {
  const { type, scope } = node;
  const junk = (of = NAT): Expr => plain(generator.term(of, scope, 3));
  const [x, y] = times(2, () => generator.variable(type).expr);
  const record = (): Expr => {
    const [[name, fields]] = constructorsOf(type);
    const parts = fields.map((field, index) => (field === PROOF ? junk(PROOF) : proj(index, term)));
    return [name, ...type.params.map(typeExpr), ...parts];
  };
  const countdown = (): Expr => fix(x, 0, lam(y, match(y, "nat", [term, x])));
  const guard = (side: Expr): Expr => when(side, ["id", side], term);
  return random.choose<Expr>([
    [2, () => ["id", term]],
    [1, () => ["first", term, junk()]],
    [1, () => ["second", junk(), term]],
    [1, () => [lam(x, x), term]],
    [1, () => [lam(x, term), junk()]],
    [1, () => letIn(x, term, x)],
    [1, () => letIn(x, junk(), term)],
    [1, () => match(["even", 2 * random.below(3)], "bool", [term, junk(type)])],
    [1, () => match(["S", junk()], "nat", [junk(type), ["first", term]])],
    [1, () => proj(1, ["pair", "nat", typeExpr(type), junk(), term])],
    [1, () => [countdown(), random.below(4)]],
    [1, () => guard(junk())],
    [eta && type.name === "->" ? 8 : 0, () => lam(x, [term, type.params[0] === PROOF ? junk(PROOF) : x])],
    [hasEta(type) ? 8 : 0, record],
  ]);
}

const nodesOf = (node: Node): Node[] => [node, ...node.parts.flatMap(nodesOf)];

function generateGoal(
  random: Random,
  index: number,
  definitions: Binding[],
  batch: Pick<GeneratedBatch, "declarations" | "options">,
  size: number,
  Generator: typeof TermGenerator,
): Wire.ConvertGoal {
  const generator = new Generator(random, ["u", "v"]);
  const scope = [...definitions];
  const crowded = random.chance(0.08);
  const context = times(crowded ? random.between(33, 45) : random.below(6), () => {
    const variable = generator.variable(crowded && random.chance(0.9) ? NAT : randomType(random));
    const value = random.chance(0.25) ? plain(generator.term(variable.type, [...scope], 5)) : null;
    scope.push(variable);
    return value === null ? variable.expr : ([variable.expr, value] as const);
  });
  const root = generator.term(randomType(random), scope, random.between(2, size));
  const near = random.chance(0.5);

  const side = (replaced: Node | null): Expr => {
    const rate = random.pick([0, 0.05, 0.15, 0.4]);
    // Most repeats of a node keep one spelling, so that the kernel meets them as one subterm.
    const spelled = new Map<Node, Expr>();
    const render = (node: Node): Expr => {
      const known = spelled.get(node);
      if (known !== undefined && random.chance(0.8)) return known;
      const term =
        node === replaced ? plain(generator.term(node.type, node.scope, 2)) : node.assemble(node.parts.map(render));
      const expanded = node.type !== PROOF && random.chance(rate);
      spelled.set(node, expanded ? expand(term, node, generator, random, batch.options.eta !== false) : term);
      return spelled.get(node) as Expr;
    };
    return render(root);
  };
  const reduce = (term: Wire.Term): Wire.Term =>
    times(random.below(3), () => random.pick([0.1, 0.5])).reduce(
      (current, rate) => reduceAtRandom(current, batch.declarations, random, rate),
      term,
    );

  const nodes = nodesOf(root);
  const target = nodes[random.below(random.between(1, nodes.length))];
  const { lhs, rhs, ...rest } = goal(context, side(null), side(near ? target : null));
  const relation = root.type === TYPE && random.chance(0.5) ? { relation: "le" as const } : {};
  return { id: `${near ? "near" : "same"} ${index}`, ...rest, lhs: reduce(lhs), rhs: reduce(rhs), ...relation };
}

/** The declarations that a batch starts with, and the generator of terms over them. */
const CORE = { prelude: PRELUDE, Generator: TermGenerator };

/** The prelude, a few random definitions and `goals` goals of up to about `size` nodes, before expansion. */
export function generateBatch(seed: number, goals = 10, size = 30, { prelude, Generator } = CORE): GeneratedBatch {
  const random = new Random(seed);
  const options = random.chance(0.15) ? { eta: false } : {};
  const declarations = [...prelude];
  const definitions: Binding[] = [];
  for (let index = random.below(7); index > 0; index--) {
    // `u` is also a free level of the goals, and must not be confused with it.
    const levels = random.pick([[], [], ["u"], ["w", "u"]]);
    const result = levels.length > 0 && random.chance(0.6) ? TYPE : randomType(random, 1);
    const type = arrow(...times(random.below(4), () => randomType(random, 1)), result);
    const value = new Generator(random, levels).term(type, [...definitions], random.between(3, 20));
    declarations.push(def(`d${index}`, build(plain(value)), { levels }));
    definitions.push({ expr: `d${index}`, type, levels: levels.length });
  }
  const generated = times(goals, (index) =>
    generateGoal(random, index, definitions, { declarations, options }, size, Generator),
  );

  const table = new TableWriter(random, random.pick([0, 0.3, 1]));
  const shared = <T extends object>(entry: T): T =>
    "value" in entry ? { ...entry, value: table.share(entry.value as Wire.Term) } : entry;
  return {
    declarations: declarations.map(shared),
    goals: generated.map((entry) => ({
      ...entry,
      context: entry.context?.map(shared),
      lhs: table.share(entry.lhs),
      rhs: table.share(entry.rhs),
    })),
    terms: table.terms,
    options,
  };
}
