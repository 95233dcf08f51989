/**
 * Random well-typed terms over the prelude, which always normalise. A term is first a tree of typed nodes, so that any
 * node can later be expanded, or replaced, without breaking its type.
 */
import * as Wire from "../../src/wire/index.js";
import { INT63_NAMES } from "./prelude.js";
import type { Random } from "./random.js";
import {
  at,
  type Expr,
  erased,
  imax,
  int63,
  lam,
  letIn,
  match,
  max,
  mutualCofix,
  mutualFix,
  pi,
  proj,
  sort,
  sprop,
  succ,
  times,
  when,
} from "./terms.js";
import {
  arrow,
  BOOL,
  CARRY,
  COMPARISON,
  constructorsOf,
  INT,
  list,
  NAT,
  PROOF,
  prod,
  randomType,
  STREAM,
  TREE,
  TYPE,
  type Type,
  typeExpr,
} from "./types.js";

/** Something to use by name: a variable, a definition, or a recursive call that is known to terminate. */
export interface Binding {
  expr: Expr;
  type: Type;
  /** For a definition: how many levels it takes. */
  levels?: number;
}

export interface Node {
  type: Type;
  scope: readonly Binding[];
  parts: Node[];
  assemble: (parts: Expr[]) => Expr;
}

/** A constant, and the types of the arguments that make it return the wanted type. */
export type Call = [head: Expr, ...parameters: Type[]];

const INT63_EDGES = [0n, 1n, 2n, 5n, 62n, 63n, 64n, 2n ** 32n, 2n ** 53n + 1n, 2n ** 62n - 1n, 2n ** 62n, -2n, -1n];

function int63Result(op: Wire.Int63Primitive["op"]): Type {
  return [INT, prod(INT, INT), op.endsWith("c") ? CARRY : BOOL, COMPARISON][Wire.INT63_OPERATIONS[op].into];
}

export function randomLevel(random: Random, names: readonly string[], depth = 2): Wire.Level {
  const part = (): Wire.Level => randomLevel(random, names, depth - 1);
  return random.choose<Wire.Level>([
    [1, () => random.below(3)],
    [names.length, () => random.pick(names)],
    [depth, () => succ(part())],
    [depth, () => max(part(), part())],
    [depth, () => imax(part(), part())],
  ]);
}

/** The types of the arguments that take a value of type `from` to type `to`, if there are such. */
function argumentsFor(from: Type, to: Type): Type[] | null {
  if (from.key === to.key) return [];
  const rest = from.name === "->" && argumentsFor(from.params[1], to);
  return rest ? [from.params[0], ...rest] : null;
}

export class TermGenerator {
  private names = 0;
  /** Nodes made so far, to be used again wherever their variables are in scope. */
  private readonly made: Node[] = [];

  constructor(
    protected readonly random: Random,
    private readonly levelNames: readonly string[],
  ) {}

  variable(type: Type): Binding & { expr: string } {
    return { expr: `v${this.names++}`, type };
  }

  protected level(): Wire.Level {
    return randomLevel(this.random, this.levelNames);
  }

  /** `size` is roughly the number of nodes. */
  term(type: Type, scope: readonly Binding[], size: number): Node {
    if (type === PROOF) return { type, scope, parts: [], assemble: () => erased };
    if (size <= 1) return this.leaf(type, scope);
    const usable = scope.filter((binding) => argumentsFor(binding.type, type));
    const node = this.random.choose<Node>([
      [type.name === "->" ? 10 : 4, () => this.introduce(type, scope, size)],
      [usable.length > 0 ? 6 : 0, () => this.use(this.random.pick(usable), type, scope, size)],
      [4, () => this.call(this.random.pick(this.library(type)), type, scope, size)],
      [3, () => this.match(type, scope, size)],
      [1.5, () => this.fix(type, scope, size)],
      [1.5, () => this.bind(type, scope, size)],
      [1, () => this.apply(type, scope, size)],
      [1, () => this.project(type, scope, size)],
      [0.7, () => this.when(type, scope, size)],
      [2, () => this.again(type, scope) ?? this.introduce(type, scope, size)],
      [0.7, () => this.twice(type, scope, size)],
      [type === NAT ? 0.7 : 0, () => this.gather(scope)],
    ]);
    this.made.push(node);
    return node;
  }

  private leaf(type: Type, scope: readonly Binding[]): Node {
    const exact = scope.filter((binding) => binding.type.key === type.key);
    if (exact.length === 0 || this.random.chance(0.3)) return this.introduce(type, scope, 0);
    return this.use(this.random.pick(this.random.chance(0.6) ? exact.slice(-2) : exact), type, scope, 0);
  }

  private use({ expr, type: own, levels }: Binding, type: Type, scope: readonly Binding[], size: number): Node {
    const head = levels ? at(expr as string, ...times(levels, () => this.level())) : expr;
    return this.call([head, ...(argumentsFor(own, type) as Type[])], type, scope, size);
  }

  protected call([head, ...parameters]: Call, type: Type, scope: readonly Binding[], size: number): Node {
    const parts = parameters.map((parameter) => this.term(parameter, scope, (size - 1) / parameters.length));
    const cut = this.random.chance(0.2) ? this.random.below(parts.length) : 0;
    return { type, scope, parts, assemble: (args) => [[head, ...args.slice(0, cut)], ...args.slice(cut)] };
  }

  protected introduce(type: Type, scope: readonly Binding[], size: number): Node {
    const { random } = this;
    const constant = (expr: Expr): Node => this.call([expr], type, scope, 0);
    if (type.name === "->") {
      const x = this.variable(type.params[0]);
      const parts = [this.term(type.params[1], [...scope, x], size - 1)];
      return { type, scope, parts, assemble: ([body]) => lam(x.expr, body) };
    }
    if (type === INT) return constant(int63(random.pick(INT63_EDGES)));
    if (type === NAT && size <= 1 && random.chance(0.9)) return constant(random.below(5));
    if (type === STREAM && (size <= 1 || random.chance(0.5))) return this.cofix(scope, size);
    if (type === TYPE && size > 1) {
      const x = this.variable(random.pick([NAT, TYPE]));
      const parts = [this.term(TYPE, scope, size / 2), this.term(TYPE, [...scope, x], size / 2)];
      return { type, scope, parts, assemble: ([domain, codomain]) => pi(x.expr, domain, codomain) };
    }
    if (type === TYPE) {
      const polymorphic = at(random.pick(["Poly", "Next", "Forget", "Lift"]), this.level());
      return constant(random.pick([sort(this.level()), sort(this.level()), polymorphic, polymorphic, "nat", sprop]));
    }
    const all = constructorsOf(type);
    const finite = all.filter(([, fields]) => size > 1 || !fields.includes(type));
    const [name, fields] = size > 1 && random.chance(0.6) ? all[all.length - 1] : random.pick(finite);
    return this.call([[name, ...type.params.map(typeExpr)], ...fields], type, scope, size);
  }

  /** Calls of the prelude that have this type, partial and over-applied ones too. */
  protected library(type: Type): Call[] {
    const [other, extra] = [randomType(this.random, 1), randomType(this.random, 0)];
    const operation = this.random.pick(Wire.NUMERAL_OPERATIONS);
    const primitives = INT63_NAMES.filter((op) => int63Result(op).key === type.key);
    const known: [Expr, Type][] = [
      ...["add", "mul", "plus", "minus", "times"].map((name): [Expr, Type] => [name, arrow(NAT, NAT, NAT)]),
      ...["atMost", "nat.beq", "nat.ble"].map((name): [Expr, Type] => [name, arrow(NAT, NAT, BOOL)]),
      [`nat.${operation}`, operation === "log2" ? arrow(NAT, NAT) : arrow(NAT, NAT, NAT)],
      ["S", arrow(NAT, NAT)],
      ["pred", arrow(NAT, NAT)],
      ["even", arrow(NAT, BOOL)],
      ["odd", arrow(NAT, BOOL)],
      ["not", arrow(BOOL, BOOL)],
      ["N", arrow(TREE, TREE, TREE)],
      ["from", arrow(NAT, STREAM)],
      ["list", arrow(TYPE, TYPE)],
      [at("Arrow", this.level(), this.level()), arrow(TYPE, TYPE)],
    ];
    const calls: Call[] = known.flatMap(([head, own]): Call[] => {
      const parameters = argumentsFor(own, type);
      return parameters ? [[head, ...parameters]] : [];
    });
    for (const op of primitives.length > 0 ? times(type === INT ? 12 : 2, () => this.random.pick(primitives)) : [])
      calls.push([`int.${op}`, ...times(Wire.INT63_OPERATIONS[op].arity, () => INT)]);
    const [a, b] = type.params;
    if (type.name === "list") calls.push([["map", typeExpr(a)], arrow(other, a), list(other)]);
    if (type.name === "prod") calls.push([["swap", typeExpr(b), typeExpr(a)], prod(b, a)]);
    if (type.name === "->" && a !== PROOF) calls.push(["compose", arrow(other, b), arrow(a, other)], ["first", b]);
    return [
      ...calls,
      ["id", arrow(other, type), other],
      ["first", type, other],
      ["twice", arrow(type, type), type],
      ["iter", arrow(type, type), type, NAT],
      ["fold", arrow(extra, type, type), type, list(extra)],
    ];
  }

  protected motive(type: Type, _scope: readonly Binding[]): Expr | undefined {
    return this.random.chance(0.3) ? lam("_", typeExpr(type)) : undefined;
  }

  private match(type: Type, scope: readonly Binding[], size: number): Node {
    const candidates = [randomType(this.random), ...scope.slice(-3).map((binding) => binding.type), NAT];
    const subject = this.random.pick(candidates.filter((candidate) => constructorsOf(candidate).length > 0));
    const constructors = constructorsOf(subject);
    const share = size / (constructors.length + 1);
    // A case is any term of the right function type, so it need not be a lambda.
    const cases = constructors.map(([, fields]) => this.term(arrow(...fields, type), scope, share + fields.length / 2));
    const motive = this.motive(type, scope);
    const parts = [this.term(subject, scope, share), ...cases];
    return { type, scope, parts, assemble: ([head, ...rest]) => match(head, subject.name, rest, motive) };
  }

  private project(type: Type, scope: readonly Binding[], size: number): Node {
    const other = randomType(this.random, 1);
    const records = [prod(type, other), prod(other, type), STREAM, ...scope.map((binding) => binding.type)];
    const [record, index] = this.random.pick(
      records.flatMap((candidate) => {
        const constructors = constructorsOf(candidate);
        const fields = constructors.length === 1 ? constructors[0][1] : [];
        return fields.flatMap((field, position) => (field.key === type.key ? [[candidate, position] as const] : []));
      }),
    );
    return { type, scope, parts: [this.term(record, scope, size / 1.5)], assemble: ([of]) => proj(index, of) };
  }

  /** A group of structurally recursive functions, each with its own `on`, applied to all its arguments. */
  private fix(type: Type, scope: readonly Binding[], size: number): Node {
    const { random } = this;
    const subject = random.pick([NAT, NAT, TREE, list(NAT)]);
    const members = times(random.pick([1, 1, 2, 3]), () => ({
      name: this.variable(type).expr,
      before: times(random.pick([0, 0, 0, 1, 2, 6]), () => this.variable(randomType(random, 0))),
      after: times(random.pick([0, 0, 1]), () => this.variable(randomType(random, 0))),
    }));
    const typesOf = (bindings: Binding[]): Type[] => bindings.map((binding) => binding.type);
    const names = (bindings: Binding[]): string => bindings.map(({ expr }) => expr).join(" ");
    const parts: Node[] = [];
    const definitions = members.map(({ name, before, after }) => {
      const on = this.variable(subject);
      const cases = constructorsOf(subject).map(([, fieldTypes]) => {
        const fields = fieldTypes.map((field) => this.variable(field));
        const visible = [...scope, ...before, on, ...after, ...fields];
        const calls = fields
          .filter((field) => field.type === subject)
          .flatMap((smaller) => times(2, () => ({ smaller, callee: random.pick(members) })))
          .map(({ smaller, callee }) => ({
            expr: [callee.name, ...callee.before.map((x) => plain(this.term(x.type, visible, 1))), smaller.expr],
            type: arrow(...typesOf(callee.after), type),
          }));
        const body = this.term(type, [...visible, ...calls], size / (2 * members.length + 1));
        return { fields: names(fields), part: parts.push(body) - 1 };
      });
      const motive = this.motive(type, scope);
      return (built: Expr[]): [string, number, Expr] => {
        const branches = cases.map(({ fields, part }) => lam(fields, built[part]));
        return [
          name,
          before.length,
          lam(names([...before, on, ...after]), match(on.expr, subject.name, branches, motive)),
        ];
      };
    });
    const pick = random.below(members.length);
    const parameters = [...typesOf(members[pick].before), subject, ...typesOf(members[pick].after)];
    const args = parameters.map((parameter) => this.term(parameter, scope, size / (3 * parameters.length)));
    const assemble = (built: Expr[]): Expr => {
      const group = definitions.map((definition) => definition(built));
      return [mutualFix(group, pick), ...built.slice(parts.length)];
    };
    return { type, scope, parts: [...parts, ...args], assemble };
  }

  private cofix(scope: readonly Binding[], size: number): Node {
    const names = times(this.random.between(1, 2), () => this.variable(STREAM).expr);
    const state = this.variable(NAT);
    const next = names.map(() => this.random.pick(names));
    const pick = this.random.below(names.length);
    const inside = times(2 * names.length, () => this.term(NAT, [...scope, state], size / 5));
    const assemble = ([seed, ...built]: Expr[]): Expr => {
      const body = (index: number): Expr => ["scons", built[2 * index], [next[index], built[2 * index + 1]]];
      const members = names.map((name, index): [string, Expr] => [name, lam(state.expr, body(index))]);
      return [mutualCofix(members, pick), seed];
    };
    return { type: STREAM, scope, parts: [this.term(NAT, scope, size / 5), ...inside], assemble };
  }

  /** One `let` or β-redex, or now and then so many that the body can have more than 32 free variables. */
  private bind(type: Type, scope: readonly Binding[], size: number): Node {
    const many = size > 8 && scope.length < 30 && this.random.chance(0.15);
    const bound = many
      ? times(this.random.between(30, 40), () => this.variable(NAT))
      : [this.variable(randomType(this.random))];
    const values = bound.map((x) => this.term(x.type, scope, size / (2 * bound.length)));
    const body = this.term(type, [...scope, ...bound], size / 2);
    const asRedex = this.random.chance(0.4);
    const assemble = ([inner, ...built]: Expr[]): Expr =>
      asRedex
        ? [lam(bound.map(({ expr }) => expr).join(" "), inner), ...built]
        : bound.reduceRight((rest, { expr }, index) => letIn(expr, built[index], rest), inner);
    return { type, scope, parts: [body, ...values], assemble };
  }

  private apply(type: Type, scope: readonly Binding[], size: number): Node {
    const domain = randomType(this.random, 1);
    const parts = [this.term(arrow(domain, type), scope, size * 0.6), this.term(domain, scope, size * 0.3)];
    return { type, scope, parts, assemble: (built) => built };
  }

  private when(type: Type, scope: readonly Binding[], size: number): Node {
    const compared = randomType(this.random, 1);
    const left = this.term(compared, scope, size / 4);
    const right = this.random.chance(0.5) ? left : this.term(compared, scope, size / 4);
    const motive = this.motive(type, scope);
    const parts = [left, right, this.term(type, scope, size / 2)];
    return { type, scope, parts, assemble: ([a, b, result]) => when(a, b, result, motive) };
  }

  private again(type: Type, scope: readonly Binding[]): Node | undefined {
    const inScope = (node: Node): boolean => node.scope.every((binding, index) => scope[index] === binding);
    return this.made.findLast((node) => node.type.key === type.key && inScope(node));
  }

  /** One open subterm under two different binders: the same spelling, with two meanings. */
  private twice(type: Type, scope: readonly Binding[], size: number): Node {
    const [x, result] = [this.variable(randomType(this.random, 0)), randomType(this.random, 0)];
    const parts = [
      this.term(arrow(result, result, type), scope, size / 3),
      this.term(result, [...scope, x], size / 3),
      ...times(2, () => this.term(x.type, scope, size / 8)),
    ];
    const assemble = ([join, body, a, b]: Expr[]): Expr => [join, letIn(x.expr, a, body), [lam(x.expr, body), b]];
    return { type, scope, parts, assemble };
  }

  /** A term that mentions every number in scope. */
  private gather(scope: readonly Binding[]): Node {
    const parts = scope.filter((binding) => binding.type === NAT).map((binding) => this.use(binding, NAT, scope, 0));
    const join = this.random.pick(["add", "plus", "nat.xor"]);
    const assemble = (built: Expr[]): Expr => built.reduce<Expr>((rest, part) => [join, part, rest], 0);
    return { type: NAT, scope, parts, assemble };
  }
}

/** The node's term, with nothing expanded. */
export const plain = (node: Node): Expr => node.assemble(node.parts.map(plain));
