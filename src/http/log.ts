/** The log on standard output. If nobody reads it, lines are dropped: the service neither stalls nor grows. */
import { type Logger, pino } from "pino";
import type { Settings } from "../settings/index.js";
import { escapeControls } from "../text/json.js";

/** Lines go out in blocks, which is much cheaper. */
const FLUSH_MS = 20;
const MAX_UNREAD_BYTES = 4 * 1024 * 1024;

/** It does without pino's own destination, which at exit waits for a reader for ever. */
export function standardLog({ logLevel }: Settings): Logger {
  let block = "";
  const flush = (): void => {
    if (block !== "" && process.stdout.writableLength < MAX_UNREAD_BYTES) process.stdout.write(block);
    block = "";
  };
  process.on("exit", flush);
  const write = (line: string): void => {
    if (block === "") setTimeout(flush, FLUSH_MS);
    block += escapeControls(line);
  };
  return pino({ level: logLevel }, { write });
}
