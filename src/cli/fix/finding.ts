/** What `defeq fix` learns of a file. A file's text is held with one character for each byte, so that no byte can change. */

export interface Edit {
  start: number;
  end: number;
  text: string;
}

/** What is known of why a declaration is slow. */
export interface Diagnosis {
  /** The two sides of the costly conversion. */
  terms?: [string, string];
  /** The subterms on which that conversion does not depend. */
  needless?: string;
  cause?: "false" | "computation";
  /** The prover's or the plugin's words on why there is no fix. */
  note?: string;
}

export interface Finding extends Diagnosis {
  /** Where the slowest sentence of Rocq starts, or the declaration of Lean. */
  offset: number;
  name: string;
  /** Processor time, until it finished or was given up. */
  seconds: number;
  finished: boolean;
  spentBy: "tactic" | "kernel" | "command";
  fix?: { edits: Edit[]; seconds: number };
}

export interface Examination {
  findings: Finding[];
  /** What stopped it before the end of the file. */
  error?: { offset: number; message: string };
}

export interface Limits {
  /** Seconds from which a declaration is slow. */
  threshold: number;
  /** Seconds after which a sentence is given up. */
  budget: number;
}

/** The edits are in the text's order, and do not overlap. */
export function applyEdits(text: string, edits: Edit[]): string {
  const kept = (index: number): string => text.slice(edits[index - 1]?.end ?? 0, edits[index]?.start);
  return edits.map((edit, index) => kept(index) + edit.text).join("") + kept(edits.length);
}

export const readable = (bytes: string): string => Buffer.from(bytes, "latin1").toString();

export const bytesOf = (text: string): string => Buffer.from(text).toString("latin1");
