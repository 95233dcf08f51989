import { lstat, rm } from "node:fs/promises";
import { connect } from "node:net";

/** The code of the error that a connection meets, or null if something listens. */
export function probe(path: string): Promise<string | null> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy();
      resolve(null);
    });
    socket.on("error", ({ code, message }: NodeJS.ErrnoException) => resolve(code ?? message));
  });
}

/** A process that was killed leaves its socket behind. Anything else at that path is left alone. */
export async function removeStaleSocket(path: string): Promise<void> {
  if (!(await lstat(path).catch(() => null))?.isSocket()) return;
  if ((await probe(path)) === "ECONNREFUSED") await rm(path, { force: true });
}
