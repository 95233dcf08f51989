#!/usr/bin/env node
/** Asks the service at DEFEQ_URL the batches that an audit has saved, and compares it with the kernel's verdicts. */
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { post } from "./post.mjs";

/** The fuel of an audit, and a deadline within the time that `post` waits. */
const LIMITS = { goalFuel: 100_000_000, deadlineMs: 280_000 };
const SUFFIX = ".expected.json";

const readJson = async (file) => JSON.parse(await readFile(file, "utf8"));

async function ask(file) {
  const { results, code, detail } = await post("/v1/convert", { ...(await readJson(file)), limits: LIMITS });
  if (!results) throw new Error(`the service refused ${file} (${code}): ${detail}`);
  return results;
}

function outcome(result, expected) {
  if (result.verdict === "unknown") return "unknown";
  if (expected.verdict === "unknown") return "decided by the service alone";
  if (result.verdict === expected.verdict) return "agreed";
  return expected.caveat ? "flagged" : "disagreed";
}

/** Prints the report on one directory, and says whether no goal of it disagreed. */
async function replay(directory) {
  const counts = { agreed: 0, disagreed: 0, flagged: 0, unknown: 0, "decided by the service alone": 0 };
  let [kernelMs, serviceMs] = [0, 0];
  const files = (await readdir(directory)).filter((name) => name.endsWith(SUFFIX));
  if (files.length === 0) throw new Error(`${directory} has no saved batch`);
  for (const name of files) {
    const expected = await readJson(join(directory, name));
    for (const result of await ask(join(directory, `${name.slice(0, -SUFFIX.length)}.json`))) {
      const label = outcome(result, expected[result.id]);
      counts[label]++;
      kernelMs += expected[result.id].kernelMs ?? 0;
      serviceMs += result.ms;
      if (label === "disagreed" || label === "unknown")
        console.log(`${result.id}: ${label}, ${result.reason ?? result.verdict}`);
    }
  }
  console.log(`${directory}: ${kernelMs.toFixed(0)} ms in the kernel, ${serviceMs.toFixed(0)} ms in the engine`);
  for (const [label, count] of Object.entries(counts)) console.log(`${String(count).padStart(10)}  ${label}`);
  return counts.disagreed === 0;
}

try {
  const directories = process.argv.slice(2);
  if (directories.length === 0) throw new Error("usage: replay.mjs DIRECTORY...");
  for (const directory of directories) if (!(await replay(directory))) process.exitCode = 1;
} catch (error) {
  console.error(error.message);
  process.exitCode = 2;
}
