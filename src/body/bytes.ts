/** Work on large buffers in portions, so that the main thread goes on answering. */
import { createHash } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";

const PORTION_BYTES = 512 * 1024;

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export async function inPortions(parts: Uint8Array[], take: (portion: Uint8Array) => void): Promise<void> {
  let sincePause = 0;
  for (const part of parts) {
    for (let start = 0; start < part.length; start += PORTION_BYTES) {
      if (sincePause >= PORTION_BYTES) {
        sincePause = 0;
        await nextTurn();
      }
      const portion = part.subarray(start, start + PORTION_BYTES);
      take(portion);
      sincePause += portion.length;
    }
  }
}

/**
 * A copy with a buffer of its own, which can be moved to a worker. Bodies are copied rather than shared because the
 * collector does not count shared memory, and would let dead bodies pile up.
 */
export async function concatenate(parts: Uint8Array[]): Promise<Uint8Array<ArrayBuffer>> {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let filled = 0;
  await inPortions(parts, (portion) => {
    whole.set(portion, filled);
    filled += portion.length;
  });
  return whole;
}

export async function sha256(bytes: Uint8Array): Promise<string> {
  const hash = createHash("sha256");
  await inPortions([bytes], (portion) => hash.update(portion));
  return hash.digest("hex");
}
