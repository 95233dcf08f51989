/** `defeq`: the in-process checker, the text syntax, term builders and the wire types (`docs/library.md`). */
export * as build from "./client/builders.js";
export { Checker, type CheckerOptions } from "./client/checker.js";
export { DefeqError } from "./client/error.js";
export type { CallOptions, Results, Service } from "./client/service.js";
export type { NormalForm, Streamed } from "./client/transport.js";
export {
  type GoalPlace,
  type Parsed,
  ParseError,
  type ParseOptions,
  type Place,
  parse,
  print,
  printTerm,
} from "./text/index.js";
export type * from "./wire/index.js";
