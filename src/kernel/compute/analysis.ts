/** What the specialiser's choices depend on. Each is a property of a shape alone, and none bears on soundness. */
import { bindersOf, Form, type Shape } from "../syntax/shape.js";

/** The largest closed function that is inlined, and the largest fix that is searched for its invariants. */
const INLINED_SIZE = 160;
const SEARCHED_SIZE = 1000;

/** Whether a closed function is a wrapper, which mostly disappears when it is inlined. */
export function isWrapper(shape: Shape): boolean {
  return shape.size <= INLINED_SIZE && matchesIn(shape) <= 1;
}

function matchesIn(shape: Shape): number {
  if (shape.form === Form.Fix) return 0;
  return shape.kids.reduce((sum, kid) => sum + matchesIn(kid), Number(shape.form === Form.Match));
}

/**
 * Whether a function only passes on all but its last argument. Lean writes a `match` as a recursor with such minor
 * premises, which drop the recursive result, and so that recursor is best unfolded in place.
 */
export function dropsLastArgument(lambda: Shape): boolean {
  let last = lambda;
  while (last.kids[0].form === Form.Lambda && last.size <= INLINED_SIZE) last = last.kids[0];
  const [body] = last.kids;
  const forwards = body.form === Form.Apply && body.kids[0].form === Form.Variable;
  return forwards && last !== lambda && last.label.numbers[0] === 0;
}

const invariantsOfFixes = new WeakMap<Shape, number>();

/** The arguments that a single fix passes to itself unchanged in every call, as bits. */
export function invariantsOf(fix: Shape): number {
  if (fix.kids.length > 1 || fix.size > SEARCHED_SIZE) return 0;
  const invariants = invariantsOfFixes.get(fix) ?? findInvariants(fix);
  invariantsOfFixes.set(fix, invariants);
  return invariants;
}

/** In the search, a variable is the fix itself, the number of one of its arguments, or any other. */
const SELF = -1;
const OTHER = -2;

function findInvariants(fix: Shape): number {
  const count = bindersOf(fix.kids[0], 31) - 1;
  let invariants = count > 0 ? (1 << count) - 1 : 0;
  const search = (shape: Shape, variables: readonly number[], bound: number): void => {
    if (shape.arity < 0 || (shape.form === Form.Variable && variables[0] === SELF)) invariants = 0;
    else if (shape.form === Form.Lambda) {
      const inner = shape.label.numbers[0] === 1 ? [bound, ...variables] : variables;
      search(shape.kids[0], inner, bound === OTHER || bound + 1 >= count ? OTHER : bound + 1);
    } else if (variables.includes(SELF)) {
      const select = (i: number): number[] => variables.filter((_, place) => (shape.uses[i] as number) & (1 << place));
      const is = (i: number, wanted: number): boolean =>
        shape.kids[i]?.form === Form.Variable && select(i)[0] === wanted;
      const isCall = shape.form === Form.Apply && is(0, SELF);
      if (isCall) for (let i = 0; i < count; i++) if (!is(i + 1, i)) invariants &= ~(1 << i);
      for (let i = Number(isCall); i < shape.kids.length; i++) search(shape.kids[i], select(i), OTHER);
    }
  };
  if (count > 0) search(fix.kids[0], new Array<number>(Math.max(0, fix.kids[0].arity)).fill(OTHER), SELF);
  return invariants;
}
