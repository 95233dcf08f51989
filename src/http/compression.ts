/** The content encodings of a request, and the memory that their decoders take. */
import type { Transform } from "node:stream";
import zlib from "node:zlib";
import { quote } from "../wire/input-error.js";
import { Problem } from "./problem.js";

export interface Compression {
  /** What a decoder may hold, however short the stream, which begins with this byte. Most of it is its window. */
  decoderBytes(firstByte: number): number;
  createDecoder(): Transform;
}

/** A window of 32 KiB, the tables and a chunk of output. */
const ZLIB_BYTES = 64 * 1024;
/** What brotli and zstd keep beside the window. */
const TABLE_BYTES = 1024 * 1024;
/** The largest window that zstd may use in HTTP (RFC 9659). */
const ZSTD_WINDOW_BITS = 23;

/** A stream opens with the size of its window (RFC 7932, 9.1). Any size but those from 18 to 24 bits counts as 17. */
function brotliWindowBits(firstByte: number): number {
  return 17 + (firstByte & 1 ? (firstByte >> 1) & 7 : 0);
}

const FOR_TEXT = new Map<string, Compression>([
  ["gzip", { decoderBytes: () => ZLIB_BYTES, createDecoder: zlib.createGunzip }],
  ["deflate", { decoderBytes: () => ZLIB_BYTES, createDecoder: zlib.createInflate }],
  [
    "br",
    {
      decoderBytes: (firstByte) => 2 ** brotliWindowBits(firstByte) + TABLE_BYTES,
      createDecoder: zlib.createBrotliDecompress,
    },
  ],
]);

/**
 * Node has zstd from 22.15 on. Its decoder takes a stream that is cut short for a whole one. JSON then fails to parse, but a
 * text would just lose its end.
 */
const FOR_JSON = new Map(FOR_TEXT);
const { createZstdDecompress, constants } = zlib as {
  createZstdDecompress?(options: { params: Record<number, number> }): Transform;
  constants: Record<string, number>;
};
if (createZstdDecompress !== undefined) {
  FOR_JSON.set("zstd", {
    decoderBytes: () => 2 ** ZSTD_WINDOW_BITS + TABLE_BYTES,
    createDecoder: () => createZstdDecompress({ params: { [constants.ZSTD_d_windowLogMax]: ZSTD_WINDOW_BITS } }),
  });
}

export class UnsupportedEncoding extends Problem {
  /** `accepted` is the value for `Accept-Encoding`. */
  constructor(
    given: string,
    readonly accepted: string,
  ) {
    super(415, "unsupported_encoding", `this body cannot have the encoding ${quote(given)}; send ${accepted} or none`);
  }
}

/** Null for a body that is not compressed. */
export function compressionOf(format: "json" | "text", contentEncoding = ""): Compression | null {
  const name = contentEncoding.toLowerCase().replace(/^x-gzip$/, "gzip");
  if (name === "" || name === "identity") return null;
  const offered = format === "json" ? FOR_JSON : FOR_TEXT;
  const compression = offered.get(name);
  if (compression === undefined) throw new UnsupportedEncoding(contentEncoding, [...offered.keys()].join(", "));
  return compression;
}
