import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { ConvertAnswer, NormalizeAnswer, Problem } from "../../schemas/documents.js";
import { batchOf, EASY, FALSE, LOOP, outcomeOf, PATIENT, sharedApp, times } from "../support/service.js";

const server = sharedApp();
const x = { var: 0 };

describe("an answer", () => {
  test("has a result for each goal, in order, with its id as given", async () => {
    const ids = ["a", 'q"\\\n', "λ😀", "", "a", "\ud800"];
    const goals = [...ids.map((id) => ({ ...EASY, id })), FALSE];
    const { status, body } = await server.post("/v1/convert", { goals });
    expect(status).toBe(200);
    expect(body.results.map(({ id }) => id)).toEqual([...ids, undefined]);
    expect(body.results.map(outcomeOf)).toEqual([...times(6, "convertible"), "not_convertible"]);
    expect(body.steps).toBe(body.results.reduce((sum, { steps }) => sum + steps, 0));
    expect(ConvertAnswer.safeParse(body).error).toBeUndefined();
  });

  test("to no goals is empty, once the rest has been checked", async () => {
    expect(await server.outcomes({ goals: [] })).toEqual([]);
    expect((await server.post("/v1/convert", { goals: [], terms: [{ ref: 0 }] })).status).toBe(400);
  });

  test("follows the options", async () => {
    const goals = [{ context: [{}], lhs: { lam: { app: [{ var: 1 }, x] } }, rhs: x }];
    expect(await server.outcomes({ goals })).toEqual(["convertible"]);
    expect(await server.outcomes({ goals, options: { eta: false } })).toEqual(["not_convertible"]);
  });
});

test("evidence reaches the client, and a certificate verifies only its own goal", async () => {
  const { declarations, goals } = batchOf("goal : add 2 2 = 4\ngoal : add 2 2 = 5");
  const environment = await server.upload({ declarations });
  const options = { certificate: true, explain: true };
  const { body } = await server.post("/v1/convert", {
    environment,
    goals: [...goals, LOOP],
    options,
    limits: { ...PATIENT, goalFuel: 1e5 },
  });
  const [yes, no, loop] = body.results;
  expect([no.witness.text, loop.profile.started]).toEqual([expect.any(String), expect.any(Number)]);
  expect(ConvertAnswer.safeParse(body).error).toBeUndefined();

  const claims = [
    [0, yes],
    [1, no],
    [1, yes],
    [0, {}],
  ].map(([goal, { certificate }]) => ({ ...goals[goal], certificate }));
  const { results } = (await server.post("/v1/verify", { environment, goals: claims })).body;
  expect(results.map(outcomeOf)).toEqual(["convertible", "not_convertible", "rejected", "invalid"]);
});

describe("normal forms", () => {
  const doubled = (leaf, depth) =>
    depth === 0 ? leaf : { let: doubled(leaf, depth - 1), in: { app: [{ const: "f" }, x, x] } };
  const declarations = ["f", "a", '{"ref":0}'].map((axiom) => ({ axiom }));
  const goals = ["a", '{"ref":0}'].map((name) => ({ id: name, term: doubled({ const: name }, 60) }));

  function leftmostLeaf(start, terms) {
    let term = start;
    while (!("const" in term)) term = "ref" in term ? terms[term.ref] : term.app[1];
    return term.const;
  }

  test("share one table, and stay small", async () => {
    const { body, text } = await server.post("/v1/normalize", {
      declarations,
      goals: [goals[0], { term: x }, goals[1]],
    });
    expect(body.results.map(({ term, reason }) => reason ?? leftmostLeaf(term, body.terms))).toEqual([
      "a",
      "invalid",
      '{"ref":0}',
    ]);
    expect(text.length).toBeLessThan(20_000);
    expect(NormalizeAnswer.safeParse(body).error).toBeUndefined();
  });

  test("carry a table each when streamed", async () => {
    const lines = await server.lines("/v1/normalize", { declarations, goals });
    expect(lines).toHaveLength(3);
    for (const { id, term, terms } of lines.slice(0, 2)) expect(leftmostLeaf(term, terms)).toBe(id);
  });
});

describe("a bad goal costs only itself", () => {
  const { declarations } = batchOf("axiom poly.{u}");
  test.each([
    ["an unbound index", { var: 1 }, "/lhs"],
    ["an unknown name", { lam: { const: "nope" } }, "/lhs/lam"],
    ["a wrong number of cases", { match: x, type: "nat", cases: [x] }, "/lhs"],
    ["a wrong number of levels", { const: "poly" }, "/lhs"],
    ["a ref past the table", { ref: 0 }, "/lhs"],
    ["an unknown key", { var: 0, type: "nat" }, "/lhs/type"],
    ["no term", undefined, "/lhs"],
  ])("%s", async (_, lhs, place) => {
    const { body } = await server.post("/v1/convert", {
      declarations,
      goals: [EASY, { id: "bad", context: [{}], lhs, rhs: x }, FALSE],
    });
    expect(body.results.map(outcomeOf)).toEqual(["convertible", "invalid", "not_convertible"]);
    expect(body.results[1]).toMatchObject({
      id: "bad",
      verdict: "unknown",
      error: { code: expect.any(String), detail: expect.any(String) },
    });
    expect(body.results[1].error.pointer).toMatch(new RegExp(`^/goals/1${place}`));
  });

  test("a goal that is no object, or has an id that is no string", async () => {
    const { body } = await server.post("/v1/convert", { goals: [null, [], { ...EASY, id: 7 }, EASY] });
    expect(body.results.map(({ error }) => error?.pointer)).toEqual(["/goals/0", "/goals/1", "/goals/2/id", undefined]);
    expect(body.results[2]).not.toHaveProperty("id");
  });
});

describe("a fault elsewhere is a 400 that points at it", () => {
  test.each(
    [
      [{ goals: undefined }, "/goals", "required"],
      [{ goals: {} }, "/goals", "expected array"],
      [{ goal: [] }, "/goal", 'unknown key "goal"'],
      [JSON.parse('{"__proto__": {}}'), "/__proto__", "unknown key"],
      [{ environment: 1 }, "/environment", "expected string"],
      [{ limits: times(5000, 0) }, "/limits", "large array"],
      [{ limits: { deadlineMs: 600_001 } }, "/limits/deadlineMs", "ceiling of 600000"],
      [{ limits: { fuel: 1e30 } }, "/limits/fuel", "ceiling"],
      [{ limits: { goalFuel: -1 } }, "/limits/goalFuel", "-1"],
      [{ options: { strategy: "fast" } }, "/options/strategy", "race"],
      [{ terms: [{ lam: { ref: 1 } }, x] }, "/terms/0/lam", "earlier"],
      [{ declarations: [{ axiom: "twice" }, { axiom: "twice" }] }, "/declarations/1", "twice"],
      [{ declarations: [{ def: "f", value: { sort: "unlisted" } }] }, "/declarations/0/value", "unlisted"],
      [{ declarations: [{ def: "f", value: { const: "f" } }] }, "/declarations/0/value", '"f"'],
    ].map(([members, pointer, words]) => ({ members, pointer, words })),
  )("$pointer: $words", async ({ members, pointer, words }) => {
    for (const accept of ["application/json", "application/x-ndjson"]) {
      const { status, headers, body } = await server.post("/v1/convert", { goals: [EASY], ...members }, { accept });
      expect(status).toBe(400);
      expect(headers.get("content-type")).toMatch(/^application\/problem\+json/);
      expect(Problem.safeParse(body).error).toBeUndefined();
      expect(body.pointer.slice(0, pointer.length)).toBe(pointer);
      expect(body.detail).toContain(words);
    }
  });

  test.each([
    ["", "expected a JSON object but found the end of the body"],
    ["[]", 'expected a JSON object but found "["'],
    ['{"goals": [\n {"lhs": 1,}]}', "line 2, column 12"],
    ['{"goals": []} x', "expected the end of the body"],
    ['{"goals": [', "the end of the body"],
    [Buffer.from('{"goals": [{"id": "é"}]}', "latin1"), "UTF-8"],
    [Buffer.from("\ufeff{}", "utf16le"), "UTF-16"],
    [gzipSync("{}"), "Content-Encoding: gzip"],
  ])("broken JSON %#", async (text, words) => {
    const { status, body } = await server.post("/v1/convert", text);
    expect([status, body.code, body.detail]).toEqual([400, "invalid_json", expect.stringContaining(words)]);
  });
});

describe("a body as tools save it", () => {
  const text = JSON.stringify({ goals: [{ id: "λ", ...EASY }] }, null, 2);

  test.each([
    ["with a byte-order mark and CRLF", Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}\r\n`), {}],
    ["with a charset", text, { "content-type": "Application/JSON; charset=UTF-8" }],
    ["as gzip", gzipSync(text), { "content-encoding": "gzip" }],
    ["as deflate", deflateSync(text), { "content-encoding": "deflate" }],
    ["as brotli", brotliCompressSync(text), { "content-encoding": "br" }],
  ])("works %s", async (_, body, headers) => {
    expect((await server.post("/v1/convert", body, headers)).body.results).toMatchObject([
      { id: "λ", verdict: "convertible" },
    ]);
  });

  test.each([[{}], [{ "content-type": "application/x-www-form-urlencoded" }], [{ "content-type": "json" }]])(
    "with the headers %j is told what to add",
    async (headers) => {
      const { status, body } = await server.send("POST", "/v1/convert", Buffer.from(text), headers);
      expect([status, body.detail]).toEqual([415, expect.stringContaining("-H 'Content-Type: application/json'")]);
    },
  );

  test.each([
    [{ "content-type": "application/json; charset=utf-16" }, text, 415],
    [{ "content-encoding": "lzma" }, text, 415],
    [{ "content-encoding": "gzip" }, text, 400],
    [{ "content-encoding": "gzip" }, gzipSync(text).subarray(0, 40), 400],
  ])("is refused if it is not what %j says", async (headers, body, status) => {
    expect((await server.post("/v1/convert", body, headers)).body.status).toBe(status);
  });
});

describe("a body in the text syntax", () => {
  const post = (path, text) => server.post(path, text, { "content-type": "text/plain; charset=utf-8" });
  const numbers = "data nat := O | S n\ndef two := S (S O)\n";

  test("gives its goals to convert and its terms to normalize", async () => {
    const text = `${numbers}goal yes : two = 2\ngoal no : two = 3\nnormalize n : (fun x => x) two`;
    expect((await post("/v1/convert", text)).body.results).toMatchObject([
      { id: "yes", verdict: "convertible" },
      { id: "no", verdict: "not_convertible" },
    ]);
    expect((await post("/v1/normalize", text)).body.results).toMatchObject([{ id: "n", term: expect.any(Object) }]);
  });

  test("takes from the query what it does not say itself", async () => {
    const parent = (await post("/v1/environments", numbers)).body.id;
    const child = (await post(`/v1/environments?parent=${parent}`, "def deux := two")).body.id;
    const text = "goal : (fun x => deux x) = S (S O)\ngoal : deux = two\n";
    const outcomes = async (query, more = "") =>
      (await post(`/v1/convert?environment=${child}&${query}`, text + more)).body.results.map(outcomeOf)[1];
    expect(await outcomes("eta=false")).toBe("convertible");
    expect(await outcomes("fuel=0")).toBe("fuel");
    expect(await outcomes("fuel=0", "set_option fuel 100000")).toBe("convertible");
  });

  test("may be long", async () => {
    const { body } = await post("/v1/convert", numbers + "goal : two = 2\n".repeat(5000));
    expect(body.results.map(outcomeOf)).toEqual(times(5000, "convertible"));
  });

  test("is refused with a line and a column", async () => {
    expect((await post("/v1/convert", `${numbers}goal : tow = 2`)).body).toMatchObject({
      status: 400,
      code: "invalid_text",
      line: 3,
      column: 8,
    });
    expect((await post("/v1/convert", '{"goals": []}')).body.detail).toContain("application/json");
  });

  test("alone has a query, which is checked", async () => {
    expect((await post("/v1/convert?fule=1", numbers)).body).toMatchObject({ status: 400, code: "invalid_query" });
    expect((await post("/v1/convert?fuel=x", numbers)).body).toMatchObject({ status: 400, code: "invalid_query" });
    expect((await server.post("/v1/convert?fuel=1", { goals: [] })).body).toMatchObject({
      status: 400,
      code: "invalid_query",
    });
  });
});
