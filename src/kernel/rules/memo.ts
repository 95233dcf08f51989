/**
 * Shared conversions (§6.3): the decided pairs. An entry hangs on one of its cells, so it lives no longer than that one.
 * It knows the other by a number, since a pointer from a long-lived cell would pin a whole lazy list.
 * A pair in progress is never here, and entries are never chained: with erasure, conversion is not transitive.
 */
import { type Cell, isAtom, notesOf, peekNotes } from "../evaluation/cell.js";
import type { Proof } from "./proof.js";

/** A pair that has been decided. */
export interface Memo {
  /** The other side if it is an atom, and otherwise its `serial`. */
  readonly partner: Cell | number;
  /** The partner was the left side. */
  readonly flipped: boolean;
  readonly holds: boolean;
  readonly proof: Proof | null;
}

/** A table that grows without bound can end the whole process. */
const MAX_PARTNERS = 1 << 20;

let lastSerial = 0;

export function recall(a: Cell, b: Cell): Memo | null {
  const flipped = isAtom(a);
  if (flipped && isAtom(b)) return null;
  const { memo } = peekNotes(flipped ? b : a);
  if (memo === null) return null;
  const partner = flipped ? a : isAtom(b) ? b : peekNotes(b).serial;
  const entry: Memo | undefined = memo instanceof Map ? memo.get(partner) : (memo as Memo);
  return entry?.partner === partner && entry.flipped === flipped ? entry : null;
}

export function remember(a: Cell, b: Cell, holds: boolean, proof: Proof | null): void {
  const flipped = isAtom(a);
  if (flipped && isAtom(b)) return;
  const entry = { partner: flipped ? a : isAtom(b) ? b : serialOf(b), flipped, holds, proof };
  const notes = notesOf(flipped ? b : a);
  if (notes.memo === null) notes.memo = entry;
  else if (notes.memo instanceof Map) {
    if (notes.memo.size < MAX_PARTNERS) notes.memo.set(entry.partner, entry);
  } else notes.memo = new Map([notes.memo as Memo, entry].map((each) => [each.partner, each]));
}

function serialOf(cell: Cell): number {
  const notes = notesOf(cell);
  if (notes.serial === 0) notes.serial = ++lastSerial;
  return notes.serial;
}
