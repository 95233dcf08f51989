/** Checks of the heap that are too slow for any but tests. Each throws if the heap is not as `layout.ts` says. */
import { reached } from "../tuning.js";
import type { Heap } from "./heap.js";
import { BUSY, idOf, Kind, kindOf, LINK, MAX_ARITY, MOVED, NURSERY, sizeOf } from "./layout.js";

const GUARD = 0x5afe5afe;
const GUARD_WORDS = 128;

/** Fills the memory from `end` on with words that nothing may overwrite, and gives the check of that. */
export function guard(heap: Heap, end: number): () => void {
  const [from, to] = [end >> 2, (end >> 2) + GUARD_WORDS];
  const covered = heap.words.slice(from, to);
  heap.words.fill(GUARD, from, to);
  return () => {
    if (heap.words.subarray(from, to).some((word) => word !== GUARD)) throw new Error("code has overwritten a guard");
    heap.words.set(covered, from);
  };
}

/** The addresses from the first up to the second. */
export type Space = readonly [from: number, to: number];

/** The cells of a space that a collection has just filled. */
export function cellsIn({ words }: Heap, [from, to]: Space): number[] {
  const cells: number[] = [];
  for (let cell = from; cell < to; cell += 4 + 4 * sizeOf(words[cell >> 2])) cells.push(cell);
  return cells;
}

/**
 * After a collection, all that the roots lead to is whole cells, which lie in the two spaces and do not overlap. The fields of
 * cells below `fresh` are not followed.
 */
export function auditHeap(heap: Heap, roots: number[], statics: Space, old: Space, fresh = 0): void {
  const { words } = heap;
  const cells = new Set(roots);
  const ends = new Map<number, number>();
  for (const cell of cells) {
    if (cell < NURSERY) continue;
    const cellHeader = words[cell >> 2];
    const [kind, size] = [kindOf(cellHeader), sizeOf(cellHeader)];
    const end = cell + 4 + 4 * size;
    const isIn = ([from, to]: Space): boolean => cell % 4 === 0 && cell >= from && end <= to;
    const isKind = (kind >= 1 && kind <= MAX_ARITY) || (kind >= Kind.Data && kind <= Kind.Frame) || kind === Kind.Thunk;
    // A cell that can move needs a field in which to leave its new address.
    if (!(isIn(statics) || (isIn(old) && size > 0)) || !isKind || cellHeader === MOVED) {
      throw new Error(`the heap has no cell at ${cell}, where it has kind ${kind}, id ${idOf(cellHeader)}`);
    }
    ends.set(cell, end);
    if (kind === Kind.Big && heap.numberOf(cell) === undefined) throw new Error("a big integer has been lost");
    if (cellHeader === LINK && words[words[(cell >> 2) + 1] >> 2] < 0) throw new Error("a thunk's value is a thunk");
    if (kind === Kind.Small || kind === Kind.Word || kind === Kind.Big || cellHeader === BUSY) continue;
    if (cell < fresh) continue;
    for (let i = 1; i <= size; i++) cells.add(words[(cell >> 2) + i]);
  }
  let before = 0;
  for (const cell of Int32Array.from(ends.keys()).sort()) {
    if (cell < before) throw new Error(`two cells overlap at ${cell}`);
    before = ends.get(cell) as number;
  }
  reached.auditedHeap++;
}
