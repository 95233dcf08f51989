/**
 * The kernel. It takes values that have the shape of `../wire.ts`, checks their scopes, names and arities, and decides
 * goals in slices of steps. It knows nothing of HTTP, threads, zod or the clock.
 */

export { KERNEL_LIMITS } from "../kernel/limits.js";
export { type NormalForm, shiftRefs } from "../kernel/normalization/table.js";
export type { Run, Unknown } from "../kernel/run.js";
export { declare } from "../kernel/syntax/declare.js";
export { Environment, Store } from "../kernel/syntax/environment.js";
export { InputError } from "../wire/input-error.js";
export { complete, type Work } from "../wire/work.js";
export { type Decision, type OpenBatch, openBatch } from "./batch.js";
export { openVerification, type Verification } from "./verification.js";
