/** The JSON that clients send and receive. `docs/terms.md` and `docs/api.md` give the meaning of each field. */
import type { PrimitiveName } from "./primitives.js";

export type Level = number | string | { succ: Level } | { max: [Level, Level] } | { imax: [Level, Level] };

export interface FixMember {
  on: number;
  body: Term;
  name?: string;
}

export interface CofixMember {
  body: Term;
  name?: string;
}

export type Term =
  | { var: number }
  | { const: string; levels?: Level[] }
  | { app: Term[] }
  | { lam: Term; name?: string }
  | { let: Term; in: Term; name?: string }
  | { pi: Term; to: Term; name?: string }
  | { sort: Level }
  | { sprop: true }
  | { match: Term; type: string; cases: Term[]; motive?: Term }
  | { fix: FixMember[]; pick?: number }
  | { cofix: CofixMember[]; pick?: number }
  | { proj: number; of: Term }
  | { nat: string; type: string }
  | { int63: string }
  | { float64: string }
  | { string: string }
  | { array: Term[]; default: Term; of: Term }
  | { erased: true }
  | { when: [Term, Term]; then: Term; motive?: Term }
  | { ref: number };

export const NUMERAL_OPERATIONS = [
  "add",
  "sub",
  "mul",
  "div",
  "mod",
  "gcd",
  "pow",
  "land",
  "lor",
  "xor",
  "shiftLeft",
  "shiftRight",
  "log2",
] as const;
export const NUMERAL_TESTS = ["beq", "ble"] as const;

export type Native =
  | { op: (typeof NUMERAL_OPERATIONS)[number]; type: string }
  | { op: (typeof NUMERAL_TESTS)[number]; type: string; false: string; true: string };

/** For each operation on 63-bit integers: how many it takes, and how many terms its `into` lists. */
export const INT63_OPERATIONS = {
  add: { arity: 2, into: 0 },
  sub: { arity: 2, into: 0 },
  mul: { arity: 2, into: 0 },
  div: { arity: 2, into: 0 },
  mod: { arity: 2, into: 0 },
  divs: { arity: 2, into: 0 },
  mods: { arity: 2, into: 0 },
  lsl: { arity: 2, into: 0 },
  lsr: { arity: 2, into: 0 },
  asr: { arity: 2, into: 0 },
  // As `asr`, but a negative number shifted by 63 or more is -1 and not 0.
  asr_floor: { arity: 2, into: 0 },
  land: { arity: 2, into: 0 },
  lor: { arity: 2, into: 0 },
  lxor: { arity: 2, into: 0 },
  head0: { arity: 1, into: 0 },
  tail0: { arity: 1, into: 0 },
  addmuldiv: { arity: 3, into: 0 },
  // into: [false, true]
  eq: { arity: 2, into: 2 },
  lt: { arity: 2, into: 2 },
  le: { arity: 2, into: 2 },
  lts: { arity: 2, into: 2 },
  les: { arity: 2, into: 2 },
  // into: [equal, less, greater]
  compare: { arity: 2, into: 3 },
  compares: { arity: 2, into: 3 },
  // into: [without carry, with carry], applied to the result
  addc: { arity: 2, into: 2 },
  subc: { arity: 2, into: 2 },
  addcarryc: { arity: 2, into: 2 },
  subcarryc: { arity: 2, into: 2 },
  // into: [pair], applied to high and low word, or to quotient and remainder
  mulc: { arity: 2, into: 1 },
  diveucl: { arity: 2, into: 1 },
  div21: { arity: 3, into: 1 },
} as const;

export interface Int63Primitive {
  op: keyof typeof INT63_OPERATIONS;
  /** Closed terms that build a result which is not one integer. */
  into?: Term[];
}

/** An operation on floats, strings or arrays. */
export interface Primitive {
  op: PrimitiveName;
  /** Closed terms that build its result. They may use the axiom's levels. */
  into?: Term[];
}

export const VARIANCES = ["invariant", "covariant", "irrelevant"] as const;
export type Variance = (typeof VARIANCES)[number];

/** A lower bound on a level variable: a number or another variable. */
export type Constraint = [lower: number | string, relation: "<" | "<=", upper: string];

export type Declaration =
  | { axiom: string; levels?: string[]; native?: Native; int63?: Int63Primitive; primitive?: Primitive }
  | { def: string; value: Term; levels?: string[]; native?: Native }
  | {
      data: string;
      levels?: string[];
      params?: number;
      ctors: { name: string; fields: number }[];
      eta?: boolean;
      /** For a cumulative type: the variance of each level, and how many arguments follow the parameters. */
      variances?: Variance[];
      indices?: number;
    }
  /** Global level variables, which later declarations use without listing them, and constraints among such. */
  | { universes: string[]; constraints?: Constraint[] };

export interface ContextEntry {
  name?: string;
  value?: Term;
}

/** Opaque to everything but the engine and the verifier; `docs/certificate-format.md` has the format. */
export interface Certificate {
  version: number;
  [field: string]: unknown;
}

export interface ConvertGoal {
  id?: string;
  context?: ContextEntry[];
  lhs: Term;
  rhs: Term;
  /** `le` asks for cumulativity: `lhs` is a subtype of `rhs`. */
  relation?: "eq" | "le";
  constraints?: Constraint[];
  certificate?: Certificate;
}

export interface NormalizeGoal {
  id?: string;
  context?: ContextEntry[];
  term: Term;
}

export const STRATEGIES = ["race", "arguments_first", "unfold_first"] as const;
export type Strategy = (typeof STRATEGIES)[number];

export interface Options {
  eta?: boolean;
  strategy?: Strategy;
  /** Steps that a goal runs as one branch before it starts a second; at least 1. */
  heartbeat?: number;
  certificate?: boolean;
  /** A witness with each `not_convertible`, and a profile with each `unknown`. */
  explain?: boolean;
  /** A profile with every result. */
  profile?: boolean;
  /** In a normal form, a `fix` or `cofix` that comes from a definition is written as that definition. */
  fold?: boolean;
  /** A plan with each `convertible`. */
  plan?: boolean;
  /** For `/v1/normalize`: the weak head normal form, whose parts are left as they are. */
  whnf?: boolean;
  /** Definitions to treat as axioms. */
  opaque?: string[];
}

export interface Limits {
  fuel?: number;
  goalFuel?: number;
  deadlineMs?: number;
}

export interface EnvironmentBody {
  parent?: string;
  declarations: Declaration[];
  terms?: Term[];
}

export interface Batch<Goal = ConvertGoal> {
  environment?: string;
  declarations?: Declaration[];
  terms?: Term[];
  goals: Goal[];
  options?: Options;
  limits?: Limits;
}

/** In a batch over an export of Lean, each term is the number of an expression. */
export interface LeanContextEntry {
  name?: string;
  type: number;
  value?: number;
}

export interface LeanGoal {
  id?: string;
  context?: LeanContextEntry[];
  lhs: number;
  rhs: number;
}

export interface LeanNormalizeGoal {
  id?: string;
  context?: LeanContextEntry[];
  term: number;
}

export interface LeanBatch<Goal = LeanGoal> {
  environment?: string;
  /** Further lines of the export, as objects: names, levels and expressions. */
  terms?: unknown[];
  goals: Goal[];
  options?: Options;
  limits?: Limits;
}

export type Verdict = "convertible" | "not_convertible" | "unknown";
export type Reason = "fuel" | "deadline" | "memory" | "cancelled" | "invalid" | "internal" | "rejected";

export interface Fault {
  code: string;
  detail: string;
  pointer: string;
}

export interface Witness {
  /** The way from the goal to the difference, one phrase a move: "in argument 2 of `pair`". */
  path: string[];
  lhs: string;
  rhs: string;
  /** The whole witness as one sentence. */
  text: string;
}

/** One branch of a race. `start` and `end` are counts of the goal's steps; `steps` are the branch's own. */
export interface BranchRecord {
  id: number;
  parent: number | null;
  kind: "main" | "unfold" | "arguments" | "frozen" | "native";
  /** The heads of the pair that it started on. */
  label: string;
  start: number;
  end: number;
  steps: number;
  /** `won`: its answer decided the choice; `finished`: it did not; `adopted`: its parent took its work over. */
  outcome: "won" | "finished" | "adopted" | "cancelled";
  /** It is the contestant that computes in WebAssembly. Its `kind` is `unfold`. */
  compiled?: true;
  /** It is a contestant that met a limit of its own, and left the race at `end`. Its `outcome` is `cancelled`. */
  gaveUp?: true;
}

export interface Profile {
  /** The definitions that took the most steps, costliest first. */
  definitions: { name: string; steps: number }[];
  started: number;
  cancelled: number;
  /** The first branches started, up to a stated number. */
  branches: BranchRecord[];
}

/** A subterm that can be a variable; for a numeral, so many successors on a variable. */
export interface Generalized {
  at: string;
  successors?: number;
}

/** A closed subterm to replace by `to`, or else by its definition. */
export interface Unfolded {
  at: string;
  to?: Term;
}

/** One step of a way to a proof. A way ends with `check` or `ask`. */
export type Step =
  /** Variables for as many of these as the types allow. Only a thorough step takes instances. */
  | { generalize: Generalized[]; thorough?: true }
  /** Variables for as many of these groups as the types allow, and at least one. */
  | { occurrences: Generalized[][] }
  /** The replacements of the first group that changes the goal. */
  | { unfold: Unfolded[][] }
  /** Reflexivity, under a budget for about so many of the service's steps. */
  | { check: number }
  /** The ways of the new goal's plan, asked for with so much fuel. If `last`, only those that do not ask again. */
  | { ask: number; last?: true };

/** Advice on proving a `convertible` goal to another kernel. Each `at` is a JSON pointer into the goal, through `ref`s. */
export interface Plan {
  /** Closed subterms that can be variables wherever they occur. Outer ones come first. */
  generalize: Generalized[];
  /** Groups of places that can each be one variable, though their term was evaluated. Outer ones come first. */
  occurrences?: Generalized[][];
  /** Closed subterms that hide more of those. */
  unfold: Unfolded[];
  /** The normal form in which the sides meet, if it is small and quickly found. */
  value?: Term;
  /** About how much evaluation the goal takes when nothing is guessed wrong. */
  steps: number;
  /** What to try, in order. */
  ways: Step[][];
}

export const EVIDENCE = ["certificate", "plan", "witness", "profile"] as const;
export type Evidence = (typeof EVIDENCE)[number];

/** The evidence that was asked for and could not be given, each with the reason. The verdict stands without it. */
export type Omitted = { [Kind in Evidence]?: Reason };

export interface ConvertResult {
  id?: string;
  verdict: Verdict;
  reason?: Reason;
  error?: Fault;
  steps: number;
  ms: number;
  certificate?: Certificate;
  plan?: Plan;
  witness?: Witness;
  profile?: Profile;
  omitted?: Omitted;
}

export interface NormalizeResult {
  id?: string;
  term?: Term;
  verdict?: "unknown";
  reason?: Reason;
  error?: Fault;
  steps: number;
  ms: number;
  profile?: Profile;
  omitted?: Omitted;
}

export interface Answer<Result = ConvertResult> {
  results: Result[];
  /** The table that normal forms refer to. */
  terms?: Term[];
  steps: number;
  ms: number;
}
