/**
 * A generational copying collector. It runs only while the code is paused, and can pause itself.
 *
 * A minor collection moves what is alive in the nursery to the end of the old space. Only the first field of a cell is
 * ever written again, and the code lists the cells outside the nursery in which it has done so. A major collection
 * moves all that is alive to a new old space: below the present one if that leaves room, and otherwise above it.
 * Either passes through evaluated thunks, so that they cost nothing afterwards.
 */

import { reached, tuning } from "../tuning.js";
import { auditHeap, cellsIn } from "./audit.js";
import { bytesOf, type Heap } from "./heap.js";
import { MAX_QUANTUM, NURSERY, OLD, REMEMBERED, Register, STATICS, Unsupported } from "./layout.js";

/** Replaces each address that the host holds. A minor collection may skip those that it has been shown before. */
export type Roots = (move: (cell: number) => number, isMajor: boolean) => void;

/** The work of moving one byte. */
const BYTE_WORK = 8;
/** The bytes that are moved between two pauses. */
const SLICE = 256 << 10;
/** It leaves room for a quantum, whose entries take at most half as many bytes as its work. Code gives up at the very end. */
const REMEMBERED_LIMIT = OLD - 2 * MAX_QUANTUM;
/** The bytes of new big integers that count as a full nursery. */
const BIG_BYTES = 8 << 20;
/** How many times over the old space may outgrow what was alive in it. */
const GROWTH = 4;
/** An old space of more bytes is audited whole only after a major collection, or a run of small ones would be quadratic. */
const AUDITED_WHOLE = 8 << 10;

export class Collector {
  /** The work of collecting so far. */
  work = 0;
  /** The most bytes of old space that have been written. */
  peak = 0;
  private readonly heap: Heap;
  /** The new address of a cell. */
  private readonly move: (cell: number) => number;
  /** The start of the old space, and how far it has been scanned. */
  private base = OLD;
  private scanned = OLD;
  /** Where the cells begin that the latest collection moved. */
  private fresh = OLD;
  /** What was alive after the last major collection, big integers included. */
  private survived = 0;
  /** The big integers before this collection, of which the first `oldBigs` stay where they are. */
  private fromBigs: bigint[] = [];
  private oldBigs = 0;
  private oldBigBytes = 0;
  /** The static cells that have been written. */
  private readonly written = new Set<number>();

  constructor(heap: Heap) {
    this.heap = heap;
    this.move = heap.machine.evacuate;
    heap.set(Register.Top, OLD);
  }

  private get top(): number {
    return this.heap.get(Register.Top);
  }

  get isDue(): boolean {
    const { heap } = this;
    return (
      heap.get(Register.Next) - NURSERY >= tuning.nursery ||
      heap.get(Register.Remembered) > REMEMBERED_LIMIT ||
      heap.bigBytes - this.oldBigBytes > BIG_BYTES
    );
  }

  *collect(roots: Roots): Generator<void, void> {
    const { heap } = this;
    const old = this.top - this.base;
    // A dead thunk in the old space keeps all of a list that is made from it. So while little is alive, every collection is major.
    const isMajor = old + this.oldBigBytes >= GROWTH * this.survived || this.survived < tuning.nursery / 32;
    reached[isMajor ? "majorCollection" : "minorCollection"]++;
    const young = heap.get(Register.Next) - NURSERY;
    heap.set(Register.From, this.base);
    heap.set(Register.FromBytes, isMajor ? old : 0);
    if (isMajor) {
      this.base = OLD + old + young <= this.base ? OLD : this.top;
      heap.set(Register.Top, this.base);
      this.oldBigs = 0;
      this.oldBigBytes = 0;
    }
    this.fresh = this.scanned = this.top;
    this.reserve(this.top + young + (isMajor ? old : 0));
    this.fromBigs = heap.bigs.splice(this.oldBigs);
    heap.bigBytes = this.oldBigBytes;

    this.moveWritten(isMajor);
    for (const register of [Register.Frames, Register.Value]) heap.set(register, this.move(heap.get(register)));
    roots(this.move, isMajor);
    while (!this.scan()) yield;

    this.peak = Math.max(this.peak, this.top - OLD);
    this.fromBigs = [];
    this.oldBigs = heap.bigs.length;
    this.oldBigBytes = heap.bigBytes;
    if (isMajor) this.survived = this.top - this.base + heap.bigBytes;
    heap.set(Register.Next, NURSERY);
    heap.set(Register.Remembered, REMEMBERED);
  }

  /** Right after a collection, where the static cells end at `staticsEnd`. */
  audit(roots: Roots, staticsEnd: number): void {
    const { heap, base, fresh, top } = this;
    const spaces = [
      [STATICS, staticsEnd],
      [base, top],
    ] as const;
    if (fresh > base && top - base > AUDITED_WHOLE) {
      auditHeap(heap, cellsIn(heap, [fresh, top]), ...spaces, fresh);
      return;
    }
    const cells = [heap.get(Register.Frames), heap.get(Register.Value), ...this.written];
    roots((cell) => cells[cells.push(cell) - 1], true);
    auditHeap(heap, cells, ...spaces);
  }

  /** Grows by half at least, since growing is slow. Pages that are never written cost the system nothing. */
  private reserve(bytes: number): void {
    const { heap } = this;
    const maxBytes = tuning.memory;
    if (bytes + heap.bigBytes > maxBytes) throw new Unsupported();
    const { byteLength } = heap.words;
    if (bytes > byteLength) heap.grow(Math.min(maxBytes, Math.max(bytes, 1.5 * byteLength)));
  }

  private moveWritten(isMajor: boolean): void {
    const { words } = this.heap;
    const end = this.heap.get(Register.Remembered) >> 2;
    for (let i = REMEMBERED >> 2; i < end; i++) {
      const cell = words[i];
      if (cell < REMEMBERED) this.written.add(cell);
      if (!isMajor) words[(cell >> 2) + 1] = this.move(words[(cell >> 2) + 1]);
    }
    if (!isMajor) return;
    for (const cell of this.written) words[(cell >> 2) + 1] = this.move(words[(cell >> 2) + 1]);
    this.work += 4 * BYTE_WORK * this.written.size;
  }

  /** Moves what the cells that have been moved refer to, for one slice. Returns whether that was all. */
  private scan(): boolean {
    const { words, machine } = this.heap;
    const stop = this.scanned + SLICE;
    let at = machine.scan(this.scanned, stop);
    for (; at < this.top && at < stop; at = machine.scan(at + 8, stop)) {
      words[(at >> 2) + 1] = this.moveBig(words[(at >> 2) + 1]);
    }
    this.work += BYTE_WORK * (at - this.scanned);
    this.scanned = at;
    return this.scanned === this.top;
  }

  private moveBig(index: number): number {
    const big = this.fromBigs[index - this.oldBigs];
    this.heap.bigBytes += bytesOf(big);
    return this.heap.bigs.push(big) - 1;
  }
}
