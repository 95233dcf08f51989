import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ANSWER, mock, omitting, SECRET, testConnection, testProxy, withPassword } from "./connection.js";
import { ALONE, HAS_NAMESPACES, testEngine, userWith } from "./engine.js";
import { CLIENT, check, FOLDER, HAS_LEAN, LEAN_BIN, run, save } from "./lean-support.js";

describe.skipIf(!HAS_LEAN)("the Lean client's connection", () => {
  beforeAll(async () => {
    const build = await run("lake", ["--dir", CLIENT, "build", "Defeq"]);
    expect(build.code, build.stdout + build.stderr).toBe(0);
  });
  afterAll(() => rmSync(FOLDER, { recursive: true }));

  const ask = async (url, variables = {}) => (await check("#defeq 1 = 1", url, variables)).join("\n");
  const yes = /^convertible/;
  testConnection({ ask, yes });
  testProxy({ ask, yes });

  test("the seconds between two dates are the calendar's", async () => {
    const first = Date.UTC(1999, 11, 31, 23, 59, 59);
    // These reach every month, leap days and the year 2100, which has none.
    const gaps = Array.from({ length: 400 }, (_, i) => i * i * 20_011);
    const spelled = (seconds) => JSON.stringify(new Date(first + 1000 * seconds).toUTCString());
    const source = `#eval IO.println <| [${gaps.map(spelled)}].filterMap fun retryAfter =>
  Defeq.Response.secondsToWait { status := 503, text := "", date := ${spelled(0)}, retryAfter }`;
    expect((await check(source, (await mock()).url)).map((list) => JSON.parse(list))).toEqual([gaps]);
  });

  test("a URL's host and port are read as a browser does, or left to curl", async () => {
    const plain = ["http://Example.COM", "HTTP://a-b.c:81/x", "http://10.0.0.1:", "http://[0:0::1]:65535"];
    const others = ["a_b", "a.", "a:65536", "a:1_0", "a%41", "é", "[::1", "[::1]x", "[fe80::1%25e]", "[a]", ":80"];
    const urls = [...plain, ...others.map((host) => `http://${host}`)];
    const source = `#eval for url in ${JSON.stringify(urls)} do
  IO.println (((Defeq.Url.parse url).toOption.bind (·.place)).elim "curl" fun p => s!"{p.host} {p.port}")`;
    const read = plain.map((url) => new URL(url)).map((u) => `${u.hostname.replace(/[[\]]/g, "")} ${u.port || 80}`);
    expect((await check(source, (await mock()).url)).join("").trim().split("\n")).toEqual([
      ...read,
      ...others.map(() => "curl"),
    ]);
  });

  describe.skipIf(!HAS_NAMESPACES)("in a network namespace", () => {
    const prelude = `import Defeq
set_option defeq.kernelSteps 500000
def sumTo (n : Nat) := (List.range n).foldl (· + ·) 0
def tag (_cost x : Nat) := x\n`;
    const alone = async (source, variables, [program, ...args]) => {
      const file = save(prelude + source);
      const { code, stdout, stderr } = await run(
        program,
        [...args, join(LEAN_BIN, "lean"), "--memory=4096", file],
        variables,
      );
      return { ok: code === 0, output: stdout + stderr };
    };
    // Under another path the client is in no checkout, and has only the command on the PATH.
    const copy = join(FOLDER, "copy");
    beforeAll(() => cpSync(join(CLIENT, ".lake/build/lib/lean"), copy, { recursive: true }));
    const hard = "example (y : Nat) : tag (sumTo 1000000) y = tag (sumTo 1000001) y := by defeq_rfl";
    testEngine({
      run: (source, variables, before) => alone(source, { ...variables, LEAN_PATH: copy }, before),
      easy: "example : 1 + 1 = 2 := by defeq_rfl",
      long: "example : sumTo 1000 = 499500 := by defeq_rfl",
      hard,
      questions: "#defeq 1 = 1\n#defeq 1 = 2",
    });

    test("the checkout's command stands in for one that fails", async () => {
      const { variables, calls } = userWith("exit 3");
      expect(await alone(hard, variables, ALONE)).toMatchObject({ ok: true });
      expect(calls()).toBe(1);
    });
  });

  test("no secret is on curl's command line, and the key arrives as it is", async () => {
    const [bin, key] = [join(FOLDER, "bin"), `${SECRET}"\\n`];
    const curl = execFileSync("sh", ["-c", "command -v curl"], { encoding: "utf8" }).trim();
    mkdirSync(bin);
    writeFileSync(join(bin, "curl"), `#!/bin/sh\necho "$@" >>"$0.log"\nexec '${curl}' "$@"\n`, { mode: 0o755 });
    const service = await mock();
    const PATH = [bin, LEAN_BIN, process.env.PATH].join(delimiter);
    expect(await ask(withPassword(service.url), { PATH, DEFEQ_API_KEY: key })).toMatch(yes);
    expect(readFileSync(join(bin, "curl.log"), "utf8")).not.toContain(SECRET);
    expect(service.requests[0].headers.authorization).toBe(`Bearer ${key}`);
  });

  test("a no stands without its witness", async () => {
    const url = await omitting("not_convertible", { witness: "deadline" });
    const message = expect.stringMatching(/not convertible .*\nThe service could not finish the witness \(deadline\)/);
    expect(await check("#defeq 1 = 2\nexample : 1 = 2 := by defeq_rfl", url)).toEqual([message, message]);
  });

  test("a computation is proved without a plan, and a failure says that there was none", async () => {
    const goal = "example : (List.range 3000).foldl (· + ·) 0 = 4498500 := by defeq_rfl\n";
    const url = await omitting("convertible", { plan: "memory" });
    expect(await check(`${goal}set_option defeq.kernelSteps 1000 in\n${goal}`, url)).toEqual([
      expect.stringMatching(/^error: convertible .*, but .*about 4000000 steps.*could not finish the plan \(memory\)/s),
    ]);
  });

  const THRICE = "#defeq 1 = 1\n".repeat(3);
  const THREE_YESES = Array(3).fill(expect.stringMatching(yes));

  test("is kept, also after an answer in chunks", async () => {
    const seen = await mock((response) => response.write(ANSWER.slice(0, 20), () => response.end(ANSWER.slice(20))));
    expect(await check(THRICE, seen.url)).toEqual(THREE_YESES);
    expect(seen.connections).toBe(1);
  });

  test("is made again if the service has closed it", async () => {
    const seen = await mock((response, n) => (n === 2 ? response.destroy() : response.end(ANSWER)));
    expect(await check(THRICE, seen.url)).toEqual(THREE_YESES);
    expect(seen.connections).toBe(2);
  });
});
