/** A stored environment that is an export of Lean: a line that names its parent, and then the export's. No JSON begins so. */
import { InputError } from "../wire/input-error.js";
import { asBuffer, concatenate } from "./bytes.js";

const MARK = "lean ";

export function leanBody(parent: string | undefined, lines: Uint8Array): Promise<Uint8Array> {
  if (lines[0] === 0x1f && lines[1] === 0x8b) {
    throw new InputError("invalid_export", "the export is in gzip; send it with Content-Encoding: gzip", "");
  }
  return concatenate([Buffer.from(`${MARK}${JSON.stringify(parent ?? null)}\n`), lines]);
}

/** Null for the body of any other environment. */
export function leanPartsOf(body: Uint8Array): { parent: string | undefined; lines: Buffer } | null {
  const bytes = asBuffer(body);
  if (bytes.toString("latin1", 0, MARK.length) !== MARK) return null;
  const end = bytes.indexOf(10);
  return { parent: JSON.parse(bytes.toString("utf8", MARK.length, end)) ?? undefined, lines: bytes.subarray(end + 1) };
}
