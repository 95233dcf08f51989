/** What both provers' clients must do when DEFEQ_URL is not set. */
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { CLI, folder, stopEngine } from "../cli/command.js";

/** Runs a command in a network of its own, where the usual address is free. */
export const ALONE = ["unshare", "--map-root-user", "--net"];
export const HAS_NAMESPACES = spawnSync(ALONE[0], [...ALONE.slice(1), "true"]).status === 0;
const AT_USUAL_ADDRESS = fileURLToPath(new URL("usual-address.mjs", import.meta.url));

interface Client {
  /** Checks a file, through the command in `before`. */
  run: (source: string, variables, before: string[]) => Promise<{ ok: boolean; output: string }>;
  /** Goals for the kernel: an easy one, one that takes it a while, and one that needs a plan. */
  easy: string;
  long: string;
  hard: string;
  /** Two questions, with the answers yes and no. */
  questions: string;
}

/** A user whose `defeq` is a script, in which `real` is the command. */
export function userWith(script: string) {
  const home = folder();
  const real = `real() { '${process.execPath}' '${CLI}' "$@"; }`;
  writeFileSync(join(home, "defeq"), `#!/bin/sh\n${real}\necho >>"$0.log"\n${script}\n`, { mode: 0o755 });
  const variables = { DEFEQ_URL: "", XDG_RUNTIME_DIR: home, PATH: [home, process.env.PATH].join(delimiter) };
  onTestFinished(() => stopEngine(variables));
  const log = join(home, "defeq.log");
  return { home, variables, calls: () => (existsSync(log) ? readFileSync(log).length : 0) };
}

export function testEngine({ run, easy, long, hard, questions }: Client) {
  test("an easy goal starts nothing, and harder ones start one engine", async () => {
    const { variables, calls } = userWith('real "$@"');
    expect(await run(easy, variables, ALONE)).toMatchObject({ ok: true });
    expect(calls()).toBe(0);
    expect(await run(`${hard}\n${questions}`, variables, ALONE)).toMatchObject({
      ok: true,
      output: expect.stringContaining("not convertible"),
    });
    expect(calls()).toBe(1);
  });

  test("an engine that has ended is replaced", async () => {
    const { variables, calls } = userWith('real "$@"; [ -e "$0.once" ] || { : >"$0.once"; real engine --stop; }');
    expect(await run(hard, variables, ALONE)).toMatchObject({ ok: true });
    expect(calls()).toBe(2);
  });

  const BROKEN = "echo no room >&2; exit 4";

  test("with no engine the kernel does what it can, and a failure says how to get one", async () => {
    const { ok, output } = await run(`${long}\n${hard}`, userWith(BROKEN).variables, ALONE);
    expect(ok).toBe(false);
    expect(output.match(/needs an?( defeq)? engine, but .*?no room\.\sInstall Node/g), output).toHaveLength(1);
    expect(await run(long, userWith(BROKEN).variables, ALONE)).toMatchObject({ ok: true });
  });

  test.each([
    ["a service, if no engine starts", BROKEN, "service", /lhs/],
    ["no other program", BROKEN, "other", /^({"goals":\[\]})+$/],
    ["nobody, if an engine starts", 'real "$@"', "service", /^$/],
  ])("at the usual address, terms go to %s", async (_, script, kind, received) => {
    const { home, variables } = userWith(script);
    const log = join(home, "received");
    const { ok } = await run(questions, variables, [...ALONE, process.execPath, AT_USUAL_ADDRESS, kind, log]);
    expect(ok).toBe(kind === "service");
    expect(readFileSync(log, "utf8")).toMatch(received);
  });
}
