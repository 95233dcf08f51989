import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { onTestFinished } from "vitest";

export const CLI = resolve("dist/src/cli.js");

/** A folder with these files, until the test ends. */
export function folder(files = {}) {
  const path = mkdtempSync(join(tmpdir(), "defeq-"));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(path, name), content);
  onTestFinished(() => rmSync(path, { recursive: true, force: true }));
  return path;
}

/** Starts a program in a process group of its own, which ends with the test. */
export function start(program, args, { input = "", env = {}, cwd = undefined } = {}) {
  const { NO_COLOR, FORCE_COLOR, ...inherited } = process.env;
  const child = spawn(program, args, { cwd, env: { ...inherited, ...env }, detached: true });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
      child.emit("output");
    });
  }
  child.stdin.on("error", () => {});
  if (input !== null) child.stdin.end(input);
  let running = true;
  const ended = once(child, "close").then(([code]) => {
    running = false;
    return { code, ...output };
  });
  onTestFinished(async () => {
    if (running) process.kill(-child.pid, "SIGKILL");
    await ended;
  });
  /** The match, once the program has printed it. */
  async function printed(pattern) {
    for (;;) {
      const match = pattern.exec(output.stdout + output.stderr);
      if (match !== null) return match;
      if (!running) throw new Error(`it ended without printing ${pattern}:\n${output.stdout}${output.stderr}`);
      await Promise.race([once(child, "output"), ended]);
    }
  }
  return { child, ended, printed };
}

export function defeq(args, options = {}) {
  return start(process.execPath, [CLI, ...args], options).ended;
}

/** Starts a service by a command, on a free port, and gives its address. */
export async function serving(program = process.execPath, args = [CLI, "serve"], { env = {}, ...options } = {}) {
  const server = start(program, args, {
    ...options,
    env: { HOST: "127.0.0.1", PORT: "0", WORKERS: "1", LOG_LEVEL: "info", ...env },
  });
  return (await server.printed(/http:\/\/127\.0\.0\.1:\d+(?=\D)/))[0];
}

/** Ends the private engine of a user who has these variables. */
export function stopEngine(env, program = CLI) {
  execFileSync(process.execPath, [program, "engine", "--stop"], { env: { ...process.env, ...env } });
}
