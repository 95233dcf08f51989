import { once } from "node:events";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { Client } from "../../src/client/index.js";
import { build, Checker, parse, printTerm } from "../../src/index.js";
import { CLI, folder, start as run } from "../cli/command.js";
import { start } from "../support/service.js";

const { app, constant, lam, share, variable } = build;
const LOOP = "(fun x => x x) (fun x => x x)";
const verdicts = ({ results }) => results.map(({ verdict, reason }) => reason ?? verdict);

const serviceUrl = async () => (await start({ workers: 1 })).url;

function checker() {
  const made = new Checker({ workers: 1 });
  onTestFinished(() => made.close());
  return made;
}

/** Three layers and a batch that each have a table, and a name that looks like a ref. */
async function uploadChain(service) {
  const odd = '{"ref":0}';
  const ids = [
    await service.upload({
      terms: [lam(variable(0))],
      declarations: [{ def: "id", value: { ref: 0 } }, { axiom: odd }],
    }),
  ];
  for (const [name, argument] of [
    ["b", odd],
    ["c", "b"],
  ]) {
    const terms = [];
    const value = share(terms, app(constant("id"), share(terms, constant(argument))));
    ids.push(await service.upload({ parent: ids.at(-1), terms, declarations: [{ def: name, value }] }));
  }
  const goals = [constant(odd), constant("id")].map((rhs) => ({ lhs: constant("d"), rhs }));
  return {
    ids,
    batch: { environment: ids[2], terms: [constant("c")], declarations: [{ def: "d", value: { ref: 0 } }], goals },
  };
}

describe.each([
  ["Checker", checker],
  ["Client", async () => new Client(await serviceUrl(), { goalsPerRequest: 2 })],
])("%s", (_, make) => {
  test("converts, normalizes and says what is wrong", async () => {
    const service = await make();
    const { batch, normalizeBatch } = parse(`
      set_option goalFuel 100000
      def twice f x := f (f x)
      goal _ f x : twice f x = f (f x)   goal _ x y : x = y   goal _ y : ${LOOP} = y   goal : #0 = #0
      normalize : twice twice`);
    const answer = await service.convert(batch);
    expect(verdicts(answer)).toEqual(["convertible", "not_convertible", "fuel", "invalid"]);
    expect(answer.results[3].error.pointer).toMatch(/^\/goals\/3\//);
    const [{ term, terms }] = (await service.normalize(normalizeBatch)).results;
    expect(printTerm(term, { terms })).toMatch(/^fun (\w+) (\w+) => \1 \(\1 \(\1 \(\1 \2\)\)\)$/);
    const fault = { name: "DefeqError", pointer: expect.stringMatching(/^\/declarations\/0/) };
    await expect(
      service.convert({ declarations: [{ def: "a", value: variable(0) }], goals: [] }),
    ).rejects.toMatchObject(fault);
    await expect(service.upload({ declarations: [{ def: "a", value: variable(0) }] })).rejects.toMatchObject(fault);
    await expect(service.convert({ environment: "none", goals: [] })).rejects.toMatchObject({
      code: "unknown_environment",
    });
    expect(verdicts(await service.convert((await uploadChain(service)).batch))).toEqual([
      "convertible",
      "not_convertible",
    ]);
  });

  test("streams a quick goal past a looping one, and stops on a signal", async () => {
    const service = await make();
    const { batch } = parse(`set_option deadlineMs 600000 goal _ y : ${LOOP} = y goal quick : Prop = Prop`);
    const controller = new AbortController();
    const stream = service.stream("convert", batch, { signal: controller.signal });
    expect((await stream.next()).value).toMatchObject({ index: 1, id: "quick", verdict: "convertible" });
    const next = stream.next();
    controller.abort(new Error("enough"));
    await expect(next).rejects.toThrow("enough");
  });
});

test("a closed Checker cancels its goals, and starts again with its environments", async () => {
  const service = checker();
  const { batch } = await uploadChain(service);
  const stream = service.stream(
    "convert",
    parse(`set_option deadlineMs 600000 goal _ y : ${LOOP} = y goal : Prop = Prop`).batch,
  );
  await stream.next();
  await service.close();
  expect((await stream.next()).value).toMatchObject({ index: 0, reason: "cancelled" });
  expect(verdicts(await service.convert(batch))).toEqual(["convertible", "not_convertible"]);
});

test("a client uploads again what the service has lost, until it is told to forget it", async () => {
  const url = await serviceUrl();
  const client = new Client(url, { retries: 0 });
  const { ids, batch } = await uploadChain(client);
  for (const id of ids) expect((await fetch(`${url}/v1/environments/${id}`, { method: "DELETE" })).ok).toBe(true);
  client.forget(ids[0]);
  expect(verdicts(await client.convert(batch))).toEqual(["convertible", "not_convertible"]);
  const child = await client.upload({ parent: ids[1], declarations: [{ def: "e", value: constant("b") }] });
  expect(
    verdicts(await client.convert({ environment: child, goals: [{ lhs: constant("e"), rhs: constant("b") }] })),
  ).toEqual(["convertible"]);
  await expect(client.convert({ environment: ids[0], goals: [] })).rejects.toMatchObject({ status: 404 });
});

test("a client gets its answer when uploads and batches always reach different replicas", async () => {
  const [uploads, batches] = await Promise.all([serviceUrl(), serviceUrl()]);
  const balancer = createServer((incoming, response) => {
    const replica = incoming.url === "/v1/environments" ? uploads : batches;
    const { method, headers } = incoming;
    incoming.pipe(
      request(replica + incoming.url, { method, headers }, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      ),
    );
  });
  await once(balancer.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void balancer.close());
  const client = new Client(`http://127.0.0.1:${balancer.address().port}`, { retries: 0, goalsPerRequest: 1 });
  expect(verdicts(await client.convert((await uploadChain(client)).batch))).toEqual(["convertible", "not_convertible"]);
});

test("a client reaches a Unix socket", async () => {
  const path = join(folder(), "s");
  await run(process.execPath, [CLI, "serve", "--workers", "1", "--unix-socket", path]).printed(/"ready"/);
  expect((await new Client(`unix:${path}`).info()).limits.deadlineMs.default).toBe(30_000);
});

test("the builders make what the text makes", () => {
  const [x, a] = [variable(0), constant("a")];
  const built = [
    build.letIn(build.nat(10n ** 20n, "nat"), build.pi(build.sprop(), build.proj(0, x), "y"), "x"),
    build.match(build.int63(7), "t", [build.erased()], constant("P", "u", 1)),
    build.when(app(a), a, build.fix([{ on: 0, body: lam(x, "n"), name: "f" }]), build.cofix([{ body: x, name: "s" }])),
    build.array([build.float64(-0), build.string("é")], build.string(Uint8Array.of(255)), a),
  ];
  expect(built.map((term) => printTerm(term))).toEqual([
    "let x := 100000000000000000000 in forall (y : SProp), y.1",
    "match 7u63 in t return P.{u, 1} with [erased]",
    "when a = a return (cofix s := s) then (fix f n {struct n} := n)",
    '#array [#float "-0", #string "Ã©" | #string "ÿ" : a]',
  ]);
  expect(() => build.nat(2 ** 60, "nat")).toThrow("bigint");
});
