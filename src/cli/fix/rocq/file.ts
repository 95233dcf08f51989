/** One Rocq file, with the prover that its project would run. */
import { mkdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { Trouble } from "../../exit.js";
import type { Examination, Limits } from "../finding.js";
import { environmentWithEngine, type ProverFile, runProgram, type Workplace } from "../prover.js";
import { Examiner } from "./examine.js";
import { findProver, type Project, projectOf } from "./project.js";
import { Toplevel } from "./toplevel.js";

export class RocqFile implements ProverFile {
  readonly #project: Project;
  readonly #prover: { toplevel: string[]; compiler: string[] };
  #examiner: Examiner | undefined;

  constructor(private readonly place: Workplace) {
    const prover = findProver();
    if (prover === undefined) throw new Trouble("there is no `rocq` or `coqtop` on the PATH");
    this.#prover = prover;
    this.#project = projectOf(place.path);
  }

  get progress(): number {
    return this.#examiner?.offset ?? 0;
  }

  async examine(text: string, limits: Limits): Promise<Examination> {
    const [{ folder: cwd, flags }, { path, scratch, signal }] = [this.#project, this.place];
    const command = [...this.#prover.toplevel, ...flags, "-topfile", path];
    const prover = new Toplevel({ command, cwd, env: environmentWithEngine(scratch), signal });
    this.#examiner = new Examiner(prover, limits);
    return this.#examiner.examine(text).finally(() => prover.close());
  }

  async check(text: string, seconds: number): Promise<string | undefined> {
    const [{ folder: cwd, flags, prefix }, { path, scratch, signal }] = [this.#project, this.place];
    const folder = join(scratch, "checked");
    const copy = join(folder, basename(path));
    mkdirSync(folder);
    writeFileSync(copy, text, "latin1");
    const command = [...this.#prover.compiler, ...flags, "-q", "-Q", folder, prefix, copy];
    const { stderr, failure } = await runProgram(command, { cwd, signal, seconds });
    const lastMessage = stderr.slice(Math.max(stderr.lastIndexOf('File "'), 0));
    return failure && (lastMessage.replaceAll(copy, path).trim() || failure);
  }
}
