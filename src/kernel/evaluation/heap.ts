import type { Proof } from "../conversion/proof.js";
import type { Constant } from "../syntax/constant.js";
import { Cell, type Head, PINNED, peekNotes, spend } from "./cell.js";
import type { Unit } from "./program.js";

/**
 * One attempt at a goal: its thunks for closed terms, and what the evaluator has noticed on the way.
 * While a heap is running, those thunks are also cached in their units, where code reaches them with one load.
 */
export class Heap {
  /** Native definitions that this attempt unfolds like any other. */
  readonly plain: ReadonlySet<Constant>;
  /** Native definitions seen waiting for an operand during a long evaluation. */
  readonly waiting = new Set<Constant>();
  /** Evaluation has been stuck on a proof, an axiom or a `when`, so an unfolding may not have kept a native's promise. */
  metOpaque = false;
  /** The answer to each `when` met, if proofs are being recorded. */
  readonly answers: Proof[] = [];
  /** Thunks that have been entered, and keep their captures only in case a comparison comes to them. */
  kept: Cell[] = [];
  private saved: Map<Unit, Cell> | null = null;
  private cached: Unit[] = [];
  /** Those of its last run, which are not saved. */
  private last: readonly Unit[] = [];

  constructor(plain: ReadonlySet<Constant>) {
    this.plain = plain;
  }

  closed(unit: Unit): Cell {
    unit.cell = this.saved?.get(unit) ?? new Cell(unit.head as Head, false, null, null, null, null, PINNED);
    this.cached.push(unit);
    return unit.cell;
  }

  /** Takes its thunks out of the units, keeping them only if it will run again. */
  leave(returning: boolean): void {
    for (const unit of this.cached) {
      if (returning) {
        this.saved ??= new Map();
        this.saved.set(unit, unit.cell as Cell);
      }
      unit.cell = null;
    }
    if (!returning) this.last = this.cached;
    this.cached = [];
  }

  /** The closed terms and constants that it has made thunks for, earliest first. Some come twice. */
  units(): Iterable<Unit>[] {
    return this.saved === null ? [this.last] : [this.saved.keys(), this.last];
  }

  /** One early thunk would pin all that a long computation goes on to make from its captures. */
  shed(): void {
    for (const thunk of this.kept) if (!peekNotes(thunk).pinned) spend(thunk);
    this.kept = [];
  }

  discard(): void {
    this.kept = [];
    this.saved = null;
    this.last = [];
  }
}
