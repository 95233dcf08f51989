import { InputError } from "../wire/input-error.js";
import { internalFault, tooLarge } from "../wire/refusal.js";
import type { Failure } from "./shared/messages.js";

/** `error` is what Piscina rejects a task with when its worker dies. */
export function causeOfDeath(error: unknown): "memory" | "internal" {
  return (error as NodeJS.ErrnoException | null)?.code === "ERR_WORKER_OUT_OF_MEMORY" ? "memory" : "internal";
}

export function errorOf(failure: Failure): Error {
  if (failure.cause === "invalid")
    return new InputError(failure.fault.code, failure.fault.detail, failure.fault.pointer);
  return failure.cause === "memory"
    ? tooLarge("the body takes more memory than a worker has to spare")
    : internalFault();
}
