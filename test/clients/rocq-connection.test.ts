import { execFile } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { mock, omitting, testConnection, testProxy, through } from "./connection.js";
import { HAS_NAMESPACES, testEngine } from "./engine.js";
import { compile, FLAGS, IMPORT, printed, refusal, scratch, start, useRocq } from "./rocq-support.js";

useRocq();

describe("the plugin", () => {
  const ask = async (url, variables = {}) => (await compile("Defeq 1 = 1.", { DEFEQ_URL: url, ...variables })).output;
  const yes = /defeq: convertible/;
  testConnection({ ask, yes });
  testProxy({ ask, yes });

  test.each(["127.0.0.1", "me:word@localhost"])("a request to %s, with no scheme, goes to no proxy", async (host) => {
    const [service, proxy] = [await mock(), await mock()];
    expect(await ask(`${host}:${service.port}`, through(proxy.url))).toMatch(yes);
    expect(proxy.connections).toBe(0);
  });
});

// Another release's folder has no Node.
describe.skipIf(!HAS_NAMESPACES || process.env.ROCQ_FOLDER)("in a network namespace", () => {
  const prelude = `${IMPORT}Set Defeq Kernel Timeout 1.
    Fixpoint exp n := match n with O => 1 | S n => exp n + exp n end.
    Fixpoint flips n b := match n with O => b | S n => if flips n true then flips n b else false end.\n`;
  testEngine({
    async run(source, variables, [program, ...args]) {
      writeFileSync(join(scratch, "Alone.v"), prelude + source);
      const { status, output } = await start(program, [...args, "coqc", ...FLAGS, "Alone.v"], variables).finished;
      return { ok: status === 0, output };
    },
    easy: "Goal 1 + 1 = 2. defeq_refl. Qed.",
    long: "Goal flips 17 true = true. defeq_refl. Qed.",
    hard: "Goal exp 40 = exp 39 + exp 39. defeq_refl. Qed.",
    questions: "Defeq 1 = 1. Defeq 1 = 2.",
  });
});

describe("evidence that the service left out", () => {
  test("a no stands without its witness", async () => {
    const DEFEQ_URL = await omitting("not_convertible", { witness: "deadline" });
    const message = /not convertible, in .* could not finish the witness \(deadline\)/;
    expect(await printed("Defeq 1 = 2.", { DEFEQ_URL })).toMatch(message);
    expect(await refusal("Goal 1 = 2. defeq_refl.", { DEFEQ_URL })).toMatch(message);
  });

  test("a computation is proved without a plan, and a failure says that there was none", async () => {
    const DEFEQ_URL = await omitting("convertible", { plan: "memory" });
    const flips = `Fixpoint flips n b := match n with O => b | S n => if flips n true then flips n b else false end.`;
    await printed(`${flips} Goal flips 20 true = true. defeq_refl. Qed.`, { DEFEQ_URL });
    expect(
      await refusal(`${flips} Set Defeq Kernel Timeout 0. Goal flips 20 true = true. defeq_refl.`, { DEFEQ_URL }),
    ).toMatch(/defeq: convertible.*could not finish the plan \(memory\).*about 4000000 steps/);
  });
});

describe("replay.mjs", () => {
  const saved = join(scratch, "saved");
  beforeAll(() => {
    mkdirSync(saved);
    writeFileSync(join(saved, "a.json"), "{}");
    writeFileSync(join(saved, "a.expected.json"), JSON.stringify({ g: { verdict: "convertible" } }));
  });
  const script = fileURLToPath(new URL("../../clients/rocq/replay.mjs", import.meta.url));
  const ask = (url, variables = {}) =>
    new Promise<string>((resolve) => {
      const env = { ...process.env, DEFEQ_URL: url, ...variables };
      execFile(process.execPath, [script, saved], { env }, (_, stdout, stderr) => resolve(stdout + stderr));
    });
  testConnection({ ask, yes: /1 {2}agreed/ });
});
