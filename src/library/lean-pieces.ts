/** An export of Lean as the bodies of a chain of environments, each small enough for a service with default settings. */
import { constants } from "node:buffer";
import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import { DefeqError } from "./error.js";

const PIECE_BYTES = 48 * 1024 * 1024;

/** The export as text, plain or from gzip. */
export async function piecesOf(source: string | Uint8Array): Promise<string[]> {
  try {
    let bytes =
      typeof source === "string" ? Buffer.from(source) : Buffer.from(source.buffer, source.byteOffset, source.length);
    if (bytes[0] === 0x1f) bytes = await promisify(gunzip)(bytes, { maxOutputLength: constants.MAX_LENGTH });
    const pieces: string[] = [];
    do {
      const end = bytes.indexOf(10, PIECE_BYTES) + 1 || bytes.length;
      pieces.push(new TextDecoder("utf-8", { fatal: true }).decode(bytes.subarray(0, end)));
      bytes = bytes.subarray(end);
    } while (bytes.length > 0);
    return pieces;
  } catch (error) {
    throw new DefeqError(
      { code: "invalid_export", detail: `the export cannot be read: ${(error as Error).message}` },
      { cause: error },
    );
  }
}

/** An error that names a line of one piece, as it applies to the whole export. */
export function afterPieces(error: unknown, before: readonly string[]): unknown {
  if (!(error instanceof DefeqError) || error.code !== "invalid_export") return error;
  const lines = before.reduce((sum, piece) => sum + piece.split("\n").length - 1, 0);
  return new DefeqError({
    ...error,
    detail: error.detail.replace(/(?<=^line )\d+/, (line) => `${lines + Number(line)}`),
  });
}
