import type { NormalForm, Route, Streamed } from "../library/transport.js";
import { ParseError, printTerm, stringify } from "../text/index.js";
import { escapeControls } from "../text/json.js";
import { printable } from "../text/source.js";
import type { NormalizeGoal, Profile } from "../wire/index.js";
import type { Status, Task } from "./task.js";
import type { Piece, Style, Terminal } from "./terminal.js";

export type Tally = Record<Status, number>;

export interface Report {
  begin(task: Task): void;
  result(task: Task, result: Streamed): void;
  /** A file that could not be run, or not to its end. */
  error(file: string, error: Error): void;
  end(tally: Tally, interrupted: boolean): void;
}

function indent(text: string, by: number): string {
  return text.replace(/^/gm, " ".repeat(by));
}

function amount(number: number, noun: string, plural = `${noun}s`): string {
  return `${number.toLocaleString("en-US")} ${number === 1 ? noun : plural}`;
}

function normalForm(task: Task, { index, term, terms }: NormalForm & { index: number }): string | undefined {
  const { context } = task.batch.goals[index] as NormalizeGoal;
  return term && printTerm(term, { terms, context, declarations: task.batch.declarations });
}

function describeProfile({ definitions, started, cancelled }: Profile): string[] {
  const costliest = definitions
    .slice(0, 5)
    .map(({ name, steps }) => `${printable(name)} ${steps.toLocaleString("en-US")}`);
  const branches = `${amount(started, "branch", "branches")} started, ${cancelled.toLocaleString("en-US")} cancelled`;
  return costliest.length === 0 ? [branches] : [`most steps: ${costliest.join(", ")}`, branches];
}

const MARKS: Record<Status, [Style, string]> = {
  ok: ["green", "ok"],
  failed: ["red", "FAILED"],
  unknown: ["yellow", "unknown"],
  invalid: ["red", "INVALID"],
};
const MARK_WIDTH = 8;
const WIDEST_LABEL = 40;

const REASONS = new Map([
  ["fuel", "out of fuel"],
  ["deadline", "past the deadline"],
  ["memory", "out of memory"],
  ["internal", "internal error"],
  ["invalid", "invalid goal"],
  ["rejected", "certificate rejected"],
]);

export class TextReport implements Report {
  readonly #terminal: Terminal;
  readonly #settings: { route: Route; quiet: boolean; severalFiles: boolean };
  #labelWidth = 0;
  #begun = false;

  constructor(terminal: Terminal, settings: { route: Route; quiet: boolean; severalFiles: boolean }) {
    this.#terminal = terminal;
    this.#settings = settings;
  }

  begin(task: Task): void {
    const { severalFiles, quiet } = this.#settings;
    const widest = task.batch.goals.reduce<number>((width, _, index) => Math.max(width, task.label(index).length), 0);
    this.#labelWidth = Math.min(widest, WIDEST_LABEL);
    if (severalFiles && !quiet) this.#terminal.print(["bold", task.file]);
  }

  result(task: Task, result: Streamed): void {
    const terminal = this.#terminal;
    const { index, verdict, reason = "", steps } = result;
    const status = task.status(result);
    this.#begun = true;
    if (status === "ok" && this.#settings.quiet) return;
    if ("term" in result) {
      const label: Piece = task.batch.goals.length > 1 ? ["bold", `${task.label(index)}: `] : "";
      terminal.print(label, normalForm(task, result) ?? "");
      for (const note of result.profile ? describeProfile(result.profile) : [])
        terminal.print(indent(note, MARK_WIDTH));
      return;
    }
    const [style, mark] = MARKS[status];
    const outcome =
      verdict === "unknown" ? (REASONS.get(reason) ?? printable(reason)) : String(verdict).replace("_", " ");
    const columns = `${task.label(index).padEnd(this.#labelWidth)}  ${outcome.padEnd(15)}  `;
    terminal.print([style, mark.padEnd(MARK_WIDTH)], columns, ["dim", amount(steps, "step")]);
    for (const note of this.#notes(task, result, status)) terminal.print(indent(note, MARK_WIDTH));
  }

  error(_file: string, error: Error): void {
    this.#terminal.warn(error.message);
  }

  end({ ok, failed, unknown, invalid }: Tally, interrupted: boolean): void {
    const { route, quiet } = this.#settings;
    const total = ok + failed + unknown + invalid;
    if (interrupted) this.#terminal.warn("interrupted");
    if (!this.#begun || (ok === total && (quiet || route === "normalize"))) return;
    const counts = Object.entries({ ok, failed, unknown, invalid }).filter(([, count]) => count > 0);
    this.#terminal.print(
      `${amount(total, "goal")}: ${counts.map(([status, count]) => `${count.toLocaleString("en-US")} ${status}`).join(", ")}`,
    );
  }

  #notes(task: Task, result: Streamed, status: Status): string[] {
    const { index, verdict, error, profile } = result;
    const notes: string[] = [];
    const line = task.line(index);
    const where = line === undefined ? task.file : `${task.file}:${line}`;
    if (error !== undefined) notes.push(task.placed(error).message);
    else if (status === "failed" && verdict !== "unknown")
      notes.push(`${where}: expected ${task.expected(index)?.replace("_", " ")}`);
    else if (status !== "ok" && this.#settings.quiet) notes.push(where);
    if ("witness" in result && result.witness && task.expected(index) !== "not_convertible")
      notes.push(printable(result.witness.text));
    for (const [evidence, reason] of Object.entries(result.omitted ?? {}))
      notes.push(`no ${evidence}: ${REASONS.get(reason) ?? reason}`);
    return profile === undefined ? notes : [...notes, ...describeProfile(profile)];
  }
}

export class JsonReport implements Report {
  readonly #terminal: Terminal;
  readonly #results: object[] = [];
  readonly #errors: object[] = [];

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
  }

  begin(): void {}

  result(task: Task, result: Streamed): void {
    const { index } = result;
    const judged = "term" in result ? { text: normalForm(task, result) } : { expected: task.expected(index) };
    this.#results.push({ file: task.file, line: task.line(index), status: task.status(result), ...judged, ...result });
  }

  error(file: string, error: Error): void {
    const place = error instanceof ParseError && { line: error.place.line, column: error.place.column };
    this.#errors.push({ file, ...place, message: error.message });
    this.#terminal.warn(error.message);
  }

  end(summary: Tally, interrupted: boolean): void {
    const document = { results: this.#results, errors: this.#errors, summary, interrupted };
    this.#terminal.print(escapeControls(stringify(document)));
  }
}
