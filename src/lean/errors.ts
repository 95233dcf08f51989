/** The ways in which Lean's terms fail to be accepted. */
import { TooLarge } from "../kernel/limits.js";

/** A line of an export that does not follow the format. */
export class Malformed extends Error {
  override readonly name = "Malformed";

  constructor(
    readonly detail: string,
    readonly line: number,
  ) {
    super(`line ${line}: ${detail}`);
  }
}

/** Two types that should be convertible, and where they differ. */
export interface Mismatch {
  expected: string;
  found: string;
  difference: string;
}

/** Lean's kernel would reject this. */
export class Rejected extends Error {
  override readonly name = "Rejected";

  constructor(
    message: string,
    readonly mismatch?: Mismatch,
  ) {
    super(message);
  }
}

/** There is no verdict: a limit is spent, or the checker lacks a form. */
export class Declined extends Error {
  override readonly name = "Declined";

  constructor(
    message: string,
    readonly reason: "fuel" | "memory" | "unsupported",
  ) {
    super(message);
  }
}

export function demand(holds: boolean, otherwise: string): asserts holds {
  if (!holds) throw new Rejected(otherwise);
}

/** Takes V8's bounds on the stack, a table or an integer for spent limits. Any other error stays as it is. */
export function asLimit(error: unknown): unknown {
  if (error instanceof TooLarge) return new Declined("a normal form is too large", "memory");
  return error instanceof RangeError
    ? new Declined(`a term is too deep or too large (${error.message})`, "memory")
    : error;
}
