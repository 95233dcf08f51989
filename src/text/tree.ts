/** What the parser makes: the text's own shape, with names not yet resolved and type annotations dropped. */
import type { Constraint, Int63Primitive, Level, Native, Primitive, Term, Variance } from "../wire/index.js";
import type { Span } from "./source.js";

export interface Name extends Span {
  text: string;
}

/** `null` is `_`. */
export type Binder = Name | null;

export type Expression =
  /** `global` skips local variables: an operator means the same everywhere. */
  | { kind: "name"; name: Name; levels: Level[]; global: boolean }
  | { kind: "loose"; index: number }
  | { kind: "shared"; label: Name }
  | { kind: "numeral"; digits: Name; type: Name | null }
  /** A term with nothing to resolve. */
  | { kind: "literal"; term: Term }
  | { kind: "app"; head: Expression; args: Expression[] }
  | { kind: "lam"; binders: Binder[]; body: Expression }
  | { kind: "pi"; binders: Binder[]; domain: Expression; body: Expression }
  | { kind: "let"; binder: Binder; value: Expression; body: Expression }
  | { kind: "array"; elements: Expression[]; fallback: Expression; of: Expression }
  | { kind: "proj"; index: number; of: Expression }
  | { kind: "when"; left: Expression; right: Expression; motive: Expression | null; body: Expression }
  | { kind: "fix" | "cofix"; members: Member[]; pick: number }
  | { kind: "cases"; subject: Expression; type: Name; motive: Expression | null; cases: Expression[] }
  | Match;

export interface Match {
  kind: "match";
  keyword: Span;
  subjects: Expression[];
  motive: Expression | null;
  clauses: Clause[];
}

export interface Clause extends Span {
  patterns: Pattern[];
  body: Expression;
}

/** A name without arguments is a constructor if there is one of that name, and otherwise a variable. */
export type Pattern =
  { kind: "any" } | { kind: "name"; name: Name; args: Pattern[] } | { kind: "number"; value: number; span: Span };

/** One function of a `def`, `fix` or `cofix`. */
export interface Member {
  name: Name;
  parameters: Binder[];
  /** The position that `{struct …}` gives. */
  on: number | null;
  body: Expression;
}

export interface DataType {
  name: Name;
  levels: Name[];
  params: number;
  constructors: { name: Name; fields: number }[];
  eta: boolean;
  variances?: Variance[];
  indices?: number;
}

export interface Attributes {
  /** `mentions` are the constants that it names. */
  native?: { promise: Native; mentions: Name[] };
  int63?: { op: Int63Primitive["op"]; into: Expression[] };
  primitive?: { op: Primitive["op"]; into: Expression[] };
}

export interface Variable {
  binder: Binder;
  value: Expression | null;
}

export type Relation = "=" | "!=" | "=?" | "<=" | "!<=" | "<=?";

export interface GoalCommand {
  kind: "goal";
  id: Binder;
  context: Variable[];
  lhs: Expression;
  relation: Relation;
  rhs: Expression;
  constraints: Constraint[];
  certificate: Name | null;
}

export type CommandBody =
  | { kind: "def"; members: Member[]; levels: Name[]; attributes: Attributes }
  | { kind: "axiom"; name: Name; levels: Name[]; attributes: Attributes }
  | { kind: "data"; type: DataType; extern: boolean }
  | { kind: "universes"; names: Name[]; constraints: Constraint[] }
  | GoalCommand
  | { kind: "normalize"; id: Binder; context: Variable[]; term: Expression }
  | { kind: "share"; label: Name; term: Expression }
  | { kind: "numerals"; type: Name }
  | { kind: "option"; name: Name; value: Name | Name[] }
  | { kind: "environment"; id: Name }
  | { kind: "infix" };

/** `levelUses` are the level variables that the command mentions. */
export type Command = CommandBody & { span: Span; levelUses: Name[] };
