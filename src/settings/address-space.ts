/**
 * A limit on address space, as `ulimit -v` sets on Linux.
 *
 * So as to need no bounds checks, V8 reserves 10 GiB for each WebAssembly memory, however small. Only a flag at the start
 * of the process makes it reserve no more than the memory's maximum.
 *
 * A third of the limit counts as the container's memory. Compiled code may reserve what Node leaves of the rest.
 */
import { readIfPresent } from "./read.js";
import { MIB } from "./sizing.js";

export const BOUNDS_CHECKS_FLAG = "--disable-wasm-trap-handler";

/** A limit that holds a hundred of V8's usual reservations is as good as none. */
const AMPLE_BYTES = 2 ** 40;
/** Few computations that are worth compiling fit in less. */
const LEAST_RESERVATION = 48 * MIB;

const stated = Number(/^Max address space +(\d+)/m.exec(readIfPresent("/proc/self/limits"))?.[1]);
const limit = stated < AMPLE_BYTES ? stated : Number.POSITIVE_INFINITY;

export const MEMORY_WITHIN_ADDRESS_SPACE = limit / 3;

/** Whether compiled code needs a process that is started with the flag, which this one was not. */
export const LACKS_FLAG =
  Number.isFinite(limit) && !`${process.execArgv} ${process.env.NODE_OPTIONS}`.includes(BOUNDS_CHECKS_FLAG);

/** What one more WebAssembly memory may reserve: a part of what is free, since others may follow. It is 0 if that is too little. */
export function reservableBytes(): number {
  if (!Number.isFinite(limit)) return limit;
  const used = 1024 * Number(/^VmSize:\s+(\d+)/m.exec(readIfPresent("/proc/self/status"))?.[1]);
  const share = (limit - MEMORY_WITHIN_ADDRESS_SPACE - used) / 3;
  return share >= LEAST_RESERVATION ? share : 0;
}

/** Why goals cannot be compiled to WebAssembly now, or null if they can. */
export function whyNotCompiled(): string | null {
  if (!("WebAssembly" in globalThis)) return "this Node.js runs without WebAssembly";
  if (LACKS_FLAG) return `address space is limited (ulimit -v), and Node.js was started without ${BOUNDS_CHECKS_FLAG}`;
  return reservableBytes() === 0 ? "too little address space is left under the limit (ulimit -v)" : null;
}

export const slowerWarning = (why: string): string =>
  `long computations run without compiled code, and take many times as long: ${why}`;
