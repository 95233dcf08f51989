/** What the files of both provers have in common. */
import { execFile } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { builtFile } from "../../package.js";
import type { Examination, Limits } from "./finding.js";

/** One file, with the prover that its project would run. */
export interface ProverFile {
  /** Where in the file the work stands, or what is done meanwhile. */
  readonly progress: number | string;
  examine(text: string, limits: Limits): Promise<Examination>;
  /** What the plain prover has against this text in the file's place, if anything. */
  check(text: string, seconds: number): Promise<string | undefined>;
}

export interface Workplace {
  path: string;
  /** An empty folder. */
  scratch: string;
  signal: AbortSignal;
}

const quoted = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`;

/** The clients start the `defeq` on the PATH, where this one may not be. */
export function environmentWithEngine(scratch: string): NodeJS.ProcessEnv {
  const bin = join(scratch, "bin");
  const self = [process.execPath, builtFile("src/cli.js")].map(quoted).join(" ");
  mkdirSync(bin);
  writeFileSync(join(bin, "defeq"), `#!/bin/sh\nexec ${self} "$@"\n`, { mode: 0o700 });
  return { ...process.env, PATH: [bin, process.env.PATH].join(delimiter) };
}

export interface Ending {
  stdout: string;
  stderr: string;
  /** Why it did not succeed. */
  failure?: string;
}

export function runProgram(
  [program, ...args]: string[],
  { seconds = 0, ...options }: { cwd: string; signal: AbortSignal; env?: NodeJS.ProcessEnv; seconds?: number },
): Promise<Ending> {
  const limits = {
    timeout: Math.ceil(1000 * seconds),
    killSignal: "SIGKILL",
    maxBuffer: Number.POSITIVE_INFINITY,
  } as const;
  return new Promise((resolve) => {
    execFile(program, args, { ...options, ...limits }, (error, stdout, stderr) => {
      if (error?.killed) resolve({ stdout: "", stderr: "", failure: "it did not finish" });
      else resolve({ stdout, stderr, failure: error?.message });
    });
  });
}
