/** Runs the extracted checker, which `make -C proof` builds. */
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { carrying, convertAll } from "../evidence/support.js";

const PROGRAM = join(import.meta.dirname, "../../proof/build/defeq-proved");

export const directory = mkdtempSync(join(tmpdir(), "defeq-proved-"));
afterAll(() => rmSync(directory, { recursive: true }));

export function run(...args: string[]) {
  const { status, stdout, stderr, error } = spawnSync(PROGRAM, args, { encoding: "utf8", timeout: 300_000 });
  if (error) throw error;
  const lines = stdout.split("\n").filter((line) => line !== "");
  return { status, stderr, results: lines.map((line) => JSON.parse(line)) };
}

export function runOn(text: string, ...args: string[]) {
  const file = join(directory, "batch.json");
  writeFileSync(file, text);
  return run(...args, file);
}

/** The checker's result for each goal. */
export function proved(batch, fuel = 200_000) {
  const { results, stderr } = runOn(JSON.stringify(batch), "--fuel", String(fuel));
  if (results.length !== batch.goals.length) throw new Error(`the checker stopped: ${stderr}`);
  return results;
}

/** The goals that the engine decides, each with its certificate, and the engine's verdicts. */
export function certified(batch, options = {}) {
  const results = convertAll(batch, { certificate: true, ...options }, { fuel: 5000 });
  const decided = (_, i) => results[i].verdict !== "unknown";
  const goals = batch.goals.filter(decided);
  const certificates = results.filter(decided).map(({ certificate }) => certificate);
  return {
    batch: carrying({ ...batch, goals }, certificates),
    verdicts: results.filter(decided).map((r) => r.verdict),
  };
}
