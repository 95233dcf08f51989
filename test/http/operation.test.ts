import { once } from "node:events";
import { request } from "node:http";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Info } from "../../schemas/documents.js";
import { resolveSettings } from "../../src/settings/index.js";
import { MIB } from "../../src/settings/sizing.js";
import {
  clientOf,
  EASY,
  FALSE,
  JSON_TYPE,
  LOOP,
  outcomeOf,
  PATIENT,
  shared,
  sharedApp,
  spawnServe,
  start,
  startApp,
  until,
} from "../support/service.js";

describe("settings", () => {
  test("come from a flag, else a variable, else the default", () => {
    const settings = resolveSettings({ port: "1" }, { PORT: "2", WORKERS: "3", HOST: "", MAX_BODY_BYTES: "2 MiB" });
    expect(settings).toMatchObject({
      port: 1,
      workers: 3,
      host: "127.0.0.1",
      maxBodyBytes: 2 * MIB,
      shutdownGraceMs: 10_000,
    });
  });

  test.each([
    [{}, { PORT: "http" }, 'invalid PORT "http": expected a whole number from 0 to 65535'],
    [{ workers: "0" }, {}, 'invalid --workers "0"'],
    [{ port: "" }, {}, "it is empty"],
    [{}, { MAX_BODY_BYTES: "lots" }, "such as 65536, 512KiB or 64MiB"],
    [{}, { MAX_DEADLINE_MS: "5", DEFAULT_DEADLINE_MS: "6" }, "DEFAULT_DEADLINE_MS (6) is above MAX_DEADLINE_MS (5)"],
    [{}, { REDIS_URL: "http://:secret@host" }, /^invalid REDIS_URL: expected a redis:\/\/ or rediss:\/\/ URL$/],
  ])("%j %j are refused", (flags, variables, message) => {
    expect(() => resolveSettings(flags, variables)).toThrow(message);
  });
});

describe("a bearer token", () => {
  const server = sharedApp({ workers: 1, authToken: "s3cret" });

  test.each([
    "/v1/info",
    "/v1/environments/x",
    "/metrics",
    "/openapi.json",
    "/docs",
    "/",
    "/nowhere",
    "/v1/info?/healthz",
  ])("guards %s", async (path) => {
    const { status, headers } = await server.get(path);
    expect([status, headers.get("www-authenticate")]).toEqual([401, 'Bearer realm="defeq"']);
  });

  test("lets in only its holder, and anyone to the probes", async () => {
    const statusWith = async (authorization) =>
      (await server.post("/v1/convert", { goals: [EASY] }, { authorization })).status;
    const tried = ["Bearer s3cret", "bearer s3cret", "Bearer s3cre", "Bearer s3cret2", "s3cret", "Bearer"];
    expect(await Promise.all(tried.map(statusWith))).toEqual([200, 200, 401, 401, 401, 401]);
    expect([(await server.get("/healthz")).status, (await server.get("/readyz")).status]).toEqual([200, 200]);
    expect(JSON.stringify(server.log)).not.toContain("s3cre");
  });

  test("opens pages in a browser as a password, which is good only for reading", async () => {
    const basic = (password) => ({ authorization: `Basic ${btoa(`anyone:${password}`)}` });
    expect((await server.get("/docs", { accept: "text/html" })).headers.get("www-authenticate")).toMatch(/^Basic/);
    expect((await server.get("/docs", basic("s3cret"))).status).toBe(200);
    expect((await server.get("/docs", basic("wrong"))).status).toBe(401);
    expect((await server.post("/v1/convert", { goals: [] }, basic("s3cret"))).status).toBe(401);
  });

  test("is missed, in the log, only beyond loopback", async () => {
    const warnings = async (settings) =>
      (await start({ workers: 1, ...settings })).log.filter(({ level }) => level === 40).length;
    expect([await warnings({}), await warnings({ host: "0.0.0.0" })]).toEqual([0, 1]);
  });
});

describe("the service describes itself", () => {
  const server = sharedApp({ workers: 1, maxDeadlineMs: 20_000 });

  test("in /v1/info", async () => {
    const { body } = await server.get("/v1/info");
    expect(Info.safeParse(body).error).toBeUndefined();
    expect(body.features).toContain("cofix");
    expect(body.limits).toMatchObject({
      deadlineMs: { default: 20_000, ceiling: 20_000 },
      fuel: { ceiling: 1e12 },
      goals: { ceiling: 1e5 },
    });
  });

  test("in an OpenAPI document whose references all resolve and whose examples work", async () => {
    const { body, text } = await server.get("/openapi.json");
    const referred = new Set([...text.matchAll(/"\$ref":"([^"]*)"/g)].map(([, target]) => target));
    expect(referred).toContain("#/components/schemas/Term");
    expect([...referred].sort()).toEqual(
      Object.keys(body.components.schemas)
        .map((name) => `#/components/schemas/${name}`)
        .sort(),
    );
    expect(Object.keys(body.paths)).toEqual(
      expect.arrayContaining(["/v1/convert", "/v1/normalize", "/v1/environments/{id}", "/readyz"]),
    );
    const posted = Object.entries(body.paths).filter(([, { post }]) => post !== undefined);
    expect(posted.map(([path]) => path)).toEqual(
      expect.arrayContaining(["/v1/convert", "/v1/normalize", "/v1/verify", "/v1/environments"]),
    );
    for (const [path, { post }] of posted) {
      const answer = await server.post(path, post.requestBody.content["application/json"].example);
      expect([answer.status < 300, answer.text]).toEqual([true, expect.not.stringContaining("unknown")]);
    }
    expect((await server.get("/docs")).text).toContain("swagger-ui");
  });

  test("when asked for what it does not have", async () => {
    expect((await server.get("/v2/convert")).body).toMatchObject({ status: 404, code: "not_found" });
    expect((await server.get("/v1/convert")).headers.get("allow")).toBe("POST");
    expect((await server.post("/v1/info", {})).headers.get("allow")).toBe("GET, HEAD");
    expect((await server.get("/v1/environments/%ff")).body).toMatchObject({ status: 400, code: "bad_request" });
  });

  test("in a log with request ids and trace contexts, and no terms", async () => {
    const traceparent = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01";
    await server.post("/v1/convert", { goals: [], declarations: [{ def: "private", value: { const: "private" } }] });
    const { headers } = await server.post(
      "/v1/convert",
      { goals: [{ lhs: { const: "private" }, rhs: { var: 0 } }] },
      { traceparent },
    );
    await until(() => server.log.some((line) => line.traceparent === traceparent));
    expect(server.log.at(-1)).toMatchObject({ reqId: headers.get("x-request-id"), route: "/v1/convert", status: 200 });
    expect(JSON.stringify(server.log)).not.toContain("private");
  });
});

test("metrics count verdicts, steps, latency and cache hits", async () => {
  const server = await startApp({ workers: 1 });
  const environment = await server.upload({ declarations: [] });
  const { body } = await server.post("/v1/convert", {
    environment,
    goals: [EASY, EASY, FALSE, LOOP],
    limits: { goalFuel: 1000 },
  });
  await server.post("/v1/convert", { environment: "none", goals: [EASY] });
  await until(() => server.admission.requests === 0);
  expect((await server.get("/metrics")).text.split("\n")).toEqual(
    expect.arrayContaining([
      'defeq_verdicts_total{kind="convert",verdict="convertible",reason=""} 2',
      'defeq_verdicts_total{kind="convert",verdict="not_convertible",reason=""} 1',
      'defeq_verdicts_total{kind="convert",verdict="unknown",reason="fuel"} 1',
      `defeq_steps_total ${body.steps}`,
      'defeq_environment_lookups_total{result="hit"} 1',
      'defeq_environment_lookups_total{result="miss"} 1',
      'defeq_request_duration_seconds_count{route="/v1/convert",status="200"} 1',
      "defeq_queue_depth 0",
      "defeq_worker_restarts_total 0",
    ]),
  );
});

describe("a body", () => {
  const server = shared({ workers: 1, maxBodyBytes: 4096 });
  const body = JSON.stringify({ goals: [EASY] });

  test.each(["GZIP", "x-gzip", "X-GZip"])("may be encoded as %s", async (encoding) => {
    expect((await server.post("/v1/convert", gzipSync(body), { "content-encoding": encoding })).status).toBe(200);
  });

  test.each([
    [{ "content-length": body.length }, [100, 200]],
    [{ "content-length": 5000 }, [413]],
    [{ "content-length": body.length, "content-type": "image/png" }, [415]],
  ])("with %j is asked for only if it can be taken", async (given, statuses) => {
    const headers = { ...JSON_TYPE, expect: "100-continue", ...given };
    const outgoing = request(`${server.url}/v1/convert`, { method: "POST", headers, agent: false });
    const seen = [];
    outgoing.on("continue", () => seen.push(100) && outgoing.end(body));
    const [response] = await once(outgoing, "response");
    expect([...seen, response.resume().statusCode]).toEqual(statuses);
  });
});

test("settings that cannot fit are warned of at start", async () => {
  const { log } = await start({ workers: 1, environmentCacheBytes: "1000GiB" });
  expect(log.filter(({ level }) => level === 40)).toMatchObject([
    { msg: expect.stringContaining("these settings may take") },
  ]);
});

describe("shutting down", () => {
  test("fails /readyz and refuses new work, while accepted work finishes", async () => {
    const server = await start({ workers: 1, shutdownGraceMs: 100_000 });
    const outgoing = request(`${server.url}/v1/convert`, { method: "POST", headers: JSON_TYPE });
    outgoing.write('{"goals":');
    await until(() => server.admission.requests === 1);
    const closed = server.close();
    expect([(await server.get("/readyz")).status, (await server.get("/healthz")).status]).toEqual([503, 200]);
    const refusal = await server.post("/v1/convert", { goals: [EASY] });
    expect([refusal.status, refusal.headers.get("retry-after"), refusal.body.code]).toEqual([
      503,
      "1",
      "shutting_down",
    ]);
    const [response] = await once(outgoing.end(`[${JSON.stringify(EASY)}]}`), "response");
    expect(JSON.parse((await response.toArray()).join("")).results[0].verdict).toBe("convertible");
    await closed;
  });

  test("on SIGTERM answers all that outlasts the grace period, and exits with 0", async () => {
    const program = spawnServe({ SHUTDOWN_GRACE_MS: "100" });
    const url = await program.url();
    const client = clientOf(url);
    const whole = client.outcomes({ goals: [LOOP] });
    const unfinished = request(`${url}/v1/convert`, { method: "POST", headers: JSON_TYPE }).on("error", () => {});
    unfinished.write("{");
    const refusal = once(unfinished, "response");
    const stream = await client.stream("/v1/convert", { goals: [LOOP, EASY], limits: PATIENT });
    expect(outcomeOf(await stream.next())).toBe("convertible");
    await until(async () =>
      /^defeq_requests_in_progress 3$[\s\S]*^defeq_queue_depth 2$/m.test((await client.get("/metrics")).text),
    );
    program.child.kill("SIGTERM");
    expect(await whole).toEqual(["cancelled"]);
    expect(await stream.rest()).toMatchObject([{ index: 0, reason: "cancelled" }, { done: true }]);
    expect((await refusal)[0].statusCode).toBe(503);
    expect([await program.exited, program.errors]).toEqual([0, ""]);
  });
});
