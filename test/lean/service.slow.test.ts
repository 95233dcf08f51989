import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { Client } from "../../src/client/index.js";
import { Checker, Local, parse } from "../../src/index.js";
import { outcomeOf, PATIENT, shared } from "../support/service.js";
import { EQUATIONS, goal, prelude } from "./export.js";

const NDJSON = { "content-type": "application/x-ndjson" };
const VERDICTS = Object.values(EQUATIONS).map((equation) => (equation[4] ? "convertible" : "not_convertible"));
const goalsOf = (file) => Object.values(EQUATIONS).map((equation) => goal(file, equation));

describe("goals in Lean's terms", () => {
  const server = shared({ workers: 1 });
  const upload = (text, query = "", headers = {}) =>
    server.post(`/v1/environments${query}`, text, { ...NDJSON, ...headers });

  /** `make` gives the goals, whose expressions the batch brings. */
  async function ask(route, make, options = {}, limits = PATIENT) {
    const file = prelude();
    const environment = (await upload(file.take().text)).body.id;
    const goals = make(file);
    return (await server.post(`/v1/${route}`, { environment, terms: file.lines, goals, options, limits })).body;
  }

  test("get the kernel's verdict, and the same steps each time", async () => {
    const [first, second] = [await ask("convert", goalsOf), await ask("convert", goalsOf)];
    expect(first.results.map(outcomeOf)).toEqual(VERDICTS);
    expect(second.results.map(({ steps }) => steps)).toEqual(first.results.map(({ steps }) => steps));
  });

  test("may name the expressions of a compressed child", async () => {
    const file = prelude();
    const parent = (await upload(file.take().text)).body.id;
    const goals = [goal(file.def("two : Nat", "2"), [{}, "Nat", "count two 3", "2"])];
    const environment = (await upload(gzipSync(file.text), `?parent=${parent}`, { "content-encoding": "gzip" })).body
      .id;
    expect(await server.outcomes({ environment, goals })).toEqual(["convertible"]);
    expect(await server.outcomes({ environment, goals, options: { opaque: ["two"] } })).toEqual(["not_convertible"]);
    expect(await server.outcomes({ environment: parent, goals })).toEqual(["invalid"]);
    expect((await server.get(`/v1/environments/${environment}`)).body).toMatchObject({ parent, names: ["two"] });
  });

  test("differ if their types do", async () => {
    const sides = [
      [{}, "", "fun (x : Nat) => 0", "fun (x : Pair) => 0"],
      [{ p: "Prop", q: "Prop", a: "p", b: "q" }, "", "a", "b"],
      [{ p: "Prop", a: "p", b: "p" }, "", "a", "b"],
    ];
    const { results } = await ask("convert", (file) => sides.map((each) => goal(file, each)));
    expect(results.map(outcomeOf)).toEqual(["not_convertible", "not_convertible", "convertible"]);
  });

  test("have a witness in Lean's names", async () => {
    const sides = [{ y: "Nat" }, "", "fun (n : Nat) => Pair.mk n (count y n)", "fun (n : Nat) => Pair.mk n y"];
    const { results } = await ask("convert", (file) => [goal(file, sides)], { explain: true });
    expect(results[0].witness.text).toMatch(
      /^under the binder `n`, in argument 2 of `Pair.mk`, `Nat.rec .* n` against `y`$/,
    );
  });

  test("have normal forms in Lean's names", async () => {
    const normal = async (context, text, options = {}) => {
      const make = (file) =>
        [goal(file, [context, "", text, text])].map(({ context, lhs }) => ({ context, term: lhs }));
      const { results, terms } = await ask("normalize", make, options);
      return JSON.parse(
        JSON.stringify(results[0].term, (_, term) => (term?.ref === undefined ? term : terms[term.ref])),
      );
    };
    const [three, x] = [{ nat: "3", type: "Nat" }, { var: 0 }];
    expect(await normal({}, "Nat.succ (count 2 40000)")).toEqual(three);
    expect(await normal({ p: "Prop", h: "p", f: "p → Nat" }, "f h")).toEqual({ app: [x, { erased: true }] });
    expect(await normal({}, "fun (n : Nat) => count 3 n")).toEqual({
      lam: { app: [{ const: "Nat.rec", levels: [1] }, { lam: { const: "Nat" } }, three, { lam: { lam: x } }, x] },
    });
    expect(await normal({ n: "Nat" }, "count (Nat.succ (count n 3)) 1", { whnf: true })).toEqual({
      app: [{ const: "Nat.succ" }, { app: [{ const: "count" }, x, three] }],
    });
  });

  test("end at their fuel", async () => {
    const make = (file) => [goal(file, [{}, "", "count 0 99999999999", "0"])];
    const { results } = await ask("convert", make, {}, { ...PATIENT, goalFuel: 100_000 });
    expect(results).toMatchObject([{ reason: "fuel", steps: 100_000 }]);
  });

  test("cost only themselves if they are faulty", async () => {
    const { results } = await ask("convert", (file) => [
      { lhs: 99999, rhs: 0 },
      { lhs: file.term("x", ["x"]), rhs: 0 },
      { lhs: { var: 0 }, rhs: 0 },
      goal(file, [{}, "", "0 0", "0"]),
      goal(file, [{}, "", "nothing", "0"]),
      { lhs: 0, rhs: 0 },
    ]);
    expect(results.map((result) => result.error?.code ?? result.verdict)).toEqual([
      "unknown_ref",
      "unbound_variable",
      "invalid_value",
      "ill_typed",
      "ill_typed",
      "convertible",
    ]);
  });

  test("are refused with what does not apply to them", async () => {
    expect(await ask("convert", goalsOf, { certificate: true })).toMatchObject({
      status: 400,
      pointer: "/options/certificate",
    });
    expect(await ask("verify", () => [])).toMatchObject({ status: 400 });
    expect(await ask("convert", (file) => [goal(file.axiom("a : Nat"), [{}, "", "a", "a"])])).toMatchObject({
      code: "invalid_export",
    });
  });

  test("need an export that is whole, and a parent of its own kind", async () => {
    const { text } = prelude();
    expect((await upload(text.slice(0, 200))).body).toMatchObject({
      code: "invalid_export",
      detail: expect.stringMatching(/^line \d+: /),
    });
    expect((await upload(prelude().def("a : Nat", "b").text)).body.detail).toContain("`b` is not declared");
    expect((await upload(gzipSync(text))).body.detail).toContain("Content-Encoding");
    const [json, lean] = [await server.upload({ declarations: [] }), (await upload(text)).body.id];
    expect((await upload(text, `?parent=${json}`)).status).toBe(400);
    expect((await server.post("/v1/environments", { parent: lean, declarations: [] })).status).toBe(400);
  });

  test("go through a Client, which uploads again what the service has lost", async () => {
    const client = new Client(server.url);
    const file = prelude();
    const parent = await client.uploadLean(gzipSync(file.take().text));
    const goals = goalsOf(file);
    const environment = await client.uploadLean(file.text, { parent });
    for (const id of [environment, parent]) await server.send("DELETE", `/v1/environments/${id}`);
    expect((await client.convert({ environment, goals, limits: PATIENT })).results.map(outcomeOf)).toEqual(VERDICTS);
  });
});

describe("a local budget, then the service", () => {
  test("decides Lean's goals in the thread, and sends on only the long ones", async () => {
    const service = new Checker({ workers: 1 });
    onTestFinished(() => service.close());
    const asked = [];
    const convert = service.convert.bind(service);
    service.convert = (batch) => asked.push(...batch.goals) && convert(batch);
    const local = new Local({ service });
    const file = prelude();
    local.declare(file.take().text);
    const goals = goalsOf(file);
    local.declare(file.text);
    expect(local.convertSync({ goals }).results.map(outcomeOf)).toEqual(VERDICTS);
    expect((await local.convert({ goals, limits: PATIENT })).results.map(outcomeOf)).toEqual(VERDICTS);
    expect(asked).toHaveLength(Object.keys(EQUATIONS).filter((name) => name.includes("long")).length);
  });

  test("does the same for JSON", async () => {
    const service = new Checker({ workers: 1 });
    onTestFinished(() => service.close());
    const { declarations, terms, goals } = parse(`
      data nat := O | S n
      def drain n := match n with | O => O | S p => drain p end
      goal short : drain 2 = 0
      goal long : drain 100000 = 0
    `).batch;
    const local = new Local({ service, budget: 100 });
    local.declare({ declarations, terms });
    expect(local.convertSync({ terms, goals, limits: { goalFuel: 100 } }).results.map(outcomeOf)).toEqual([
      "convertible",
      "fuel",
    ]);
    expect((await local.convert({ terms, goals })).results.map(outcomeOf)).toEqual(["convertible", "convertible"]);
    expect(() => local.declare(prelude().text)).toThrow("cannot have both");
  });
});
