import { parentPort } from "node:worker_threads";
import type { Anomaly, Failure } from "../src/pool/shared/messages.js";
import { InputError } from "../src/wire/input-error.js";

function framesOf(stack: string, message: string): string {
  const start = stack.indexOf(`${message}\n    at `);
  return start < 0 ? "" : stack.slice(start + message.length);
}

/** Sorts what was thrown into the client's faults and ours, and has ours logged. */
export function failureOf(error: unknown): Extract<Failure, { cause: "invalid" | "memory" | "internal" }> {
  if (error instanceof InputError) {
    return { cause: "invalid", fault: { code: error.code, detail: error.detail, pointer: error.pointer } };
  }
  // V8's own bounds on a table, an array, a string or an integer.
  if (
    error instanceof RangeError &&
    /maximum size|Invalid (array|string) length|too big|allocation/i.test(error.message)
  ) {
    return { cause: "memory" };
  }
  const { name, message, stack = "" } = error instanceof Error ? error : new Error();
  parentPort?.postMessage({ anomaly: name + framesOf(stack, message) } satisfies Anomaly);
  return { cause: "internal" };
}
