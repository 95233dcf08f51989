/** Numbers for the heads and cells of one heap, so that a term one level deep is a short list of integers. */
import { type Cell, type Head, isAtom, Kind } from "./cell.js";

export class Numbering {
  /** The key that `spell` wrote last. */
  key = new Int32Array(16);
  last = 0;
  /** What a head's `numberedBy` holds. It is not this object, which a head must not keep alive. */
  private readonly token = {};
  /** The numbers of the heads. A head itself holds only the one that it was given last, by any heap. */
  private readonly heads = new Map<Head, number>();
  /** Goals may share a literal, so it cannot carry a number itself. */
  private readonly literals = new WeakMap<Cell, number>();

  /** Writes a key that two cells have only if they are one term, and gives its length. */
  spell(head: Head, slots: readonly Cell[]): number {
    const count = slots.length;
    if (this.key.length <= 3 * count) this.key = new Int32Array(6 * count);
    const { key } = this;
    let length = 0;
    key[length++] = this.ofHead(head);
    for (let i = 0; i < count; i++) {
      const slot = slots[i];
      const id = slot.id > 1 ? slot.id >> 1 : this.ofCell(slot);
      key[length++] = id > 0 ? id : this.ofHead(slot.head);
      if (id > 0 || slot.extra === null) continue;
      const integer = slot.extra as number | bigint;
      key[length++] = typeof integer === "number" ? integer : Number(integer & 0xffffffffn);
      key[length++] = typeof integer === "number" ? integer / 2 ** 32 : Number(integer >> 32n);
    }
    return length;
  }

  private ofHead(head: Head): number {
    if (head.numberedBy === this.token) return head.number;
    const number = this.heads.get(head) ?? ++this.last;
    this.heads.set(head, number);
    head.numberedBy = this.token;
    head.number = number;
    return number;
  }

  /** Numbers a cell that has no number yet. It is 0 for an atom that its head tells, or its head and a 64-bit integer. */
  private ofCell(cell: Cell): number {
    const { head, extra } = cell;
    const isBindings = head.kind === Kind.Internal && extra !== null;
    if (!isAtom(cell) || head.kind === Kind.Variable || isBindings) {
      cell.id += 2 * ++this.last;
      return this.last;
    }
    const isInteger = head.kind === Kind.Numeral || head.kind === Kind.Int63;
    if (isInteger ? (extra as number | bigint) < 2 ** 64 : extra === null && head.kind !== Kind.Internal) return 0;
    if (!this.literals.has(cell)) this.literals.set(cell, ++this.last);
    return this.literals.get(cell) as number;
  }
}
