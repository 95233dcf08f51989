import { randomUUID } from "node:crypto";
import { chmodSync, chownSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** Gives a file a new text in one step, unless it no longer has the old one. No signal's handler can run in between. */
export function replaceText(path: string, old: string, text: string): void {
  const draft = join(dirname(path), `.defeq-${randomUUID()}`);
  try {
    const { mode, uid, gid } = statSync(path);
    writeFileSync(draft, text, { encoding: "latin1", flag: "wx", mode: 0o600, flush: true });
    if (process.getuid?.() === 0) chownSync(draft, uid, gid);
    chmodSync(draft, mode);
    if (readFileSync(path, "latin1") !== old) throw new Error("it has changed meanwhile");
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}
