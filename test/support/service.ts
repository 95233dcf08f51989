import { once } from "node:events";
import { request } from "node:http";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { pino } from "pino";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import { spawnServer } from "../../load/process.js";
import { buildApp } from "../../src/http/app.js";
import { Components } from "../../src/http/components.js";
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

/** Waits until the server has no request and its workers no task. */
export const idle = (server) => until(() => server.pool.tasks === 0 && server.admission.requests === 0);

/** `deliver` takes a request with its body in bytes or text, and gives the answer's status, headers and text. */
function clientOver(deliver) {
  async function send(method, path, body, headers = {}) {
    const raw = body === undefined || typeof body === "string" || body instanceof Uint8Array;
    const answer = await deliver(method, path, raw ? body : JSON.stringify(body), headers);
    const isJson = /^application\/(problem\+)?json/.test(answer.headers.get("content-type") ?? "");
    return { ...answer, body: isJson ? JSON.parse(answer.text) : undefined };
  }

  const get = (path, headers = {}) => send("GET", path, undefined, headers);
  const post = (path, body, headers = {}) => send("POST", path, body, { ...JSON_TYPE, ...headers });

  async function accepted(path, body, headers = {}) {
    const answer = await post(path, body, headers);
    if (answer.status >= 300) throw new Error(`status ${answer.status}: ${answer.text.slice(0, 500)}`);
    return answer;
  }

  const outcomes = async (body) =>
    (await accepted("/v1/convert", { limits: PATIENT, ...body })).body.results.map(outcomeOf);
  const upload = async (body) => (await accepted("/v1/environments", body)).body.id;

  /** All the lines of a streamed answer, once it has ended. */
  async function lines(path, body) {
    const { text } = await accepted(path, body, STREAM);
    return text
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
  }

  return { send, get, post, outcomes, upload, lines };
}

export function clientOf(url) {
  const client = clientOver(async (method, path, body, headers) => {
    const response = await fetch(url + path, { method, headers, body });
    return { status: response.status, headers: response.headers, text: await response.text() };
  });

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

  return { ...client, stream };
}

function configured(given) {
  const log = [];
  const logger = pino({ level: "info" }, { write: (line) => log.push(JSON.parse(line)) });
  const settings = resolveSettings(
    { port: 0, workers: 2, workerHeapBytes: "512MiB", shutdownGraceMs: 0, ...given },
    {},
  );
  return { settings, logger, log };
}

async function onSocket(given, store) {
  const { settings, logger, log } = configured(given);
  const server = await listen(settings, logger, store);
  return { ...server.components, ...server, ...clientOf(server.url), log };
}

async function injected(given, store) {
  const { settings, logger, log } = configured(given);
  const components = new Components(settings, logger, store ?? null);
  const [app] = await Promise.all([buildApp(components), components.pool.ready()]);
  const client = clientOver(async (method, url, payload, headers) => {
    const response = await app.inject({ method, url, headers, payload });
    return { status: response.statusCode, headers: new Headers(response.headers), text: response.body };
  });
  return { ...components, ...client, log, close: () => app.close().then(() => components.close()) };
}

async function forOneTest(launching) {
  const server = await launching;
  onTestFinished(() => server.close());
  return server;
}

function forAllTests(launch) {
  const server = {};
  beforeAll(async () => {
    Object.assign(server, await launch());
  });
  afterAll(() => server.close?.());
  return server;
}

/** The routes with real workers and no socket, for one test. Requests reach them through Fastify's `inject`. */
export const startApp = (given = {}, store = undefined) => forOneTest(injected(given, store));

/** The same, for all the tests of a file or a `describe`. */
export const sharedApp = (given = {}) => forAllTests(() => injected(given));

/** A server on a socket, for one test: of streams, hang-ups or shutting down, or of a program that needs its `url`. */
export const start = (given = {}, store = undefined) => forOneTest(onSocket(given, store));

/** The same, for all the tests of a file or a `describe`. */
export const shared = (given = {}) => forAllTests(() => onSocket(given));

/** Stops the program when the test ends. */
export function forThisTest(program) {
  onTestFinished(async () => void (await program.stop()));
  return program;
}

/** `defeq serve` as a process. */
export const spawnServe = (variables = {}) => forThisTest(spawnServer({ WORKERS: "1", ...variables }));
