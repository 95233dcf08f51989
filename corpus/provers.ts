/** Has the provers export batches, with their own verdicts and times. */
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { ROOT } from "./index.js";

/** What a peer that gave no answer is counted as having taken: a lower bound, so ratios err against us. */
export const PEER_LIMIT_MS = 5000;

const ROCQ_MODULES = ["Arith", "Bool", "Lists", "MSets", "NArith", "PArith", "Reals", "Sorting", "ZArith"];

/** The name and version of the prover that exports a batch, or null if it is not installed. */
export function proverOf(name: string): string | null {
  const isRocq = name.startsWith("rocq-");
  const command = isRocq ? "coqc" : (process.env.LEAN ?? "lean");
  const { status, stdout } = spawnSync(command, ["--version"], { encoding: "utf8" });
  const version = status === 0 ? stdout.match(/version (\d[\w.-]*\w)/)?.[1] : undefined;
  return version === undefined ? null : `${isRocq ? "Coq" : "Lean"} ${version}`;
}

/** Writes a batch into a directory. If that fails, it prints why and answers false. */
export function exportBatch(name: string, directory: string): boolean {
  const [prover, kind] = name.split("-");
  const out = join(directory, name);
  const program = join(ROOT, "corpus/programs", `${kind}.${prover === "rocq" ? "v" : "lean"}`);
  const libraries: Record<string, string[]> = {
    stdlib: ["library", out, "4000", ...ROCQ_MODULES],
    core: ["library", out, "3000", "Init"],
  };
  const limits = kind === "core" ? { THEOREMS: "7000", TIMEOUT: "2" } : { TIMEOUT: `${PEER_LIMIT_MS / 1000}` };
  const { status, stderr } = spawnSync(
    join(ROOT, "clients", prover, "export"),
    libraries[kind] ?? ["file", program, out],
    {
      env: { ...process.env, ...limits },
      encoding: "utf8",
      maxBuffer: 1 << 28,
    },
  );
  if (status !== 0) console.error(`Exporting ${name} failed:\n${stderr?.slice(-600)}`);
  return status === 0;
}
