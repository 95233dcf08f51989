/** Has the client's `DefeqFix` run a file's commands, and makes findings of what it reports. */
import { writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import {
  bytesOf,
  type Diagnosis,
  type Edit,
  type Examination,
  type Finding,
  type Limits,
  readable,
} from "../finding.js";
import { environmentWithEngine, type Workplace } from "../prover.js";
import { readObjects } from "./lines.js";
import type { Project } from "./project.js";

interface Command {
  start: number;
  stop: number;
  offset: number;
  name: string;
  hasProof: boolean;
}

interface Mended {
  diagnosis: {
    terms: [string, string] | null;
    needless: string | null;
    isComputation: boolean;
    failure: string | null;
  };
  fix: { text: string; seconds: number } | null;
}

type Event =
  | ({ event: "command" } & Command)
  | { event: "slow"; seconds: number; finished: boolean; inKernel: boolean }
  | ({ event: "mended" } & Mended)
  | { event: "error"; offset: number; message: string }
  | { event: "end" };

/** Lean reads `\r\n` as `\n`, so this takes one of its positions to the file's. */
function offsetIn(text: string, position: number): number {
  let offset = position;
  for (let at = text.indexOf("\r\n"); at >= 0 && at < offset; at = text.indexOf("\r\n", at + 1)) offset++;
  return offset;
}

/** The least edit that gives a command its new text. New lines end as the last line before the edit does. */
export function editOf(text: string, { start, stop }: Pick<Command, "start" | "stop">, changed: string): Edit {
  const old = text.replaceAll("\r\n", "\n").slice(start, stop);
  const most = Math.min(old.length, changed.length);
  let [head, tail] = [0, 0];
  while (head < most && old[head] === changed[head]) head++;
  while (head + tail < most && old.at(-1 - tail) === changed.at(-1 - tail)) tail++;
  const from = offsetIn(text, start + head);
  const lineEnd = Math.max(text.lastIndexOf("\n", from), text.indexOf("\n"));
  const fresh = changed.slice(head, changed.length - tail).replaceAll("\n", text[lineEnd - 1] === "\r" ? "\r\n" : "\n");
  return { start: from, end: offsetIn(text, stop - tail), text: fresh };
}

function diagnosisOf({ terms, needless, isComputation, failure }: Mended["diagnosis"]): Diagnosis {
  const [, found, expected, reason = failure ?? ""] =
    /the conversion of\n((?: .*\n)+)against\n((?: .*\n)+)(.*(?:\n.*)*)/.exec(failure ?? "") ?? [];
  const sides = terms ?? (found === undefined ? undefined : [found.trim(), expected.trim()]);
  const isLong = isComputation || /The computation takes the service/.test(reason);
  return {
    terms: sides && [bytesOf(sides[0]), bytesOf(sides[1])],
    needless: needless === null ? undefined : bytesOf(needless),
    cause: /^not convertible/m.test(reason) ? "false" : isLong ? "computation" : undefined,
    note: bytesOf(reason) || undefined,
  };
}

export class Examiner {
  /** The command of the file at which the work stands. */
  offset = 0;
  readonly #findings = new Map<number, Finding>();
  #command: Command | undefined;
  #commandStarted = 0;
  #error: Examination["error"];
  #ended = false;

  constructor(
    private readonly place: Workplace,
    private readonly project: Project,
    private readonly text: string,
  ) {}

  /** `client` is the folder of the client's compiled modules. */
  async examine(client: string, { threshold, budget }: Limits): Promise<Examination> {
    const [{ path, scratch, signal }, { folder: cwd, bin, setup }] = [this.place, this.project];
    const [main, jobFile] = [join(scratch, "Main.lean"), join(scratch, "job.json")];
    writeFileSync(main, "import DefeqFix\ndef main := Defeq.Fix.main\n");
    const LEAN_PATH = [process.env.LEAN_PATH || [], client].flat().join(delimiter);
    const env = { ...environmentWithEngine(scratch), LEAN_PATH };
    const launch = { command: [join(bin, "lean"), "--run", main, jobFile], cwd, env, signal };
    const text = readable(this.text).replaceAll("\r\n", "\n");
    const job = { path, text, setup, threshold, budget, resumeAt: 0, passed: [] as number[], isFatal: false };
    while (!this.#ended && !signal.aborted) {
      writeFileSync(jobFile, JSON.stringify(job));
      this.#command = undefined as Command | undefined;
      const { stderr } = await readObjects<Event>(launch, (event) => this.#take(event)).ended;
      if (this.#ended || signal.aborted) break;
      const command = this.#command;
      if (command === undefined) {
        this.#error = { offset: this.offset, message: bytesOf(`the prover ended\n${stderr}`.trim()) };
        break;
      }
      // Another process goes on with the search for a fix, or else with the next command.
      job.isFatal = !this.#findings.has(command.start);
      if (job.isFatal) this.#note(command, (performance.now() - this.#commandStarted) / 1000, false, false);
      job.resumeAt = job.isFatal ? command.start : command.stop;
      job.passed = [...this.#findings]
        .filter(([start, { finished, fix }]) => start < job.resumeAt && (!finished || fix !== undefined))
        .map(([start]) => start);
    }
    return { findings: [...this.#findings.values()], error: this.#error };
  }

  #note({ start, name, hasProof }: Command, seconds: number, finished: boolean, inKernel: boolean): void {
    const spentBy = inKernel ? "kernel" : hasProof ? "tactic" : "command";
    const note = hasProof ? undefined : "Only the proof of a theorem or an example is changed.";
    this.#findings.set(start, { offset: this.offset, name: bytesOf(name), seconds, finished, spentBy, note });
  }

  #take(event: Event): boolean {
    const command = this.#command as Command;
    switch (event.event) {
      case "command":
        this.#command = event;
        this.#commandStarted = performance.now();
        this.offset = offsetIn(this.text, event.offset);
        break;
      case "slow":
        this.#note(command, event.seconds, event.finished, event.inKernel);
        break;
      case "mended": {
        const { diagnosis, fix } = event;
        Object.assign(this.#findings.get(command.start) as Finding, diagnosisOf(diagnosis), {
          fix:
            fix === null ? undefined : { seconds: fix.seconds, edits: [editOf(this.text, command, bytesOf(fix.text))] },
        });
        break;
      }
      case "error":
        this.#error = { offset: offsetIn(this.text, event.offset), message: bytesOf(event.message) };
        break;
      case "end":
        this.#ended = true;
    }
    return true;
  }
}
