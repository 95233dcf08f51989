/** Real programs on loopback, each stopped when the test that started it ends. */

import { execFile, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { beforeEach, onTestFinished } from "vitest";
import { Program } from "../../load/process.js";
import { freePort } from "../clients/server.js";
import { forThisTest } from "../support/service.js";

/** Debian puts haproxy where only root's PATH looks. */
const env = { ...process.env, PATH: [process.env.PATH, "/usr/sbin"].join(delimiter) };

/** Skips the tests of this file or `describe` where a program is missing, and says so. */
export function needs(...programs: string[]) {
  const missing = programs.filter((program) => spawnSync(program, ["-v"], { env }).error !== undefined);
  if (missing.length === 0) return;
  const message = `not installed: ${missing.join(", ")}`;
  process.stderr.write(`Skipping tests of deployment; ${message}\n`);
  beforeEach((context) => context.skip(message));
}

export function scratchDirectory() {
  const directory = mkdtempSync(join(tmpdir(), "defeq-"));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

export const run = (command: string, args: string[], variables = {}) =>
  forThisTest(new Program(command, args, { PATH: env.PATH, ...variables }));

/** It can be stopped and started again on the same port. It keeps its data only through a `SAVE`. */
export class Redis {
  program!: Program;
  readonly url: string;
  private readonly directory = scratchDirectory();

  constructor(readonly port: number) {
    this.url = `redis://127.0.0.1:${port}`;
  }

  static async start(...flags: string[]) {
    const redis = new Redis(await freePort());
    await redis.start(...flags);
    return redis;
  }

  async start(...flags: string[]) {
    const where = ["--bind", "127.0.0.1", "--port", String(this.port), "--dir", this.directory];
    this.program = run("redis-server", [...where, "--save", "", ...flags]);
    await this.program.prints(/Ready to accept connections/);
  }

  kill() {
    return this.program.stop("SIGKILL");
  }

  /** Through the server's own client, so that what tests see of the stored form owes nothing to ours. */
  async command(...words: string[]) {
    const args = ["-h", "127.0.0.1", "-p", String(this.port), "--raw", ...words];
    const { stdout } = await promisify(execFile)("redis-cli", args, { env, maxBuffer: 2 ** 24 });
    return stdout.replace(/\n$/, "");
  }
}
