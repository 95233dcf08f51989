/**
 * A hash table from short lists of integers to entries, for the table of calls. It lies in two typed arrays: with an
 * object for each entry and key, the garbage collector took most of a look-up's time.
 *
 *     words:  … │ next in bucket │ hash │ place in `cells` │ id │ worth │ idle │ key length │ key … │ …
 */
import type { Cell } from "./cell.js";

export const enum Field {
  Next,
  Hash,
  Place,
  /** The number of the entry's term. */
  Id,
  /** How many rounds it outlives without being used, and how many it has. */
  Worth,
  Idle,
  Length,
  Key,
}

/** An entry is known by where it begins in `words`, which is never at 0. */
export class KeyTable {
  words = new Int32Array(1024);
  /** Oldest first. */
  readonly entries: number[] = [];
  /** Null for an entry that is kept only so that its term has the same number when it is made again. */
  readonly cells: (Cell | null)[] = [];
  private buckets = new Int32Array(128);
  private end = 1;

  /** The key is `length` numbers of `key`, from `from` on. It gives 0 if there is no such entry. */
  find(hash: number, key: Int32Array, from: number, length: number): number {
    const { words, buckets } = this;
    for (let entry = buckets[hash & (buckets.length - 1)]; entry !== 0; entry = words[entry + Field.Next]) {
      if (words[entry + Field.Hash] !== hash || words[entry + Field.Length] !== length) continue;
      let same = 0;
      while (same < length && words[entry + Field.Key + same] === key[from + same]) same++;
      if (same === length) return entry;
    }
    return 0;
  }

  add(hash: number, key: Int32Array, from: number, length: number, id: number, cell: Cell | null): number {
    const entry = this.end;
    this.end += Field.Key + length;
    if (this.end > this.words.length) {
      const larger = new Int32Array(2 * this.end);
      larger.set(this.words);
      this.words = larger;
    }
    const { words } = this;
    words[entry + Field.Hash] = hash;
    words[entry + Field.Place] = this.cells.push(cell) - 1;
    words[entry + Field.Id] = id;
    words[entry + Field.Length] = length;
    for (let i = 0; i < length; i++) words[entry + Field.Key + i] = key[from + i];
    if (this.entries.push(entry) <= this.buckets.length) this.link(entry);
    else {
      this.buckets = new Int32Array(4 * this.buckets.length);
      for (const each of this.entries) this.link(each);
    }
    return entry;
  }

  cellOf(entry: number): Cell | null {
    return this.cells[this.words[entry + Field.Place]];
  }

  keyOf(entry: number): Int32Array {
    return this.words.subarray(entry + Field.Key, entry + Field.Key + this.words[entry + Field.Length]);
  }

  private link(entry: number): void {
    const bucket = this.words[entry + Field.Hash] & (this.buckets.length - 1);
    this.words[entry + Field.Next] = this.buckets[bucket];
    this.buckets[bucket] = entry;
  }
}
