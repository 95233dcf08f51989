import { execFile } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { describe, expect, onTestFinished, test } from "vitest";
import {
  CLIENT,
  count,
  expectAgreement,
  expectExportAgrees,
  expectNamedVerdicts,
  FLAGS,
  fixture,
  IMPORT,
  NO,
  PRELUDE,
  printed,
  readJson,
  refusal,
  scratch,
  service,
  start,
  useRocq,
  verdicts,
  verdictsIn,
  YES,
} from "./rocq-support.js";
import { freePort, listen, Service } from "./server.js";

useRocq();

const REPLAY = fileURLToPath(new URL("../../clients/rocq/replay.mjs", import.meta.url));
/** Far more steps than any limit allows, and no two calls are the same. */
const ENDLESS = `Require Import PrimInt63. Fixpoint spin n x := match n with
  | O => add x 1%uint63 | S n => let y := spin n x in if eqb y 0%uint63 then x else spin n y end.`;

const uploads = () =>
  service.exchanges.filter(({ path }) => path === "/v1/environments").map((e) => JSON.parse(e.body));
const namesIn = (body) => body.declarations.flatMap((d) => d.def ?? d.axiom ?? d.data ?? []);

test("the plugin works from where dune installs it", async () => {
  const prefix = (await start("pwd", []).finished).output.trim();
  const install = await start("dune", ["install", "--root", CLIENT, "--prefix", prefix, "--libdir", `${prefix}/lib`])
    .finished;
  expect(install.status, install.output).toBe(0);
  writeFileSync(join(scratch, "Installed.v"), `${IMPORT} Defeq 1 + 1 = 2.`);
  const variables = { OCAMLPATH: "lib", COQPATH: "lib/coq/user-contrib" };
  expect(verdictsIn((await start("coqc", ["Installed.v"], variables).finished).output)).toEqual([YES]);
});

describe("the command", () => {
  test.each(["paper", "reports"])("gives each goal of %s.v the verdict in its name", async (name) => {
    await expectNamedVerdicts(fixture(`../../corpus/programs/${name}.v`));
  });

  test("reads an equation with or without binders", async () => {
    expect(await verdicts("Defeq 2 + 2 = 4. Defeq forall n, 0 + n = n. Defeq forall n, n + 0 = n.")).toEqual([
      YES,
      YES,
      NO,
    ]);
  });

  test("shows where the sides differ", async () => {
    expect(await printed("Defeq (1, negb true) = (1, true).")).toMatch(/not convertible.*pair.*false.*true/);
  });

  test("shows what took the steps when it gives up", async () => {
    const output = await printed(`${ENDLESS} Set Defeq Fuel 100000. Defeq spin 60 0%uint63 = 1%uint63.`);
    expect(output).toMatch(/unknown \(fuel\).*Most steps went to:.* \d+ Main\.spin/);
  });

  test("keeps to a time limit", async () => {
    expect(await verdicts(`${ENDLESS} Set Defeq Timeout 1. Defeq spin 60 0%uint63 = 1%uint63.`)).toEqual([
      "unknown (deadline)",
    ]);
  });

  test("asks for subtyping under the constraints of the moment", async () => {
    const source = `Universes a b c.
      Defeq Subtype Type@{a} Type@{c}.
      Constraint a <= b, b <= c.
      Defeq Subtype Type@{a} Type@{c}.
      Defeq Subtype (nat -> Prop) (nat -> Set).
      Defeq Subtype (Set -> nat) (Prop -> nat).
      Defeq Subtype SProp Set.`;
    expect(await verdicts(source)).toEqual([NO, YES, YES, NO, NO]);
  });

  test("says when only universe levels differ", async () => {
    expect(await printed("Defeq Type = Type.")).toContain("Only universe levels differ");
    expect(await printed("Defeq (Type, 1) = (Type, 2).")).not.toContain("Only universe levels differ");
  });
});

describe("the tactic", () => {
  test("sees hypotheses and local definitions, as does the command inside a proof", async () => {
    const source = `Goal forall a b, a = b -> let c := S a in c = 1 + a /\\ c = S b.
      intros a b H c. split. all: defeq. Defeq c = S a. Abort.`;
    expect(await verdicts(source)).toEqual([YES, NO, YES]);
  });

  test("closes no goal and adds no axiom", async () => {
    const source = "Lemma four : 2 + 2 = 4. defeq. Fail Qed. reflexivity. Qed. Print Assumptions four.";
    expect(await printed(source)).toMatch(/defeq: convertible.*Closed under the global context/);
  });

  test("shares a section's variables with its definitions", async () => {
    const source = `Section S. Variables x y : nat. Let z := S x. Definition f := z + y.
      Goal f = S (x + y). defeq. Abort.
      Goal f = S (y + x). defeq. Abort.
      Goal z = S x. clearbody z. defeq. Abort.
      End S.
      Defeq f 1 2 = 4.`;
    expect(await verdicts(source)).toEqual([YES, NO, NO, YES]);
  });

  test("minds only the existential variables that the sides depend on", async () => {
    const source = `Goal exists n, n = 1 -> 1 + 1 = 2 /\\ n = 1. eexists. intro H. split. defeq. reflexivity. defeq.`;
    expect(await refusal(source)).toMatch(/defeq: convertible.*depend on existential variables/);
  });

  test("says what is wrong with a goal that is, or hides, an existential variable", async () => {
    const goal =
      "Definition same (a b : nat) := a = b. Goal forall x : nat, exists P n, same n x /\\ P x. intro x. do 2 eexists. split.";
    expect(await refusal(`${goal} defeq.`)).toContain("depend on existential variables");
    expect(await refusal(`${goal} 2: defeq.`)).toContain("expected an equation");
  });

  test("knows the universes of the proof", async () => {
    const source =
      "Polymorphic Lemma l@{u v w | u = v, v < w} : True. Defeq Type@{u} = Type@{v}. Defeq Subtype Type@{w} Type@{u}. Abort.";
    expect(await verdicts(source)).toEqual([YES, NO]);
  });
});

describe("environments", () => {
  const QUESTIONS = "Defeq 1 + 1 = 2. Defeq 2 + 1 = 3. Defeq 2 * 2 = 4.";

  test("each declaration goes up once, in a chain", async () => {
    expect(await verdicts(QUESTIONS)).toEqual([YES, YES, YES]);
    expect(uploads().map(namesIn)).toEqual([
      [`${PRELUDE}.Init.Datatypes.nat`, `${PRELUDE}.Init.Nat.add`],
      [`${PRELUDE}.Init.Nat.mul`],
    ]);
    const questions = service.exchanges.filter(({ path }) => path === "/v1/convert").map((e) => JSON.parse(e.body));
    expect(questions.flatMap(namesIn)).toEqual([]);
    expect(uploads()[1].parent).toBe(questions[0].environment);
  });

  test.each([
    ["a question", 3],
    ["an upload", 4],
  ])("they go up again if the service has lost them before %s", async (_, position) => {
    service.before = () => (service.exchanges.length === position ? service.restart() : undefined);
    expect(await verdicts(QUESTIONS)).toEqual([YES, YES, YES]);
    expect(service.exchanges.filter(({ status }) => status === 404)).toEqual([service.exchanges[position - 1]]);
  });

  test("a service that keeps none still answers", async () => {
    service.before = ({ body }) => (JSON.parse(body).environment ? service.restart() : undefined);
    expect(await verdicts("Defeq 1 + 1 = 2.")).toEqual([YES]);
  });

  test("a chain that outgrows the service's cache starts afresh", async () => {
    const small = await Service.start({ ENVIRONMENT_CACHE_BYTES: "4KiB" });
    onTestFinished(() => small.stop());
    const questions = Array.from({ length: 40 }, (_, n) => `Definition d${n} := ${n}. Defeq d${n} = ${n}.`);
    const output = await printed(questions.join("\n"), { DEFEQ_URL: small.url });
    expect(verdictsIn(output)).toEqual(questions.map(() => YES));
    expect(small.exchanges.some(({ status }) => status === 413)).toBe(true);
  });

  test("a definition that is undone and changed has its new meaning", async () => {
    const { child, finished } = start("coqtop", FLAGS);
    const attempt = (n) => `Definition a := ${n}.\nDefinition b := S a.\nDefeq b = 2.\nReset a.\n`;
    child.stdin.end(IMPORT + attempt(1) + attempt(5) + attempt(1));
    expect(verdictsIn((await finished).output)).toEqual([YES, NO, YES]);
    expect(uploads()).toHaveLength(2);
  });

  test("sealing a module hides what was sent from inside it", async () => {
    const source = `Module Type T. Parameter a : nat. Definition b := S a. End T.
      Module M : T. Definition a := 1. Definition b := S a. Defeq b = 2. End M.
      Defeq M.b = 2.`;
    expect(await verdicts(source)).toEqual([YES, NO]);
  });
});

describe("interruption", () => {
  test("an interrupt hangs up, and the session goes on", async () => {
    const { child, finished } = start("coqtop", FLAGS);
    service.before = ({ path }) => {
      if (path === "/v1/convert") service.once("request", () => child.kill("SIGINT"));
    };
    child.stdin.write(`${IMPORT + ENDLESS}\nSet Defeq Timeout 600.\nDefeq spin 60 0%uint63 = 1%uint63.\n`);
    await once(service, "hangup");
    service.before = () => {};
    child.stdin.end("Defeq 1 + 1 = 2.\n");
    expect((await finished).output).toMatch(/User interrupt.*defeq: convertible/);
  });

  test("Rocq's own time-out ends the wait", async () => {
    const source = `${ENDLESS} Set Defeq Timeout 600. Goal spin 60 0%uint63 = 1%uint63. Fail timeout 1 defeq. Abort. Defeq 1 = 1.`;
    expect(await verdicts(source)).toEqual([YES]);
  });
});

describe("messages", () => {
  test.each([
    ["Goal True. defeq.", "expected an equation, found True"],
    ["Defeq 1 = true.", 'has type "bool"'],
    ["Defeq Audit Nowhere.", "no finished module is named Nowhere"],
    ["Module M. Defeq Audit M.", "no finished module is named M"],
    ["Set Defeq Timeout 100000. Defeq 1 = 1.", "the service refused the request (400"],
    ['Set Defeq Save "absent". Defeq Audit Init.Peano.', "cannot write absent/"],
  ])("%s", async (source, message) => {
    expect(await refusal(source)).toContain(message);
  });

  test("the service is down", async () => {
    const url = `http://127.0.0.1:${await freePort()}`;
    expect(await refusal("Defeq 1 = 1.", { DEFEQ_URL: url })).toContain(`no answer from the service at ${url}`);
  });

  test.each(["<html>", '{"id": "x", "results": []}'])("something else answers %s", async (answer) => {
    const stranger = createServer((_, response) => response.end(answer));
    onTestFinished(() => void stranger.close());
    const url = `http://127.0.0.1:${await listen(stranger)}`;
    expect(await refusal("Defeq 1 = 1.", { DEFEQ_URL: url })).toContain("is not the service's");
  });

  test("the service wants a key", async () => {
    const guarded = await Service.start({ AUTH_TOKEN: "open-sesame" });
    onTestFinished(() => guarded.stop());
    expect(await refusal("Defeq 1 = 1.", { DEFEQ_URL: guarded.url })).toContain("Set DEFEQ_API_KEY");
    const output = await printed("Defeq 1 = 1.", { DEFEQ_URL: `${guarded.url}/`, DEFEQ_API_KEY: "open-sesame" });
    expect(verdictsIn(output)).toEqual([YES]);
  });
});

describe("the audit", () => {
  test("finds the service and the kernel agreed on parts of the standard library", async () => {
    const parts = [
      "Lists.List",
      PRELUDE === "Coq" ? "Lists.Streams" : "Streams.Streams",
      "Logic.StrictProp",
      "Classes.CMorphisms",
      "Numbers.Cyclic.Int63.Uint63",
    ];
    const { output } = await start(join(CLIENT, "audit"), parts).finished;
    expectAgreement(output, 500);
    expect(output).toMatch(/Total time of: [\d.]+ ms the kernel [\d.]+ ms the service's engine/);
    expect(output).toMatch(/Slowest for the kernel:( [\d.]+ ms \S+){5} Slowest for the service:( [\d.]+ ms \S+){5}/);
  });

  test("looks inside functors, module types and sealed modules", async () => {
    const lemma = (name, n) => `Lemma ${name} : ${n} + 0 = ${n}. reflexivity. Qed.`;
    await printed(`Module All. Module Type T. ${lemma("in_type", 1)} End T. Module Type Empty. End Empty.
      Module F (X : T). ${lemma("in_functor", 2)} End F. Module S : Empty. ${lemma("in_sealed", 3)} End S. End All.
      Set Defeq Save ".". Defeq Audit All.`);
    const names = new Set(Object.keys(readJson("Main.All-1.expected.json")).map((id) => id.split("#")[0]));
    expect([...names]).toEqual(["Main.All.T.in_type", "Main.All.F.in_functor", "Main.All.S.in_sealed"]);
  });

  test("reports a disagreement with its terms", async () => {
    const naysayer = createServer(async (request, response) => {
      const { goals = [] } = (await json(request)) as { goals?: unknown[] };
      response.end(
        JSON.stringify({ id: "x", results: goals.map(() => ({ verdict: "not_convertible", steps: 1, ms: 1 })) }),
      );
    });
    onTestFinished(() => void naysayer.close());
    const output = await printed("Module M. Definition d : Type := nat. End M. Defeq Audit M.", {
      DEFEQ_URL: `http://127.0.0.1:${await listen(naysayer)}`,
    });
    expect(output).toMatch(/Main\.M\.d#\d+ \(value\): convertible for the kernel alone Set <= Type/);
    expect(count(output, "convertible for the kernel alone")).toBe(1);
  });

  test("has near misses among its goals", async () => {
    await printed('Set Defeq Save ".". Defeq Audit Init.Peano.');
    expect(Object.values(readJson(`${PRELUDE}.Init.Peano-1.expected.json`))).toContainEqual(
      expect.objectContaining({ kind: "near miss", verdict: "not_convertible" }),
    );
  });

  test("takes a library of the user's, with its flags", async () => {
    mkdirSync(join(scratch, "mine"));
    writeFileSync(join(scratch, "mine/Coins.v"), fixture("rocq/own_equality.v"));
    const flags = ["-noinit", "-Q", "mine", "Mine"];
    expect((await start("coqc", [...flags, "mine/Coins.v"]).finished).status).toBe(0);
    expectAgreement((await start(join(CLIENT, "audit"), [...flags, "Mine"]).finished).output, 1);
    expect(await start(join(CLIENT, "audit"), ["Mine"]).finished).toEqual({
      status: 2,
      output: "no module's name starts with Mine ",
    });
  });

  test("saves batches that can be asked again without the prover", async () => {
    mkdirSync(join(scratch, "saved"));
    const audit = await printed('Set Defeq Save "saved". Defeq Audit Init.Peano.');
    const env = { ...process.env, DEFEQ_URL: service.url };
    const replay = () => promisify(execFile)(REPLAY, [join(scratch, "saved")], { env });
    expect(count((await replay()).stdout.replace(/ +/g, " "), "agreed")).toBe(count(audit, "goals"));

    const file = `saved/${PRELUDE}.Init.Peano-1.expected.json`;
    writeFileSync(join(scratch, file), JSON.stringify(readJson(file)).replace('"convertible"', '"not_convertible"'));
    await expect(replay()).rejects.toMatchObject({ code: 1, stdout: expect.stringMatching(/ 1 +disagreed/) });
  });

  test("splits a batch that is too large for the service", async () => {
    const small = await Service.start({ MAX_BODY_BYTES: "32KiB" });
    onTestFinished(() => small.stop());
    expectAgreement(await printed("Defeq Audit Init.Logic.", { DEFEQ_URL: small.url }), 50);
    expect(small.exchanges.some(({ status }) => status === 413)).toBe(true);
  });
});

test("the exporter writes a library as a request, with the kernel's verdicts and times", async () => {
  expect(await expectExportAgrees(["library", "out", "80", "Arith.PeanoNat", "Bool"])).toBeGreaterThan(40);
});
