/**
 * What the service adds to the engine: `npm run bench:service [-- workers small library fairness deadline]`.
 *
 * Servers run as processes of their own. Subject and baseline alternate, and medians are compared.
 * This file is also the baseline's server (`--pass-through`) and, in a worker thread, its task.
 */

import { once } from "node:events";
import { request } from "node:http";
import { availableParallelism, cpus } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { isMainThread } from "node:worker_threads";
import autocannon from "autocannon";
import Fastify from "fastify";
import { Piscina } from "piscina";
import { available, LIBRARIES, readBatch } from "../corpus/index.js";
import { Program } from "../load/process.js";
import { parse } from "../src/text/index.js";
import type { Answer, Batch, ConvertGoal } from "../src/wire/index.js";
import { agent, encode, HEADERS, timed, withProcess, withService } from "./servers.js";

const WORKERS = 2;

const ARITHMETIC = `
  data nat := O | S n
  data bool := true | false
  def add n m := match n with | O => m | S p => S (add p m) end
  def mul n m := match n with | O => 0 | S p => add m (mul p m) end
  def even n := match n with | O => true | S p => match p with | O => false | S q => even q end end
  def all f n := match n with | O => true | S p => match f p with | true => all f p | false => false end end
`;
const batchOf = (goals: string): Batch => parse(ARITHMETIC + goals).batch;
const SMALL = batchOf("goal : add 2 2 = 4");
const selfApplication = { lam: { app: [{ var: 0 }, { var: 0 }] } };
const LOOP: ConvertGoal = { context: [{}], lhs: { app: [selfApplication, selfApplication] }, rhs: { var: 0 } };

export default function passThrough(body: Uint8Array): Uint8Array {
  return body;
}

async function servePassThrough(): Promise<void> {
  const pool = new Piscina({ filename: import.meta.url, minThreads: WORKERS, maxThreads: WORKERS });
  const app = Fastify();
  app.addContentTypeParser("application/json", { parseAs: "buffer" }, (_, body, done) => done(null, body));
  app.post("/v1/convert", async ({ body }) => Buffer.from(await pool.run(new Uint8Array(body as Buffer))));
  console.log(JSON.stringify({ url: await app.listen({ host: "127.0.0.1", port: 0 }) }));
}

async function upload(url: string, { declarations = [], terms }: Batch): Promise<string> {
  return (await timed<{ id: string }>(`${url}/v1/environments`, encode({ declarations, terms }))).answer.id;
}

function requireDecided({ results }: Answer): void {
  const undecided = results.find(({ verdict }) => verdict === "unknown");
  if (undecided !== undefined) throw new Error(`a goal was not decided: ${JSON.stringify(undecided)}`);
}

function quantile(samples: number[], fraction: number): number {
  return samples.toSorted((a, b) => a - b)[Math.min(samples.length - 1, Math.floor(fraction * samples.length))];
}

/** The median of each measurement, after `warmUps` rounds that do not count. */
async function alternate(rounds: number, warmUps: number, round: () => Promise<number[]>): Promise<number[]> {
  const rows: number[][] = [];
  for (let i = -warmUps; i < rounds; i++) {
    const row = await round();
    if (i >= 0) rows.push(row);
  }
  return rows[0].map((_, column) =>
    quantile(
      rows.map((row) => row[column]),
      0.5,
    ),
  );
}

function report(what: string, figures: string, bar?: { text: string; met: boolean }): void {
  console.log(`${what}\n  ${figures}${bar === undefined ? "" : `  [bar: ${bar.text}, ${bar.met ? "met" : "MISSED"}]`}`);
  if (bar?.met === false) process.exitCode = 1;
}

async function workers(): Promise<void> {
  const goals = Array.from(
    { length: 32 },
    (_, i) => `goal : all (fun n => even (mul n 20)) ${200 + 50 * (i % 7)} = true`,
  );
  const body = encode({ ...batchOf(goals.join("\n")), limits: { deadlineMs: 120_000 } });
  const run = async (url: string): Promise<number> => {
    const { ms, answer } = await timed(`${url}/v1/convert`, body);
    requireDecided(answer);
    return ms;
  };
  const [one, two] = await withService(1, (a) =>
    withService(2, (b) => alternate(5, 1, async () => [await run(a), await run(b)])),
  );
  report(
    `${goals.length} heavy goals of unequal size`,
    `1 worker ${one.toFixed(0)} ms, 2 workers ${two.toFixed(0)} ms: ${(one / two).toFixed(2)} x`,
    { text: "1.6 x", met: one / two >= 1.6 },
  );
}

async function small(): Promise<void> {
  const [ours, baseline] = await withService(WORKERS, (service) =>
    withProcess(new Program(process.execPath, [fileURLToPath(import.meta.url), "--pass-through"]), async (bare) => {
      const body = encode({ environment: await upload(service, SMALL), goals: SMALL.goals });
      const rate = async (url: string, expected: string): Promise<number> => {
        const verifyBody = (text: unknown): boolean => String(text).includes(expected);
        const result = await autocannon({
          url: `${url}/v1/convert`,
          method: "POST",
          headers: HEADERS,
          body,
          connections: 16,
          duration: 3,
          verifyBody,
        });
        if (result.errors + result.non2xx + result.mismatches > 0) throw new Error(`${url} gave bad answers`);
        return result.requests.total / result.duration;
      };
      return alternate(5, 1, async () => [await rate(service, '"verdict":"convertible"'), await rate(bare, '"goals"')]);
    }),
  );
  const share = ours / baseline;
  report(
    "One small goal a request, environment stored",
    `${ours.toFixed(0)} a second, pass-through ${baseline.toFixed(0)}: ${(100 * share).toFixed(0)} %`,
    { text: "40 %", met: share >= 0.4 },
  );
}

async function library(): Promise<void> {
  for (const name of LIBRARIES) {
    if (available([name]).length === 0) {
      report(name, "skipped: `npm run corpus` exports it");
      continue;
    }
    const { batch } = readBatch(name);
    const [wall, parsing, engine, ratio] = await withService(WORKERS, async (url) => {
      const body = encode({ ...batch, declarations: undefined, environment: await upload(url, batch) });
      const text = body.toString();
      return alternate(15, 5, async () => {
        const { ms, answer } = await timed(`${url}/v1/convert`, body);
        requireDecided(answer);
        const engineMs = answer.results.reduce((sum, result) => sum + result.ms, 0);
        await sleep(50);
        const start = performance.now();
        JSON.parse(text);
        const parseMs = performance.now() - start;
        return [ms, parseMs, engineMs, ms / (parseMs + engineMs)];
      });
    });
    report(
      `${name}, environment stored`,
      `wall ${wall.toFixed(0)} ms, JSON.parse ${parsing.toFixed(0)} ms, engine ${engine.toFixed(0)} ms: ${ratio.toFixed(2)} x`,
      { text: "4 x", met: ratio <= 4 },
    );
  }
}

/** Sends a small request and a health check in turn, from `settleMs` on, for as long as `background` lasts. */
async function beside(what: string, url: string, settleMs: number, background: () => Promise<unknown>): Promise<void> {
  const body = encode({ environment: await upload(url, SMALL), goals: SMALL.goals });
  for (let i = 0; i < 200; i++) await timed(`${url}/v1/convert`, body);
  const [requests, probes]: number[][] = [[], []];
  let going = true;
  const done = background().finally(() => {
    going = false;
  });
  await sleep(settleMs);
  // On a fixed beat: waiting for each answer would count a long pause only once.
  const pending: Promise<unknown>[] = [done];
  while (going) {
    pending.push(timed(`${url}/v1/convert`, body).then(({ ms }) => requests.push(ms)));
    pending.push(timed(`${url}/healthz`).then(({ ms }) => probes.push(ms)));
    await sleep(10);
  }
  await Promise.all(pending);
  const spread = (samples: number[]): string =>
    [0.5, 0.99, 1].map((at) => quantile(samples, at).toFixed(1)).join(" / ");
  report(
    `Beside ${what} (median / 99th percentile / worst, ${requests.length} samples)`,
    `small request ${spread(requests)} ms, /healthz ${spread(probes)} ms`,
    { text: "50 ms at the 99th percentile", met: Math.max(quantile(requests, 0.99), quantile(probes, 0.99)) <= 50 },
  );
}

/** Bodies near the limit of 64 MiB, with their limits at the very end. */
function largeBodies(deadlineMs: number): Record<string, Buffer> {
  const tower = (leaf: number): string => `${'{"app":[{"var":0},'.repeat(1e6)}{"var":${leaf}}${"]}".repeat(1e6)}`;
  const entry = (i: number): string => `{"lam":{"app":[{"var":0},{"sort":${i}},{"lam":{"var":1}}]}}`;
  const table = Array.from({ length: 1e6 }, (_, i) => entry(i)).join(",");
  const limits = `"limits":{"deadlineMs":${deadlineMs}}`;
  return {
    "two terms nested 1,000,000 deep": Buffer.from(
      `{"goals":[{"context":[{},{}],"lhs":${tower(0)},"rhs":${tower(1)}}],${limits}}`,
    ),
    "a table of 1,000,000 entries": Buffer.from(
      `{"terms":[${table}],"goals":[{"lhs":{"ref":0},"rhs":{"ref":999999}}],${limits}}`,
    ),
  };
}

const sizeOf = (body: Buffer): string => `${(body.length / 2 ** 20).toFixed(0)} MiB`;

async function fairness(): Promise<void> {
  const large = largeBodies(120_000);
  await withService(WORKERS, async (url) => {
    const loops = encode({ goals: [LOOP, LOOP], limits: { deadlineMs: 6000 } });
    await beside("32 requests of looping goals", url, 500, () =>
      Promise.all(Array.from({ length: 32 }, () => timed(`${url}/v1/convert`, loops))),
    );
    for (const [what, body] of Object.entries(large)) {
      await beside(`${what}, ${sizeOf(body)}`, url, 0, async () =>
        requireDecided((await timed(`${url}/v1/convert`, body)).answer),
      );
    }
  });
}

/**
 * From a body's arrival, where its deadline starts, to the head of the answer. A write ends while megabytes are still in
 * the sockets' buffers, so the last byte is held back until those have drained.
 */
async function untilAnswered(url: string, body: Buffer): Promise<number> {
  const outgoing = request(url, { agent, method: "POST", headers: { ...HEADERS, "content-length": body.length } });
  const answered = once(outgoing, "response");
  await new Promise((resolve) => outgoing.write(body.subarray(0, -1), resolve));
  await sleep(200);
  const sent = performance.now();
  outgoing.end(body.subarray(-1));
  const [response] = await answered;
  const ms = performance.now() - sent;
  await response.toArray();
  return ms;
}

async function deadline(): Promise<void> {
  const deadlineMs = 200;
  const limits = { deadlineMs };
  const bodies = {
    "a looping goal and 100 easy ones": encode({ ...SMALL, goals: [LOOP, ...Array(100).fill(SMALL.goals[0])], limits }),
    "100,000 looping goals": encode({ goals: Array(100_000).fill(LOOP), limits }),
    ...largeBodies(deadlineMs),
  };
  await withService(WORKERS, async (url) => {
    for (const [what, body] of Object.entries(bodies)) {
      const late: number[] = [];
      for (let i = 0; i < 15; i++) late.push((await untilAnswered(`${url}/v1/convert`, body)) - deadlineMs);
      const [median, worst] = [quantile(late, 0.5), quantile(late, 1)];
      report(
        `A deadline of ${deadlineMs} ms on ${what}`,
        `the answer begins ${median.toFixed(1)} ms late, at worst ${worst.toFixed(1)} ms`,
        { text: "50 ms", met: worst <= 50 },
      );
    }
  });
}

const BENCHMARKS = new Map(Object.entries({ workers, small, library, fairness, deadline }));

async function main(names: string[]): Promise<void> {
  console.log(`Node ${process.version}, ${availableParallelism()} x ${cpus()[0].model}`);
  for (const name of names.length > 0 ? names : BENCHMARKS.keys()) {
    const benchmark = BENCHMARKS.get(name);
    if (benchmark === undefined)
      throw new Error(`no benchmark ${name}; there are ${[...BENCHMARKS.keys()].join(", ")}`);
    await benchmark();
  }
  agent.destroy();
}

if (isMainThread) await (process.argv[2] === "--pass-through" ? servePassThrough() : main(process.argv.slice(2)));
