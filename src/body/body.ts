import { asBuffer, inPortions } from "./bytes.js";
import { Outline } from "./outline.js";

/** Valid JSON, with the places of its parts. */
export interface Body {
  bytes: Buffer;
  outline: Outline;
}

/** For a body that did not come over a socket. */
export async function outlineOf(whole: Uint8Array, maxGoals: number): Promise<Body> {
  const bytes = asBuffer(whole);
  const outline = new Outline(maxGoals);
  let scanned = 0;
  await inPortions([bytes], (portion) => {
    scanned += portion.length;
    outline.scan(bytes, scanned);
  });
  outline.finish(bytes);
  return { bytes, outline };
}

export function withoutByteOrderMark(bytes: Buffer): Buffer {
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
}
