/**
 * Zeroed shared memory. Small pieces are cut from one buffer, because making and sending a buffer for each would be a
 * good part of a small request's cost (the benchmark `small`). Nothing is reused: a slab goes with its last piece.
 */
const SLAB_BYTES = 16 * 1024;
export const MAX_PIECE_BYTES = 2048;

let slab = new SharedArrayBuffer(0);
let taken = 0;

/** Aligned to 8 bytes. */
export function sharedBytes(length: number): Uint8Array<SharedArrayBuffer> {
  if (length > MAX_PIECE_BYTES) return new Uint8Array(new SharedArrayBuffer(length));
  if (taken + length > slab.byteLength) {
    slab = new SharedArrayBuffer(SLAB_BYTES);
    taken = 0;
  }
  const piece = new Uint8Array(slab, taken, length);
  taken += 8 * Math.ceil(length / 8);
  return piece;
}

export function sharedCopy(bytes: Uint8Array): Uint8Array<SharedArrayBuffer> {
  const copy = sharedBytes(bytes.length);
  copy.set(bytes);
  return copy;
}
