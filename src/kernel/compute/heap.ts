/** One goal's memory: its registers, the making of cells by the host, and the big integers that its cells refer to. */
import { calculate, isLong, priceOf } from "../primitives/arithmetic.js";
import { fits, type Natural, words as wordsOf } from "../primitives/natural.js";
import type { NumeralOperation } from "../syntax/constant.js";
import {
  header,
  idOf,
  Kind,
  kindOf,
  LINK,
  NURSERY,
  RECORDS,
  REMEMBERED,
  Register,
  Request,
  STATICS,
  sizeOf,
  Unsupported,
} from "./layout.js";
import { Machine } from "./machine.js";
import { PREDECESSOR } from "./runtime.js";
import { NUMERAL_OPERATIONS } from "./snippet.js";

/** The work that is charged as one step. It takes about as long as a step of an interpreter with its table of calls. */
export const WORK_PER_STEP = 3000;
/** The work of one unit of an operation's price. */
const PRICE_WORK = 1500;
/** The work of a call to the host. */
const HOST_WORK = 1200;
/** The longest operand of `gcd`, in 64-bit words. */
const GCD_WORDS = 32;

const MAX_SPINE = 1 << 22;
const SMALL_LIMIT = 2n ** 63n;

export class Heap {
  readonly machine = new Machine((operation, a, b) => this.calculate(operation, a, b));
  /** The memory. Growing it replaces this view. */
  words = new Int32Array(this.machine.buffer);
  /** A `Big` cell holds an index of one of these: of `permanent` as a negative number if the cell is static. */
  bigs: bigint[] = [];
  /** The bytes of `bigs`. */
  bigBytes = 0;
  private readonly permanent: bigint[] = [0n];

  constructor() {
    this.words.fill(0, 0, RECORDS >> 2);
    this.set(Register.Next, NURSERY);
    this.set(Register.Remembered, REMEMBERED);
  }

  get(register: Register): number {
    return this.words[register >> 2];
  }

  set(register: Register, value: number): void {
    this.words[register >> 2] = value;
  }

  /** Whether the quantum is over. */
  get isSpent(): boolean {
    return this.words[Register.Next >> 2] > this.words[Register.Limit >> 2];
  }

  /** Brings the next pause nearer. */
  charge(work: number): void {
    this.words[Register.Limit >> 2] -= work;
  }

  grow(bytes: number): void {
    this.machine.grow(bytes);
    this.words = new Int32Array(this.machine.buffer);
  }

  /** A cell of one or two fields, in the nursery. */
  cell(cellHeader: number, first: number, second = 0): number {
    const { words } = this;
    const cell = words[Register.Next >> 2];
    words[Register.Next >> 2] = cell + 12;
    words[cell >> 2] = cellHeader;
    words[(cell >> 2) + 1] = first;
    words[(cell >> 2) + 2] = second;
    return cell;
  }

  /** The value of a cell, or 0 if its evaluation has paused. */
  force(cell: number): number {
    const cellHeader = this.words[cell >> 2];
    if (cellHeader >= 0) return cell;
    return cellHeader === LINK ? this.words[(cell >> 2) + 1] : this.machine.enter(cell);
  }

  /** Sets aside the evaluation that has paused at a `when`. Gives its frames, and the pair that it asks about. */
  takeQuestion(): [frames: number, left: number, right: number] {
    const frames = this.get(Register.Frames);
    this.set(Register.Frames, 0);
    this.set(Register.Request, Request.None);
    return [frames, this.get(Register.Left), this.get(Register.Right)];
  }

  /** The arguments of a stuck value from the last to the first, and then its head. */
  spine(value: number): number[] {
    const { words } = this;
    const cells: number[] = [];
    let head = value;
    for (; kindOf(words[head >> 2]) === Kind.Applied; head = words[(head >> 2) + 1]) {
      for (let i = sizeOf(words[head >> 2]); i > 1; i--) cells.push(words[(head >> 2) + i]);
      if (cells.length > MAX_SPINE) throw new Unsupported();
    }
    cells.push(head);
    return cells;
  }

  /** A new thunk for the tuple of the parts of a stuck `match` or `fix`. */
  partsOf(stuck: number): number {
    const { words } = this;
    const fields = sizeOf(words[stuck >> 2]);
    const cell = this.get(Register.Next);
    this.set(Register.Next, cell + 4 + 4 * fields);
    words.copyWithin(cell >> 2, stuck >> 2, (stuck >> 2) + 1 + fields);
    words[cell >> 2] = header(Kind.Thunk, idOf(words[stuck >> 2]), fields);
    return cell;
  }

  writeWord(cell: number, cellHeader: number, word: Natural): number {
    const { words } = this;
    words[cell >> 2] = cellHeader;
    words[(cell >> 2) + 1] = typeof word === "number" ? word : Number(BigInt.asIntN(32, word));
    words[(cell >> 2) + 2] = typeof word === "number" ? word / 2 ** 32 : Number(word >> 32n);
    return cell;
  }

  writeNumeral(cell: number, tag: number, number: Natural): number {
    if (typeof number === "number" || number < SMALL_LIMIT)
      return this.writeWord(cell, header(Kind.Small, tag, 2), number);
    const isStatic = cell >= STATICS;
    this.words[cell >> 2] = header(Kind.Big, tag, 1);
    this.words[(cell >> 2) + 1] = isStatic ? 1 - this.permanent.push(number) : this.bigs.push(number) - 1;
    if (!isStatic) this.bigBytes += bytesOf(number);
    return cell;
  }

  /** The number of a numeral or a word. */
  numberOf(cell: number): Natural {
    const { words } = this;
    const low = words[(cell >> 2) + 1];
    if (kindOf(words[cell >> 2]) === Kind.Big) return low < 0 ? this.permanent[-low] : this.bigs[low];
    const high = words[(cell >> 2) + 2];
    return high < 2 ** 21 ? high * 2 ** 32 + (low >>> 0) : (BigInt(high) << 32n) | BigInt(low >>> 0);
  }

  /** Whether two numerals, or two words, have one number. */
  areEqual(a: number, b: number): boolean {
    const number = this.numberOf(a);
    this.charge(PRICE_WORK * (wordsOf(number) >> 5));
    return number === this.numberOf(b);
  }

  /** The numeral before one that is not 0. */
  predecessor(numeral: number): number {
    const number = this.numberOf(numeral);
    this.charge(PRICE_WORK * (wordsOf(number) >> 5));
    return this.numeralLike(numeral, typeof number === "number" ? number - 1 : number - 1n);
  }

  private numeralLike(numeral: number, number: Natural): number {
    return this.writeNumeral(this.cell(0, 0), idOf(this.words[numeral >> 2]), number);
  }

  private calculate(operation: number, left: number, right: number): number {
    this.charge(HOST_WORK);
    if (operation === PREDECESSOR) return this.predecessor(left);
    const op = NUMERAL_OPERATIONS[operation];
    let a = this.numberOf(left);
    let b = this.numberOf(right);
    // Euclid's algorithm, until both are small. Longer operations are left to the interpreter, which can pause in them.
    while (op === "gcd" && b !== 0 && isLong(op, a, b, 0)) {
      if (wordsOf(a) > GCD_WORDS || wordsOf(b) > GCD_WORDS) throw new Unsupported();
      [a, b] = [b, this.charged("mod", a, b)];
    }
    if (op === "pow" && b === 2) return this.numeralLike(left, this.charged("mul", a, a));
    const result = op === "gcd" && b === 0 ? a : this.charged(op, a, b);
    return op === "beq" || op === "ble" ? (result as number) : this.numeralLike(left, result);
  }

  private charged(op: NumeralOperation["op"], a: Natural, b: Natural): Natural {
    const price = priceOf(op, a, b);
    const result = price === Infinity || isLong(op, a, b, price) ? null : calculate(op, a, b);
    if (result === null || !fits(result)) throw new Unsupported();
    this.charge(PRICE_WORK * price);
    return result;
  }
}

export const bytesOf = (big: bigint): number => 32 + 8 * wordsOf(big);
