/** An export as an environment for goals. Its scopes and names are checked, and its types are trusted. */
import type { Constant } from "../../kernel/syntax/constant.js";
import type { TermCache } from "../../kernel/syntax/environment.js";
import type * as Wire from "../../wire/index.js";
import { InputError, quote } from "../../wire/input-error.js";
import type { Work } from "../../wire/work.js";
import { Mentions } from "../check/mentions.js";
import { Natives } from "../check/natives.js";
import { Declined, Malformed, Rejected } from "../errors.js";
import { Reader } from "../export/reader.js";
import { Theory } from "../theory/theory.js";
import { LeanBatch } from "./batch.js";

const PORTION_BYTES = 32 * 1024;

/** The options that can have no other value here. */
const FIXED = {
  eta: true,
  strategy: "race",
  heartbeat: undefined,
  certificate: false,
  plan: false,
  profile: false,
} as const;

const invalid = (line: number, detail: string): InputError =>
  new InputError("invalid_export", `line ${line}: ${detail}`, "");

export class LeanEnvironment {
  private made: Theory | null = null;
  private byText: Map<string, number> | null = null;

  private constructor(
    readonly reader: Reader,
    readonly cache: TermCache,
  ) {}

  /** Throws `InputError`. The terms that goals come to need go into `cache`. */
  static *read(parent: LeanEnvironment | null, lines: Buffer, cache: TermCache): Work<LeanEnvironment> {
    const reader = new Reader(parent?.reader ?? null);
    const { table } = reader;
    try {
      for (let at = 0; at < lines.length; at += PORTION_BYTES)
        yield reader.write(lines.subarray(at, at + PORTION_BYTES));
      reader.end();
    } catch (error) {
      if (error instanceof Malformed) throw invalid(error.line, error.detail);
      throw error instanceof Declined ? invalid(reader.line, error.message) : error;
    }
    const mentions = new Mentions(table);
    for (const { line, entries } of table.declarations.slice(table.parent?.declarations.length)) {
      try {
        yield mentions.declaration(entries);
      } catch (error) {
        throw error instanceof Rejected
          ? invalid(line, `${quote(table.text(entries[0].name))}: ${error.message}`)
          : error;
      }
    }
    return new LeanEnvironment(reader, cache);
  }

  get bytes(): number {
    return this.reader.table.bytes;
  }

  /** Throws `InputError` for a fault in the lines or the options. */
  *openBatch(lines: readonly unknown[] = [], options: Wire.Options = {}): Work<LeanBatch> {
    for (const [key, value] of Object.entries(FIXED)) {
      if ((options[key as keyof typeof FIXED] ?? value) === value) continue;
      throw new InputError("invalid_value", `the option ${key} does not apply to Lean's terms`, `/options/${key}`);
    }
    const reader = lines.length === 0 ? this.reader : new Reader(this.reader);
    for (const [i, line] of lines.entries()) {
      try {
        yield reader.read(line);
      } catch (error) {
        if (!(error instanceof Malformed || error instanceof Declined)) throw error;
        throw new InputError(
          "invalid_export",
          error instanceof Malformed ? error.detail : error.message,
          `/terms/${i}`,
        );
      }
      if (reader.table.declarations.length > this.reader.table.declarations.length) {
        throw new InputError(
          "invalid_export",
          "a declaration must be stored, in a child of the environment",
          `/terms/${i}`,
        );
      }
    }
    const theory = yield* this.theory();
    const opaque = options.opaque?.length ? yield* this.definitions(options.opaque) : null;
    return new LeanBatch(theory, reader, opaque, options);
  }

  private *theory(): Work<Theory> {
    if (this.made === null) {
      const { table } = this.reader;
      const natives = new Natives(table);
      while (natives.admitNext(Number.POSITIVE_INFINITY)) yield;
      this.made ??= new Theory(table, natives.passed, this.cache);
    }
    return this.made;
  }

  /** What its own lines declare. */
  *names(): Work<string[]> {
    const { table } = this.reader;
    const names: string[] = [];
    for (const { entries } of table.declarations.slice(table.parent?.declarations.length)) {
      for (const { name } of entries) names.push(table.text(name));
      yield;
    }
    return names;
  }

  /** The definitions that `options.opaque` names. */
  private *definitions(texts: readonly string[]): Work<Set<Constant>> {
    const { table } = this.reader;
    const theory = yield* this.theory();
    if (this.byText === null) {
      const byText = new Map<string, number>();
      for (const { entries } of table.declarations) yield void byText.set(table.text(entries[0].name), entries[0].name);
      this.byText = byText;
    }
    const definitions = texts.map((text, i) => {
      const entry = table.entry(this.byText?.get(text) ?? -1);
      if (entry?.kind === "def" || entry?.kind === "thm") return theory.named(entry.name);
      throw new InputError("not_a_definition", `${quote(text)} is not a definition`, `/options/opaque/${i}`);
    });
    return new Set(definitions);
  }
}
