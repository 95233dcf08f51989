/** Well-typed goals with every form and primitive, and near misses that differ from them in exactly one place. */
import type * as Wire from "../../src/wire/index.js";
import { PRIMITIVE_NAMES, PRIMITIVE_OPERATIONS, type PrimitiveName } from "../../src/wire/primitives.js";
import { type GeneratedBatch, generateBatch } from "../support/generate.js";
import { Random } from "../support/random.js";
import { mapChildren, subterms, withoutRefs } from "../support/rewrite.js";
import { at, build, type Expr, erased, int63, lam, match, sort, succ, times } from "../support/terms.js";
import { type Binding, type Call, type Node, plain, TermGenerator } from "../support/typed-terms.js";
import {
  arrow,
  BOOL,
  COMPARISON,
  INT,
  NAT,
  PROOF,
  prod,
  randomType,
  TYPE,
  type Type,
  type,
  typeExpr,
} from "../support/types.js";
import { FLOATS, operationGoal, STRINGS } from "./operations.js";
import { THEORY } from "./theory.js";

const FLOAT = type("float");
const STRING = type("string");
/** The operations whose first integer is a length. */
const SMALL = type("small");

function resultOf(op: PrimitiveName): Type {
  if (/\.(eq|lt|le|equal)$/.test(op)) return BOOL;
  if (op.endsWith("compare")) return COMPARISON;
  if (op === "float64.classify") return NAT;
  if (op === "float64.frshiftexp") return prod(FLOAT, INT);
  return /mantissa|length|get/.test(op) ? INT : op.startsWith("float") ? FLOAT : STRING;
}

class FullGenerator extends TermGenerator {
  protected override level(): Wire.Level {
    return this.random.chance(0.15) ? this.random.pick(["U", "V", "W"]) : super.level();
  }

  override term(wanted: Type, scope: readonly Binding[], size: number): Node {
    if (wanted === SMALL) return this.call([int63(this.random.below(6))], INT, scope, 0);
    if (wanted === PROOF || size <= 1 || !this.random.chance(0.02)) return super.term(wanted, scope, size);
    const absurd = match(erased, this.random.pick(["False", "Absurd"]), [], this.motive(wanted, scope));
    return this.call([absurd], wanted, scope, 0);
  }

  protected override introduce(wanted: Type, scope: readonly Binding[], size: number): Node {
    const { random } = this;
    if (wanted === FLOAT) return this.call([{ float64: random.pick(FLOATS) }], wanted, scope, 0);
    if (wanted === STRING) return this.call([{ string: random.pick(STRINGS) }], wanted, scope, 0);
    if (wanted.name !== "array") return super.introduce(wanted, scope, size);
    const parts = times(random.between(1, 6), () => this.term(wanted.params[0], scope, size / 5));
    const assemble =
      (built: Expr[]): Expr =>
      (names) => {
        const [of, fallback, ...array] = [typeExpr(wanted.params[0]), ...built].map((part) => build(part, names));
        return { array, default: fallback, of };
      };
    return { type: wanted, scope, parts, assemble };
  }

  protected override library(wanted: Type): Call[] {
    const { random } = this;
    const scalars = PRIMITIVE_NAMES.filter((op) => !op.startsWith("array") && resultOf(op).key === wanted.key);
    const calls = scalars.map((op): Call => {
      const operands = PRIMITIVE_OPERATIONS[op].operands.map(
        (each) => ({ int63: INT, float64: FLOAT, string: STRING })[each],
      );
      return [op, ...(op === "string.make" ? [SMALL, INT] : operands)];
    });
    const other = random.pick([FLOAT, STRING, prod(FLOAT, INT), type("array", NAT), randomType(random, 1)]);
    const [own, element] = [type("array", wanted), wanted.params[0]];
    if (wanted.name === "array") {
      const call = (op: Expr, ...parameters: Type[]): Call => [[op, typeExpr(element)], ...parameters];
      calls.push(
        call("array.make", SMALL, element),
        call("array.set", wanted, SMALL, element),
        call("array.copy", wanted),
      );
    } else if (!wanted.key.includes("array")) {
      calls.push([["array.get", typeExpr(wanted)], own, SMALL], [["array.default", typeExpr(wanted)], own]);
    }
    if (wanted === INT) calls.push([["array.length", "nat"], type("array", NAT)], [at("word", this.level()), INT, INT]);
    if (wanted === BOOL) calls.push(["same", NAT, NAT]);
    if (wanted === NAT)
      calls.push([at(random.pick(["sum", "sumIn"]), this.level()), NAT, NAT], [at("sumIn", 0), NAT, type("large")]);
    if (wanted.key === arrow(NAT, NAT, NAT).key) calls.push([at(random.pick(["sum", "sumIn"]), this.level())]);
    if (wanted === TYPE) calls.push(["Holds", other], [at("Crate", ...times(3, () => this.level())), TYPE, NAT]);
    calls.push([["wait", random.below(40)], wanted], [random.pick(["b", "a"]), other]);
    return random.chance(0.6) ? calls : super.library(wanted);
  }

  protected override call(call: Call, wanted: Type, scope: readonly Binding[], size: number): Node {
    if (call.at(-1) === undefined || (call.at(-1) as Type).name !== "large")
      return super.call(call, wanted, scope, size);
    const node = super.call(call.slice(0, -1) as Call, wanted, scope, size);
    const offset = this.random.between(254, 300);
    return { ...node, assemble: (parts) => [node.assemble(parts), offset] };
  }

  /** It may depend on what is in scope, as in a dependent type. */
  protected override motive(wanted: Type, scope: readonly Binding[]): Expr | undefined {
    return this.random.chance(0.3) ? lam("_", plain(this.term(TYPE, scope, 3))) : super.motive(wanted, scope);
  }
}

/** The terms that differ from this one in one thing that the node itself says. All but a few have its type. */
function neighboursOf(term: Wire.Term): Wire.Term[] {
  const found: Wire.Term[] = [];
  if ("sort" in term) found.push(sort(succ(term.sort)), { sprop: true });
  if ("const" in term)
    found.push(...(term.levels ?? []).map((level, i) => ({ ...term, levels: term.levels?.with(i, succ(level)) })));
  if ("match" in term || "when" in term) {
    const { motive, ...bare } = term;
    found.push(motive ? bare : { ...term, motive: { lam: { const: "nat" } } }, {
      ...term,
      motive: { lam: { const: "a" } },
    });
  }
  if ("match" in term && term.cases.length === 0)
    found.push({ ...term, type: term.type === "False" ? "Absurd" : "False" });
  if ("match" in term && term.type === "bool") found.push({ ...term, type: "side" });
  if ("proj" in term) found.push({ ...term, proj: term.proj ^ 1 });
  if ("fix" in term && term.fix.length > 1) found.push({ ...term, pick: ((term.pick ?? 0) + 1) % term.fix.length });
  if ("cofix" in term && term.cofix.length > 1) found.push({ ...term, pick: 1 - (term.pick ?? 0) });
  if ("nat" in term) found.push({ ...term, nat: `${BigInt(term.nat) + 1n}` });
  if ("int63" in term) found.push({ int63: `${BigInt(term.int63) ^ 1n}` });
  if ("float64" in term) found.push({ float64: term.float64 === "0" ? "-0" : "0" });
  if ("string" in term) found.push({ string: `${term.string}\u0000` });
  if ("array" in term) found.push({ ...term, of: { const: "a" } }, { ...term, array: [...term.array, term.default] });
  return found;
}

/** The term with one node replaced by a neighbour. Each form is as likely as any other to be the one. */
function nearMiss(term: Wire.Term, random: Random): Wire.Term {
  const nodes = subterms(term).filter((node) => neighboursOf(node).length > 0);
  if (nodes.length === 0) return term;
  const form = random.pick([...new Set(nodes.map((node) => Object.keys(node)[0]))]);
  const target = random.pick(nodes.filter((node) => form in node));
  const replace = (node: Wire.Term): Wire.Term =>
    node === target ? random.pick(neighboursOf(node)) : mapChildren(node, replace);
  return replace(term);
}

export function typedGoals(seed: number): GeneratedBatch {
  const random = new Random(~seed);
  const batch = generateBatch(seed, 6, random.pick([10, 30, 30, 80]), { prelude: THEORY, Generator: FullGenerator });
  const misses = batch.goals.slice(0, 4).map((goal, i) => {
    // Against the same spelling the engine may look at nothing but the one difference, and against the other at all.
    const rhs = nearMiss(withoutRefs(random.pick([goal.lhs, goal.rhs]), batch.terms), random);
    return { ...goal, id: `one place ${i}`, rhs };
  });
  const constrained = (goal: Wire.ConvertGoal): Wire.ConvertGoal =>
    random.chance(0.2) ? { ...goal, constraints: [["u", random.pick(["<", "<="] as const), "v"]] } : goal;
  // No native unfolds to these, so that each keeps its promise.
  const definitions = batch.declarations.flatMap((each) =>
    "def" in each && /^(d\d|not|mul|Next|swap)$/.test(each.def) ? each.def : [],
  );
  const opaque = random.chance(0.25) ? { opaque: definitions.filter(() => random.chance(0.4)) } : {};
  const operations = times(4, (i) => operationGoal(seed + i, random));
  return {
    ...batch,
    goals: [...[...batch.goals, ...misses].map(constrained), ...operations],
    options: { ...batch.options, ...opaque },
  };
}
