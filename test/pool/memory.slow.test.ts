import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { BODY_LIMITS } from "../../schemas/limits.js";
import { KERNEL_LIMITS } from "../../src/engine/index.js";
import { batchOf, EASY, HOG, LOOP, outcomeOf, PATIENT, shared, start, times, until } from "../support/service.js";

const restarts = async (server) =>
  Number(/^defeq_worker_restarts_total (\d+)/m.exec((await server.get("/metrics")).text)[1]);

describe("a goal that eats memory", () => {
  test("is stopped, while an older loop on the same worker goes on", async () => {
    const server = await start({ workers: 1, workerHeapBytes: "64MiB" });
    const loop = await server.stream("/v1/convert", { goals: [LOOP, EASY], limits: { deadlineMs: 600_000 } });
    await loop.next();
    for (let round = 0; round < 2; round++) {
      expect(await server.outcomes({ goals: [HOG, EASY, HOG] })).toEqual(["memory", "convertible", "memory"]);
    }
    expect(await restarts(server)).toBe(0);
    const [lines] = await Promise.all([loop.rest(), server.close()]);
    expect(outcomeOf(lines[0])).toBe("cancelled");
  });

  test("may do so while it is still being read", async () => {
    const server = await start({ workers: 1, workerHeapBytes: "48MiB" });
    const bulk = `[${"{},".repeat(4e6)}{}]`;
    const easy = JSON.stringify(EASY);
    const outcomes = async (members) =>
      (await server.post("/v1/convert", `{"limits":${JSON.stringify(PATIENT)},${members}}`)).body.results.map(
        outcomeOf,
      );
    expect(await outcomes(`"goals":[{"context":${bulk}},${easy}]`)).toEqual(["memory", "convertible"]);
    expect(await outcomes(`"terms":${bulk},"goals":[${easy}]`)).toEqual(["memory"]);
    expect((await server.post("/v1/environments", `{"declarations":${bulk}}`)).status).toBe(413);
    expect(await restarts(server)).toBe(0);
  });
});

describe("when a worker dies", () => {
  const kill = (server) => server.pool.workers.piscina.threads[0].terminate();

  test("it is replaced, and its goals run again against their stored environment", async () => {
    const server = await start({ workers: 1 });
    const environment = await server.upload({ declarations: batchOf("").declarations });
    const limits = { ...PATIENT, goalFuel: 50_000_000 };
    const stream = await server.stream("/v1/convert", { environment, goals: [EASY, LOOP], limits });
    expect(await stream.next()).toMatchObject({ index: 0, verdict: "convertible" });
    await kill(server);
    expect(await stream.rest()).toMatchObject([{ index: 1, reason: "fuel" }, { done: true }]);
    expect(await restarts(server)).toBe(1);
  });

  test("again and again under one goal, that goal is given up", async () => {
    const server = await start({ workers: 1 });
    const stream = await server.stream("/v1/convert", { goals: [LOOP], limits: PATIENT });
    const lines = stream.rest();
    const { pool, admission } = server;
    for (let deaths = 0; admission.requests > 0; deaths++) {
      await until(async () => (await restarts(server)) === deaths);
      await pool.ready();
      if (admission.requests > 0) await kill(server);
    }
    expect(await lines).toMatchObject([{ index: 0, verdict: "unknown", reason: "internal" }, { done: true }]);
    expect(await server.outcomes({ goals: [EASY] })).toEqual(["convertible"]);
  });
});

describe("with the default limits", () => {
  const server = shared({ workerHeapBytes: "3GiB" });
  const outcomes = async (members) => {
    const { body } = await server.post("/v1/convert", `{"limits":{"deadlineMs":600000},${members}}`);
    return body.results?.map(outcomeOf) ?? body;
  };
  const nested = (open, leaf, close, depth) => open.repeat(depth) + leaf + close.repeat(depth);

  test("a term nested 1,000,000 deep works", async () => {
    const tower = (leaf) => nested('{"app":[{"var":0},', leaf, "]}", 1e6);
    const goal = `{"context":[{},{}],"lhs":${tower('{"var":0}')},"rhs":${tower('{"var":1}')}}`;
    expect(await outcomes(`"goals":[${goal}]`)).toEqual(["not_convertible"]);
  });

  test("a normal form that deep is printed", async () => {
    const { body } = await server.post(
      "/v1/normalize",
      `{"limits":{"deadlineMs":600000},"goals":[{"term":${nested('{"lam":', '{"var":0}', "}", 500_000)}}]}`,
    );
    let depth = 0;
    for (let { term } = body.results[0]; !("var" in term); term = term.lam ?? body.terms[term.ref])
      if ("lam" in term) depth++;
    expect(depth).toBe(500_000);
  });

  test("200,000 binders that are all used work", async () => {
    const uses = Array.from({ length: 200_000 }, (_, i) => `{"var":${i}}`).join(",");
    const side = (last) => nested('{"lam":', `{"app":[${uses},${last}]}`, "}", 200_000);
    const goal = `{"lhs":${side('{"var":0}')},"rhs":${side('{"app":[{"lam":{"var":0}},{"var":0}]}')}}`;
    expect(await outcomes(`"goals":[${goal}]`)).toEqual(["convertible"]);
  });

  test.each([
    ["closed", { const: "a" }, { const: "b" }],
    ["open", { var: 0 }, { var: 1 }],
  ])("a %s table that unfolds to 2^60 nodes works", async (_, leaf, other) => {
    const terms = [leaf, { app: [{ lam: { var: 0 } }, leaf] }, other];
    while (terms.length < 3 * 61)
      terms.push({ app: [{ const: "f" }, { ref: terms.length - 3 }, { ref: terms.length - 3 }] });
    const goals = [181, 182].map((ref) => ({ context: [{}, {}], lhs: { ref: 180 }, rhs: { ref } }));
    const declarations = ["f", "a", "b"].map((axiom) => ({ axiom }));
    expect(await server.outcomes({ declarations, terms, goals })).toEqual(["convertible", "not_convertible"]);
  });

  test("100,000 declarations work", async () => {
    const declarations = Array.from({ length: 100_000 }, (_, i) =>
      i === 0 ? { axiom: "c0" } : { def: `c${i}`, value: { const: `c${i - 1}` } },
    );
    expect(
      await server.outcomes({ declarations, goals: [{ lhs: { const: "c99999" }, rhs: { const: "c0" } }] }),
    ).toEqual(["convertible"]);
  });

  test("100,000 goals work, and one more does not", async () => {
    expect(await server.outcomes({ goals: times(100_000, EASY) })).toEqual(times(100_000, "convertible"));
    expect((await server.post("/v1/convert", { goals: times(100_001, {}) })).body).toMatchObject({
      status: 413,
      pointer: "/goals",
    });
  });

  test("any name works", async () => {
    const names = ["__proto__", "constructor", 'a"b', "λ", "*/ `\u2028\\"];
    const environment = await server.upload({ declarations: names.map((def, i) => ({ def, value: { sort: i } })) });
    const goals = names.map((name, i) => ({ lhs: { const: name }, rhs: { sort: i } }));
    expect(await server.outcomes({ environment, goals })).toEqual(times(5, "convertible"));
    expect((await server.get(`/v1/environments/${environment}`)).body.names).toEqual(names);
  });

  test.each([
    ["nodes", () => `"terms":[${"0,".repeat(BODY_LIMITS.nodes)}0],"goals":[]`, "JSON values"],
    ["nesting", () => `"terms":${nested("[", "", "]", BODY_LIMITS.nesting)},"goals":[]`, "nested more than"],
    ["bytes", () => `"goals":[]${" ".repeat(64 * 1024 * 1024)}`, "larger than 67108864 bytes"],
  ])("a body with too many %s is refused", async (_, members, words) => {
    expect(await outcomes(members())).toMatchObject({
      status: 413,
      code: "too_large",
      detail: expect.stringContaining(words),
    });
  });

  test("a body that is too large only after decompression is refused", async () => {
    const bomb = gzipSync(`{${" ".repeat(65 * 1024 * 1024)}}`);
    expect((await server.post("/v1/convert", bomb, { "content-encoding": "gzip" })).body.status).toBe(413);
  });

  test("a goal past a limit of its own costs only itself", async () => {
    const numeral = { nat: "9".repeat(KERNEL_LIMITS.numeralDigits + 1), type: "nat" };
    const wide = Object.fromEntries(Array.from({ length: BODY_LIMITS.objectKeys + 1 }, (_, i) => [`k${i}`, 0]));
    const { body } = await server.post("/v1/convert", {
      ...batchOf(""),
      goals: [{ lhs: numeral, rhs: numeral }, wide, EASY],
    });
    expect(body.results.map(outcomeOf)).toEqual(["invalid", "invalid", "convertible"]);
    expect(body.results[1].error.code).toBe("limit_exceeded");
  });
});
