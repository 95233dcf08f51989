/** The terms of one body, and its table, whose entries are read when they are first referred to. */

import { Cursor, unreadable } from "../../wire/cursor.js";
import type * as Wire from "../../wire/index.js";
import { spell } from "../../wire/spell.js";
import type { Work } from "../../wire/work.js";
import type { Environment } from "./environment.js";
import type { ShapeTable, Term } from "./shape.js";
import { Read, type Scope, type Site, Walk } from "./walk.js";

/** A term as a value of the wire type, or as `Decoder.read` gave it. */
export type Source = Wire.Term | Read;

/** A table that is still JSON, with the place of each entry. */
export interface UnreadTable {
  readonly bytes: Buffer;
  readonly starts: readonly number[];
}

const NODES_BETWEEN_PAUSES = 4000;

export class Decoder implements Scope {
  readonly environment: Environment;
  readonly shapes: ShapeTable;
  readonly entries: (Read | null)[];
  credit = NODES_BETWEEN_PAUSES;
  /** Emptied once all its entries are decoded, since it takes more memory than they do. */
  private table: readonly Wire.Term[] | UnreadTable;

  constructor(environment: Environment, shapes: ShapeTable, table: readonly Wire.Term[] | UnreadTable = []) {
    this.environment = environment;
    this.shapes = shapes;
    this.table = table;
    this.entries = new Array(("starts" in table ? table.starts : table).length).fill(null);
  }

  /** Counts a small piece of work, and says when it is time to pause. */
  tired(): boolean {
    if (--this.credit > 0) return false;
    this.credit = NODES_BETWEEN_PAUSES;
    return true;
  }

  /**
   * Reads the term at `cursor`, before its site is known. That of a declaration `listsLevels`. What this throws, and what
   * `term` throws for its result, is only a refusal: the fault is found by decoding the term as a value.
   */
  read(cursor: Cursor, listsLevels: boolean): Work<Read> {
    return this.run(new Walk(this, cursor, this.entries.length, listsLevels, null, null));
  }

  *term(source: Source, site: Site): Work<Term> {
    if (!(source instanceof Read)) return (yield* this.run(yield* this.spelt(source, this.entries.length, site))).term;
    if (source.term.loose > site.depth) throw unreadable();
    for (const name of source.names) {
      if (site.levels?.has(name) === false && !this.environment.hasUniverse(name)) throw unreadable();
    }
    return source.term;
  }

  /** Decodes the entries that no declaration has used, so that a fault in one is never laid on a goal. */
  *finishTable(): Work<void> {
    const { entries } = this;
    for (let i = 0; i < entries.length; i++) if (entries[i] === null) yield* this.run(i);
    this.table = [];
  }

  private *spelt(term: Wire.Term, entry: number, site: Site | null): Work<Walk> {
    const { bytes, members } = yield* spell(term);
    return new Walk(this, new Cursor(bytes, 0), entry, site === null, site, members);
  }

  /** Runs a walk, or that of an entry of the table, and first those of the entries that it turns out to need. */
  private *run(root: Walk | number): Work<Read> {
    const { table, entries } = this;
    const waiting: Walk[] = [];
    for (let walk: Walk | number = root; ; ) {
      if (typeof walk === "number") {
        walk =
          "starts" in table
            ? new Walk(this, new Cursor(table.bytes, table.starts[walk]), walk, true, null, null)
            : yield* this.spelt(table[walk], walk, null);
      }
      const outcome: Read | number | null = walk.advance();
      if (typeof outcome === "number") {
        waiting.push(walk);
        walk = outcome;
      } else if (outcome !== null) {
        if (walk.entry < entries.length) entries[walk.entry] = outcome;
        if (waiting.length === 0) return outcome;
        walk = waiting.pop() as Walk;
      }
      if (this.tired()) yield;
    }
  }
}
