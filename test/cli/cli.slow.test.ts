import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { mock } from "../client/mock.js";
import { CLI, defeq, folder, serving, start } from "./command.js";

const PAPER = resolve("examples/paper.defeq");
const HOLDS = "goal holds f : fun x => f x = f\n";
const FAILS = "goal fails f x y : f x = f y\n";
const LOOPS = "goal loops y : (fun x => x x) (fun x => x x) = y\n";
const JSON_GOAL = { id: "é", context: [{}], lhs: { app: [{ lam: { var: 0 } }, { var: 0 }] }, rhs: { var: 0 } };

const check = (input, ...flags) => defeq(["check", "--workers", "1", ...flags], { input });
const withoutSteps = (text) => text.replace(/ +[\d,]+ steps?$/gm, "");

describe("check", () => {
  test("prints a line a goal in order, the witness under a failed one, and a summary", async () => {
    const { code, stdout, stderr } = await check(`${LOOPS}${HOLDS}${FAILS}goal _ x y : x != y`, "--goal-fuel", "1e5");
    const lines = withoutSteps(stdout).split("\n");
    expect(lines.filter((line) => !line.startsWith(" "))).toEqual([
      "unknown loops   out of fuel",
      "ok      holds   convertible",
      "FAILED  fails   not convertible",
      "ok      line 4  not convertible",
      "4 goals: 2 ok, 1 failed, 1 unknown",
      "",
    ]);
    expect(stdout).toMatch(/FAILED.*\n +<stdin>:3: expected convertible\n +.*`x`.*`y`.*\nok/);
    expect([code, stderr]).toEqual([1, ""]);
  });

  test.each([
    [0, "goals as expected", `${HOLDS}goal _ x y : x != y goal _ x y : x =? y`],
    [1, "a goal that holds and should not", "goal _ x : x != x"],
    [2, "an unknown goal", HOLDS + LOOPS],
    [3, "a slip in the text", "goal : x = x"],
    [3, "an invalid goal beside a failed one", `${FAILS}goal : #0 = #0`],
    [3, "an empty input", " \n"],
    [3, "an invalid declaration", '{"declarations": [{"def": "a"}], "goals": []}'],
    [3, "a goal that is no object", '{"goals": [null]}'],
    [3, "JSON without goals", "{}"],
    [3, "malformed options", '{"goals": [], "options": 7}'],
    [3, "a stored environment without a server", 'environment "e" goal : a = a'],
  ])("exits with %i for %s", async (code, _, input) => {
    const run = await check(input, "--goal-fuel", "100_000");
    expect(run.code, run.stdout + run.stderr).toBe(code);
    expect(run.stderr).not.toMatch(/^ +at /m);
  });

  test.each([
    [["check", "--fuel", "-1"], "positive whole number"],
    [["check", "--strategy", "luck"], "Allowed choices"],
    [["check", "--server", "localhost:1"], "must be like http://"],
    [["check", "--certificate", "a.defeq", "b.defeq"], "ends in .json"],
    [["check", "missing.defeq"], "missing.defeq: no such file"],
    [["check", "."], ".: is a directory"],
    [["chekc"], "Did you mean check?"],
    [["serve", "--port", "http"], "--port"],
  ])("%j is bad input", async (args, message) => {
    const { code, stderr } = await defeq(args, { cwd: folder() });
    expect([code, stderr]).toEqual([3, expect.stringContaining(message)]);
  });

  test("reads files as they are saved, and goes on past bad ones", async () => {
    const text = `-- Nathanaëlle\r\n${HOLDS}`;
    const json = JSON.stringify({ goals: [JSON_GOAL] });
    const files = {
      "typo.defeq": "axiom length\ngoal : lenght = length",
      "broken.json": '{"goals":\n [,]}',
      "cut.json.gz": gzipSync(json).subarray(0, 30),
      "picture.png": Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 0]),
      "marked.json": `\ufeff${json}`,
      "packed.json.gz": gzipSync(json),
      "packed.defeq.gz": gzipSync(text),
      "powershell.defeq": Buffer.from(`\ufeff${text}`, "utf16le"),
      "big-endian": Buffer.from(`\ufeff${json}`, "utf16le").swap16(),
      "latin.defeq": Buffer.from(text, "latin1"),
    };
    const { code, stdout } = await defeq(["check", "--json", ...Object.keys(files), "-"], {
      cwd: folder(files),
      input: json,
    });
    const { results, errors, summary } = JSON.parse(stdout);
    expect(errors).toMatchObject([
      { file: "typo.defeq", line: 2, column: 8, message: expect.stringContaining("did you mean `length`?") },
      { message: expect.stringMatching(/^broken.json: .*line 2, column 3/) },
      { message: expect.stringContaining("broken gzip") },
      { message: expect.stringContaining("not text") },
    ]);
    expect(results.map(({ id }) => id).join()).toBe("é,é,holds,holds,é,holds,é");
    expect(results[2]).toMatchObject({
      file: "packed.defeq.gz",
      line: 2,
      index: 0,
      status: "ok",
      expected: "convertible",
      verdict: "convertible",
    });
    expect([code, summary]).toEqual([3, { ok: 7, failed: 0, unknown: 0, invalid: 0 }]);
  });

  test("places in the text a fault that only the engine finds", async () => {
    const { code, stderr } = await check("data bool := true | false\n@[native add bool] axiom plus");
    expect([code, stderr]).toEqual([3, expect.stringMatching(/^<stdin>:2:1: .*\n.*axiom plus\n.*\^/)]);
  });

  test("lets flags win over the file", async () => {
    const input = `set_option eta true def id x := x ${HOLDS} goal _ x : id x = x`;
    expect((await check(input, "--quiet")).stdout).toBe("");
    expect((await check(input, "--no-eta", "--opaque", "id")).stdout).toContain("2 goals: 2 failed");
    expect((await check(LOOPS, "--deadline-ms", "50")).stdout).toContain("past the deadline");
  });

  test("uses colour only where it is wanted, and never repeats a file's escapes", async () => {
    const input = 'goal "\\u001b[2J" "\\u001b[1m" y : "\\u001b[1m" = y';
    const coloured = async (env) => (await defeq(["check"], { input, env })).stdout.match(/\p{Cc}\[\w+/gu);
    expect(await coloured({})).toBeNull();
    expect(await coloured({ FORCE_COLOR: "1" })).toContain("\x1b[31mFAILED");
    expect(await coloured({ FORCE_COLOR: "1", NO_COLOR: "1" })).toBeNull();
  });

  test("prints what is decided on Ctrl-C", async () => {
    const run = start(process.execPath, [CLI, "check", "--deadline-ms", "600000"], { input: HOLDS + LOOPS });
    await run.printed(/holds/);
    run.child.kill("SIGINT");
    const { code, stdout } = await run.ended;
    expect([code, withoutSteps(stdout)]).toEqual([
      130,
      "ok      holds  convertible\nunknown loops  cancelled\n2 goals: 1 ok, 1 unknown\n",
    ]);
  });

  const hasScript = spawnSync("script", ["--version"]).status === 0;
  test.skipIf(!hasScript)(
    "shows progress on a terminal, and on Ctrl-C the goals behind a slow one (needs util-linux's script)",
    async () => {
      const cwd = folder({ "slow.defeq": LOOPS + HOLDS });
      const command = `exec '${process.execPath}' '${CLI}' check --deadline-ms 600000 slow.defeq`;
      const run = start("script", ["-qec", command, "/dev/null"], {
        cwd,
        input: null,
        env: { TERM: "xterm", NO_COLOR: "1" },
      });
      await run.printed(/1 of 2 goals done, waiting for loops/);
      run.child.stdin.write("\x03");
      const { code, stdout } = await run.ended;
      expect([code, stdout]).toEqual([130, expect.stringMatching(/loops +cancelled.*ok +holds +convertible/s)]);
    },
  );

  test("keeps its exit code when the reader leaves", async () => {
    const run = start(process.execPath, [CLI, "check"], { input: HOLDS.repeat(3000) + FAILS });
    run.child.stdout.destroy();
    expect(await run.ended).toMatchObject({ code: 1, stderr: "" });
  });
});

describe("--server", () => {
  test("gives what the embedded pool gives, with the token", async () => {
    const url = await serving(undefined, undefined, { env: { AUTH_TOKEN: "open-sesame" } });
    const remote = await defeq(["check", "--server", url, PAPER], { env: { DEFEQ_TOKEN: "open-sesame" } });
    expect(remote).toEqual({ ...(await defeq(["check", PAPER])), code: 0 });
    expect((await defeq(["check", "--server", url, PAPER])).code).toBe(4);
    const tooLong = await defeq(["check", "-s", url, "--token", "open-sesame"], {
      input: "\nset_option deadlineMs 9000000",
    });
    expect([tooLong.code, tooLong.stderr]).toEqual([3, expect.stringMatching(/^<stdin>:2:1: .*ceiling/)]);
  });

  test("that hangs up is trouble, not a verdict", async () => {
    const { url } = await mock((_, reply) => reply.response.destroy());
    const { code, stderr } = await defeq(["check", "--server", url], { input: HOLDS });
    expect([code, stderr]).toEqual([4, expect.stringContaining(`no answer from ${url}`)]);
  });
});

describe("normalize", () => {
  test("prints the file's normal forms, or those of --term", async () => {
    const input = "def twice f x := f (f x) normalize a g y : twice g y normalize b : twice (fun _ => SProp) Prop";
    expect(await defeq(["normalize"], { input })).toEqual({
      code: 0,
      stdout: "a: g (g y)\nb: SProp\n",
      stderr: "",
    });
    expect((await defeq(["normalize", PAPER, "--term", "exp2 (5 + 5)"])).stdout).toBe("1024\n");
    const json = (await defeq(["fmt"], { input })).stdout;
    const { results } = JSON.parse(
      (await defeq(["normalize", "--json", "-t", "twice (fun _ => Prop) Type"], { input: json })).stdout,
    );
    expect(results).toMatchObject([{ status: "ok", text: "Prop" }]);
  });

  test("places a slip in the term, or in the file, where it is", async () => {
    const slip = async (input, ...terms) =>
      (await defeq(["normalize", ...terms.flatMap((term) => ["-t", term])], { input })).stderr;
    expect(await slip("axiom next", "next", "next nxet")).toMatch(
      /^--term:1:6: unknown name `nxet`; did you mean `next`\?\n/,
    );
    expect(await slip("def a := (", "a")).toMatch(/^<stdin>:1:11: expected a term, but the text ends/);
  });

  test("names a stuck fix, and says where a loop's steps went", async () => {
    const input = `data nat := O | S n  def add n m := match n with | O => m | S p => S (add p m) end
      def spin n {struct n} := spin (S n)  normalize a n : add (S n) 1  normalize b : spin 0`;
    const { stdout } = await defeq(["normalize", "--goal-fuel", "1e5"], { input });
    expect(stdout).toMatch(/^a: S \(add n 1\)\nunknown .*\n +most steps: spin /);
  });

  test("keeps a shared normal form small, and says when there is none", async () => {
    const tree = await defeq(["normalize", PAPER, "-t", "perfect 60 L"]);
    expect([tree.code, tree.stdout.length < 3000, tree.stdout]).toEqual([0, true, expect.stringContaining("share $")]);
    const loop = await defeq(["normalize", PAPER, "--fuel", "1e5", "-t", "(fun x => x x) (fun x => x x)"]);
    expect([loop.code, loop.stdout]).toEqual([2, expect.stringContaining("out of fuel")]);
  });
});

test("fmt goes from text to JSON and back", async () => {
  const json = await defeq(["fmt", PAPER]);
  expect([JSON.parse(json.stdout).goals.length, json.stderr]).toEqual([
    13,
    expect.stringContaining("expected not to hold"),
  ]);
  const text = (await defeq(["fmt"], { input: json.stdout })).stdout;
  expect(text).toContain("goal same_head : exp2 15 = exp2 (add 14 1)\n");
  expect(JSON.parse((await defeq(["fmt"], { input: text })).stdout).goals).toEqual(JSON.parse(json.stdout).goals);
  expect((await defeq(["fmt"], { input: '{"parent": "p", "declarations": [{"axiom": "a"}]}' })).stdout).toBe(
    'environment "p"\n\naxiom a\n',
  );
  const broken = await defeq(["fmt"], { input: '{"goals": [{"lhs": {"var": 0}, "rhs": {"vra": 0}}]}' });
  expect([broken.code, broken.stderr]).toEqual([3, expect.stringContaining("/goals/0/rhs")]);
});

test("verify confirms what check certified, and rejects it for another goal", async () => {
  const cwd = folder();
  expect((await defeq(["check", PAPER, "--certificate", "proofs.json"], { cwd })).code).toBe(0);
  const confirmed = await defeq(["verify", "proofs.json"], { cwd });
  expect([confirmed.code, confirmed.stdout]).toEqual([
    0,
    expect.stringMatching(/differs_last +not convertible.*13 goals: 13 ok/s),
  ]);
  expect((await defeq(["check", "proofs.json", "--certificate", "./proofs.json"], { cwd })).stderr).toContain(
    "overwrite",
  );

  const batch = JSON.parse(readFileSync(join(cwd, "proofs.json"), "utf8"));
  batch.goals[0].rhs = { const: "true" };
  const rejected = await defeq(["verify", "--quiet"], { input: JSON.stringify(batch) });
  expect([rejected.code, rejected.stdout]).toEqual([
    1,
    expect.stringMatching(/^FAILED +same_head +certificate rejected/),
  ]);
});

test("every command's help has examples, and the manual has every flag", async () => {
  const manual = readFileSync("docs/cli.md", "utf8");
  for (const command of ["check", "normalize", "verify", "fmt", "serve"]) {
    const { code, stdout } = await defeq([command, "--help"]);
    expect([code, stdout]).toEqual([0, expect.stringContaining(`Examples:\n  defeq`)]);
    if (command !== "serve") for (const [flag] of stdout.matchAll(/--[a-z-]+/g)) expect(manual).toContain(flag);
  }
  expect((await defeq(["--version"])).stdout.trim()).toBe(JSON.parse(readFileSync("package.json", "utf8")).version);
});
