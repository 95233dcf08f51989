/**
 * Calls with too few or too many arguments, for compiled code: `applyFrom` without its arrays, which took two thirds
 * of the time on Church encodings. Each function here is generated for one number of arguments, and like `applyFrom`
 * charges nothing itself.
 */
import { applyFrom } from "./apply.js";
import { type Call, Cell, Head, Kind } from "./cell.js";
import { save, Then } from "./machine.js";

/** Longer calls go through `applyFrom`. */
export const MAX_CURRIED = 12;

const partialHeads = new Map<number, Head>();
const appliers: Call[] = [];

export function slotOf(cell: string, i: number): string {
  return i < 3 ? `${cell}.${"abc"[i]}` : `${cell}.more[${i - 3}]`;
}

/** The source of the last arguments of `new Cell`, but for its notes. */
export function slotArguments([a = "null", b = "null", c = "null", ...more]: readonly string[]): string {
  return `${a}, ${b}, ${c}, ${more.length === 0 ? "null" : `[${more}]`}`;
}

function names(count: number): string[] {
  return Array.from({ length: count }, (_, i) => `p${i}`);
}

/** The head for `held` arguments of a function of that arity. It can be called with the rest like any function. */
export function partialHead(held: number, arity: number): Head {
  const short = arity > 0 && arity <= MAX_CURRIED;
  const key = short ? arity * MAX_CURRIED + held : 0;
  let head = partialHeads.get(key);
  if (head === undefined) {
    head = new Head(Kind.Partial);
    if (short) {
      const rest = names(arity - held);
      const first = Array.from({ length: held }, (_, i) => slotOf("self", i + 1));
      const body = `const f = self.a; return f.head.call(depth + 1, f, ${first}, ${rest});`;
      head.arity = rest.length;
      head.call = new Function("depth", "self", ...rest, body) as Call;
    }
    partialHeads.set(key, head);
  }
  return head;
}

/** Applies any value to `count` arguments. */
export function applier(count: number): Call {
  appliers[count] ??= newApplier(count);
  return appliers[count];
}

function newApplier(count: number): Call {
  const args = names(count);
  const cases = args.map((_, i) => {
    const call = `f.head.call(depth + 1, f, ${args.slice(0, i + 1)})`;
    const rest = args.slice(i + 1);
    if (rest.length === 0) return `case ${count}: return ${call};`;
    return `case ${i + 1}: { const g = ${call};
      return g === null ? save(${Then.Apply}, null, null, [${rest}]) : appliers[${rest.length}](depth + 1, g, ${rest}); }`;
  });
  for (let fewer = 1; fewer < count; fewer++) applier(fewer);
  const partials = Array.from({ length: MAX_CURRIED + 1 }, (_, n) => (n > count ? partialHead(count, n) : null));
  const source = `return (depth, f, ${args}) => {
    const { arity, kind } = f.head;
    switch (arity) { ${cases.join("\n")} }
    if (kind === ${Kind.Function} && arity <= ${MAX_CURRIED})
      return new Cell(partials[arity], true, ${slotArguments(["f", ...args])}, null);
    return applyFrom(f, [${args}], 0, depth + 1); };`;
  const runtime = { save, appliers, partials, Cell, applyFrom };
  return new Function(...Object.keys(runtime), source)(...Object.values(runtime)) as Call;
}
