/**
 * The kernel. It takes values that have the shape of `../wire.ts`, checks their scopes, names and arities, and decides
 * goals in slices of steps. It knows nothing of HTTP, threads, zod or the clock.
 */
export { openVerification, type Verification } from "../evidence/verification.js";
export { type Decision, type OpenBatch, openBatch } from "./batch.js";
export { InputError } from "./input-error.js";
export { KERNEL_LIMITS } from "./limits.js";
export { type NormalForm, shiftRefs } from "./normalization/table.js";
export type { Run, Unknown } from "./run.js";
export { declare } from "./syntax/declare.js";
export { Environment, Store } from "./syntax/environment.js";
export { complete, type Work } from "./work.js";
