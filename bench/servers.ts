/** Servers as processes of their own, and timed requests to them. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { Agent, type ClientRequest, request } from "node:http";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import type { Answer } from "../src/wire/index.js";

export const HEADERS = { "content-type": "application/json" };
export const agent = new Agent({ keepAlive: true });

/** Runs `measure` against a server that prints its `url` in a line of JSON. Its log is read and dropped. */
export async function withProcess<T>(args: string[], measure: (url: string, pid: number) => Promise<T>): Promise<T> {
  const child = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "inherit"], env: {} });
  // An unhandled rejection ends the process without running `finally`.
  const kill = (): boolean => child.kill("SIGKILL");
  process.once("exit", kill);
  try {
    for await (const line of createInterface({ input: child.stdout })) {
      const { url } = JSON.parse(line);
      if (url === undefined) continue;
      child.stdout.removeAllListeners("data").resume();
      return await measure(url, child.pid as number);
    }
    throw new Error("the server did not start");
  } finally {
    process.off("exit", kill);
    kill();
  }
}

export function withService<T>(
  workers: number,
  measure: (url: string, pid: number) => Promise<T>,
  ...flags: string[]
): Promise<T> {
  const cli = fileURLToPath(new URL("../src/cli.js", import.meta.url));
  return withProcess([cli, "serve", "--port", "0", "--workers", String(workers), ...flags], measure);
}

function send(url: string, body?: Buffer): ClientRequest {
  return request(url, { agent, method: body === undefined ? "GET" : "POST", headers: HEADERS }).end(body);
}

export const encode = (body: object): Buffer => Buffer.from(JSON.stringify(body));

/** From the first byte sent to the last received. */
export async function timed<T = Answer>(url: string, body?: Buffer): Promise<{ ms: number; answer: T }> {
  const start = performance.now();
  const [response] = await once(send(url, body), "response");
  const chunks = await response.toArray();
  const ms = performance.now() - start;
  const text = Buffer.concat(chunks).toString();
  if (response.statusCode >= 300) throw new Error(`status ${response.statusCode}: ${text}`);
  return { ms, answer: JSON.parse(text) };
}
