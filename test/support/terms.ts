/**
 * Terms with named variables, so that a test never counts indices.
 *
 * A string is the nearest variable of that name, or else a constant. A number is a numeral of type `nat`, an array is
 * an application, and a wire term stands for itself: `lam("f x", ["f", ["add", "x", 1]])`.
 */
import type * as Wire from "../../src/wire/index.js";

export type Expr = string | number | bigint | readonly Expr[] | Wire.Term | ((scope: readonly string[]) => Wire.Term);

/** `scope` lists the variables, outermost first. */
export function build(expr: Expr, scope: readonly string[] = []): Wire.Term {
  if (typeof expr === "function") return expr(scope);
  if (typeof expr === "number" || typeof expr === "bigint") return { nat: String(expr), type: "nat" };
  if (typeof expr === "string") {
    const position = scope.lastIndexOf(expr);
    return position < 0 ? { const: expr } : { var: scope.length - 1 - position };
  }
  if (!Array.isArray(expr)) return expr as Wire.Term;
  return expr.length === 1 ? build(expr[0], scope) : { app: expr.map((part) => build(part, scope)) };
}

const words = (names: string): string[] => names.split(" ").filter((name) => name !== "");

export function lam(names: string, body: Expr): Expr {
  const bound = words(names);
  return (scope) => bound.reduce<Wire.Term>((inner) => ({ lam: inner }), build(body, [...scope, ...bound]));
}

export function letIn(name: string, value: Expr, body: Expr): Expr {
  return (scope) => ({ let: build(value, scope), in: build(body, [...scope, name]) });
}

export function pi(name: string, domain: Expr, codomain: Expr): Expr {
  return (scope) => ({ pi: build(domain, scope), to: build(codomain, [...scope, name]) });
}

const withMotive = (motive: Expr | undefined, scope: readonly string[]): { motive?: Wire.Term } =>
  motive === undefined ? {} : { motive: build(motive, scope) };

export function match(subject: Expr, type: string, cases: readonly Expr[], motive?: Expr): Expr {
  return (scope) => ({
    match: build(subject, scope),
    type,
    cases: cases.map((branch) => build(branch, scope)),
    ...withMotive(motive, scope),
  });
}

export function when(left: Expr, right: Expr, result: Expr, motive?: Expr): Expr {
  return (scope) => ({
    ...whenTerm(build(left, scope), build(right, scope), build(result, scope)),
    ...withMotive(motive, scope),
  });
}

export function whenTerm(left: Wire.Term, right: Wire.Term, result: Wire.Term): Wire.Term {
  return { when: [left, right], then: result };
}

export function mutualFix(members: readonly [name: string, on: number, body: Expr][], pick = 0): Expr {
  const names = members.map(([name]) => name);
  return (scope) => ({
    fix: members.map(([, on, body]) => ({ on, body: build(body, [...scope, ...names]) })),
    ...(pick === 0 ? {} : { pick }),
  });
}

export function mutualCofix(members: readonly [name: string, body: Expr][], pick = 0): Expr {
  const names = members.map(([name]) => name);
  return (scope) => ({
    cofix: members.map(([, body]) => ({ body: build(body, [...scope, ...names]) })),
    ...(pick === 0 ? {} : { pick }),
  });
}

export const fix = (name: string, on: number, body: Expr): Expr => mutualFix([[name, on, body]]);
export const cofix = (name: string, body: Expr): Expr => mutualCofix([[name, body]]);
export function proj(index: number, subject: Expr): Expr {
  return (scope) => ({ proj: index, of: build(subject, scope) });
}
export const at = (name: string, ...levels: Wire.Level[]): Wire.Term => ({ const: name, levels });
export const sort = (level: Wire.Level): Wire.Term => ({ sort: level });
export const int63 = (value: number | bigint): Wire.Term => ({ int63: String(BigInt.asUintN(63, BigInt(value))) });
export const erased: Wire.Term = { erased: true };
export const sprop: Wire.Term = { sprop: true };

export const succ = (level: Wire.Level): Wire.Level => ({ succ: level });
export const max = (left: Wire.Level, right: Wire.Level): Wire.Level => ({ max: [left, right] });
export const imax = (left: Wire.Level, right: Wire.Level): Wire.Level => ({ imax: [left, right] });

export function def(
  name: string,
  value: Expr,
  rest: { levels?: string[]; native?: Wire.Native } = {},
): Wire.Declaration {
  return { def: name, value: build(value), ...rest };
}

/** `fields` maps each constructor, in order, to its number of fields. */
export function data(
  name: string,
  fields: Record<string, number>,
  rest: { params?: number; eta?: boolean; levels?: string[] } = {},
): Wire.Declaration {
  return { data: name, ctors: Object.entries(fields).map(([ctor, count]) => ({ name: ctor, fields: count })), ...rest };
}

/** Free variables separated by spaces, or a list of free variables and local definitions. */
export type Context = string | readonly (string | readonly [name: string, value: Expr])[];

export function goal(context: Context, lhs: Expr, rhs: Expr, rest: Partial<Wire.ConvertGoal> = {}): Wire.ConvertGoal {
  const scope: string[] = [];
  const entries = (typeof context === "string" ? words(context) : context).map((entry): Wire.ContextEntry => {
    const built = typeof entry === "string" ? { name: entry } : { name: entry[0], value: build(entry[1], scope) };
    scope.push(built.name);
    return built;
  });
  return { context: entries, lhs: build(lhs, scope), rhs: build(rhs, scope), ...rest };
}

export const swapped = (original: Wire.ConvertGoal): Wire.ConvertGoal => ({
  ...original,
  lhs: original.rhs,
  rhs: original.lhs,
});

/** `wrap` applied `count` times to `seed`. */
export function nest<T>(count: number, seed: T, wrap: (inner: T, index: number) => T): T {
  let result = seed;
  for (let index = 0; index < count; index++) result = wrap(result, index);
  return result;
}

export const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));

const selfApply = lam("x", ["x", "x"]);
/** A term without a head normal form. Different tags give different terms, which no sharing can equate. */
export const omega = (tag = 0): Expr => [
  selfApply,
  lam(
    "x",
    nest<Expr>(tag, ["x", "x"], (t) => [lam("y", "y"), t]),
  ),
];
