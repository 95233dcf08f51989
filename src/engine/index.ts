/**
 * The engine: the kernel with its hints, its evidence and the verifier, as workers use it. It takes terms as JSON or as
 * values of the wire types, checks their scopes, names and arities, and decides goals in slices of steps.
 */

export { host } from "../kernel/host.js";
export { KERNEL_LIMITS } from "../kernel/limits.js";
export type { NormalForm } from "../kernel/normalization/table.js";
export type { Run, Unknown } from "../kernel/run.js";
export { type Body, declare } from "../kernel/syntax/declare.js";
export { Environment, TermCache } from "../kernel/syntax/environment.js";
export { InputError } from "../wire/input-error.js";
export { complete, type Work } from "../wire/work.js";
export { type EngineRun, type OpenBatch, openBatch, openUnread, wantsEvidence } from "./batch.js";
export type { Decided, Decision } from "./evidenced.js";
export { openVerification } from "./verification.js";
