/**
 * Equal calls are one (§6.4 of the paper, taken further).
 *
 * A thunk is shared only by those who hold it. Two bodies that each make `f x` make two thunks, and then Pascal's rule
 * takes exponential time, and so does the comparison of two hierarchies with diamonds. With this table a heap makes one
 * cell for each head and slots: thunks, closures, data, and the calls that evaluation makes. So a call is evaluated
 * once, and the memo of decided pairs knows it again.
 *
 * A key holds numbers that stand for cells, and never the cells, so that it keeps no lazy list alive. The table holds
 * what was made or used in this *round* and in the last, and for longer what was costly to evaluate. All its limits
 * count entries and steps, so it does the same on every run.
 */

import { Form, mix, type Shape } from "../syntax/shape.js";
import { reached, tuning } from "../tuning.js";
import {
  type Cell,
  type Code,
  filled,
  type Head,
  KEPT,
  Kind,
  type Notes,
  PINNED,
  pin,
  refill,
  slots as slotsOf,
} from "./cell.js";
import { APPLY } from "./heads.js";
import { Field, KeyTable } from "./key-table.js";
import { lastAwaited, machine } from "./machine.js";
import { makeKids } from "./make.js";
import { Numbering } from "./numbering.js";

/** A look-up, with the garbage that it keeps for a while, takes about as long as this many steps. */
const LOOKUP_STEPS = 3;
/** A round in which fewer than one look-up in this many found a thunk has not paid. */
const POOR = 32;
/** The table then sleeps for this many times as long. An entry is also kept this many times as long as it took to evaluate. */
const PATIENCE = 8;
/** A round also ends once it has had this many steps for each look-up, unless the table is patient. */
const SPARSE = 32;
/** Look-ups make plain computing three times as dear, so a table that is not patient first sleeps this many times as long. */
const LATE = 32;
/** Calls in tail position all end together. The first few are what a caller may ask again; the rest are a loop's turns. */
const TAIL_CALLS = 4;
/** The nodes of a small call. The certificate format counts on this limit. */
const SMALL_CALL = 32;
/** It bounds a recursion. A cell that lies deeper gets a number of its own. */
const DEEPEST_ADOPTION = 64;
/** The numbers of cells must stay small integers. */
const LAST_NUMBER = 1 << 28;

export class CallTable {
  /** Whether it has shared anything, which a verifier must then share too. */
  hasHit = false;
  private readonly isPatient: boolean;
  /** These are made when they are first needed. */
  private numbering: Numbering | null = null;
  private recent: KeyTable | null = null;
  private older: KeyTable | null = null;
  private steps = 0;
  private wakes: number;
  /** The step at which this round began, or will. */
  private begins: number;
  private lookups = 0;
  private hits = 0;
  private adopting = 0;

  /**
   * Sharing may begin to pay only late, and a patient table waits for that. The other kind is for those who only compute. It
   * keeps a repeated subterm from taking exponential time, but is judged after every round, and so mostly sleeps.
   */
  constructor(isPatient: boolean) {
    this.isPatient = isPatient;
    this.begins = this.wakes = tuning.tableSleep * (isPatient ? 1 : LATE);
  }

  get isAwake(): boolean {
    return this.steps >= this.wakes;
  }

  /** The one cell with this head and these slots. `notes` says whether a thunk is to keep its glue. */
  share(head: Head, slots: readonly Cell[], notes: Notes | null): Cell {
    // Two bodies may spell one call with other variables or level names, so a small one is known by its parts.
    const { shape, instance } = head as Code;
    if (head.kind === Kind.Delayed && isSmallCall(shape)) {
      return this.share(APPLY, makeKids(shape, 0, instance, slots), notes);
    }
    for (const slot of slots) if (slot.id < 2 && slot.head.shape !== null && slot.a !== null) this.adopt(slot);
    machine.fuel -= LOOKUP_STEPS + (slots.length >> 3);
    this.lookups++;
    this.numbering ??= new Numbering();
    this.recent ??= new KeyTable();
    const { recent } = this;
    const entry = this.entryFor(this.numbering.spell(head, slots), this.numbering, recent);
    recent.words[entry + Field.Idle] = 0;
    const cell = recent.cellOf(entry);
    if (cell === null) {
      const made = filled(head, head.kind < Kind.Defined, slots, notes);
      made.id = 2 * recent.words[entry + Field.Id];
      recent.cells[recent.words[entry + Field.Place]] = made;
      return made;
    }
    if (head.kind >= Kind.Defined) this.hits++;
    this.hasHit = true;
    reached.tableHit++;
    if (notes === null) return cell;
    if (cell.head.kind === Kind.Spent) {
      reached.glueRefilled++;
      refill(cell, head, slots);
      machine.kept.push(cell);
    }
    cell.extra ??= KEPT;
    return notes === PINNED ? pin(cell) : cell;
  }

  /** Called between turns, when every evaluation is paused. */
  endTurn(steps: number): void {
    this.steps += steps;
    if ((this.numbering?.last ?? 0) > LAST_NUMBER) this.wakes = Infinity;
    const shortest = this.isPatient ? tuning.shortestRound : tuning.shortestRound / PATIENCE;
    const round = Math.min(tuning.longestRound, Math.max(shortest, this.steps / 8));
    // Steps without look-ups have gone into large values, such as strings, which the entries keep alive.
    const isSparse = !this.isPatient && this.steps - this.begins > SPARSE * (this.lookups + shortest);
    if (this.recent === null || (this.lookups < round && !isSparse)) return;
    if (this.hits * POOR < this.lookups && (round === tuning.longestRound || !this.isPatient)) {
      reached.tableSlept++;
      this.wakes = this.steps + PATIENCE * LOOKUP_STEPS * this.lookups;
    }
    reached.tableRound++;
    this.lookups = this.hits = 0;
    this.begins = Math.max(this.steps, this.wakes);
    const next = new KeyTable();
    if (this.older !== null) keepCostly(this.older, this.recent, next, round);
    // An empty table has no more rounds until it is used again.
    const isEmpty = this.recent.entries.length + next.entries.length === 0;
    this.older = isEmpty ? null : this.recent;
    this.recent = isEmpty ? null : next;
  }

  /** Gives a thunk or closure that was made while the table slept the number of its term. */
  private adopt(cell: Cell): void {
    if (this.adopting === DEEPEST_ADOPTION) return;
    this.adopting++;
    const { id } = this.share(cell.head, slotsOf(cell), null);
    this.adopting--;
    cell.id += id - (id % 2);
  }

  /** The entry in `recent` for the key that has just been spelled. */
  private entryFor(length: number, numbering: Numbering, recent: KeyTable): number {
    const { key } = numbering;
    let hash = 0;
    for (let i = 0; i < length; i++) hash = mix(hash, key[i]);
    const entry = recent.find(hash, key, 0, length);
    if (entry !== 0) return entry;
    const old = this.older?.find(hash, key, 0, length) ?? 0;
    return old === 0
      ? recent.add(hash, key, 0, length, ++numbering.last, null)
      : copy(this.older as KeyTable, old, recent);
  }
}

function isSmallCall({ form, size, kids }: Shape): boolean {
  return form === Form.Apply && size <= SMALL_CALL && kids[0].form === Form.Constant;
}

function copy(from: KeyTable, entry: number, into: KeyTable): number {
  const { words } = from;
  const [hash, length, id] = [words[entry + Field.Hash], words[entry + Field.Length], words[entry + Field.Id]];
  const copied = into.add(hash, words, entry + Field.Key, length, id, from.cellOf(entry));
  into.words[copied + Field.Worth] = words[entry + Field.Worth];
  into.words[copied + Field.Idle] = words[entry + Field.Idle];
  return copied;
}

/**
 * Before `old` is dropped, copies up to `room` of its entries into `next`: those whose evaluation has lasted a round,
 * and the numbers of their arguments. What is in `recent` as well lives on there.
 */
function keepCostly(old: KeyTable, recent: KeyTable, next: KeyTable, room: number): void {
  const { words } = old;
  const underWay = new Map<Cell, number>();
  for (const entry of old.entries) {
    const cell = old.cellOf(entry);
    const last = cell === null || cell.value !== null || cell.id % 2 === 0 ? null : lastAwaited(cell);
    if (last === null || last.value !== null) continue;
    const earlier = underWay.get(last) ?? 0;
    if (earlier === TAIL_CALLS) continue;
    underWay.set(last, earlier + 1);
    words[entry + Field.Worth] += PATIENCE;
    words[entry + Field.Idle] = 0;
  }
  const wanted = new Set<number>();
  const kept: number[] = [];
  // An entry is mostly newer than its arguments, so this meets it before them.
  for (const entry of old.entries.toReversed()) {
    const lives = ++words[entry + Field.Idle] <= words[entry + Field.Worth];
    if (!lives && (wanted.size === 0 || !wanted.has(words[entry + Field.Id]))) continue;
    const key = old.keyOf(entry);
    for (const id of key) wanted.add(id);
    if (!lives) old.cells[words[entry + Field.Place]] = null;
    if (recent.find(words[entry + Field.Hash], key, 0, key.length) === 0) kept.push(entry);
  }
  reached.costlyCallKept += kept.length;
  for (const entry of kept.reverse().slice(0, room)) copy(old, entry, next);
}
