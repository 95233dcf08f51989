/** Receiving a body, within its limits. */

import { once } from "node:events";
import type { Readable } from "node:stream";
import { type Refusal, tooLarge } from "../wire/refusal.js";
import { Problem, shuttingDown } from "./problem.js";

export interface Reception {
  /** The length announced, or 0. */
  expected: number;
  limit: number;
  signal: AbortSignal;
  /** Called as the body grows, with all of it so far. May throw to refuse it. */
  onGrowth(bytes: Buffer): void;
}

/** Copying more than this would be a pause, so a buffer goes from here to the limit. Untouched pages cost nothing. */
const MAX_COPIED_BYTES = 8 * 1024 * 1024;

/** Left alone, Node reads megabytes from one socket before it looks at another. */
const BYTES_PER_TURN = 128 * 1024;

export function bodyTooLarge(limit: number, counted = "after decompression"): Refusal {
  return tooLarge(`the body is larger than ${limit} bytes, counted ${counted}`);
}

/** Waits for a stream's first byte, and leaves it unread. An empty stream gives 0. */
export async function firstByteOf(stream: Readable, signal: AbortSignal): Promise<number> {
  await once(stream, "readable", { signal }).catch(() => Promise.reject(shuttingDown()));
  const chunk: Buffer | null = stream.read();
  if (chunk !== null) stream.unshift(chunk);
  return chunk?.[0] ?? 0;
}

export function receive(stream: Readable, { expected, limit, signal, onGrowth }: Reception): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    let bytes = Buffer.allocUnsafe(expected);
    let length = 0;
    let pausedAt = 0;
    let refused = false;

    function onData(chunk: Buffer): void {
      try {
        const needed = length + chunk.length;
        if (needed > limit) throw bodyTooLarge(limit);
        if (needed > bytes.length) {
          const grown = Buffer.allocUnsafe(4 * needed > MAX_COPIED_BYTES ? limit : 4 * needed);
          bytes.copy(grown, 0, 0, length);
          bytes = grown;
        }
        length += chunk.copy(bytes, length);
        onGrowth(bytes.subarray(0, length));
        if (length - pausedAt < BYTES_PER_TURN) return;
        pausedAt = length;
        stream.pause();
        setImmediate(() => refused || stream.resume());
      } catch (error) {
        refuse(error);
      }
    }

    function refuse(error: unknown): void {
      refused = true;
      stream.off("data", onData).pause();
      reject(error);
    }

    function onAbort(): void {
      refuse(shuttingDown());
    }

    if (signal.aborted) return onAbort();
    signal.addEventListener("abort", onAbort);
    stream.on("data", onData);
    stream.on("error", ({ message }) =>
      refuse(new Problem(400, "unreadable_body", `the body could not be read: ${message}`)),
    );
    stream.on("end", () => {
      signal.removeEventListener("abort", onAbort);
      resolve(bytes.subarray(0, length));
    });
    stream.resume();
  });
}
