/** Decoding the goals of a request. A fault throws `InputError`, and `index` is only for that error's pointer. */
import type * as Wire from "../../wire/index.js";
import { InputError, quote } from "../../wire/input-error.js";
import type { Work } from "../../wire/work.js";
import type { Constant } from "./constant.js";
import type { Decoder } from "./decode.js";
import type { Environment } from "./environment.js";
import { BLANK, Form, identical, type Term } from "./shape.js";
import { undeclared } from "./wording.js";

export interface DecodedGoal {
  /** The value of each entry, or null for a free variable. */
  readonly context: readonly (Term | null)[];
  /** Both sides as one term, or the term to normalise. */
  readonly term: Term;
  /** It asks for cumulativity. */
  readonly isSubtyping: boolean;
  readonly constraints: readonly Wire.Constraint[];
}

export function* decodeConversion(decoder: Decoder, goal: Wire.ConvertGoal, index: number): Work<DecodedGoal> {
  const context = yield* decodeContext(decoder, goal, index);
  const lhs = yield* decodeTerm(decoder, goal.lhs, `/goals/${index}/lhs`, context.length);
  const rhs = yield* decodeTerm(decoder, goal.rhs, `/goals/${index}/rhs`, context.length);
  return conversionOf(decoder, context, lhs, rhs, goal.relation === "le", goal.constraints ?? []);
}

export function conversionOf(
  { shapes }: Decoder,
  context: DecodedGoal["context"],
  lhs: Term,
  rhs: Term,
  isSubtyping: boolean,
  constraints: DecodedGoal["constraints"],
): DecodedGoal {
  // Sides that are one term after interning need no code, and any two equal terms can stand for them.
  const standIn = isSame(lhs, rhs) ? shapes.leaf(Form.Erased, BLANK) : null;
  const term = shapes.node(Form.Sides, BLANK, [standIn ?? lhs, standIn ?? rhs]);
  return { context: standIn === null ? context : [], term, isSubtyping, constraints };
}

export function* decodeNormalization(decoder: Decoder, goal: Wire.NormalizeGoal, index: number): Work<DecodedGoal> {
  const context = yield* decodeContext(decoder, goal, index);
  const term = yield* decodeTerm(decoder, goal.term, `/goals/${index}/term`, context.length);
  return { context, term, isSubtyping: false, constraints: [] };
}

/** The definitions that `options.opaque` names, or null if it names none. */
export function decodeOpaque(environment: Environment, opaque: readonly string[]): ReadonlySet<Constant> | null {
  if (opaque.length === 0) return null;
  const definitions = opaque.map((name, i) => {
    const constant = environment.constant(name);
    const pointer = `/options/opaque/${i}`;
    if (constant === null) throw new InputError("unknown_name", undeclared(name), pointer);
    if (constant.kind === "def") return constant;
    throw new InputError("not_a_definition", `${quote(name)} is not a definition`, pointer);
  });
  return new Set(definitions);
}

function isSame(a: Term, b: Term): boolean {
  return a.shape === b.shape && (a.free === null || b.free === null || identical(a.free, b.free));
}

function decodeTerm(decoder: Decoder, term: Wire.Term, pointer: string, depth: number): Work<Term> {
  return decoder.term(term, { pointer, depth, levels: null });
}

function* decodeContext(
  decoder: Decoder,
  goal: Pick<Wire.ConvertGoal, "context">,
  index: number,
): Work<(Term | null)[]> {
  const entries: (Term | null)[] = [];
  for (const { value } of goal.context ?? []) {
    const depth = entries.length;
    const pointer = `/goals/${index}/context/${depth}/value`;
    entries.push(value === undefined ? null : yield* decodeTerm(decoder, value, pointer, depth));
  }
  return entries;
}
