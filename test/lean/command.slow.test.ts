import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { defeq, folder } from "../cli/command.js";
import { start } from "../support/service.js";
import { claim, EQUATIONS, prelude } from "./export.js";

const lean = (input, ...args) => defeq(["lean", "--workers", "2", ...args], { input });
const long = claim(prelude().axiom("a : Nat"), "long", [{}, "Nat", "count a 3000000", "a"]).text;

test("accepts a file in gzip, and reports its axioms and races", async () => {
  const { code, stdout } = await defeq(["lean", "--json", "a.gz"], { cwd: folder({ "a.gz": gzipSync(long) }) });
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ verdict: "accepted", declarations: 7, axioms: ["a"], races: 1 });
});

test("names the first declaration that is wrong, and shows where the types differ", async () => {
  const file = claim(prelude(), "first", EQUATIONS["fields that are swapped"]);
  const line = file.lines.length;
  const { code, stdout } = await lean(file.def("second : Nat", "Prop").text);
  expect(code).toBe(1);
  expect(stdout).toContain(`rejected <stdin>:${line}: \`first\``);
  expect(stdout).toContain(
    "found     ∀ (p : Pair), Eq Pair p p\n  expected  ∀ (p : Pair), Eq Pair p (Pair.mk p.2 p.1)",
  );
  expect(stdout).toContain("`p.1` against `p.2`");
});

test("exits with 1 for broken gzip or an axiom that is not permitted, 2 at a limit and 3 without a file", async () => {
  const endless = claim(prelude(), "endless", [{}, "Nat", "count 0 99999999999", "0"]).text;
  const runs = [
    lean(gzipSync(long).subarray(0, -4)),
    lean(long, "--axioms", "b"),
    lean(endless, "--fuel", "1e5"),
    lean("", "no.ndjson"),
  ];
  expect((await Promise.all(runs)).map(({ code }) => code)).toEqual([1, 1, 2, 3]);
});

test("checks a term that is very deep", async () => {
  const file = prelude();
  const fn = file.term("Nat.succ");
  let value = file.term("0");
  for (let ie = 1e6; ie < 1e6 + 100_000; value = ie++) file.lines.push({ app: { arg: value, fn }, ie });
  claim(file.def("deep : Nat", "0", { value }), "counted", [{}, "Nat", "deep", "100000"]);
  expect((await lean(file.text)).code).toBe(0);
});

test("races in a service", async () => {
  const server = await start({ workers: 1 });
  expect((await lean(long, "--server", server.url)).code).toBe(0);
  expect((await server.get("/metrics")).text).toMatch(/verdicts_total\{.*"convertible".*\} 1/);
});
