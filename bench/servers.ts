/** Servers as processes of their own, and timed requests to them. */

import { once } from "node:events";
import { Agent, type ClientRequest, request } from "node:http";
import { type Program, spawnServer } from "../load/process.js";
import type { Answer } from "../src/wire/index.js";

export const HEADERS = { "content-type": "application/json" };
export const agent = new Agent({ keepAlive: true });

/** Runs `measure` against a server that has just been spawned, and then stops it. */
export async function withProcess<T>(server: Program, measure: (url: string, pid: number) => Promise<T>): Promise<T> {
  try {
    return await measure(await server.url(), server.child.pid as number);
  } finally {
    await server.stop();
  }
}

export function withService<T>(
  workers: number,
  measure: (url: string, pid: number) => Promise<T>,
  ...flags: string[]
): Promise<T> {
  return withProcess(spawnServer({ WORKERS: String(workers) }, flags), measure);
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
