/** What Lake does for a project that requires the git URL. A script stands in for npm. */
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, describe, expect, test } from "vitest";
import { folder } from "../cli/command.js";
import { CLIENT, FOLDER, HAS_LEAN, LEAN_BIN, run } from "./lean-support.js";

function commit(repository) {
  const git = (...args) => execFileSync("git", args, { cwd: repository });
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
  git("init", "-q", "-b", "main");
  git("add", ".");
  git(...identity, "commit", "-q", "--no-verify", "--allow-empty", "-m", "sources");
}

function checkout() {
  const path = folder({ ".gitignore": "dist\n" });
  cpSync(CLIENT, join(path, "clients/lean"), { recursive: true, filter: (file) => !file.endsWith(".lake") });
  return path;
}

function project(source) {
  const path = folder({ "lakefile.toml": `name = "mine"\n[[require]]\nname = "defeq"\n${source}\n`, "npm.log": "" });
  cpSync(join(CLIENT, "lean-toolchain"), join(path, "lean-toolchain"));
  const script = (name, text) => writeFileSync(join(path, name), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  script("defeq", "exit 3");
  script(
    "npm",
    '[ "$1" = ci ] || exit 0\necho >>"$0.log"\n[ -z "$OFFLINE" ] || { echo no network; exit 1; }\nmkdir -p dist',
  );
  async function lake(args, variables = {}) {
    const PATH = [path, LEAN_BIN, process.env.PATH].join(delimiter);
    const { code, stdout, stderr } = await run("lake", ["--dir", path, ...args], { PATH, DEFEQ_URL: "", ...variables });
    expect(code, stdout + stderr).toBe(0);
    return stdout + stderr;
  }
  return { lake, installs: () => readFileSync(join(path, "npm.log")).length };
}

describe.skipIf(!HAS_LEAN)("the Lean package", () => {
  afterAll(() => rmSync(FOLDER, { recursive: true }));
  const BUILD = ["build", "@defeq/engine"];

  test("a clone builds its engine once for each revision, and a failure does not stop Lake", async () => {
    const repository = checkout();
    commit(repository);
    const { lake, installs } = project(`git = "${pathToFileURL(repository)}"\nrev = "main"\nsubDir = "clients/lean"`);
    expect(await lake(BUILD, { OFFLINE: "1" })).toMatch(/engine was not built.*no network/s);
    await lake(BUILD);
    await lake(BUILD);
    expect(installs()).toBe(2);
    commit(repository);
    await lake(["update"]);
    await lake(BUILD);
    expect(installs()).toBe(3);
  });

  test("a checkout that is required by its path is left alone", async () => {
    const repository = checkout();
    commit(repository);
    const { lake, installs } = project(`path = "${repository}/clients/lean"`);
    await lake(BUILD);
    expect(installs()).toBe(0);
  });

  test("a Lean that is too old is told so", async () => {
    const lakefile = readFileSync(join(CLIENT, "lakefile.lean"), "utf8").replace(/minor < \d+/, "minor < 1000");
    const { code, stdout, stderr } = await run("lake", ["--dir", folder({ "lakefile.lean": lakefile }), "build"]);
    const version = readFileSync(join(CLIENT, "lean-toolchain"), "utf8").trim().split(":v")[1];
    expect([code, stdout + stderr]).toEqual([1, expect.stringContaining(`defeq needs Lean ${version} or later`)]);
  });
});
