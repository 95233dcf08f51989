import type { Route, Streamed } from "../library/transport.js";
import { ParseError, type Place } from "../text/index.js";
import { printName, printString } from "../text/print-names.js";
import { printable, Source } from "../text/source.js";
import type { Batch, Verdict } from "../wire/index.js";
import { BadInput } from "./exit.js";
import { asText } from "./fmt.js";
import { type Input, parseText } from "./input.js";

export type Status = "ok" | "failed" | "unknown" | "invalid";

/** The goals of one file that a command is to run, with what it takes to judge and place their results. */
export class Task {
  readonly route: Route;
  readonly file: string;
  readonly batch: Batch<unknown>;
  readonly #source: Source;
  readonly #places: (Place & { expected?: Verdict | null })[] = [];
  readonly #locate: (pointer: string) => Place | undefined = () => undefined;

  /** `last` keeps only that many goals, from the end of a text. */
  constructor(route: Route, input: Input, last?: number) {
    this.route = route;
    this.file = input.name;
    this.#source = new Source(input.text, input.name);
    if (input.format === "json") {
      this.batch = input.batch;
      if (!Array.isArray(this.batch.goals)) throw new BadInput(`${input.name}: expected a list of "goals"`);
      return;
    }
    const parsed = parseText(input);
    const within = route === "normalize" ? "normalizeBatch" : "batch";
    this.batch = parsed[within];
    this.#places = route === "normalize" ? parsed.normalizeGoals : parsed.goals;
    // `locate` reads the same list of places, so pointers into the shorter batch stay right.
    if (last !== undefined) for (const list of [this.batch.goals, this.#places]) list.splice(0, list.length - last);
    this.#locate = (pointer) => parsed.locate(pointer, within);
  }

  id(index: number): string | undefined {
    const id = (this.batch.goals[index] as { id?: unknown } | null)?.id;
    return typeof id === "string" ? id : undefined;
  }

  line(index: number): number | undefined {
    return this.#places[index]?.line;
  }

  /** What a person knows the goal by. */
  label(index: number): string {
    const [id, line] = [this.id(index), this.line(index)];
    if (id !== undefined) return /^[\w#:.@'-]+$/.test(id) ? id : printName(id);
    return line === undefined ? `goal ${index + 1}` : `line ${line}`;
  }

  /** JSON cannot say what it expects: its goals are claims to `check`, and whatever is confirmed will do for `verify`. */
  expected(index: number): Verdict | null {
    const place = this.#places[index];
    if (place !== undefined) return place.expected ?? null;
    return this.route === "convert" ? "convertible" : null;
  }

  status({ index, verdict, reason }: Streamed): Status {
    if (verdict === "unknown") return reason === "invalid" ? "invalid" : reason === "rejected" ? "failed" : "unknown";
    return verdict === (this.expected(index) ?? verdict) ? "ok" : "failed";
  }

  /** A fault that the service found, placed in the file. */
  placed({ detail, pointer }: { detail: string; pointer?: string | undefined }): Error {
    const place = pointer ? this.#locate(pointer) : undefined;
    if (place !== undefined) return this.#source.error(place, printable(detail));
    const shown = pointer !== undefined && pointer.length > 200 ? `${pointer.slice(0, 200)}…` : pointer;
    return new BadInput(printable(`${this.file}: ${detail}${shown ? ` (at ${shown})` : ""}`));
  }
}

/** The input's declarations, with the terms of `--term` for its goals. */
export function taskForTerms(input: Input, terms: string[]): Task {
  let text = input.format === "text" ? input.text : asText({ ...input, batch: { ...input.batch, goals: [] } });
  const starts = terms.map((term) => {
    text += `\nnormalize ${printString(term)} : ${term}`;
    return text.length - term.length;
  });
  try {
    return new Task("normalize", { name: input.name, format: "text", text }, terms.length);
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    const which = starts.findLastIndex((start) => start <= error.place.start + 1);
    if (which < 0) {
      // A fault of the file's own is reported as if nothing had been appended to it.
      if (input.format === "text") parseText(input);
      throw error;
    }
    const [start, end] = [error.place.start, error.place.end].map((at) =>
      Math.min(Math.max(at - starts[which], 0), terms[which].length),
    );
    throw new Source(terms[which], "--term").error({ start, end }, error.detail);
  }
}
