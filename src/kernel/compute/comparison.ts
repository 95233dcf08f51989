/**
 * Forces two cells and compares their values part by part, by "Splitting two values" in the specification of certificates.
 * It throws `Unsupported` wherever it cannot be sure of that specification's answer.
 */
import { reached } from "../tuning.js";
import type { Roots } from "./collector.js";
import type { Heap } from "./heap.js";
import {
  BUSY,
  ERASED,
  header,
  isLiteral,
  Kind,
  kindOf,
  LINK,
  MAX_ARITY,
  Register,
  Request,
  sizeOf,
  tagOf,
  Unsupported,
} from "./layout.js";
import type { Library } from "./library.js";
import { OPENING } from "./runtime.js";

/** The way to a difference: each entry is a part, and how many times over it is taken. */
export type Path = [part: number, times: number][];

export interface Answer {
  readonly holds: boolean;
  /** Empty if it holds. */
  readonly path: Path;
  /** It took two cells for one term without looking inside. Compiling may have made them so, which a replay cannot see. */
  readonly hasSkipped: boolean;
}

/** The layout of an entry of the stack: a pair, and its path as that of its parent and one more move. */
const enum Slot {
  Left,
  Right,
  /** The length of the parent's path, and the times of that path's last entry. */
  Length,
  Times,
  /** The number of the part, or one of the marks below. */
  Part,
  /** 1 if a difference here would not be one by the specification's own path. */
  IsUnsure,
  Count,
}

/** The pair is the goal, a question, or the tuples of parts of its parent. */
const NO_MOVE = -1;
/** The left cell is the frames that wait for the question above. */
const WAITING = -2;

const PAIR_WORK = 150;
const MAX_PAIRS = 1 << 22;

export class Comparison {
  private readonly heap: Heap;
  private readonly library: Library;
  private readonly eta: boolean;
  private stack = new Int32Array(64 * Slot.Count);
  private height = 0;
  /** The stack below this holds no cell of the nursery. */
  private settled = 0;
  /** The path of the pair that is being split, as its parts and their times. It may have stale entries past its length. */
  private moves = new Int32Array(64);
  private length = 0;
  private isUnsure = 0;
  /** Frames wait to be resumed. */
  private isPaused = false;
  private hasSkipped = false;

  constructor(library: Library, heap: Heap, eta: boolean) {
    this.library = library;
    this.heap = heap;
    this.eta = eta;
  }

  /** Gives it a pair, when it has none. */
  begin(left: number, right: number): void {
    this.length = 0;
    this.push(left, right, NO_MOVE);
  }

  get bytes(): number {
    return this.stack.byteLength + this.moves.byteLength;
  }

  readonly roots: Roots = (move, isMajor) => {
    const { stack, height } = this;
    for (let at = isMajor ? 0 : this.settled; at < height; at += Slot.Count) {
      stack[at + Slot.Left] = move(stack[at + Slot.Left]);
      stack[at + Slot.Right] = move(stack[at + Slot.Right]);
    }
    this.settled = height;
  };

  /** Runs until there is an answer, the quantum is spent, or the code has a request that is not for us. */
  run(): Answer | null {
    const { heap } = this;
    const { words, machine } = heap;
    for (;;) {
      if (this.isPaused) {
        this.isPaused = machine.drive() === 0;
        if (words[Register.Request >> 2] === Request.Ask) this.ask();
        if (this.isPaused) return null;
      }
      if (this.height === 0)
        return { holds: true, path: [], hasSkipped: this.hasSkipped || this.library.nodes.hasWhen };
      if (heap.isSpent) return null;
      const at = this.height - Slot.Count;
      const { stack } = this;
      if (at < this.settled) this.settled = at;
      let a = stack[at + Slot.Left];
      let b = stack[at + Slot.Right];
      if (stack[at + Slot.Part] === WAITING) {
        heap.set(Register.Frames, a);
        this.isPaused = true;
      } else if (a !== b && words[b >> 2] !== ERASED && !this.areTwins(a, b)) {
        a = this.force(a);
        if (a === 0) continue;
        b = words[a >> 2] === ERASED ? a : this.force(b);
        if (b === 0) continue;
        if (a !== b && words[b >> 2] !== ERASED) {
          this.pop(at);
          if (!this.split(a, b)) return this.difference();
          heap.charge(PAIR_WORK);
          continue;
        }
      }
      if (stack[at + Slot.Part] !== WAITING) this.skip(a);
      this.height = at;
    }
  }

  /** The value of a cell, or 0 if its evaluation has paused. */
  private force(cell: number): number {
    const value = this.heap.force(cell);
    if (value === 0) this.isPaused = true;
    return value;
  }

  /** Notes that a cell is not looked into, unless there is nothing in it. */
  private skip(cell: number): void {
    const { words } = this.heap;
    const cellHeader = words[(words[cell >> 2] === LINK ? words[(cell >> 2) + 1] : cell) >> 2];
    const kind = kindOf(cellHeader);
    const isAtom =
      kind === Kind.Data || kind === Kind.Rigid ? sizeOf(cellHeader) === 0 : isLiteral(kind) || kind === Kind.Fresh;
    this.hasSkipped ||= cellHeader < 0 || !isAtom;
  }

  /** Whether two cells have one code and the same captures, and so are one term. */
  private areTwins(a: number, b: number): boolean {
    const { words } = this.heap;
    const cellHeader = words[a >> 2];
    if (cellHeader !== words[b >> 2] || cellHeader === BUSY) return false;
    const kind = kindOf(cellHeader);
    if (kind > MAX_ARITY && kind !== Kind.Thunk && kind !== Kind.Stuck) return false;
    for (let i = sizeOf(cellHeader); i > 0; i--) if (words[(a >> 2) + i] !== words[(b >> 2) + i]) return false;
    reached.twins++;
    return true;
  }

  /** Sets the paused evaluation aside, and compares the pair of its `when`. Only a yes is of use. */
  private ask(): void {
    const { heap } = this;
    reached.compiledWhen++;
    this.isUnsure = 1;
    this.inherit(this.height - Slot.Count);
    const [frames, left, right] = heap.takeQuestion();
    this.push(frames, 0, WAITING);
    this.push(left, right, NO_MOVE);
    this.isPaused = false;
  }

  /** Makes the path of an entry's parent the present one. */
  private inherit(at: number): void {
    this.length = this.stack[at + Slot.Length];
    if (this.length > 0) this.moves[this.length - 1] = this.stack[at + Slot.Times];
  }

  /** Takes an entry off the stack, and makes its path the present one. */
  private pop(at: number): void {
    const part = this.stack[at + Slot.Part];
    this.height = at;
    this.isUnsure = this.stack[at + Slot.IsUnsure];
    this.inherit(at);
    const { length } = this;
    if (part === NO_MOVE) return;
    if (length > 0 && this.moves[length - 2] === part) this.moves[length - 1]++;
    else {
      if (length === this.moves.length) this.moves = doubled(this.moves, 2 * MAX_PAIRS);
      this.moves[length] = part;
      this.moves[length + 1] = 1;
      this.length += 2;
    }
  }

  private push(a: number, b: number, part: number): void {
    if (a === b) {
      this.skip(a);
      return;
    }
    const at = this.height;
    if (at === this.stack.length) this.stack = doubled(this.stack, MAX_PAIRS * Slot.Count);
    const { stack, length } = this;
    stack[at + Slot.Left] = a;
    stack[at + Slot.Right] = b;
    stack[at + Slot.Length] = length;
    stack[at + Slot.Times] = length > 0 ? this.moves[length - 1] : 0;
    stack[at + Slot.Part] = part;
    stack[at + Slot.IsUnsure] = this.isUnsure;
    this.height = at + Slot.Count;
  }

  private difference(): Answer {
    if (this.isUnsure) throw new Unsupported();
    const path: Path = [];
    for (let i = 0; i < this.length; i += 2) path.push([this.moves[i], this.moves[i + 1]]);
    return { holds: false, path, hasSkipped: this.hasSkipped || this.library.nodes.hasWhen };
  }

  /** Pushes the parts of two values. Returns false if they differ. */
  private split(a: number, b: number): boolean {
    const { words } = this.heap;
    const left = kindOf(words[a >> 2]);
    const right = kindOf(words[b >> 2]);
    if (left === Kind.Applied && words[a >> 2] === words[b >> 2] && this.arguments(a, b)) return true;
    if (left <= MAX_ARITY || right <= MAX_ARITY) return this.functions(a, b);
    if (left === Kind.Data && right === Kind.Data) return this.constructors(a, b);
    if (isLiteral(left) && isLiteral(right)) return this.literals(a, b);
    if (isLiteral(left)) return this.record(a, b, false);
    return isLiteral(right) ? this.record(b, a, true) : this.stuck(a, b);
  }

  /**
   * Two functions, and η. The specification compares a fix, a constructor or a native that lacks arguments by its
   * parts. Opening it instead shows the same equations, but by another path.
   */
  private functions(a: number, b: number): boolean {
    const { heap } = this;
    if (this.areTwins(a, b)) {
      this.hasSkipped = true;
      return true;
    }
    const [isLeft, isRight] = [this.library.isLambda(a), this.library.isLambda(b)];
    if (!isLeft && !isRight) this.isUnsure = 1;
    if (isLiteral(kindOf(heap.words[a >> 2])) || isLiteral(kindOf(heap.words[b >> 2]))) return false;
    if (!this.eta && !(isLeft && isRight)) throw new Unsupported();
    const fresh = heap.cell(header(Kind.Fresh, 0, 1), 0);
    this.push(heap.cell(OPENING, a, fresh), heap.cell(OPENING, b, fresh), 0);
    return true;
  }

  private constructors(a: number, b: number): boolean {
    const { words } = this.heap;
    const cellHeader = words[a >> 2];
    if (cellHeader !== words[b >> 2]) {
      if (tagOf(cellHeader) === tagOf(words[b >> 2])) throw new Unsupported();
      return false;
    }
    // The fields lie before the parameters, but are numbered after them.
    const { fields } = this.library.nodes.headers.constructorOf(cellHeader);
    const params = sizeOf(cellHeader) - fields;
    for (let part = params + fields - 1; part >= 0; part--) {
      const place = 1 + (part < params ? fields + part : part - params);
      this.push(words[(a >> 2) + place], words[(b >> 2) + place], part);
    }
    return true;
  }

  /** Two literals, of which at most one is a constructor. */
  private literals(a: number, b: number): boolean {
    const { heap } = this;
    const [left, right] = [heap.words[a >> 2], heap.words[b >> 2]];
    if (kindOf(left) === Kind.Data) return this.numeral(b, a, true);
    if (kindOf(right) === Kind.Data) return this.numeral(a, b, false);
    if (left === right && heap.areEqual(a, b)) return true;
    // The specification would see successors where they have been counted, and go on below them.
    if (heap.get(Register.Counted) !== 0) this.isUnsure = 1;
    return false;
  }

  private numeral(numeral: number, data: number, isFlipped: boolean): boolean {
    const { heap } = this;
    const { words } = heap;
    if (kindOf(words[numeral >> 2]) === Kind.Word) return false;
    const isZero = heap.numberOf(numeral) === 0;
    if (tagOf(words[data >> 2]) !== tagOf(words[numeral >> 2]) + Number(!isZero)) return false;
    if (!isZero) this.pushEither(heap.predecessor(numeral), words[(data >> 2) + 1], 0, isFlipped);
    return true;
  }

  /** η for records */
  private record(literal: number, stuck: number, isFlipped: boolean): boolean {
    const { heap } = this;
    const cellHeader = heap.words[literal >> 2];
    if (kindOf(cellHeader) !== Kind.Data) return false;
    const { type, fields } = this.library.nodes.headers.constructorOf(cellHeader);
    if (!type.eta) return false;
    for (let i = fields - 1; i >= 0; i--) {
      this.pushEither(
        heap.words[(literal >> 2) + 1 + i],
        heap.cell(header(Kind.Projection, i, 1), stuck),
        i,
        isFlipped,
      );
    }
    return true;
  }

  private pushEither(a: number, b: number, part: number, isFlipped: boolean): void {
    if (isFlipped) this.push(b, a, part);
    else this.push(a, b, part);
  }

  /** The usual case of `stuck`: one variable or axiom, applied to as many arguments. Returns false in any other. */
  private arguments(a: number, b: number): boolean {
    const { words } = this.heap;
    const head = words[(a >> 2) + 1];
    const kind = kindOf(words[head >> 2]);
    if (head !== words[(b >> 2) + 1] || (kind !== Kind.Fresh && kind !== Kind.Rigid)) return false;
    for (let i = sizeOf(words[a >> 2]); i > 1; i--) this.push(words[(a >> 2) + i], words[(b >> 2) + i], i - 2);
    return true;
  }

  /** Two stuck values: the parts of their heads, then their arguments. */
  private stuck(a: number, b: number): boolean {
    const { heap } = this;
    const { words } = heap;
    const [xs, ys] = [heap.spine(a), heap.spine(b)];
    const [left, right] = [xs.pop() as number, ys.pop() as number];
    if (xs.length !== ys.length || !this.agree(left, right)) return false;
    const kind = kindOf(words[left >> 2]);
    const parts = kind === Kind.Fresh ? 0 : sizeOf(kind === Kind.Stuck ? this.library.tupleOf(left) : words[left >> 2]);
    for (let i = 0; i < xs.length; i++) this.push(xs[i], ys[i], parts + xs.length - 1 - i);
    if (kind === Kind.Stuck) this.push(heap.partsOf(left), heap.partsOf(right), NO_MOVE);
    else for (let i = parts; i > 0; i--) this.push(words[(left >> 2) + i], words[(right >> 2) + i], i - 1);
    heap.charge(16 * (parts + xs.length));
    return true;
  }

  private agree(a: number, b: number): boolean {
    const { library } = this;
    const [left, right] = [this.heap.words[a >> 2], this.heap.words[b >> 2]];
    const kind = kindOf(left);
    if (kind !== kindOf(right)) return false;
    if (kind === Kind.Fresh) return a === b;
    if (kind === Kind.Stuck) return this.library.tupleOf(a) === this.library.tupleOf(b);
    const { headers } = library.nodes;
    // Levels that are not identical may still be equal, or related by cumulativity.
    if (left !== right && kind === Kind.Rigid && headers.nameOf(left) === headers.nameOf(right))
      throw new Unsupported();
    return left === right;
  }
}

function doubled(array: Int32Array, most: number): Int32Array<ArrayBuffer> {
  if (array.length >= most) throw new Unsupported();
  const larger = new Int32Array(2 * array.length);
  larger.set(array);
  return larger;
}
