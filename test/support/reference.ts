/**
 * The reference: lazy normalisation by evaluation, written from the protocol and sharing no code with the kernel.
 * It unfolds every definition, makes no choices and recurses freely. Where it runs out of budget or stack it has no
 * opinion, and answers `null`. It ignores the `native` promise of a definition, so that the promise is tested too,
 * unless the theory says `trustsNatives`.
 */

import * as Wire from "../../src/wire/index.js";
import { PRIMITIVE_OPERATIONS, readFloat, writeFloat } from "../../src/wire/primitives.js";
import { levelAtMost, levelsEqual, substituteLevel } from "./levels.js";
import { INT63_MEANING, NUMERAL_MEANING } from "./primitives.js";
import { SCALAR_MEANING, type Scalar } from "./rocq-primitives.js";
import { times, whenTerm } from "./terms.js";

export type Theory = Pick<Wire.Batch, "declarations" | "terms" | "options"> & { trustsNatives?: boolean };
type Data = Extract<Wire.Declaration, { data: string }>;
type Constant = Extract<Wire.Declaration, { axiom: string } | { def: string }>;
type Lazy = () => Value;

interface Scope {
  /** Outermost first. */
  values: readonly Lazy[];
  levels: ReadonlyMap<string, Wire.Level>;
}

type Head =
  | { is: "lam"; body: (argument: Lazy) => Value }
  | { is: "erased" | "sprop" }
  | { is: "var"; id: number }
  | { is: "const"; name: string; levels: Wire.Level[] }
  | { is: "numeral"; value: bigint; type: string }
  /** A 63-bit integer, a float or a string. */
  | { is: "scalar"; value: Scalar }
  | { is: "array"; elements: Lazy[]; fallback: Lazy; of: Lazy }
  | { is: "sort"; level: Wire.Level }
  | { is: "pi"; domain: Lazy; codomain: (argument: Lazy) => Value }
  | { is: "fix" | "cofix"; members: { on?: number; body: Wire.Term }[]; pick: number; scope: Scope }
  | { is: "match"; type: string; subject: Lazy; cases: Lazy[]; motive: Lazy[] }
  | { is: "proj"; index: number; subject: Lazy }
  | { is: "when"; parts: Lazy[] };
type Recursive = Extract<Head, { is: "fix" | "cofix" }>;

/** A weak head normal form. `lam` and `erased` never have arguments. */
interface Value {
  head: Head;
  args: readonly Lazy[];
}

const bare = (head: Head): Value => ({ head, args: [] });
const scalar = (value: Scalar): Value => bare({ is: "scalar", value });
const bind = (scope: Scope, ...values: Lazy[]): Scope => ({ ...scope, values: [...scope.values, ...values] });
const CLOSED: Scope = { values: [], levels: new Map() };

function lazy(compute: () => Value): Lazy {
  let value: Value | undefined;
  return () => {
    value ??= compute();
    return value;
  };
}

/** What a value is as the operand of a primitive. */
function kindOf({ head, args }: Value): string | null {
  if (args.length > 0) return null;
  if (head.is !== "scalar") return head.is;
  return typeof head.value === "bigint" ? "int63" : typeof head.value === "number" ? "float64" : "string";
}

class Reference {
  private readonly constants = new Map<string, Constant>();
  private readonly types = new Map<string, Data>();
  private readonly constructors = new Map<string, { type: Data; index: number }>();
  private readonly constraints: Wire.Constraint[];
  /** Variables made so far; each has its own number. */
  private variables = 0;

  constructor(
    private readonly theory: Theory,
    constraints: Wire.Constraint[],
    private budget: number,
  ) {
    this.constraints = [...constraints];
    for (const entry of theory.declarations ?? []) {
      if ("universes" in entry) this.constraints.push(...(entry.constraints ?? []));
      else if ("data" in entry) {
        this.types.set(entry.data, entry);
        for (const [index, { name }] of entry.ctors.entries()) this.constructors.set(name, { type: entry, index });
      } else if ("axiom" in entry) this.constants.set(entry.axiom, entry);
      else if (!theory.options?.opaque?.includes(entry.def)) this.constants.set(entry.def, entry);
    }
  }

  private spend(steps = 1): void {
    this.budget -= steps;
    if (this.budget < 0) throw new RangeError("the reference's budget is spent");
  }

  /** A new variable. It is added to `named`, the variables that a normal form may mention. */
  private fresh(named: number[] = []): Lazy {
    const id = this.variables++;
    named.push(id);
    return () => bare({ is: "var", id });
  }

  enter(context: readonly Wire.ContextEntry[], named: number[] = []): Scope {
    return context.reduce((scope, entry) => {
      const variable = this.fresh(named);
      return bind(scope, entry.value ? this.delay(entry.value, scope) : variable);
    }, CLOSED);
  }

  private delay(term: Wire.Term, scope: Scope): Lazy {
    return lazy(() => this.evaluate(term, scope));
  }

  evaluate(term: Wire.Term, scope: Scope): Value {
    this.spend();
    const delay = (part: Wire.Term): Lazy => this.delay(part, scope);
    const under = (body: Wire.Term) => (argument: Lazy) => this.evaluate(body, bind(scope, argument));
    const motive = "motive" in term && term.motive ? [delay(term.motive)] : [];
    if ("var" in term) return scope.values[scope.values.length - 1 - term.var]();
    if ("ref" in term) return this.evaluate((this.theory.terms ?? [])[term.ref], scope);
    if ("app" in term) return this.apply(this.evaluate(term.app[0], scope), term.app.slice(1).map(delay));
    if ("lam" in term) return bare({ is: "lam", body: under(term.lam) });
    if ("let" in term) return under(term.in)(delay(term.let));
    if ("pi" in term) return bare({ is: "pi", domain: delay(term.pi), codomain: under(term.to) });
    if ("sort" in term) return bare({ is: "sort", level: substituteLevel(term.sort, scope.levels) });
    if ("sprop" in term) return bare({ is: "sprop" });
    if ("erased" in term) return bare({ is: "erased" });
    if ("nat" in term) return bare({ is: "numeral", value: BigInt(term.nat), type: term.type });
    if ("int63" in term) return scalar(BigInt(term.int63));
    if ("float64" in term) return scalar(readFloat(term.float64));
    if ("string" in term) return scalar(term.string);
    if ("array" in term)
      return bare({ is: "array", elements: term.array.map(delay), fallback: delay(term.default), of: delay(term.of) });
    if ("fix" in term) return bare({ is: "fix", members: term.fix, pick: term.pick ?? 0, scope });
    if ("cofix" in term) return bare({ is: "cofix", members: term.cofix, pick: term.pick ?? 0, scope });
    if ("proj" in term) return this.project(term.proj, delay(term.of));
    if ("match" in term) return this.select(term.type, delay(term.match), term.cases.map(delay), motive);
    if ("when" in term) {
      const [left, right, result] = [...term.when, term.then].map(delay);
      return this.equal(left(), right()) ? result() : bare({ is: "when", parts: [left, right, result, ...motive] });
    }
    const ignoresAll = this.constructors.get(term.const)?.type.variances !== undefined;
    const levels = (term.levels ?? []).map((level, index) =>
      ignoresAll || this.types.get(term.const)?.variances?.[index] === "irrelevant"
        ? 0
        : substituteLevel(level, scope.levels),
    );
    const value = bare({ is: "const", name: term.const, levels });
    return this.theory.trustsNatives && this.constants.get(term.const)?.native ? value : this.unfolded(value);
  }

  /** A definition at the head is replaced by its value. Evaluation leaves only a native one there, for want of operands. */
  private unfolded(value: Value): Value {
    const { head, args } = value;
    const constant = head.is === "const" && this.constants.get(head.name);
    if (head.is !== "const" || !constant || !("def" in constant)) return value;
    const instances = new Map((constant.levels ?? []).map((name, index) => [name, head.levels[index]]));
    return this.apply(this.evaluate(constant.value, { values: [], levels: instances }), args);
  }

  private apply(callee: Value, args: readonly Lazy[]): Value {
    return args.reduce((value, argument) => this.applyOne(value, argument), callee);
  }

  private applyOne(callee: Value, argument: Lazy): Value {
    this.spend();
    const { head } = callee;
    if (head.is === "lam") return head.body(argument);
    if (head.is === "erased") return callee;
    const args = [...callee.args, argument];
    if (head.is === "fix" && head.members[head.pick].on === args.length - 1 && this.constructed(argument()))
      return this.unroll(head, args);
    if (head.is !== "const") return { head, args };
    const result = this.primitive(head.name, args) ?? this.operation(head.name, head.levels, args);
    const lacksOperands = args.length === 1 && this.constants.get(head.name)?.native?.op !== "log2";
    return result ?? (lacksOperands ? { head, args } : this.unfolded({ head, args }));
  }

  private unroll(head: Recursive, args: readonly Lazy[]): Value {
    const members = head.members.map((_, pick) => () => bare({ ...head, pick }));
    return this.apply(this.evaluate(head.members[head.pick].body, bind(head.scope, ...members)), args);
  }

  /** A numeral shows its first constructor; any other value stays as it is. */
  private peel(value: Value): Value {
    const { head } = value;
    if (head.is !== "numeral") return value;
    const { name } = (this.types.get(head.type) as Data).ctors[head.value === 0n ? 0 : 1];
    const fields = head.value === 0n ? [] : [() => bare({ ...head, value: head.value - 1n })];
    return { head: { is: "const", name, levels: [] }, args: [...fields, ...value.args] };
  }

  /** The parts of a constructor with all its arguments. */
  private constructed(value: Value): { type: Data; index: number; fields: Lazy[] } | null {
    const { head, args } = this.peel(value);
    const found = head.is === "const" && this.constructors.get(head.name);
    if (!found) return null;
    const params = found.type.params ?? 0;
    return args.length === params + found.type.ctors[found.index].fields
      ? { ...found, fields: args.slice(params) }
      : null;
  }

  /** The subject of a `match` or `proj`, where a `cofix` unfolds. */
  private observe(value: Value): Value {
    return value.head.is === "cofix" ? this.observe(this.unroll(value.head, value.args)) : value;
  }

  private project(index: number, subject: Lazy): Value {
    const value = this.observe(subject());
    if (value.head.is === "erased") return value;
    const record = this.constructed(value);
    if (record?.type.ctors.length === 1 && index < record.fields.length) return record.fields[index]();
    return bare({ is: "proj", index, subject: () => value });
  }

  private select(type: string, subject: Lazy, cases: Lazy[], motive: Lazy[]): Value {
    const declared = this.types.get(type) as Data;
    if (declared.eta) {
      const fields = times(declared.ctors[0].fields, (index) => lazy(() => this.project(index, subject)));
      return this.apply(cases[0](), fields);
    }
    const value = this.observe(subject());
    const found = this.constructed(value);
    if (found?.type === declared) return this.apply(cases[found.index](), found.fields);
    return bare({ is: "match", type, subject: () => value, cases, motive });
  }

  private numeral(value: Value, type: string): bigint | null {
    this.spend();
    if (value.head.is === "numeral" && value.args.length === 0)
      return value.head.type === type ? value.head.value : null;
    const found = this.constructed(value);
    if (found?.type.data !== type) return null;
    if (found.index === 0) return 0n;
    const rest = this.numeral(found.fields[0](), type);
    return rest === null ? null : rest + 1n;
  }

  private primitive(name: string, args: readonly Lazy[]): Value | null {
    const constant = this.constants.get(name);
    if (constant?.native && args.length === (constant.native.op === "log2" ? 1 : 2)) {
      const { native } = constant;
      const [a, b = 0n] = args.map((argument) => this.numeral(argument(), native.type));
      if (a === null || b === null) return null;
      const grows = (native.op === "pow" && a > 1n) || (native.op === "shiftLeft" && a > 0n);
      if (grows) this.spend(Number(b) * a.toString(16).length);
      const value = NUMERAL_MEANING[native.op](a, b);
      if (typeof value === "bigint") return bare({ is: "numeral", value, type: native.type });
      return "true" in native ? this.evaluate({ const: value ? native.true : native.false }, CLOSED) : null;
    }
    const int63 = constant && "axiom" in constant ? constant.int63 : undefined;
    if (!int63 || args.length !== Wire.INT63_OPERATIONS[int63.op].arity) return null;
    const operands = args
      .map((argument) => argument())
      .flatMap(({ head, args: extra }) =>
        head.is === "scalar" && typeof head.value === "bigint" && extra.length === 0 ? [head.value] : [],
      );
    if (operands.length < args.length) return null;
    const { into, words } = INT63_MEANING[int63.op](operands[0], operands[1], operands[2]);
    const results = words.map((value) => () => scalar(value));
    return into === null ? results[0]() : this.apply(this.evaluate((int63.into ?? [])[into], CLOSED), results);
  }

  /** An operation on floats, strings or arrays. */
  private operation(name: string, levels: Wire.Level[], args: readonly Lazy[]): Value | null {
    const constant = this.constants.get(name);
    if (!constant || !("axiom" in constant) || !constant.primitive) return null;
    const { op, into = [] } = constant.primitive;
    const { operands } = PRIMITIVE_OPERATIONS[op];
    if (args.length !== operands.length) return null;
    if (operands.some((operand, index) => operand !== "any" && operand !== kindOf(args[index]()))) return null;

    const scope = { values: [], levels: new Map(constant.levels?.map((level, index) => [level, levels[index]])) };
    const built = (choice: number, fields: Lazy[]): Value => this.apply(this.evaluate(into[choice], scope), fields);
    const scalarOf = (argument: Lazy): Scalar => (argument().head as { value: Scalar }).value;
    const result = SCALAR_MEANING[op]?.(...(args.map(scalarOf) as never[]));
    if (typeof result === "object")
      return built(
        result[0],
        result.slice(1).map((field) => () => scalar(field)),
      );
    if (result !== undefined) return scalar(result);

    const of = lazy(() => built(0, [args[0]]));
    if (op === "array.make") {
      const length = Number(scalarOf(args[1]));
      this.spend(length);
      return bare({ is: "array", elements: times(length, () => args[2]), fallback: args[2], of });
    }
    const array = args[1]().head as Extract<Head, { is: "array" }>;
    if (op === "array.length") return scalar(BigInt(array.elements.length));
    if (op === "array.default") return array.fallback();
    if (op === "array.copy") return bare({ ...array, of });
    const at = Number(scalarOf(args[2]));
    if (op === "array.get") return (array.elements[at] ?? array.fallback)();
    return bare({ ...array, of, elements: array.elements.map((element, index) => (index === at ? args[3] : element)) });
  }

  subtype(left: Value, right: Value): boolean {
    const [a, b] = [left.head, right.head];
    if (a.is === "const" && b.is === "const" && a.name === b.name) {
      const { variances, params = 0, indices = 0 } = this.types.get(a.name) ?? {};
      const related = (level: Wire.Level, index: number): boolean =>
        (variances?.[index] === "covariant" ? levelAtMost : levelsEqual)(level, b.levels[index], this.constraints);
      if (variances && left.args.length === params + indices)
        return a.levels.every(related) && this.all(left.args, right.args);
    }
    if (left.args.length > 0 || right.args.length > 0) return this.equal(left, right);
    if (a.is === "sort" && b.is === "sort") return levelAtMost(a.level, b.level, this.constraints);
    if (a.is !== "pi" || b.is !== "pi") return this.equal(left, right);
    const variable = this.fresh();
    return this.equal(a.domain(), b.domain()) && this.subtype(a.codomain(variable), b.codomain(variable));
  }

  equal(first: Value, second: Value): boolean {
    this.spend();
    const [left, right] = [this.unfolded(first), this.unfolded(second)];
    if (left !== first || right !== second) return this.equal(left, right);
    const kinds = [left.head.is, right.head.is];
    if (kinds.includes("erased")) return true;
    if (kinds.includes("lam")) {
      if (kinds[0] !== kinds[1] && this.theory.options?.eta === false) return false;
      const variable = this.fresh();
      return this.equal(this.applyOne(left, variable), this.applyOne(right, variable));
    }
    if (kinds.includes("numeral") && kinds[0] !== kinds[1]) return this.equal(this.peel(left), this.peel(right));
    return (
      this.recordEta(left, right) ??
      this.recordEta(right, left) ??
      (left.args.length === right.args.length &&
        this.sameHead(left.head, right.head) &&
        this.all(left.args, right.args))
    );
  }

  private recordEta(record: Value, other: Value): boolean | null {
    const found = this.constructed(record);
    const { head } = this.peel(other);
    if (!found?.type.eta || (head.is === "const" && this.constructors.has(head.name))) return null;
    return found.fields.every((field, index) =>
      this.equal(
        field(),
        this.project(index, () => other),
      ),
    );
  }

  private all(left: readonly Lazy[], right: readonly Lazy[]): boolean {
    return left.length === right.length && left.every((part, index) => this.equal(part(), right[index]()));
  }

  private bodies(head: Recursive, variables: Lazy[]): Lazy[] {
    return head.members.map(({ body }) => this.delay(body, bind(head.scope, ...variables)));
  }

  private sameHead(a: Head, b: Head): boolean {
    const sameLevel = (u: Wire.Level, v: Wire.Level): boolean => levelsEqual(u, v, this.constraints);
    if (a.is === "sprop") return b.is === "sprop";
    if (a.is === "var" && b.is === "var") return a.id === b.id;
    if (a.is === "numeral" && b.is === "numeral") return a.type === b.type && a.value === b.value;
    if (a.is === "scalar" && b.is === "scalar") return Object.is(a.value, b.value);
    if (a.is === "array" && b.is === "array")
      return this.all([a.of, a.fallback, ...a.elements], [b.of, b.fallback, ...b.elements]);
    if (a.is === "sort" && b.is === "sort") return sameLevel(a.level, b.level);
    if (a.is === "const" && b.is === "const")
      return a.name === b.name && a.levels.every((level, index) => sameLevel(level, b.levels[index]));
    if (a.is === "proj" && b.is === "proj") return a.index === b.index && this.equal(a.subject(), b.subject());
    if (a.is === "when" && b.is === "when") return this.all(a.parts, b.parts);
    if (a.is === "match" && b.is === "match")
      return a.type === b.type && this.all([a.subject, ...a.cases, ...a.motive], [b.subject, ...b.cases, ...b.motive]);
    if (a.is === "pi" && b.is === "pi") {
      const variable = this.fresh();
      return this.equal(a.domain(), b.domain()) && this.equal(a.codomain(variable), b.codomain(variable));
    }
    if ((a.is === "fix" && b.is === "fix") || (a.is === "cofix" && b.is === "cofix")) {
      const shape = (head: Recursive): string => JSON.stringify([head.pick, head.members.map(({ on }) => on)]);
      const variables = a.members.map(() => this.fresh());
      return shape(a) === shape(b) && this.all(this.bodies(a, variables), this.bodies(b, variables));
    }
    return false;
  }

  /** `named` lists the variables in scope, outermost first. */
  quote(value: Value, named: readonly number[]): Wire.Term {
    this.spend();
    const unfolded = this.unfolded(value);
    if (unfolded !== value) return this.quote(unfolded, named);
    const { head, args } = value;
    const term = this.quoteHead(head, named);
    return args.length === 0 ? term : { app: [term, ...args.map((argument) => this.quote(argument(), named))] };
  }

  private quoteHead(head: Head, named: readonly number[]): Wire.Term {
    const quote = (part: Lazy): Wire.Term => this.quote(part(), named);
    const motive = ([part]: Lazy[]): { motive?: Wire.Term } => (part ? { motive: quote(part) } : {});
    const inner = [...named];
    switch (head.is) {
      case "erased":
        return { erased: true };
      case "sprop":
        return { sprop: true };
      case "var":
        return { var: named.length - 1 - named.indexOf(head.id) };
      case "const":
        return head.levels.length === 0 ? { const: head.name } : { const: head.name, levels: head.levels };
      case "numeral":
        return { nat: String(head.value), type: head.type };
      case "scalar":
        if (typeof head.value === "number") return { float64: writeFloat(head.value) };
        return typeof head.value === "string" ? { string: head.value } : { int63: String(head.value) };
      case "array":
        return { array: head.elements.map(quote), default: quote(head.fallback), of: quote(head.of) };
      case "sort":
        return { sort: head.level };
      case "lam":
        return { lam: this.quote(head.body(this.fresh(inner)), inner) };
      case "pi":
        return { pi: quote(head.domain), to: this.quote(head.codomain(this.fresh(inner)), inner) };
      case "proj":
        return { proj: head.index, of: quote(head.subject) };
      case "match":
        return { match: quote(head.subject), type: head.type, cases: head.cases.map(quote), ...motive(head.motive) };
      case "when": {
        const [left, right, result, ...rest] = head.parts;
        return { ...whenTerm(quote(left), quote(right), quote(result)), ...motive(rest) };
      }
      case "fix":
      case "cofix": {
        const variables = head.members.map(() => this.fresh(inner));
        const bodies = this.bodies(head, variables).map((body) => ({ body: this.quote(body(), inner) }));
        if (head.is === "cofix") return { cofix: bodies, pick: head.pick };
        return { fix: bodies.map((body, index) => ({ on: head.members[index].on ?? 0, ...body })), pick: head.pick };
      }
    }
  }
}

const BUDGET = 50_000;

/** A spent budget and a full stack are both a `RangeError`. */
function withinLimits<T>(compute: () => T): T | null {
  try {
    return compute();
  } catch (error) {
    if (error instanceof RangeError) return null;
    throw error;
  }
}

export function referenceVerdict(
  theory: Theory,
  goal: Wire.ConvertGoal,
  budget = BUDGET,
): "convertible" | "not_convertible" | null {
  return withinLimits(() => {
    const reference = new Reference(theory, goal.constraints ?? [], budget);
    const scope = reference.enter(goal.context ?? []);
    const [left, right] = [goal.lhs, goal.rhs].map((side) => reference.evaluate(side, scope));
    const holds = goal.relation === "le" ? reference.subtype(left, right) : reference.equal(left, right);
    return holds ? "convertible" : "not_convertible";
  });
}

/** The normal form has no `ref`. It is not η-reduced, and it spells numerals as evaluation left them. */
export function referenceNormalForm(theory: Theory, goal: Wire.NormalizeGoal, budget = BUDGET): Wire.Term | null {
  return withinLimits(() => {
    const reference = new Reference(theory, [], budget);
    const named: number[] = [];
    const scope = reference.enter(goal.context ?? [], named);
    return reference.quote(reference.evaluate(goal.term, scope), named);
  });
}
