/** One Rocq file, with the prover that its project would run. */
import { execFile } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import { builtFile } from "../../../package.js";
import { Trouble } from "../../exit.js";
import type { Examination, Limits } from "../finding.js";
import { Examiner } from "./examine.js";
import { findProver, type Project, projectOf } from "./project.js";
import { Toplevel } from "./toplevel.js";

const quoted = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`;

export class RocqFile {
  readonly #project: Project;
  readonly #prover: { toplevel: string[]; compiler: string[] };
  #examiner: Examiner | undefined;

  /** `scratch` is an empty folder. */
  constructor(
    private readonly path: string,
    private readonly scratch: string,
    private readonly signal: AbortSignal,
  ) {
    const prover = findProver();
    if (prover === undefined) throw new Trouble("there is no `rocq` or `coqtop` on the PATH");
    this.#prover = prover;
    this.#project = projectOf(path);
  }

  /** Where in the file the work stands. */
  get offset(): number {
    return this.#examiner?.offset ?? 0;
  }

  async examine(text: string, limits: Limits): Promise<Examination> {
    const { folder: cwd, flags } = this.#project;
    // The plugin starts the `defeq` on the PATH, where this one may not be.
    const bin = join(this.scratch, "bin");
    const self = [process.execPath, builtFile("src/cli.js")].map(quoted).join(" ");
    mkdirSync(bin);
    writeFileSync(join(bin, "defeq"), `#!/bin/sh\nexec ${self} "$@"\n`, { mode: 0o700 });
    const env = { ...process.env, PATH: [bin, process.env.PATH].join(delimiter) };
    const command = [...this.#prover.toplevel, ...flags, "-topfile", this.path];
    const prover = new Toplevel({ command, cwd, env, signal: this.signal });
    this.#examiner = new Examiner(prover, limits);
    return this.#examiner.examine(text).finally(() => prover.close());
  }

  /** What the compiler has against this text in the file's place, if anything. */
  check(text: string, seconds: number): Promise<string | undefined> {
    const { folder: cwd, flags, prefix } = this.#project;
    const folder = join(this.scratch, "checked");
    const copy = join(folder, basename(this.path));
    mkdirSync(folder);
    writeFileSync(copy, text, "latin1");
    const [program, ...args] = [...this.#prover.compiler, ...flags, "-q", "-Q", folder, prefix, copy];
    const options = {
      cwd,
      signal: this.signal,
      timeout: Math.ceil(1000 * seconds),
      killSignal: "SIGKILL",
      maxBuffer: Number.POSITIVE_INFINITY,
    } as const;
    return new Promise((resolve) => {
      execFile(program, args, options, (error, _, stderr) => {
        if (error === null) resolve(undefined);
        else
          resolve(
            error.killed
              ? "it did not finish"
              : stderr
                  .slice(Math.max(stderr.lastIndexOf('File "'), 0))
                  .replaceAll(copy, this.path)
                  .trim() || error.message,
          );
      });
    });
  }
}
