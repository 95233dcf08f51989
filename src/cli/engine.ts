/** `defeq engine`: finds or starts the engine that one user's provers share. */
import { fork } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { lstatSync, mkdirSync, statSync } from "node:fs";
import { request } from "node:http";
import { hostname, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import type { Started } from "../http/private-engine.js";
import { probe } from "../http/unix-socket.js";
import { builtFile, VERSION } from "../package.js";
import { BOUNDS_CHECKS_FLAG, LACKS_FLAG } from "../settings/address-space.js";
import { Trouble } from "./exit.js";

export interface EngineFlags {
  idleMs: number;
  stop?: boolean;
}

const PROGRAM = builtFile("bundle/engine.js");
/** The limit of macOS, which is the least. A longer path would be cut short, and could then lie in another folder. */
const MAX_SOCKET_PATH_BYTES = 103;

/** Each build has its own engine, so that an upgrade takes effect at once. A folder may be shared between machines. */
function socketName(): string {
  const build = [hostname(), PROGRAM, VERSION, statSync(PROGRAM).mtimeMs].join("\n");
  return createHash("sha256").update(build).digest("hex").slice(0, 12);
}

/** Makes a folder that only this user can enter, or throws. One that exists may have been put there by another. */
function claim(folder: string, user: number): void {
  mkdirSync(folder, { mode: 0o700, recursive: true });
  const found = lstatSync(folder);
  if (!found.isDirectory() || found.uid !== user || (found.mode & 0o077) !== 0) {
    throw new Error(`${folder} is not a folder that is yours alone`);
  }
}

function socketPath(): string {
  const user = process.getuid?.();
  if (user === undefined) throw new Trouble("a private engine needs Unix sockets; run `defeq serve` instead");
  const faults: string[] = [];
  for (const parent of new Set([process.env.XDG_RUNTIME_DIR || tmpdir(), tmpdir(), "/tmp"])) {
    const folder = resolve(parent, `defeq-${user}`);
    const path = join(folder, socketName());
    try {
      if (Buffer.byteLength(path) > MAX_SOCKET_PATH_BYTES) throw new Error(`${folder} is too long a path`);
      claim(folder, user);
      return path;
    } catch (error) {
      faults.push((error as Error).message);
    }
  }
  throw new Trouble(`no place for the engine's socket: ${faults.join("; ")}`);
}

/** In a session of its own, which no interrupt of the build reaches, and with none of the build's pipes or folders. */
async function start(path: string, idleMs: number): Promise<void> {
  const child = fork(PROGRAM, [path, String(idleMs)], {
    cwd: "/",
    detached: true,
    stdio: "ignore",
    execArgv: LACKS_FLAG ? [BOUNDS_CHECKS_FLAG] : [],
  });
  const { fault } = await new Promise<Started>((settle) => {
    child.on("message", settle);
    child.on("error", ({ message }) => settle({ fault: message }));
    child.on("close", (code, signal) => settle({ fault: `it ended with ${signal ?? `exit code ${code}`}` }));
  });
  if (child.connected) child.disconnect();
  child.unref();
  if (fault !== undefined) throw new Trouble(`cannot start the engine: ${fault}`);
}

/** The engine ends without an answer, so the request fails whether or not one ran. */
async function stop(path: string): Promise<void> {
  await once(request({ socketPath: path, method: "POST", path: "/stop" }).end(), "error");
}

export async function engine(flags: EngineFlags): Promise<void> {
  const path = socketPath();
  if (flags.stop) return stop(path);
  if ((await probe(path)) !== null) await start(path, flags.idleMs);
  console.log(path);
}
