import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { defeq, serving, start } from "../cli/command.js";

const TEXTS = readdirSync("examples").filter((name) => name.endsWith(".defeq"));

test("the examples are found", () => {
  expect(TEXTS).toEqual(expect.arrayContaining(["paper.defeq", "tutorial.defeq"]));
});

test.each(TEXTS)("every goal of %s is as expected", async (name) => {
  const { code, stdout } = await defeq(["check", "--goal-fuel", "1e7", join("examples", name)]);
  expect([code, stdout]).toEqual([0, expect.stringMatching(/^([1-9]\d*) goals: \1 ok$/m)]);
});

test("the tutorial's normal forms are right", async () => {
  expect((await defeq(["normalize", "examples/tutorial.defeq"])).stdout).toBe("halved: 50\nopen_sum: S (S n)\n");
});

test("the type checker accepts the theorems and rejects the mistake, in process and against a service", async () => {
  const run = (...args) => start(process.execPath, ["examples/type-checker/main.js", ...args]).ended;
  const local = await run();
  expect(local).toMatchObject({ code: 0, stderr: "" });
  expect(local.stdout).toMatch(
    /^Prelude: accepted .*\nTheorems: accepted .*\nMistake: rejected .*\n {2}cube: type mismatch: .*`.*\n$/,
  );
  expect(await run(await serving())).toEqual(local);
});
