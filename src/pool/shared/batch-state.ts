/**
 * The state of one batch that its threads share.
 *
 *   fresh ──claim──▶ on trial ──defer──▶ deferred ──adopt──▶ resident
 *                       └────────────▶ settled ◀────────────────┘
 *
 * Every goal first gets a short trial on whichever worker claims it. One that outlasts its trial waits in a queue for
 * the first worker with room. Evaluation is deterministic, so that worker can start it again from the beginning.
 */
import { EVIDENCE, type Evidence, type Reason } from "../../wire/index.js";

const STOPS = [null, "deadline", "cancelled", "fuel"] as const satisfies (Reason | null)[];
export type Stop = NonNullable<(typeof STOPS)[number]>;

// Totals, of 64 bits.
const SPENT = 0;
const UNREAD = 1;
const TOTALS = 2;

// Words, of 32 bits. After them come the queue of deferred goals, a flag for each settled goal, a ruling for each goal,
// and a word for each thread.
const STOP = 0;
const NEXT_FRESH = 1;
const QUEUE_HEAD = 2;
const QUEUE_TAIL = 3;
const SETTLED = 4;
const PLACED = 5;
const HEADER = 6;

/** What a thread is running, when not a goal. */
export const NOTHING = -2;
export const PRELUDE = -1;

/** A verdict, and the evidence that is to come with it. */
export interface Ruling {
  verdict: (typeof VERDICTS)[number];
  evidence: readonly Evidence[];
}

/** A ruling's word has a bit for its verdict and one for each kind of evidence. */
const VERDICTS = ["convertible", "not_convertible"] as const;
const RULING_BITS = [...VERDICTS, ...EVIDENCE];
const bitOf = (name: (typeof RULING_BITS)[number]): number => 1 << RULING_BITS.indexOf(name);

export class BatchState {
  private readonly totals: BigInt64Array;
  /** Steps, then milliseconds, of each goal so far. Only the thread that holds a goal writes them. */
  private readonly progress: Float64Array;
  private readonly words: Int32Array;

  constructor(
    readonly memory: Uint8Array,
    readonly goals: number,
  ) {
    const { buffer, byteOffset, length } = memory;
    const wordsAt = 8 * TOTALS + 16 * goals;
    this.totals = new BigInt64Array(buffer, byteOffset, TOTALS);
    this.progress = new Float64Array(buffer, byteOffset + 8 * TOTALS, 2 * goals);
    this.words = new Int32Array(buffer, byteOffset + wordsAt, (length - wordsAt) / 4);
  }

  /** How much zeroed, shared memory a new state takes. */
  static bytesFor(goals: number, threads: number): number {
    return 8 * TOTALS + 16 * goals + 4 * (HEADER + 3 * goals + threads);
  }

  get stopped(): Stop | null {
    return STOPS[Atomics.load(this.words, STOP)];
  }

  /** The first reason stands. */
  stop(reason: Stop): void {
    Atomics.compareExchange(this.words, STOP, 0, STOPS.indexOf(reason));
  }

  /** A goal that nobody has tried, or null. */
  claim(): number | null {
    while (Atomics.load(this.words, NEXT_FRESH) < this.goals) {
      const index = Atomics.add(this.words, NEXT_FRESH, 1);
      if (index < this.goals && this.words[HEADER + this.goals + index] === 0) return index;
    }
    return null;
  }

  defer(index: number): void {
    // Zero marks a place in the queue that is taken but not yet written.
    Atomics.store(this.words, HEADER + Atomics.add(this.words, QUEUE_TAIL, 1), index + 1);
  }

  /** The goal that has been deferred longest, or null. */
  adopt(): number | null {
    for (;;) {
      const head = Atomics.load(this.words, QUEUE_HEAD);
      const entry = head < this.goals ? Atomics.load(this.words, HEADER + head) : 0;
      if (entry === 0) return null;
      if (Atomics.compareExchange(this.words, QUEUE_HEAD, head, head + 1) === head) return entry - 1;
    }
  }

  /** One more goal needs no other worker: it is a resident, or its trial has settled it. */
  place(): void {
    Atomics.add(this.words, PLACED, 1);
  }

  /** Written before the goal's evidence is begun or its result is held back, so that the verdict outlives its worker. */
  rule(index: number, { verdict, evidence }: Ruling): void {
    const word = evidence.reduce((bits, kind) => bits | bitOf(kind), bitOf(verdict));
    Atomics.store(this.words, HEADER + 2 * this.goals + index, word);
  }

  /** Null for a goal that is undecided, or whose result was sent at once. */
  rulingOn(index: number): Ruling | null {
    const word = Atomics.load(this.words, HEADER + 2 * this.goals + index);
    if (word === 0) return null;
    const verdict = word & bitOf("convertible") ? "convertible" : "not_convertible";
    return { verdict, evidence: EVIDENCE.filter((kind) => word & bitOf(kind)) };
  }

  /** The goal needs no more turns for its verdict. */
  settle(index: number): void {
    this.words[HEADER + this.goals + index] = 1;
    Atomics.add(this.words, SETTLED, 1);
  }

  get unsettled(): number {
    return this.goals - Atomics.load(this.words, SETTLED);
  }

  /** Goals that may yet need a worker: fresh, on trial or deferred. */
  get unplaced(): number {
    return this.goals - Atomics.load(this.words, PLACED);
  }

  /** A goal that starts again pays only for steps beyond those of its earlier start. */
  record(index: number, steps: number, ms: number): void {
    const more = steps - this.stepsOf(index);
    if (more < 0) return;
    this.progress[index] = steps;
    this.progress[this.goals + index] = ms;
    Atomics.add(this.totals, SPENT, BigInt(more));
  }

  stepsOf(index: number): number {
    return this.progress[index];
  }

  msOf(index: number): number {
    return this.progress[this.goals + index];
  }

  get spent(): number {
    return Number(Atomics.load(this.totals, SPENT));
  }

  /** Whether an unsettled goal, other than the `own`, has taken fewer steps than this. */
  someBelow(steps: number, own: { index: number }[]): boolean {
    if (this.unsettled === own.length) return false;
    let below = 0;
    for (let index = 0; index < this.goals; index++) {
      if (this.words[HEADER + this.goals + index] === 0 && this.progress[index] < steps) below++;
    }
    return below > own.filter(({ index }) => this.progress[index] < steps).length;
  }

  /** The weight of results that were reported and that the client has not yet taken. */
  get unread(): number {
    return Number(Atomics.load(this.totals, UNREAD));
  }

  addUnread(weight: number): void {
    Atomics.add(this.totals, UNREAD, BigInt(weight));
  }

  /** Should the thread's worker die, this tells the main thread whom to suspect. */
  setRunning(thread: number, what: number): void {
    this.words[HEADER + 3 * this.goals + thread] = what - NOTHING;
  }

  runningOn(thread: number): number {
    return Atomics.load(this.words, HEADER + 3 * this.goals + thread) + NOTHING;
  }
}
