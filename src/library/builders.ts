/** One function for each form of term. Variables are de Bruijn indices, as on the wire; for names, use `parse`. */

import type { CofixMember, FixMember, Level, Term } from "../wire/index.js";
import { writeFloat } from "../wire/primitives.js";

function named(name: string | undefined): { name?: string } {
  return name === undefined ? {} : { name };
}

function decimal(value: number | bigint): string {
  if (value >= 0 && (typeof value === "bigint" || Number.isSafeInteger(value))) return String(value);
  throw new RangeError(`${value} is not a natural number that is known exactly; past 2^53, pass a bigint`);
}

export function variable(index: number): Term {
  return { var: index };
}

export function constant(name: string, ...levels: Level[]): Term {
  return levels.length === 0 ? { const: name } : { const: name, levels };
}

/** With no arguments, the head itself. */
export function app(head: Term, ...args: Term[]): Term {
  return args.length === 0 ? head : { app: [head, ...args] };
}

export function lam(body: Term, name?: string): Term {
  return { lam: body, ...named(name) };
}

export function letIn(value: Term, body: Term, name?: string): Term {
  return { let: value, in: body, ...named(name) };
}

export function pi(domain: Term, codomain: Term, name?: string): Term {
  return { pi: domain, to: codomain, ...named(name) };
}

export function sort(level: Level): Term {
  return { sort: level };
}

export function sprop(): Term {
  return { sprop: true };
}

export function match(subject: Term, type: string, cases: Term[], motive?: Term): Term {
  return { match: subject, type, cases, ...(motive && { motive }) };
}

export function fix(members: FixMember[], pick = 0): Term {
  return { fix: members, pick };
}

export function cofix(members: CofixMember[], pick = 0): Term {
  return { cofix: members, pick };
}

export function proj(index: number, subject: Term): Term {
  return { proj: index, of: subject };
}

export function nat(value: number | bigint, type: string): Term {
  return { nat: decimal(value), type };
}

export function int63(value: number | bigint): Term {
  return { int63: decimal(value) };
}

export function float64(value: number): Term {
  return { float64: writeFloat(value) };
}

/** A primitive string of these bytes, or of a text's bytes in UTF-8. */
export function string(value: string | Uint8Array): Term {
  return { string: Buffer.from(value).toString("latin1") };
}

export function array(elements: Term[], fallback: Term, type: Term): Term {
  return { array: elements, default: fallback, of: type };
}

export function erased(): Term {
  return { erased: true };
}

export function when(left: Term, right: Term, body: Term, motive?: Term): Term {
  return { when: [left, right], then: body, ...(motive && { motive }) };
}

/** Adds a term to a batch's `terms` table, and returns a reference to it. */
export function share(table: Term[], term: Term): Term {
  return { ref: table.push(term) - 1 };
}
