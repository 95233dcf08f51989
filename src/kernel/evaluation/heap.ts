import type { Constant } from "../syntax/constant.js";
import type { Calculation } from "./calculation.js";
import { CallTable } from "./call-table.js";
import { atom, Cell, type Head, Kind, PINNED } from "./cell.js";
import { labelled, type Program } from "./program.js";

/** Shared, since most goals are too short to repay a set of their own. */
const NONE_WAITING: ReadonlySet<Constant> = new Set();

/**
 * One attempt at a goal: its thunks for closed terms, and what the evaluator has noticed on the way.
 * While a heap is running, those thunks are also cached in their heads, where the interpreter reaches them with one load.
 */
export class Heap {
  readonly program: Program;
  /** Native definitions that this attempt unfolds like any other. */
  readonly plain: ReadonlySet<Constant>;
  readonly table: CallTable;
  /** The latest long operations on numerals, in a list that all the heaps of one goal share. */
  readonly calculations: Calculation[];
  /** Native definitions seen waiting for an operand during a long evaluation. */
  waiting: ReadonlySet<Constant> = NONE_WAITING;
  /** The axioms that the definitions in `plain` mention, once those are known. See `obstacles.ts`. */
  exposed: ReadonlySet<Constant> | null = null;
  /** The unfolding of one of them may not have kept its promise. */
  metObstacle = false;
  /** The questions by which a native was found to work by count or not, and whether any has so worked. */
  laws: Map<Cell, Cell[]> | null = null;
  hasCounted = false;
  /** The `Proof` that answered each `when` met, if proofs are being recorded. */
  readonly answers: object[] = [];
  private saved: Map<Head, Cell> | null = null;
  /** The heads that cache a thunk now, or did when it last ran. */
  private cached: Head[] = [];
  /** Those thunks, from when it stops until it runs again. Most heaps never do, and need no map. */
  private left: Cell[] | null = null;

  /** `isPatient` is the kind of its table of calls. */
  constructor(program: Program, plain: ReadonlySet<Constant>, calculations: Calculation[], isPatient: boolean) {
    this.table = new CallTable(isPatient);
    this.program = program;
    this.plain = plain;
    this.calculations = calculations;
  }

  closed(head: Head): Cell {
    if (this.left !== null) this.save(this.left);
    head.cell = this.saved?.get(head) ?? this.cellFor(head);
    this.cached.push(head);
    return head.cell;
  }

  private cellFor(head: Head): Cell {
    const { kind, constant, levels } = head;
    if (kind < Kind.Defined) return atom(head);
    if (constant !== null && this.program.opaque?.has(constant)) return atom(labelled(Kind.Rigid, constant, levels));
    return new Cell(head, false, null, null, null, null, PINNED);
  }

  private save(cells: readonly Cell[]): void {
    this.saved ??= new Map();
    for (let i = 0; i < cells.length; i++) this.saved.set(this.cached[i], cells[i]);
    this.cached = [];
    this.left = null;
  }

  /** Takes its thunks out of the heads. */
  leave(): void {
    if (this.left !== null) return;
    this.left = this.cached.map((head) => head.cell as Cell);
    for (const head of this.cached) head.cell = null;
  }

  /** The closed terms and constants that it has made thunks for, earliest first. Some come twice. */
  met(): Iterable<Head>[] {
    return this.saved === null ? [this.cached] : [this.saved.keys(), this.cached];
  }
}
