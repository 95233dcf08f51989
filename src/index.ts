/** `defeq`: the in-process checker, the text syntax, term builders and the wire types (`docs/library.md`). */

export { Checker, type CheckerOptions } from "./checker.js";
export { checkExport, type ExportOptions, type ExportResult } from "./lean/run/check-export.js";
export * as build from "./library/builders.js";
export { DefeqError } from "./library/error.js";
export type { CallOptions, Results, Service } from "./library/service.js";
export type { NormalForm, Streamed } from "./library/transport.js";
export { Local, type LocalBatch, type LocalOptions } from "./local.js";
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
