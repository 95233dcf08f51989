/** Tells the kernel what this worker can spare. */
import { parentPort } from "node:worker_threads";
import { host } from "../src/engine/index.js";
import { collect } from "../src/pool/shared/collect.js";
import type { Warning } from "../src/pool/shared/messages.js";
import { reservableBytes, slowerWarning } from "../src/settings/address-space.js";

/** The text of a result is there three times over on its way out, beside what it was made from. */
const BULK_SHARE = 0.25;

export function describeHost(heapBytes: number): void {
  host.bulkBytes = BULK_SHARE * heapBytes;

  // A dead memory keeps its address space until it is collected.
  let afterCollection = 0;
  host.reservableBytes = () => {
    let bytes = reservableBytes();
    if (bytes < afterCollection / 2) {
      collect();
      afterCollection = bytes = reservableBytes();
    }
    afterCollection = Math.max(afterCollection, bytes);
    return bytes;
  };

  host.onRefusal = () => {
    host.onRefusal = () => {};
    const warning = slowerWarning("the system refused it memory or address space (ulimit -v)");
    parentPort?.postMessage({ warning } satisfies Warning);
  };
}
