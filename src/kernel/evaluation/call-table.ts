/**
 * Equal calls are one (§6.4 of the paper, taken further).
 *
 * A thunk is shared only by those who hold it. Two bodies that each make `f x` make two thunks, and then Pascal's rule
 * takes exponential time, and so does the comparison of two hierarchies with diamonds. With this table a heap makes one
 * cell for each head and slots: thunks, closures, data, and the calls that evaluation makes. So a call is evaluated
 * once, and the memo of decided pairs knows it again.
 *
 * A key holds numbers that stand for cells, and never the cells, so that it keeps no lazy list alive. All limits count
 * entries and steps, so the table does the same on every run.
 */
import { mix } from "../syntax/shape.js";
import {
  type Cell,
  filled,
  type Head,
  isAtom,
  KEPT,
  Kind,
  type Notes,
  PINNED,
  peekNotes,
  pin,
  refill,
} from "./cell.js";
import { sameHead } from "./heads.js";
import { machine } from "./machine.js";

/** A goal that ends within this many steps has little to share, so the table begins asleep. */
const FIRST_SLEEP = 1024;
/** The look-ups between two sweeps are one for each 16 steps so far, within these limits. */
const SHORTEST_ROUND = 1 << 15;
const LONGEST_ROUND = 1 << 18;
/** A round in which fewer than one look-up in this many hit has not paid. */
const POOR = 32;
/** The table then sleeps for this many times as long. An entry is also kept this many times as long as it took to evaluate. */
const PATIENCE = 8;

/** What a slot adds to a key: the number of a cell, the head of an atom, or the head and the payload of a literal. */
type KeyPart = number | bigint | string | Head;

class Entry {
  readonly head: Head;
  readonly key: readonly KeyPart[];
  readonly hash: number;
  readonly id: number;
  /** Null if it is kept only so that its term has the same number when it is made again. */
  cell: Cell | null = null;
  next: Entry | null = null;
  /** The sweeps since it was last used, and how many it outlives. */
  idle = 0;
  worth = 1;

  constructor(head: Head, key: readonly KeyPart[], hash: number, id: number) {
    this.head = head;
    this.key = key;
    this.hash = hash;
    this.id = id;
  }
}

export class CallTable {
  /** Whether it has shared anything, which a verifier must then share too. */
  hasHit = false;
  private buckets: (Entry | null)[] = [null];
  /** Oldest first. */
  private entries: Entry[] = [];
  private lastId = 0;
  /** The numbers of literals that are too large to be hashed. Goals may share those, so they carry none themselves. */
  private literals: WeakMap<Cell, number> | null = null;
  private steps = 0;
  private wakes = FIRST_SLEEP;
  private lookups = 0;
  private hits = 0;
  /** The key being looked up. */
  private readonly key: KeyPart[] = [];

  get isAwake(): boolean {
    return this.steps >= this.wakes;
  }

  /** The one cell with this head and these slots. `notes` says whether a thunk is to keep its glue. */
  share(head: Head, slots: readonly Cell[], notes: Notes | null): Cell {
    machine.fuel -= 1 + (slots.length >> 3);
    this.lookups++;
    const entry = this.entryFor(head, slots);
    const { cell } = entry;
    entry.idle = 0;
    if (cell === null) {
      entry.cell = filled(head, head.kind < Kind.Defined, slots, notes);
      entry.cell.id = 2 * entry.id;
      return entry.cell;
    }
    this.hits++;
    this.hasHit = true;
    if (notes === null) return cell;
    if (cell.head.kind === Kind.Spent) {
      refill(cell, head, slots);
      machine.kept.push(cell);
    }
    cell.extra ??= KEPT;
    return notes === PINNED ? pin(cell) : cell;
  }

  /** Called between turns, when every evaluation is paused. */
  endTurn(steps: number): void {
    this.steps += steps;
    const round = Math.min(LONGEST_ROUND, Math.max(SHORTEST_ROUND, this.steps / 16));
    if (this.lookups < round) return;
    if (this.hits * POOR < this.lookups) this.wakes = this.steps + PATIENCE * this.lookups;
    this.lookups = this.hits = 0;
    this.sweep(round);
  }

  private entryFor(head: Head, slots: readonly Cell[]): Entry {
    const { key } = this;
    // The captures after a shape's own variables are scopes, which those variables determine.
    const count = head.code === null || head.code.shape.arity < 0 ? slots.length : head.code.shape.arity;
    let hash = hashOf(head);
    let length = 0;
    for (let i = 0; i < count; i++) {
      const slot = slots[i];
      const id = slot.id > 1 ? Math.floor(slot.id / 2) : this.idOf(slot);
      key[length++] = id > 0 ? id : slot.head;
      hash = mix(hash, id > 0 ? id : hashOf(slot.head));
      if (id > 0 || slot.extra === null) continue;
      key[length++] = slot.extra as number | bigint;
      hash = mixNumber(hash, Number(slot.extra));
    }
    for (let entry = this.buckets[hash & (this.buckets.length - 1)]; entry !== null; entry = entry.next) {
      if (entry.hash === hash && hasKey(entry, key, length) && sameHead(entry.head, head)) return entry;
    }
    const entry = new Entry(head, key.slice(0, length), hash, ++this.lastId);
    if (this.entries.push(entry) > this.buckets.length) this.rehash(4 * this.buckets.length);
    else this.link(entry);
    return entry;
  }

  /** Numbers a cell that was not made here. It is 0 for an atom that is known by its head and payload. */
  private idOf(cell: Cell): number {
    const { head, extra } = cell;
    if (
      !isAtom(cell) ||
      head.kind === Kind.Variable ||
      (head.kind === Kind.Internal && (extra ?? cell.more) !== null)
    ) {
      cell.id += 2 * ++this.lastId;
      return this.lastId;
    }
    const isInteger = head.kind === Kind.Numeral || head.kind === Kind.Int63;
    if (isInteger ? (extra as number | bigint) < 2 ** 128 : extra === null && head.kind !== Kind.Internal) return 0;
    this.literals ??= new WeakMap();
    if (!this.literals.has(cell)) this.literals.set(cell, ++this.lastId);
    return this.literals.get(cell) as number;
  }

  /**
   * Keeps what was used in the last round, and up to `room` older entries: those that were costly to evaluate, and the
   * numbers of their arguments.
   */
  private sweep(room: number): void {
    const kept: Entry[] = [];
    const wanted = new Set<KeyPart>();
    let left = room;
    // An entry is newer than its arguments, so this meets it before them.
    for (const entry of this.entries.reverse()) {
      if (entry.cell !== null && isUnderWay(entry.cell)) {
        entry.worth += PATIENCE;
        entry.idle = 0;
      }
      const lives = ++entry.idle <= entry.worth;
      const isOld = entry.worth > 1 || wanted.has(entry.id);
      if (isOld ? left-- <= 0 || !(lives || wanted.has(entry.id)) : !lives) continue;
      if (!lives) entry.cell = null;
      if (isOld) for (const part of entry.key) wanted.add(part);
      kept.push(entry);
    }
    this.entries = kept.reverse();
    this.rehash(this.buckets.length);
  }

  private rehash(size: number): void {
    this.buckets = new Array<Entry | null>(size).fill(null);
    for (const entry of this.entries) this.link(entry);
  }

  private link(entry: Entry): void {
    const bucket = entry.hash & (this.buckets.length - 1);
    entry.next = this.buckets[bucket];
    this.buckets[bucket] = entry;
  }
}

function hashOf({ kind, index, code, constant, levels }: Head): number {
  return mix(code?.shape.id ?? constant?.id ?? kind, levels.length === 0 ? index : levels[0].id);
}

function mixNumber(hash: number, n: number): number {
  return n < 2 ** 30 ? mix(hash, n) : mix(mix(hash, n % 1_000_000_007), n % 998_244_353);
}

function hasKey({ key }: Entry, parts: readonly KeyPart[], length: number): boolean {
  if (key.length !== length) return false;
  for (let i = 0; i < length; i++) if (key[i] !== parts[i]) return false;
  return true;
}

/** A call in tail position hands its work to the thunk that made it. One that is further from that is a turn of a loop. */
const TAIL_CALLS = 4;

function isUnderWay(cell: Cell): boolean {
  let at = cell;
  for (let i = 0; i < TAIL_CALLS && at.value === null; i++) {
    const { started, awaited, continuation } = peekNotes(at);
    if (!started) return i > 0;
    if (continuation !== null || awaited === null) return true;
    at = awaited;
  }
  return false;
}
