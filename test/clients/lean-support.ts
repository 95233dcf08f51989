import { spawn, spawnSync } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath, pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect } from "vitest";
import { Service } from "./server.js";

export const CLIENT = fileURLToPath(new URL("../../clients/lean", import.meta.url));

const prefix = spawnSync(process.env.LEAN ?? "lean", ["--print-prefix"], { cwd: CLIENT, encoding: "utf8" });
export const HAS_LEAN = prefix.status === 0;
export const LEAN_BIN = HAS_LEAN ? join(prefix.stdout.trim(), "bin") : "";

export const FOLDER = HAS_LEAN ? mkdtempSync(join(tmpdir(), "defeq-lean-")) : "";

/** In a process group of its own, as a terminal would start it. */
export function launch(command, args, variables = {}) {
  const env = {
    ...process.env,
    // Lake compiles with the C compiler that lies beside Lean.
    PATH: [LEAN_BIN, process.env.PATH].join(delimiter),
    LEAN_PATH: [join(CLIENT, ".lake/build/lib/lean"), FOLDER].join(delimiter),
    DEFEQ_API_KEY: "",
    ...variables,
  };
  return spawn(command, args, { cwd: FOLDER, env, detached: true });
}

export async function run(command, args, variables = {}) {
  const child = launch(command, args, variables);
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  return { stdout, stderr, code };
}

export let server: Service;

/** Builds the client and starts `server` for the tests of the calling suite. */
export function useLean() {
  beforeAll(async () => {
    const build = await run("lake", ["--dir", CLIENT, "build", "Defeq"]);
    expect(build.code, build.stdout + build.stderr).toBe(0);
    server = await Service.start();
  });
  afterAll(async () => {
    await server?.stop();
    rmSync(FOLDER, { recursive: true });
  });
}

let files = 0;
export function save(source, name = `Case${files++}.lean`) {
  writeFileSync(join(FOLDER, name), source);
  return join(FOLDER, name);
}

/** Lean's messages about a file, in its order. All but information start with their severity. */
export async function check(source, url, variables = {}) {
  // The import comes after `module`, if the file is one.
  const file = source.replace(/^(module\n)?/, "$1import Defeq\n");
  const args = ["--json", "--memory=4096", save(file)];
  const { stdout, stderr } = await run("lean", args, { DEFEQ_URL: url, ...variables });
  if (stderr !== "") throw new Error(stderr);
  return stdout
    .split("\n")
    .filter((line) => line !== "")
    .map((line) => JSON.parse(line))
    .map(({ severity, data }) => (severity === "information" ? data : `${severity}: ${data}`));
}

/** One open file in Lean's language server, as an editor would have it. */
export function openInEditor(source, url) {
  const server = launch("lean", ["--server"], { DEFEQ_URL: url });
  const uri = pathToFileURL(save(source)).href;
  const events = new EventEmitter();
  let version = 1;
  let pending = Buffer.alloc(0);
  server.stderr.resume();
  server.stdout.on("data", (chunk) => {
    pending = Buffer.concat([pending, chunk]);
    for (;;) {
      const header = /^Content-Length: (\d+)\r\n\r\n/.exec(pending.toString("latin1", 0, 64));
      const end = header === null ? Number.POSITIVE_INFINITY : header[0].length + Number(header[1]);
      if (pending.length < end) return;
      events.emit("message", JSON.parse(pending.toString("utf8", header[0].length, end)));
      pending = pending.subarray(end);
    }
  });
  function send(message) {
    const json = JSON.stringify({ jsonrpc: "2.0", ...message });
    server.stdin.write(`Content-Length: ${Buffer.byteLength(json)}\r\n\r\n${json}`);
  }
  send({ id: 0, method: "initialize", params: { capabilities: {} } });
  send({ method: "initialized", params: {} });
  send({
    method: "textDocument/didOpen",
    params: { textDocument: { uri, languageId: "lean4", version, text: source } },
  });

  let messages = [];
  events.on("message", ({ method, params }) => {
    if (method === "textDocument/publishDiagnostics") messages = params.diagnostics.map(({ message }) => message);
  });
  return {
    edit(changed) {
      version++;
      const params = { textDocument: { uri, version }, contentChanges: [{ text: changed }] };
      send({ method: "textDocument/didChange", params });
    },
    /** The messages, once the present text has been checked. */
    async messages() {
      send({ id: version, method: "textDocument/waitForDiagnostics", params: { uri, version } });
      await new Promise((resolve) => events.on("message", ({ id, method }) => id === version && !method && resolve(0)));
      return messages;
    },
    async close() {
      server.stdin.end();
      await once(server, "close");
    },
  };
}
