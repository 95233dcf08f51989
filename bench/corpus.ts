/** The batches to measure, with the kernels' times: taken now where a kernel is installed, else as they were exported. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { available, EXPORTED, type Expected, readBatch } from "../corpus/index.js";
import { exportBatch, proverOf } from "../corpus/provers.js";
import { complete, openBatch, TermCache } from "../src/engine/index.js";
import type { Batch, Verdict } from "../src/wire/index.js";
import { finish } from "./finish.js";

export interface TimedBatch {
  name: string;
  /** A body for `/v1/convert`. */
  text: string;
  expected: Record<string, Expected>;
  /** The peer's version if it was timed in this run; null for recorded times. */
  peer: string | null;
}

/** Null if the batch needs a prover, and has not been exported into `directory` either. */
export function loadBatch(directory: string, name: string, usePeers: boolean): TimedBatch | null {
  const from = (source: string, peer: string | null): TimedBatch => {
    const { batch, expected } = readBatch(name, source);
    return { name, text: JSON.stringify(batch), expected, peer };
  };
  const peer = usePeers && EXPORTED.includes(name) ? proverOf(name) : null;
  if (peer !== null) {
    const scratch = mkdtempSync(join(tmpdir(), "defeq-bench-"));
    try {
      if (exportBatch(name, scratch)) return from(scratch, peer);
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }
  return available([name], directory).length > 0 ? from(directory, null) : null;
}

/** The Lean client lets these unfold without looking at their proof, which the kernel does not (`docs/lean.md`). */
const EAGER_RECURSORS = ["Acc.rec", "And.rec"];

/** A goal's verdict with those recursors opaque. */
export function verdictAsLeanUnfolds({ text }: TimedBatch, id: string): Verdict {
  const batch: Batch = JSON.parse(text);
  const opaque = EAGER_RECURSORS.filter((name) =>
    batch.declarations?.some((each) => "def" in each && each.def === name),
  );
  const index = batch.goals.findIndex((goal) => goal.id === id);
  const open = complete(openBatch(new TermCache().empty, { ...batch, options: { opaque } }));
  return finish(complete(open.convert(batch.goals[index], index, 1e8))).verdict;
}
