/** Reads a batch as people save it: text or JSON, compressed or not, in the encodings that editors and shells write. */
import { isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import { addAbortSignal } from "node:stream";
import { getSystemErrorMap } from "node:util";
import { gunzipSync } from "node:zlib";
import { getBOMEncoding, TextDecoder } from "@exodus/bytes/encoding-lite.js";
import { outlineOf } from "../body/body.js";
import { type Parsed, parse } from "../text/index.js";
import { printable } from "../text/source.js";
import type { Batch } from "../wire/index.js";
import { BadInput } from "./exit.js";
import { withoutCredentials } from "./terminal.js";

export const STANDARD_INPUT = "-";
const MAX_BYTES = 256 * 1024 * 1024;

export type Input = { name: string; text: string } & (
  | { format: "text" }
  /** Only known to be an object so far. */
  | { format: "json"; batch: Batch<unknown> }
);

export function nameOf(path: string): string {
  return path === STANDARD_INPUT ? "<stdin>" : printable(withoutCredentials(path));
}

/** Standard input stands in for missing files, unless that would leave a person waiting at a silent terminal. */
export function pathsOrStandardInput(paths: string[]): string[] {
  if (paths.length > 0) return paths;
  if (process.stdin.isTTY) throw new BadInput("name a file, or `-` to type a batch here; see --help");
  return [STANDARD_INPUT];
}

export function systemReason(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
}

/** Stops at the limit, so that an endless pipe or device is refused too. */
async function readBytes(path: string, signal?: AbortSignal): Promise<Buffer> {
  const stream = path === STANDARD_INPUT ? process.stdin : createReadStream(path);
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    for await (const chunk of signal ? addAbortSignal(signal, stream) : stream) {
      chunks.push(chunk);
      length += chunk.length;
      if (length > MAX_BYTES) break;
    }
  } catch (error) {
    signal?.throwIfAborted();
    const isDirectory = (error as NodeJS.ErrnoException).code === "EISDIR";
    throw new BadInput(`${nameOf(path)}: ${isDirectory ? "is a directory" : systemReason(error)}`);
  }
  return Buffer.concat(chunks);
}

export async function readInput(path: string, signal?: AbortSignal): Promise<Input> {
  const name = nameOf(path);
  const bytes = await readBytes(path, signal);
  const text = decode(name, decompress(name, bytes));
  if (text.includes("\0")) {
    throw new BadInput(`${name}: not text, or UTF-32, or UTF-16 without a byte-order mark; save it as UTF-8`);
  }
  const first = /\S/.exec(text)?.[0];
  if (first === undefined) throw new BadInput(`${name}: the input is empty`);
  if (first === "{" || first === "[" || /\.json(\.gz)?$/i.test(path))
    return { name, text, format: "json", batch: await parseJson(name, text) };
  return { name, text, format: "text" };
}

export function parseText({ name, text }: Pick<Input, "name" | "text">, open = false): Parsed {
  return parse(text, { file: name, open });
}

function decompress(name: string, bytes: Buffer): Buffer {
  const tooLarge = new BadInput(`${name}: larger than ${MAX_BYTES / 2 ** 20} MiB`);
  if (bytes.length > MAX_BYTES) throw tooLarge;
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_BYTES });
  } catch (error) {
    throw error instanceof RangeError
      ? tooLarge
      : new BadInput(`${name}: broken gzip data: ${(error as Error).message}`);
  }
}

/**
 * Windows-1252 has a character for every byte, and nothing is ever replaced, so distinct names stay distinct.
 * The decoder is a library's, since that of Node 20 takes Windows-1252 for Latin-1.
 */
function decode(name: string, bytes: Buffer): string {
  const encoding = getBOMEncoding(bytes) ?? (isUtf8(bytes) ? "utf-8" : "windows-1252");
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new BadInput(
      `${name}: not valid ${encoding.toUpperCase()}, which its byte-order mark announces; save it as UTF-8`,
    );
  }
}

async function parseJson(name: string, text: string): Promise<Batch<unknown>> {
  try {
    const value: unknown = JSON.parse(text);
    if (typeof value === "object" && value !== null && !Array.isArray(value)) return value as Batch<unknown>;
  } catch {
    // The service's reader says where the fault is, which `JSON.parse` often does not.
    await outlineOf(Buffer.from(text), Number.POSITIVE_INFINITY).catch((error: Error) => {
      throw new BadInput(`${name}: ${printable(error.message)}`);
    });
  }
  throw new BadInput(`${name}: expected a JSON object with a list of "goals"`);
}
