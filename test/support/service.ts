import { once } from "node:events";
import { request } from "node:http";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { pino } from "pino";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import { spawnServer } from "../../load/process.js";
import { listen } from "../../src/http/serve.js";
import { resolveSettings } from "../../src/settings/index.js";
import { parse } from "../../src/text/index.js";

export const JSON_TYPE = { "content-type": "application/json" };
export const STREAM = { accept: "application/x-ndjson" };

/** Only a broken test waits this long. */
export const PATIENT = { deadlineMs: 100_000 };

const PRELUDE = `
  data nat := O | S n
  data bool := true | false
  def add n m := match n with | O => m | S p => S (add p m) end
  def mul n m := match n with | O => 0 | S p => add m (mul p m) end
  def even n := match n with | O => true | S p => match p with | O => false | S q => even q end end
`;

/** A batch in the text syntax, after a few definitions on numbers. */
export const batchOf = (text) => parse(PRELUDE + text).batch;

export const EASY = { context: [{}], lhs: { app: [{ lam: { var: 0 } }, { var: 0 }] }, rhs: { var: 0 } };
export const FALSE = { context: [{}, {}], lhs: { var: 1 }, rhs: { var: 0 } };
export { HOG, LOOP } from "../../load/problems.js";

export const times = (count, item) => Array.from({ length: count }, () => item);

/** A verdict, or the reason for `unknown`. */
export const outcomeOf = (result) => result.reason ?? result.verdict;

export async function until(condition) {
  const deadline = performance.now() + PATIENT.deadlineMs;
  while (!(await condition())) {
    if (performance.now() > deadline) throw new Error(`still waiting for ${condition}`);
    await sleep(5);
  }
}

export function clientOf(url) {
  async function send(method, path, body, headers = {}) {
    const raw = body === undefined || typeof body === "string" || body instanceof Uint8Array;
    const response = await fetch(url + path, { method, headers, body: raw ? body : JSON.stringify(body) });
    const text = await response.text();
    const isJson = /^application\/(problem\+)?json/.test(response.headers.get("content-type") ?? "");
    return { status: response.status, headers: response.headers, text, body: isJson ? JSON.parse(text) : undefined };
  }

  const post = (path, body, headers = {}) => send("POST", path, body, { ...JSON_TYPE, ...headers });

  /** Resolves once the answer has begun. Nothing is read from the socket until a line is asked for. */
  async function stream(path, body) {
    const outgoing = request(url + path, { method: "POST", headers: { ...JSON_TYPE, ...STREAM }, agent: false });
    outgoing.on("error", () => {}).end(JSON.stringify(body));
    const [response] = await once(outgoing, "response");
    response.on("error", () => {});
    let lines = null;
    async function next() {
      lines ??= createInterface({ input: response })[Symbol.asyncIterator]();
      const { value } = await lines.next();
      return value === undefined ? undefined : JSON.parse(value);
    }
    async function rest() {
      const all = [];
      for (let line = await next(); line !== undefined; line = await next()) all.push(line);
      return all;
    }
    return { response, next, rest, hangUp: () => outgoing.destroy() };
  }

  async function outcomes(body) {
    const answer = await post("/v1/convert", { limits: PATIENT, ...body });
    if (answer.status !== 200) throw new Error(`status ${answer.status}: ${answer.text.slice(0, 500)}`);
    return answer.body.results.map(outcomeOf);
  }

  const get = (path, headers = {}) => send("GET", path, undefined, headers);
  const upload = async (body) => (await post("/v1/environments", body)).body.id;
  return { send, get, post, stream, outcomes, upload };
}

async function launch(given, store) {
  const log = [];
  const logger = pino({ level: "info" }, { write: (line) => log.push(JSON.parse(line)) });
  const settings = resolveSettings(
    { port: 0, workers: 2, workerHeapBytes: "512MiB", shutdownGraceMs: 0, ...given },
    {},
  );
  const server = await listen(settings, logger, store);
  return { ...server.components, ...server, ...clientOf(server.url), log };
}

/** A server for one test. */
export async function start(given = {}, store = undefined) {
  const server = await launch(given, store);
  onTestFinished(() => server.close());
  return server;
}

/** A server for all the tests of a file or a `describe`. */
export function shared(given = {}) {
  const server = {};
  beforeAll(async () => {
    Object.assign(server, await launch(given));
  });
  afterAll(() => server.close?.());
  return server;
}

/** Stops the program when the test ends. */
export function forThisTest(program) {
  onTestFinished(async () => void (await program.stop()));
  return program;
}

/** `defeq serve` as a process. */
export const spawnServe = (variables = {}) => forThisTest(spawnServer({ WORKERS: "1", ...variables }));
