/** Numbers for the heads and cells of one heap, so that a term one level deep is a short list of integers. */
import { type Cell, type Head, isAtom, Kind } from "./cell.js";
import { sameHead } from "./heads.js";

export class Numbering {
  /** The key that `spell` wrote last. */
  key = new Int32Array(16);
  last = 0;
  /** What a head's `numberedBy` holds. It is not this object, which a head must not keep alive. */
  private readonly token = {};
  /** One of each kind of head met, with its number, by something that alike heads have in common. */
  private readonly heads = new Map<object | number, [Head, number][]>();
  /** Goals may share a literal, so it cannot carry a number itself. */
  private readonly literals = new WeakMap<Cell, number>();

  /** Writes a key that two cells have only if they are one term, and gives its length. */
  spell(head: Head, slots: readonly Cell[]): number {
    // The captures after a shape's own variables are scopes, which those variables determine.
    const count = head.code === null || head.code.shape.arity < 0 ? slots.length : head.code.shape.arity;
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
    const common = head.code?.shape ?? head.levels[0] ?? head.constant ?? head.index;
    const alike = this.heads.get(common) ?? [];
    let number = alike.find(([other]) => sameHead(other, head))?.[1];
    if (number === undefined) {
      number = ++this.last;
      alike.push([head, number]);
      this.heads.set(common, alike);
    }
    head.numberedBy = this.token;
    head.number = number;
    return number;
  }

  /** Numbers a cell that has no number yet. It is 0 for an atom that its head tells, or its head and a 64-bit integer. */
  private ofCell(cell: Cell): number {
    const { head, extra } = cell;
    const isScope = head.kind === Kind.Internal && (extra ?? cell.more) !== null;
    if (!isAtom(cell) || head.kind === Kind.Variable || isScope) {
      cell.id += 2 * ++this.last;
      return this.last;
    }
    const isInteger = head.kind === Kind.Numeral || head.kind === Kind.Int63;
    if (isInteger ? (extra as number | bigint) < 2 ** 64 : extra === null && head.kind !== Kind.Internal) return 0;
    if (!this.literals.has(cell)) this.literals.set(cell, ++this.last);
    return this.literals.get(cell) as number;
  }
}
