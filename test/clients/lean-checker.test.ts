import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, describe, expect, test } from "vitest";
import { defeq } from "../cli/command.js";
import { BLOCKS, block } from "../lean/blocks.js";
import { verdictOf } from "../lean/check.js";
import { claim, EQUATIONS, prelude } from "../lean/export.js";
import { mutant } from "../lean/mutate.js";
import { Random } from "../support/random.js";
import { CLIENT, FOLDER, HAS_LEAN, run, save } from "./lean-support.js";

const fixture = (name) => fileURLToPath(new URL(`lean/${name}.lean`, import.meta.url));

async function exported(name) {
  const path = join(FOLDER, `${name}.ndjson`);
  const { code, stderr } = await run(join(CLIENT, "export"), ["terms", fixture(name), path]);
  expect(code, stderr).toBe(0);
  return path;
}

/** What Lean's kernel says of each export. */
async function judged(texts) {
  const { stdout, stderr } = await run("lean", [
    "--run",
    fixture("judge"),
    ...texts.map((text, i) => save(text, `${i}.ndjson`)),
  ]);
  expect(stderr).toBe("");
  return stdout
    .split("\n")
    .slice(0, -1)
    .map((line) => line.split(" ")[0]);
}

describe.skipIf(!HAS_LEAN)("the checker of exports, against Lean", () => {
  afterAll(() => rmSync(FOLDER, { recursive: true }));

  test.each(["declarations", "computations"])(
    "accepts %s.lean",
    async (name) => {
      const { code, stdout } = await defeq(["lean", await exported(name)]);
      expect(code, stdout).toBe(0);
    },
    600_000,
  );

  test("the equations of the quick tests have the kernel's verdicts", async () => {
    const short = Object.entries(EQUATIONS).flatMap(([name, equation]) => (name.includes("long") ? [] : [equation]));
    const verdicts = await judged(short.map((equation) => claim(prelude(), "claim", equation).text));
    expect(verdicts).toEqual(short.map((equation) => (equation[4] ? "accepted" : "rejected")));
  });

  test("the inductive blocks of the quick tests have the kernel's verdicts", async () => {
    const verdicts = await judged(BLOCKS.map(([, fields, , more]) => block(fields, more).text));
    expect(verdicts).toEqual(BLOCKS.map(([, , verdict]) => (verdict === true ? "accepted" : "rejected")));
  });

  test("accepts no small change that the kernel rejects", async () => {
    const lines = readFileSync(await exported("declarations"), "utf8")
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
    const random = new Random(23);
    const mutants = Array.from({ length: 150 }, () => mutant(lines, random)).filter((text) => text !== null);
    const accepted = mutants.filter((text) => verdictOf(text) === "accepted");
    expect(accepted.length).toBeGreaterThan(0);
    expect(await judged(accepted)).toEqual(accepted.map(() => "accepted"));
  }, 600_000);
});
