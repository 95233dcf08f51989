import { cpSync, existsSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { folder, serving, start, stopEngine } from "../cli/command.js";

async function succeeds(cwd, program, ...args) {
  const { code, stdout, stderr } = await start(program, args, { cwd }).ended;
  expect(code, `${program} ${args.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** The working tree as a fresh clone would have it: nothing installed and nothing built. */
async function sources() {
  const path = folder();
  const files = await succeeds(".", "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
  for (const file of files.split("\0").filter(existsSync)) cpSync(file, join(path, file));
  return path;
}

async function tarball() {
  const path = await sources();
  symlinkSync(resolve("node_modules"), join(path, "node_modules"));
  await succeeds(path, "npm", "pack");
  return [
    join(
      path,
      readdirSync(path).find((file) => file.endsWith(".tgz")),
    ),
  ];
}

async function gitUrl() {
  const path = await sources();
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
  await succeeds(path, "git", "init", "-q");
  await succeeds(path, "git", "add", ".");
  await succeeds(path, "git", ...identity, "commit", "-q", "--no-verify", "-m", "sources");
  // npm 12 refuses git dependencies without the flag; earlier versions pass over it.
  return ["--allow-git=all", `git+${pathToFileURL(path)}`];
}

const CONSUMER = `
import { build, Checker, type ConvertResult, parse, type Service } from "defeq";
import { Client, type Term } from "defeq/client";

const term: Term = build.lam(build.variable(0));
export async function ask(service: Service): Promise<ConvertResult[]> {
  // @ts-expect-error: a goal to convert has two sides
  await service.convert({ goals: [{ term }] });
  return (await service.convert(parse("").batch)).results;
}
export const services: Service[] = [new Checker(), new Client("http://127.0.0.1:8080")];
`;

test.each([
  ["npm pack", tarball],
  ["a git URL", gitUrl],
])("installed from %s, the command, the service and the library work", async (_, source) => {
  const cwd = folder({ "package.json": '{"private": true, "type": "module"}' });
  await succeeds(cwd, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", ...(await source()));
  const defeq = join(cwd, "node_modules/.bin/defeq");
  cpSync(join(cwd, "node_modules/defeq/examples"), join(cwd, "examples"), { recursive: true });
  expect(existsSync(join(cwd, "node_modules/defeq/LICENSE"))).toBe(true);

  expect(
    await succeeds(cwd, "npx", "--no", "defeq", "check", "examples/paper.defeq", "--certificate", "proofs.json"),
  ).toContain("13 ok");
  expect(await succeeds(cwd, defeq, "verify", "proofs.json")).toContain("13 ok");

  const env = { XDG_RUNTIME_DIR: folder() };
  onTestFinished(() => stopEngine(env, defeq));
  const socket = (await start(defeq, ["engine"], { env }).ended).stdout.trim();
  expect(await succeeds(cwd, defeq, "check", "--server", `unix:${socket}`, "examples/paper.defeq")).toContain("13 ok");

  const url = await serving(defeq, ["serve"], { cwd });
  expect(await succeeds(cwd, defeq, "check", "--server", url, "examples/paper.defeq")).toContain("13 ok");
  for (const page of [`${url}/`, `${url}/docs/`]) {
    const html = await (await fetch(page)).text();
    const assets = [...html.matchAll(/(?:src|href)="([^"]+\.(?:js|css))(?:\?[^"]*)?"/g)].map(
      ([, path]) => new URL(path, page),
    );
    expect(assets.length, page).toBeGreaterThan(0);
    for (const asset of assets) expect((await fetch(asset)).status, asset.href).toBe(200);
  }

  for (const args of [[], [url]]) {
    expect(await succeeds(cwd, process.execPath, "examples/type-checker/main.js", ...args)).toContain(
      "Theorems: accepted",
    );
  }
  await succeeds(cwd, process.execPath, "--input-type=module", "-e", 'import "defeq/verifier"');
  writeFileSync(join(cwd, "consumer.ts"), CONSUMER);
  await succeeds(
    cwd,
    resolve("node_modules/.bin/tsc"),
    "--noEmit",
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2023",
    "consumer.ts",
  );
});
