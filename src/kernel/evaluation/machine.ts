/**
 * Forcing and pausing.
 *
 * Evaluation runs on the JavaScript stack, where it is fast, and pauses by returning null. On the way out each caller
 * that has work left saves it as a `Continuation`, and each thunk under evaluation keeps the continuations that lie
 * between it and the next thunk inward:
 *
 *     outer ──awaited──▶ middle ──awaited──▶ inner
 *       │                  │                   │
 *     [match …]          [apply …, match …]  [retry f x]
 *
 * So a paused evaluation belongs to its thunks, not to a branch, and whoever needs one of them runs it further. That is
 * the paper's waiting on a channel. Evaluation pauses when the fuel is spent, which is part of the schedule, and when
 * the stack is `MAX_DEPTH` deep, which is not: that depends on where the last pause fell, and nothing may be charged or decided by it.
 */
import type { CallTable } from "./call-table.js";
import { type Cell, ERASED, type Head, KEPT, Kind, type Notes, notesOf, PINNED, peekNotes, spend } from "./cell.js";
import type { Heap } from "./heap.js";

export const MAX_DEPTH = 2500;

export const enum Then {
  /** Take the value as the subject of the `match` or `proj` that `head` is, in the environment `cells`, and apply that to `stack`. */
  Eliminate,
  /** Apply the value to `stack`. */
  Apply,
  /** Ignore the value, and apply `cell` to `stack` again. */
  Retry,
  /** Ignore the value, and test again whether the operands `cells` of the native `cell` are numerals. */
  Probe,
  /** Reduce the redex `cell`, whose subject or question has that value. */
  Reduce,
  /** Show the value as a constructor, if it is a numeral or a cofix. */
  Expose,
  /** Record that the value is no numeral. */
  MarkOpen,
  /** Ignore the value, and go on with the calculation `cell`, for which so much is `paid`. */
  Calculate,
}

export class Continuation {
  readonly then: Then;
  readonly head: Head | null;
  readonly cell: Cell | null;
  readonly cells: readonly Cell[];
  /** Arguments, the first one last. */
  readonly stack: Cell[];
  readonly paid: number;
  next: Continuation | null = null;

  constructor(then: Then, head: Head | null, cell: Cell | null, cells: readonly Cell[], stack: Cell[], paid: number) {
    this.then = then;
    this.head = head;
    this.cell = cell;
    this.cells = cells;
    this.stack = stack;
    this.paid = paid;
  }
}

/** What evaluates. Each gives a value, or null after a pause. */
interface Interpreter {
  enter(thunk: Cell, depth: number): Cell | null;
  proceed(continuation: Continuation, result: Cell, depth: number): Cell | null;
}

/** The registers. Goals interleave on one thread, so they mean something only within one turn of one goal. */
class Machine {
  /** The interpreter forces thunks, and forcing runs the interpreter. So that puts itself here. */
  interpreter: Interpreter = null as never;
  fuel = 0;
  /** Whether evaluation stops at links. */
  glues = false;
  /** Continuations left to run before the host gets a turn. Returning is not charged, but it takes time. */
  breath = 0;
  /** The notes of a new thunk: `PINNED` if a comparison makes it, `KEPT` in a short evaluation, null in a long one. */
  birth: Notes | null = PINNED;
  /** Only while a goal runs. */
  heap: Heap = null as never;
  /** The heap's table of calls, while that is awake. */
  table: CallTable | null = null;
  /** Thunks that the branch has entered, and that keep their captures only in case a comparison comes to them. */
  kept: Cell[] = [];
  // Why the evaluation paused, if not for depth or breath.
  starved = false;
  overflowed = false;
  question: Cell | null = null;
  /** What was about to run when the fuel ended. */
  at: Head | null = null;
  // The paused work that no thunk has taken yet: the thunk awaited, and the continuations from the innermost out.
  awaited: Cell | null = null;
  first: Continuation | null = null;
  last: Continuation | null = null;

  use(heap: Heap, kept: Cell[]): void {
    if (heap !== this.heap) this.heap?.leave();
    this.heap = heap;
    this.table = heap.table.isAwake ? heap.table : null;
    this.kept = kept;
  }

  /** Lets go of the goal, before the thread turns to other work. */
  rest(): void {
    this.heap?.leave();
    this.heap = null as never;
    this.table = null;
    this.glues = false;
    this.kept = [];
    this.awaited = this.question = null;
    this.first = this.last = this.at = null;
  }
}

export const machine: Machine = new Machine();

/** Adds to the work that a pause leaves undone. */
export function save(
  then: Then,
  head: Head | null,
  cell: Cell | null,
  cells: readonly Cell[],
  stack: Cell[] = [],
  paid = 0,
): null {
  const continuation = new Continuation(then, head, cell, cells, stack, paid);
  if (machine.last === null) machine.first = continuation;
  else machine.last.next = continuation;
  machine.last = continuation;
  return null;
}

/** Pauses just before a thunk or a call. */
export function stopAt(head: Head, awaited: Cell | null): null {
  if (machine.fuel <= 0 && head.kind !== Kind.Task) {
    machine.starved = true;
    machine.at = head;
  }
  machine.awaited = awaited;
  return null;
}

/** Ends the branch's turn. The caller saves a `Retry`. */
export function starve(head: Head): null {
  machine.fuel = Math.min(machine.fuel, 0);
  return stopAt(head, null);
}

/** Evaluates a thunk that has no value yet. */
export function force(thunk: Cell, depth: number): Cell | null {
  const notes = thunk.extra as Notes | null;
  if (notes?.started) return resume(thunk, notes, depth);
  const head = thunk.head;
  // A thunk that has been entered, and has neither paused nor ended, is further up the stack.
  if ((thunk.id & 1) === 1) return loop(thunk);
  // A task is part of a call, which is charged by itself.
  const isCharged = head.kind !== Kind.Task;
  if ((isCharged && machine.fuel <= 0) || depth > MAX_DEPTH) return stopAt(head, thunk);
  if (isCharged) machine.fuel--;
  thunk.id++;
  const result = machine.interpreter.enter(thunk, depth + 1);
  if (result === null) return suspend(thunk);
  thunk.value = result;
  return result;
}

/**
 * A thunk that is needed during its own evaluation has no value, and spends fuel like any loop. Only a table of calls
 * can bring that about.
 */
function loop(thunk: Cell): null {
  machine.fuel = Math.min(machine.fuel, 0);
  machine.starved = true;
  machine.awaited = thunk;
  return null;
}

/** Called on entry, once the captures are read: they would keep the whole history of a long computation alive. */
export function release(thunk: Cell): void {
  if (thunk.extra === null) spend(thunk);
  else if (thunk.extra === KEPT) machine.kept.push(thunk);
}

function resume(thunk: Cell, notes: Notes, depth: number): Cell | null {
  const isQuestion = thunk.head.kind === Kind.Question;
  if (isQuestion) machine.question = thunk;
  const awaited = notes.awaited;
  // Going down a long chain of paused thunks is left to `drive`, which does not have to save them all again.
  const isDeep = awaited !== null && awaited.value === null && peekNotes(awaited).continuation !== null;
  if (isQuestion || depth > MAX_DEPTH || isDeep) {
    machine.awaited = thunk;
    return null;
  }
  let rest = notes.continuation;
  if (awaited === null && rest === null) return loop(thunk);
  notes.awaited = null;
  notes.continuation = null;
  notes.far = null;
  let result = awaited === null ? ERASED : (awaited.value ?? force(awaited, depth + 2));
  while (result !== null && rest !== null) {
    if (--machine.breath < 0) {
      machine.awaited = result;
      result = null;
    } else {
      const continuation: Continuation = rest;
      rest = continuation.next;
      result = machine.interpreter.proceed(continuation, result, depth + 2);
    }
  }
  if (result !== null) {
    thunk.value = result;
    return result;
  }
  if (machine.last === null) machine.first = rest;
  else machine.last.next = rest;
  return suspend(thunk);
}

function suspend(thunk: Cell): null {
  const notes = notesOf(thunk);
  const { awaited, first } = machine;
  notes.started = true;
  if (first === null && peekNotes(awaited as Cell).started) {
    // The inner thunk is in tail position. The outer one takes its work over and the inner one waits for it, so that
    // a loop through thunks leaves no chain of them behind.
    const inner = notesOf(awaited as Cell);
    notes.awaited = inner.awaited;
    notes.continuation = inner.continuation;
    inner.awaited = thunk;
    inner.continuation = null;
  } else {
    notes.awaited = awaited;
    notes.continuation = first;
  }
  machine.awaited = thunk;
  machine.first = null;
  machine.last = null;
  return null;
}

/**
 * Evaluates the thunks of `path` from its end, each of which is needed by the one before. The path saves walking down
 * from the first at every turn. Returns whether all are done.
 */
export function drive(path: Cell[]): boolean {
  while (path.length > 0) {
    const thunk = path[path.length - 1];
    if (thunk.value !== null || force(thunk, 0) !== null) {
      path.pop();
      if (path.length > 0 && --machine.breath < 0) return false;
      continue;
    }
    machine.awaited = null;
    extend(path);
    if (machine.starved || machine.question !== null || machine.breath < 0) return false;
  }
  return true;
}

/** Every so many thunks of a path point far ahead, or each branch that joins a deep evaluation would walk all of it. */
const STRIDE = 32;

/** Adds the paused thunks that the last one of a path is waiting for. */
function extend(path: Cell[]): void {
  for (;;) {
    const { awaited, continuation, far } = peekNotes(path[path.length - 1]);
    // Between two thunks that both have work left, waiting never changes direction.
    const leaps = continuation !== null && far !== null && far.value === null && peekNotes(far).continuation !== null;
    const inner = leaps ? far : awaited;
    if (inner === null || inner.value !== null || !peekNotes(inner).started) return;
    // A wait that goes round in a circle is looked for each time that the path has doubled.
    const again = path.length >= STRIDE && (path.length & (path.length - 1)) === 0 ? path.indexOf(inner) : -1;
    if (again >= 0) {
      path.length = again + 1;
      loop(inner);
      machine.awaited = null;
      return;
    }
    if (path.length % STRIDE === 0) notesOf(path[path.length - STRIDE]).far = inner;
    path.push(inner);
  }
}

/** The thunk whose value will be this one's, with nothing done to it on the way. Null if the wait goes round in a circle. */
export function lastAwaited(thunk: Cell): Cell | null {
  let at = thunk;
  // Brent's method: the mark moves up each time that the count has doubled.
  for (let count = 1, mark = at; at.value === null; count++) {
    const { started, awaited, continuation } = peekNotes(at);
    if (!started || continuation !== null || at.head.kind === Kind.Question) break;
    if (awaited === null) return null;
    at = awaited;
    if (at === mark) return null;
    if ((count & (count - 1)) === 0) mark = at;
  }
  // All on the way wait for it directly from now on, so that asking each of them is not quadratic.
  for (let passed = thunk; passed !== at; ) {
    const notes = peekNotes(passed);
    passed = notes.awaited as Cell;
    notes.awaited = at;
  }
  return at;
}
