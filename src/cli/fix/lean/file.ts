/** One Lean file, with the prover that its project would run. */
import { isUtf8 } from "node:buffer";
import { mkdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { BadInput } from "../../exit.js";
import type { Examination, Limits } from "../finding.js";
import { type ProverFile, runProgram, type Workplace } from "../prover.js";
import { builtClient } from "./client.js";
import { Examiner } from "./examine.js";
import { type Project, projectOf } from "./project.js";
import { screen } from "./screen.js";

export class LeanFile implements ProverFile {
  #project: Project | undefined;
  #stage: string | Examiner = "preparing its imports";

  constructor(private readonly place: Workplace) {}

  get progress(): number | string {
    return typeof this.#stage === "string" ? this.#stage : this.#stage.offset;
  }

  async examine(text: string, limits: Limits): Promise<Examination> {
    const { place } = this;
    if (!isUtf8(Buffer.from(text, "latin1"))) throw new BadInput("it is not UTF-8, which Lean requires");
    if (text.startsWith("\xef\xbb\xbf")) throw new BadInput("it starts with a byte-order mark, which Lean refuses");
    const project = await projectOf(place);
    this.#project = project;
    this.#stage = "checking";
    const screened = await screen(place, project, text, limits);
    if (screened !== undefined || place.signal.aborted) return screened ?? { findings: [] };
    this.#stage = "building the client for this Lean, once";
    const client = await builtClient(project.bin, place.signal);
    this.#stage = new Examiner(place, project, text);
    return this.#stage.examine(client, limits);
  }

  async check(text: string, seconds: number): Promise<string | undefined> {
    const [{ folder: cwd, bin, flags }, { path, scratch, signal }] = [this.#project as Project, this.place];
    const copy = join(scratch, "checked", basename(path));
    mkdirSync(join(scratch, "checked"));
    writeFileSync(copy, text, "latin1");
    const { stdout, stderr, failure } = await runProgram([join(bin, "lean"), ...flags, copy], { cwd, signal, seconds });
    const firstError = stdout.split(copy).find((message) => /^:\d+:\d+: error/.test(message));
    return failure && (firstError === undefined ? stderr.trim() || failure : path + firstError.trimEnd());
  }
}
