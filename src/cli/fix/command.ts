/** `defeq fix`: finds the slow declarations of some files, and quicker proofs for them. */
import { accessSync, constants, mkdtempSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { escapeControls } from "../../text/json.js";
import { BadInput, exitCode, type Outcome, Trouble } from "../exit.js";
import { Terminal } from "../terminal.js";
import { applyEdits, type Examination, type Finding, type Limits, readable } from "./finding.js";
import { LeanFile } from "./lean/file.js";
import type { ProverFile } from "./prover.js";
import { replaceText } from "./replace.js";
import { type Entry, entryOf, lineAt, printEntries, summaryOf, worstFirst } from "./report.js";
import { RocqFile } from "./rocq/file.js";

export interface FixFlags extends Limits {
  write?: boolean;
  json?: boolean;
}

/** A day. A timer cannot wait for much more than twenty. */
const MAX_BUDGET = 86_400;

interface Fault {
  file: string;
  line?: number;
  message: string;
}

function open(file: string): { path: string; text: string } {
  if (!/\.(v|lean)$/.test(file)) throw new BadInput("only .lean and .v files are read");
  try {
    return { path: realpathSync(file), text: readFileSync(file, "latin1") };
  } catch (error) {
    throw new BadInput(`cannot read it: ${(error as Error).message}`);
  }
}

class Fixing {
  readonly entries: Entry[] = [];
  readonly errors: Fault[] = [];
  readonly outcomes = new Set<Outcome>();

  constructor(
    private readonly flags: FixFlags,
    private readonly terminal: Terminal,
    private readonly signal: AbortSignal,
  ) {}

  async run(file: string): Promise<void> {
    const scratch = mkdtempSync(join(tmpdir(), "defeq-fix-"));
    try {
      await this.#run(file, scratch);
    } catch (error) {
      if (!(error instanceof BadInput || error instanceof Trouble)) throw error;
      this.#fail(error instanceof Trouble ? "trouble" : "badInput", { file, message: error.message });
    } finally {
      this.terminal.stopProgress();
      rmSync(scratch, { recursive: true, force: true });
    }
  }

  #fail(outcome: Outcome, fault: Fault): void {
    if (this.signal.aborted) return;
    this.errors.push(fault);
    this.outcomes.add(outcome);
  }

  async #run(file: string, scratch: string): Promise<void> {
    const { path, text } = open(file);
    const prover: ProverFile = new (file.endsWith(".v") ? RocqFile : LeanFile)({ path, scratch, signal: this.signal });
    let checking = false;
    this.terminal.startProgress(() => {
      const progress = checking ? "checking the new text" : prover.progress;
      return typeof progress === "string" ? `${file}: ${progress}` : `${file}:${lineAt(text, progress)}`;
    });
    const started = performance.now();
    const examination = await prover.examine(text, this.flags);
    const { findings, error } = examination;
    if (error) {
      const skipped = findings.findLast(isStuck);
      const doubt = skipped === undefined ? "" : `\nThis may be because ${skipped.name} was given up.`;
      this.#fail("badInput", { file, line: lineAt(text, error.offset), message: readable(error.message + doubt) });
    }

    const edits = findings.flatMap(({ fix }) => fix?.edits ?? []);
    let written = false;
    if (this.flags.write && edits.length > 0) {
      checking = true;
      const changed = applyEdits(text, edits);
      // All of the new text has just run once.
      const seconds = this.flags.budget + (5 * (performance.now() - started)) / 1000;
      let obstacle = whyUncheckable(examination);
      obstacle ??= (await prover.check(changed, seconds))?.replace(/^/, "the prover refuses the new text: ");
      obstacle ??= this.signal.aborted ? "interrupted" : whyUnwritten(path, text, changed);
      written = obstacle === undefined;
      if (!written) this.#fail("failed", { file, message: `not written, as ${obstacle}` });
    }
    this.entries.push(...findings.map((finding) => entryOf(file, text, finding, written)));
    const isLeft = findings.some(({ fix }) => !written || fix === undefined || fix.seconds >= this.flags.threshold);
    if (isLeft) this.outcomes.add("failed");
  }
}

const isStuck = ({ finished, fix }: Finding): boolean => !finished && fix === undefined;

function whyUncheckable({ findings, error }: Examination): string | undefined {
  if (error !== undefined) return "the prover does not reach its end";
  const stuck = findings.find(isStuck);
  return stuck && `the prover cannot check it while ${readable(stuck.name)} does not finish`;
}

function whyUnwritten(path: string, old: string, text: string): string | undefined {
  try {
    accessSync(path, constants.W_OK);
    replaceText(path, old, text);
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}

export async function fix(files: string[], flags: FixFlags): Promise<number> {
  if (flags.budget > MAX_BUDGET) throw new BadInput(`--budget is at most ${MAX_BUDGET}`);
  const [terminal, interruption] = [new Terminal(), new AbortController()];
  const { signal } = interruption;
  for (const name of ["SIGINT", "SIGTERM"]) process.once(name, () => interruption.abort());
  const fixing = new Fixing(flags, terminal, signal);
  for (const file of new Set(files)) if (!signal.aborted) await fixing.run(file);

  const { entries, errors, outcomes } = fixing;
  entries.sort(worstFirst);
  if (signal.aborted) outcomes.add("interrupted");
  if (flags.json) {
    const report = { slow: entries, errors, summary: summaryOf(entries), interrupted: signal.aborted };
    process.stdout.write(`${escapeControls(JSON.stringify(report))}\n`);
  } else {
    if (entries.length > 0 || outcomes.size === 0) printEntries(terminal, entries);
    for (const { file, line, message } of errors) terminal.warn(`${file}${line ? `:${line}` : ""}: ${message}`);
  }
  return exitCode(outcomes);
}
