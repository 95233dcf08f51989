/** What `defeq fix` prints. */
import type { Terminal } from "../terminal.js";
import { applyEdits, type Diagnosis, type Edit, type Finding, readable } from "./finding.js";

/** Whole lines, before and after. */
interface Hunk {
  line: number;
  old: string;
  new: string;
}

export interface Entry extends Diagnosis, Pick<Finding, "name" | "seconds" | "finished" | "spentBy"> {
  file: string;
  line: number;
  fix?: { seconds: number; written: boolean; diff: Hunk[] };
}

const MAX_LINES = 4;
const MAX_COLUMNS = 160;
const SPENDERS = { tactic: "in a tactic", kernel: "in the kernel", command: "in the command" };
const CAUSES = { false: "the conversion is false", computation: "this is plain long computation" };

export const lineAt = (text: string, offset: number): number => text.slice(0, offset).split("\n").length;

const rounded = (seconds: number): number => Math.round(1000 * seconds) / 1000;

/** Edits that share a line share a hunk. */
function hunksOf(text: string, edits: Edit[]): Hunk[] {
  const groups: Edit[][] = [];
  for (const [index, edit] of edits.entries()) {
    if (index === 0 || text.slice(edits[index - 1].end, edit.start).includes("\n")) groups.push([]);
    groups[groups.length - 1].push(edit);
  }
  return groups.map((group) => {
    const from = text.slice(0, group[0].start).lastIndexOf("\n") + 1;
    const { end } = group[group.length - 1];
    const old = text.slice(from, end + text.slice(end).search(/\r?\n|$/));
    const moved = group.map((edit) => ({ ...edit, start: edit.start - from, end: edit.end - from }));
    return { line: lineAt(text, from), old: readable(old), new: readable(applyEdits(old, moved)) };
  });
}

export function entryOf(file: string, text: string, finding: Finding, written: boolean): Entry {
  const { offset, name, seconds, finished, spentBy, terms, needless, cause, note, fix } = finding;
  return {
    file,
    line: lineAt(text, offset),
    name: readable(name),
    seconds: rounded(seconds),
    finished,
    spentBy,
    terms: terms && [readable(terms[0]), readable(terms[1])],
    needless: needless && readable(needless),
    cause,
    note: note && readable(note),
    fix: fix && { seconds: rounded(fix.seconds), written, diff: hunksOf(text, fix.edits) },
  };
}

export const worstFirst = (a: Entry, b: Entry): number =>
  Number(a.finished) - Number(b.finished) || b.seconds - a.seconds;

function cut(text: string, indent: string): string {
  const lines = text.split("\n").map((line) => (line.length > MAX_COLUMNS ? `${line.slice(0, MAX_COLUMNS)}…` : line));
  const kept = lines.length > MAX_LINES ? [...lines.slice(0, MAX_LINES), "…"] : lines;
  return kept.map((line) => indent + line).join("\n");
}

function printEntry(terminal: Terminal, entry: Entry): void {
  const { file, line, name, seconds, finished, spentBy, terms, needless, cause, note, fix } = entry;
  const time = `${finished ? "" : "given up after "}${seconds.toFixed(1)} s`;
  terminal.print(["bold", `${file}:${line}: ${name}`], `: ${time}, ${SPENDERS[spentBy]}`);
  if (terms) terminal.print(`  converting\n${cut(terms[0], "    ")}\n  against\n${cut(terms[1], "    ")}`);
  if (needless) terminal.print(cut(`which does not depend on ${needless}`, "  "));
  if (cause) terminal.print(`  ${CAUSES[cause]}`);
  if (fix === undefined) terminal.print(["yellow", "  no fix was found"]);
  else terminal.print(`  ${fix.seconds.toFixed(2)} s with this fix${fix.written ? ", which is written" : ""}:`);
  if (note) terminal.print(cut(note, "    "));
  for (const hunk of fix?.diff ?? []) {
    terminal.print(["dim", `  @@ line ${hunk.line} @@`]);
    for (const old of hunk.old.split(/\r?\n/)) terminal.print(["red", `  -${old}`]);
    for (const changed of hunk.new.split(/\r?\n/)) terminal.print(["green", `  +${changed}`]);
  }
  terminal.print();
}

export function summaryOf(entries: Entry[]): { slow: number; fixable: number; written: number } {
  const fixes = entries.flatMap(({ fix }) => fix ?? []);
  return { slow: entries.length, fixable: fixes.length, written: fixes.filter(({ written }) => written).length };
}

export function printEntries(terminal: Terminal, entries: Entry[]): void {
  for (const entry of entries) printEntry(terminal, entry);
  const { slow, fixable, written } = summaryOf(entries);
  terminal.print(
    slow === 0 ? "no slow declaration was found" : `${slow} slow, ${fixable} with a fix, ${written} written`,
  );
}
