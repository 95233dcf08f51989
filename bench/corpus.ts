/** The batches to measure, with the kernels' times: taken now where a kernel is installed, else as recorded. */
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { complete, openBatch, TermCache } from "../src/engine/index.js";
import type { Batch, Verdict } from "../src/wire/index.js";
import { finish } from "./finish.js";

export interface Expected {
  verdict: Verdict;
  /** Null where the peer gave no answer within its limit. */
  kernelMs?: number | null;
  vmMs?: number | null;
}

export interface CorpusBatch {
  name: string;
  /** A body for `/v1/convert`. */
  text: string;
  expected: Record<string, Expected>;
  /** The peer's version if it was timed in this run; null for recorded times. */
  peer: string | null;
}

export const BATCHES = [
  "rules",
  "rocq-paper",
  "lean-paper",
  "rocq-reports",
  "lean-reports",
  "rocq-compute",
  "lean-compute",
  "rocq-stdlib",
  "lean-core",
];

/** What a peer that gave no answer is counted as having taken: a lower bound, so ratios err against us. */
export const PEER_LIMIT_MS = 5000;

const ROCQ_MODULES = ["Arith", "Bool", "Lists", "MSets", "NArith", "PArith", "Reals", "Sorting", "ZArith"];

function versionOf(prover: string): string | null {
  const command = prover === "rocq" ? "coqc" : (process.env.LEAN ?? "lean");
  const { status, stdout } = spawnSync(command, ["--version"], { encoding: "utf8" });
  const version = status === 0 ? stdout.match(/version (\d[\w.-]*\w)/)?.[1] : undefined;
  return version === undefined ? null : `${prover === "rocq" ? "Coq" : "Lean"} ${version}`;
}

function read(base: string): Pick<CorpusBatch, "text" | "expected"> {
  const bytes = existsSync(`${base}.json`) ? readFileSync(`${base}.json`) : gunzipSync(readFileSync(`${base}.json.gz`));
  return { text: bytes.toString(), expected: JSON.parse(readFileSync(`${base}.expected.json`, "utf8")) };
}

export function loadBatch(directory: string, name: string, usePeers: boolean): CorpusBatch {
  const [prover, kind] = name.split("-");
  const peer = usePeers && kind !== undefined ? versionOf(prover) : null;
  const fresh = peer === null ? null : exportBatch(directory, prover, kind);
  return fresh === null ? { name, ...read(join(directory, name)), peer: null } : { name, ...fresh, peer };
}

function exportBatch(directory: string, prover: string, kind: string): ReturnType<typeof read> | null {
  const scratch = mkdtempSync(join(tmpdir(), "defeq-bench-"));
  const out = join(scratch, "batch");
  const limits: Record<string, string> = kind === "core" ? { THEOREMS: "7000", TIMEOUT: "2" } : {};
  const args =
    kind === "stdlib"
      ? ["library", out, "4000", ...ROCQ_MODULES]
      : kind === "core"
        ? ["library", out, "3000", "Init"]
        : ["file", join(directory, "sources", `${kind}.${prover === "rocq" ? "v" : "lean"}`), out];
  try {
    const exporter = fileURLToPath(new URL(`../../clients/${prover}/export`, import.meta.url));
    const env = { ...process.env, TIMEOUT: `${PEER_LIMIT_MS / 1000}`, ...limits };
    const { status, stderr } = spawnSync(exporter, args, { env, encoding: "utf8", maxBuffer: 1 << 28 });
    if (status === 0) return read(out);
    console.error(`The ${prover} exporter failed, so the recorded times stand in:\n${stderr?.slice(-600)}`);
    return null;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** The Lean client lets these unfold without looking at their proof, which the kernel does not (`docs/lean.md`). */
const EAGER_RECURSORS = ["Acc.rec", "And.rec"];

/** A goal's verdict with those recursors opaque. */
export function verdictAsLeanUnfolds({ text }: CorpusBatch, id: string): Verdict {
  const batch: Batch = JSON.parse(text);
  const opaque = EAGER_RECURSORS.filter((name) =>
    batch.declarations?.some((each) => "def" in each && each.def === name),
  );
  const index = batch.goals.findIndex((goal) => goal.id === id);
  const open = complete(openBatch(new TermCache().empty, { ...batch, options: { opaque } }));
  return finish(complete(open.convert(batch.goals[index], index, 1e8))).verdict;
}
