/**
 * Runs the prover with the plugin, against a real service. The prover is the one on the PATH, or the one in the folder
 * that ROCQ_FOLDER names, as `.ci/debian-rocq` makes it.
 */
import { execFile, execFileSync, spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll, beforeEach, expect, onTestFinished } from "vitest";
import { Service } from "./server.js";

const SOURCE = fileURLToPath(new URL("../../clients/rocq", import.meta.url));
const FOLDER = process.env.ROCQ_FOLDER ?? "";

/** The plugin's directory, as the prover sees it. A folder keeps one copy for each checkout, so as to build it once. */
export const CLIENT = FOLDER ? `/tmp/defeq-${createHash("sha256").update(SOURCE).digest("hex").slice(0, 8)}` : SOURCE;
export const FLAGS = ["-q", "-w", "none", "-Q", join(CLIENT, "_build/theories"), "Defeq"];
export const IMPORT = "From Defeq Require Import Defeq.\n";
export const YES = "convertible";
export const NO = "not convertible";

/** The directory in which the prover runs, as the tests see it. */
export const scratch = mkdtempSync(join(FOLDER ? join(FOLDER, "tmp") : tmpdir(), "defeq-rocq-"));

function command(program: string, args: string[]): [string, string[]] {
  if (!FOLDER) return [program, args];
  const user = process.getuid?.() === 0 ? [] : ["--map-root-user"];
  return ["unshare", [...user, `--root=${FOLDER}`, `--wd=/tmp/${basename(scratch)}`, program, ...args]];
}

/** Such as "8.16" or "9.2". */
export const VERSION = /^\d+\.\d+/.exec(execFileSync(...command("coqc", ["--print-version"])).toString())?.[0];
/** The first part of the names in the prelude. */
export const PRELUDE = VERSION?.startsWith("8") ? "Coq" : "Corelib";

export let service: Service;

/** Builds the plugin and starts `service` for the tests of the calling file. */
export function useRocq() {
  beforeAll(async () => {
    if (FOLDER) cpSync(SOURCE, FOLDER + CLIENT, { recursive: true, filter: (path) => basename(path) !== "_build" });
    await promisify(execFile)(...command("make", ["-C", CLIENT]));
    service = await Service.start();
  });
  afterAll(async () => {
    await service?.stop();
    rmSync(scratch, { recursive: true });
  });
  beforeEach(() => {
    service.exchanges = [];
    service.before = () => {};
  });
}

export function start(program: string, args: string[], variables = {}) {
  const paths = { OCAMLPATH: join(CLIENT, "_build/lib"), ...(FOLDER && { TMPDIR: "/tmp" }) };
  const env = { ...process.env, ...paths, DEFEQ_URL: service.url, ...variables };
  const child = spawn(...command(program, args), { env, cwd: scratch });
  onTestFinished(() => void child.kill("SIGKILL"));
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding("utf8").on("data", (text) => (output += text));
  const finished = once(child, "close").then(([status]) => ({ status, output: output.replace(/\s+/g, " ") }));
  return { child, finished };
}

export function compile(source: string, variables = {}, flags: string[] = []) {
  writeFileSync(join(scratch, "Main.v"), IMPORT + source);
  return start("coqc", [...FLAGS, ...flags, "Main.v"], variables).finished;
}

/** What a file that must compile prints. */
export async function printed(source: string, variables = {}, flags: string[] = []) {
  const { status, output } = await compile(source, variables, flags);
  expect(status, output).toBe(0);
  return output;
}

/** What a file that must not compile prints. */
export async function refusal(source: string, variables = {}, flags: string[] = []) {
  const { status, output } = await compile(source, variables, flags);
  expect(status, output).toBe(1);
  return output;
}

export const verdictsIn = (output: string) =>
  [...output.matchAll(/defeq: ([^,:]+), in [\d.]+ ms/g)].map((match) => match[1]);
export const verdicts = async (source: string) => verdictsIn(await printed(source));
export const readJson = (name: string) => JSON.parse(readFileSync(join(scratch, name), "utf8"));

/** The text of a file, given its path from this directory. */
export const fixture = (path: string) => readFileSync(new URL(path, import.meta.url), "utf8");

/** Asks each goal that a source defines, and expects the verdict in its name. Returns all that was printed. */
export async function expectNamedVerdicts(source: string) {
  const goals = [...source.matchAll(/^Definition (goal_\S+)/gm)].map((match) => match[1]);
  const output = await printed(`${source} Set Defeq Timeout 150. ${goals.map((goal) => `Defeq ${goal}.`).join("\n")}`);
  const answers = verdictsIn(output);
  expect(goals.length).toBeGreaterThan(1);
  expect(goals.map((goal, i) => [goal, answers[i]])).toEqual(
    goals.map((goal) => [goal, goal.startsWith("goal_yes") ? YES : NO]),
  );
  return output;
}

/** Runs the exporter, and expects the service to answer the batch as the kernel did. Returns how many goals it has. */
export async function expectExportAgrees(args: string[]) {
  const { status, output } = await start(join(CLIENT, "export"), args).finished;
  expect(status, output).toBe(0);
  const headers = { "content-type": "application/json" };
  const body = JSON.stringify(readJson("out.json"));
  const { results } = await (await fetch(`${service.url}/v1/convert`, { method: "POST", headers, body })).json();
  expect(readJson("out.expected.json")).toMatchObject(
    Object.fromEntries(results.map(({ id, verdict }) => [id, { verdict, kernelMs: expect.any(Number) }])),
  );
  return results.length;
}

/** One of the counts in the report of an audit. */
export const count = (output: string, label: string) => Number(new RegExp(`(\\d+) ${label}`).exec(output)?.[1]);

/** Expects an audit to have agreed on every goal, with at least so many of each verdict. */
export function expectAgreement(output: string, atLeast: number) {
  const [yes, no] = [count(output, "convertible for both"), count(output, "not convertible for both")];
  expect(yes + no, output).toBe(count(output, "goals"));
  expect(Math.min(yes, no)).toBeGreaterThanOrEqual(atLeast);
}
