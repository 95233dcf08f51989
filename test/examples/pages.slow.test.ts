/** The commands and programs that the docs show, run as a reader would run them. */
import { spawnSync } from "node:child_process";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { defeq, folder, serving, start } from "../cli/command.js";

const SHOWN_URL = /(?:http:\/\/)?(?:127\.0\.0\.1|localhost):8080/g;
/** Commands that install, or that are checks themselves. */
const NOT_RUN = /^(npm (ci|install|test|run (test|bench|load)\S*)|\.ci\/run|git clone|cd defeq)\b/;

function blocks(file, language) {
  return [...readFileSync(file, "utf8").matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(
    ([, code]) => code,
  );
}

/** A line starts a new command unless bash finds the lines before it unfinished. */
function commands(script) {
  const found = [];
  let command = "";
  for (const line of script.split("\n")) {
    command += `${line}\n`;
    const { status, stderr } = spawnSync("bash", ["-n"], { input: command, encoding: "utf8" });
    if (status !== 0 || stderr !== "" || line.endsWith("\\")) continue;
    if (!/^\s*(#|$)/.test(command)) found.push(command.trim().replace(/^npm ci && /, ""));
    command = "";
  }
  expect(command).toBe("");
  return found;
}

/** A built checkout that commands may write in. It does not build again, which would disturb the other tests. */
function checkout() {
  const path = folder();
  for (const name of ["dist", "examples"]) cpSync(name, join(path, name), { recursive: true });
  symlinkSync(resolve("node_modules"), join(path, "node_modules"));
  const manifest = JSON.parse(readFileSync("package.json", "utf8"));
  writeFileSync(
    join(path, "package.json"),
    JSON.stringify({ ...manifest, scripts: { start: manifest.scripts.start } }),
  );
  return path;
}

const PAGES = ["README.md", "examples/README.md", "docs/syntax.md", "docs/cli.md", "docs/library.md"];

test.each(PAGES)("what %s shows works", async (page) => {
  const cwd = checkout();
  const env = { npm_config_cache: join(cwd, ".npm"), npm_config_offline: "true", npm_config_update_notifier: "false" };
  let url = null;
  let ran = 0;
  async function succeeds(program, args, code) {
    // `replace` leaves the expression ready for its next use, which `test` would not.
    if (code.replace(SHOWN_URL, "") !== code) url ??= await serving();
    const run = await start(program, [...args, code.replace(SHOWN_URL, url)], { cwd, env }).ended;
    expect(run.code, `${code}\n${run.stdout}${run.stderr}`).toBe(0);
    // curl exits with 0 whatever the status.
    expect(run.stdout, code).not.toMatch(/"status": ?[45]\d\d|"verdict": ?"unknown", ?"reason": ?"invalid"/);
    ran++;
    return run.stdout;
  }

  for (const command of blocks(page, "sh").flatMap(commands)) {
    if (/\b(npm start|defeq serve)\b/.test(command))
      url = await serving("bash", ["-c", command.replace(/ *&(\s*#.*)?$/, "")], { cwd, env });
    else if (!NOT_RUN.test(command)) await succeeds("bash", ["-o", "pipefail", "-c"], command);
  }
  for (const code of blocks(page, "js")) {
    const promised = [...code.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, line]) => line);
    const printed = await succeeds(process.execPath, ["--input-type=module", "-e"], code);
    for (const line of promised) expect(printed.split("\n")).toContain(line);
  }
  for (const input of blocks(page, "defeq")) {
    expect(await defeq(["check", "--quiet"], { input }), input).toMatchObject({ code: 0, stdout: "" });
    ran++;
  }
  expect(ran).toBeGreaterThan(0);
});
