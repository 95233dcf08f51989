/** Reads the batches of the corpus, for tests, benchmarks and the load generator. README.md here describes them. */
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { gunzipSync } from "node:zlib";
import { parse } from "../src/text/index.js";
import type { Batch, Verdict } from "../src/wire/index.js";

export interface Expected {
  verdict: Verdict;
  /** Null where the peer gave no answer within its limit. */
  kernelMs?: number | null;
  vmMs?: number | null;
  /** Why the service may give the opposite verdict, as its client would warn. */
  caveat?: string;
}

export interface CorpusBatch {
  batch: Batch;
  /** By the goal's id. */
  expected: Record<string, Expected>;
}

/** The top of the project, whether this module runs from its source or from `dist`. */
export const ROOT: string = dirname(createRequire(import.meta.url).resolve("defeq/package.json"));

/** Where `npm run corpus` puts what the provers export. */
export const EXPORT_DIRECTORY: string = resolve(process.env.DEFEQ_CORPUS || join(ROOT, "corpus/exported"));

/** The batches that are written in the text syntax, and so need no prover. */
const TEXTS: Record<string, string> = {
  rules: "corpus/problems/rules.defeq",
  paper: "examples/paper.defeq",
  reports: "corpus/problems/reports.defeq",
  compute: "corpus/problems/compute.defeq",
};

export const WRITTEN: string[] = Object.keys(TEXTS);
export const LIBRARIES: string[] = ["rocq-stdlib", "lean-core"];
/** The batches that a prover exports, each named for its prover and then for its program or library. */
export const EXPORTED: string[] = [
  ...["paper", "reports", "compute"].flatMap((program) => [`rocq-${program}`, `lean-${program}`]),
  ...LIBRARIES,
];

/** Those of these batches that can be read now. */
export function available(names = [...WRITTEN, ...EXPORTED], directory = EXPORT_DIRECTORY): string[] {
  return names.filter((name) => name in TEXTS || existsSync(join(directory, `${name}.expected.json`)));
}

export function readBatch(name: string, directory = EXPORT_DIRECTORY): CorpusBatch {
  if (name in TEXTS) {
    const { batch, goals } = parse(readFileSync(join(ROOT, TEXTS[name]), "utf8"), { file: TEXTS[name] });
    return {
      batch,
      expected: Object.fromEntries(batch.goals.map(({ id }, i) => [id, { verdict: goals[i].expected }])),
    };
  }
  const file = join(directory, `${name}.json`);
  const bytes = existsSync(file) ? readFileSync(file) : gunzipSync(readFileSync(`${file}.gz`));
  const expected = JSON.parse(readFileSync(join(directory, `${name}.expected.json`), "utf8"));
  return { batch: JSON.parse(bytes.toString()), expected };
}
