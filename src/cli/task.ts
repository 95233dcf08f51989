import type { Route, Streamed } from "../client/transport.js";
import type { Place } from "../text/index.js";
import { printName } from "../text/print-names.js";
import { Source } from "../text/source.js";
import type { Batch, Verdict } from "../wire.js";
import { BadInput } from "./exit.js";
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
    if (place !== undefined) return this.#source.error(place, detail);
    const shown = pointer !== undefined && pointer.length > 200 ? `${pointer.slice(0, 200)}…` : pointer;
    return new BadInput(`${this.file}: ${detail}${shown ? ` (at ${shown})` : ""}`);
  }
}
