import { describe, expect, test } from "vitest";
import { EnvironmentCache, StoredEnvironment } from "../../src/pool/environments/cache.js";
import { batchOf, EASY, LOOP, PATIENT, sharedApp, startApp, times, until } from "../support/service.js";

const alias = (name, of) => ({ def: name, value: { const: of } });
const same = (a, b) => ({ lhs: { const: a }, rhs: { const: b } });
const remove = async (server, id) => (await server.send("DELETE", `/v1/environments/${id}`)).status;
const statusOf = async (server, id) => (await server.get(`/v1/environments/${id}`)).status;

/** Keeps batches from reaching the workers, until `release`. */
function holdShards(server) {
  const shards = { held: 0 };
  const released = new Promise((resolve) => {
    shards.release = resolve;
  });
  for (const thread of server.pool.threads) {
    const runShard = thread.runShard.bind(thread);
    thread.runShard = (...args) => {
      shards.held++;
      return released.then(() => runShard(...args));
    };
  }
  return shards;
}

describe("a stored environment", () => {
  const server = sharedApp();

  test("has one id for one body, and is described on request", async () => {
    const body = { declarations: [{ data: "unit", ctors: [{ name: "tt", fields: 0 }] }, alias("u", "tt")] };
    const [first, second] = [await server.post("/v1/environments", body), await server.post("/v1/environments", body)];
    const { id } = first.body;
    expect([first.status, second.status, second.body.id]).toEqual([201, 200, id]);
    expect((await server.get(first.headers.get("location"))).body).toEqual({
      id,
      parent: null,
      size: JSON.stringify(body).length,
      names: ["unit", "tt", "u"],
    });
    const child = await server.upload({ parent: id, declarations: [] });
    expect((await server.get(`/v1/environments/${child}`)).body).toMatchObject({ parent: id, names: [] });
  });

  test("is extended for one request only, and siblings do not see each other", async () => {
    const parent = await server.upload({ declarations: [{ axiom: "a" }, { axiom: "b" }] });
    const [left, right] = await Promise.all(
      ["a", "b"].map((of) => server.upload({ parent, declarations: [alias("c", of)] })),
    );
    const goals = [same("c", "a")];
    expect(await server.outcomes({ environment: left, goals })).toEqual(["convertible"]);
    expect(await server.outcomes({ environment: right, goals })).toEqual(["not_convertible"]);
    expect(await server.outcomes({ environment: parent, declarations: [alias("c", "a")], goals })).toEqual([
      "convertible",
    ]);
    expect(await server.outcomes({ environment: parent, goals })).toEqual(["invalid"]);
  });

  test("that is faulty is refused and not kept", async () => {
    const parent = await server.upload({ declarations: [{ axiom: "taken" }] });
    for (let again = 0; again < 2; again++) {
      const { status, body } = await server.post("/v1/environments", {
        parent,
        declarations: [{ axiom: "new" }, { axiom: "taken" }],
      });
      expect([status, body.pointer]).toEqual([400, expect.stringMatching(/^\/declarations\/1/)]);
    }
    expect((await server.post("/v1/environments", { declarations: {} })).body.pointer).toBe("/declarations");
    expect((await server.post("/v1/environments", { declarations: [], goals: [] })).body.pointer).toBe("/goals");
    expect(await server.upload({ parent, declarations: [{ axiom: "new" }] })).toBeTypeOf("string");
  });

  test("that is not held is a 404 wherever it is named", async () => {
    const answers = await Promise.all([
      server.post("/v1/convert", { environment: "nope", goals: [EASY] }),
      server.post("/v1/normalize", { environment: "", goals: [] }),
      server.post("/v1/environments", { parent: "nope", declarations: [] }),
      server.get(`/v1/environments/${"n".repeat(300)}`),
      server.send("DELETE", "/v1/environments/nope"),
    ]);
    expect(answers.map(({ status, body }) => [status, body.code])).toEqual(times(5, [404, "unknown_environment"]));
  });

  test("can be deleted under its child and under a request in flight", async () => {
    const { declarations, goals } = batchOf("goal : even (mul 300 300) = true");
    const parent = await server.upload({ declarations });
    const child = await server.upload({ parent, declarations: [alias("plus", "add")] });
    const limits = { ...PATIENT, goalFuel: 2_000_000 };
    const shards = holdShards(server);
    const inFlight = server.outcomes({ environment: parent, goals: [LOOP, LOOP, ...goals], limits });
    await until(() => shards.held > 0);
    expect(await remove(server, parent)).toBe(204);
    expect(await statusOf(server, parent)).toBe(404);
    shards.release();
    expect(await inFlight).toEqual(["fuel", "fuel", "convertible"]);

    await Promise.all(server.pool.workers.piscina.threads.map((worker) => worker.terminate()));
    expect(await server.outcomes({ environment: child, goals: [same("plus", "add")] })).toEqual(["convertible"]);
  });
});

describe("the cache", () => {
  const sized = (name, parent) => ({ parent, declarations: [{ axiom: name }, { axiom: name.repeat(9000) }] });

  test("evicts the least recently used, and refuses what could never fit", async () => {
    const server = await startApp({ environmentCacheBytes: 30_000 });
    const [a, b, c] = [
      await server.upload(sized("a")),
      await server.upload(sized("b")),
      await server.upload(sized("c")),
    ];
    await server.outcomes({ environment: a, goals: [] });
    await server.upload(sized("d"));
    expect([await statusOf(server, a), await statusOf(server, b), await statusOf(server, c)]).toEqual([200, 404, 200]);
    const longest = await server.upload(sized("f", await server.upload(sized("e", a))));
    expect((await server.post("/v1/environments", sized("g", longest))).status).toBe(413);
    expect(await server.outcomes({ environment: longest, goals: [same("a", "f")] })).toEqual(["not_convertible"]);
  });

  test("counts an ancestor for as long as a descendant holds it", () => {
    const cache = new EnvironmentCache(1e6);
    const parent = new StoredEnvironment("p", null, new Uint8Array(1000));
    for (const environment of [
      parent,
      ...["a", "b"].map((id) => new StoredEnvironment(id, parent, new Uint8Array(10))),
    ])
      cache.add(environment);
    cache.delete("p");
    cache.delete("a");
    expect(cache.bytes).toBeGreaterThan(1010);
    cache.delete("b");
    expect([cache.bytes, cache.peek("p")]).toEqual([0, undefined]);
  });
});

describe("with a shared store", () => {
  function mockStore() {
    const records = new Map();
    const store = {
      records,
      up: true,
      get: async (id) => (store.up && records.get(id)) || null,
      has: async (id) => store.up && records.has(id),
      put: async (id, { body }) => store.up && Boolean(records.set(id, { body })),
      delete: async (id) => store.up && records.delete(id),
      close: async () => {},
    };
    return store;
  }
  const root = { declarations: [{ axiom: "a" }] };
  const goals = [same("b", "a")];

  test("a deleted parent is gone from a new replica, and its child works there", async () => {
    const store = mockStore();
    const [first, second] = [await startApp({ workers: 1 }, store), await startApp({ workers: 1 }, store)];
    const parent = await first.upload(root);
    const environment = await first.upload({ parent, declarations: [alias("b", "a")] });
    await remove(first, parent);
    expect(await second.outcomes({ environment, goals })).toEqual(["convertible"]);
    expect([await statusOf(first, parent), await statusOf(second, parent)]).toEqual([404, 404]);
    await first.upload(root);
    expect(await statusOf(second, parent)).toBe(200);
  });

  test("an upload made while it was down is shared when next used, and a damaged record is a miss", async () => {
    const store = mockStore();
    const [first, second] = [await startApp({ workers: 1 }, store), await startApp({ workers: 1 }, store)];
    store.up = false;
    const parent = await first.upload(root);
    const environment = await first.upload({ parent, declarations: [alias("b", "a")] });
    store.up = true;
    expect(await first.outcomes({ environment, goals })).toEqual(["convertible"]);
    await until(() => store.records.size === 2);

    const sound = store.records.get(parent);
    store.records.set(parent, { body: Buffer.from('{"declarations":[{"def":"a","value":{"erased":true}}]}') });
    expect(await statusOf(second, environment)).toBe(404);
    store.records.set(parent, sound);
    expect(await second.outcomes({ environment, goals })).toEqual(["convertible"]);
  });
});
