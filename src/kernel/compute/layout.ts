/**
 * What generated code, the collector and the comparison agree on: where things lie in memory, and what a cell is.
 *
 *     registers, record table │ nursery │ static cells │ remembered set │ old space, which grows
 *
 * A cell is a header and then its fields, four bytes each. A field is the address of a cell, or a number below
 * `NURSERY`, which the collector passes over. Only numerals and words have other contents.
 *
 *     header:  kind (6 bits) │ id (18 bits) │ number of fields (8 bits)
 */

export const enum Kind {
  // Kinds 1 to `MAX_ARITY` are functions of that many arguments. Their id is their code, and their fields its captures.
  /** A constructor's fields and then its parameters. The id is its tag, and above that a number for its levels. */
  Data = 8,
  /** A numeral below 2⁶³, in eight bytes. The id is the tag of its type's zero. */
  Small,
  /** A larger numeral: the index of a big integer that the heap keeps beside the memory. */
  Big,
  /** A 63-bit integer, in eight bytes. */
  Word,
  /** An axiom, a data type, a sort or a variable of the context. The id names it with its levels. */
  Rigid,
  /** A variable that the comparison made. Its address is its identity. */
  Fresh,
  Pi,
  /** A stuck value, then arguments. */
  Applied,
  /** A stuck `match` or `fix`. It is laid out as a thunk whose value is the tuple of its parts. */
  Stuck,
  /** A stuck projection of its one field. The id is the index. */
  Projection,
  Erased,
  Tuple,
  /** What a paused function has left to do: the next frame, the place at which to go on, and its live variables. */
  Frame,
  /** The id is its code. This kind is the sign bit, so one test tells whether a cell needs forcing. */
  Thunk = 32,
}

export const MAX_ARITY = 6;
export const MAX_FIELDS = 255;
export const MAX_ID = (1 << 18) - 1;
export const TAG_BITS = 12;
export const MAX_TAG = (1 << TAG_BITS) - 1;
/** The bits of a header that tell which constructor it is, whatever its levels. */
export const CONSTRUCTOR_MASK = (63 << 26) | (MAX_TAG << 8);

export const header = (kind: number, id: number, fields: number): number => (kind << 26) | (id << 8) | fields;
export const kindOf = (word: number): Kind => word >>> 26;
export const idOf = (word: number): number => (word >>> 8) & MAX_ID;
export const tagOf = (word: number): number => (word >>> 8) & MAX_TAG;
export const sizeOf = (word: number): number => word & MAX_FIELDS;
export const isLiteral = (kind: Kind): boolean => kind >= Kind.Data && kind <= Kind.Word;

// These headers have the form of a thunk's, but no code.
/** An evaluated thunk. Its field is its value. */
export const LINK = header(Kind.Thunk, 0, 1);
/** A thunk under evaluation, which has let go of its captures. */
export const BUSY = header(Kind.Thunk, 1, 1);
/** A cell that the collector has copied. Its field is the copy. */
export const MOVED = header(Kind.Thunk, 2, 1);
export const FIRST_CODE = 3;

export const WORD = header(Kind.Word, 0, 2);
export const ERASED = header(Kind.Erased, 0, 0);

/** The addresses of the machine's registers. */
export const enum Register {
  /** Where the next cell goes. */
  Next = 8,
  /** Code pauses once `Next` is past this. Work that allocates nothing is charged by lowering it. */
  Limit = 12,
  /** The ends of the list of frames that the pause under way has saved, from the innermost out. */
  First = 16,
  Last = 20,
  /** The frames that wait to be resumed. */
  Frames = 24,
  /** The frame that is being resumed, and the value that it waited for. */
  Frame = 28,
  Value = 32,
  /** The end of the remembered set. */
  Remembered = 36,
  /** What the code wants from the host, and the operands of that. */
  Request = 40,
  Left = 44,
  Right = 48,
  /** Not 0 once a chain of successors has been replaced by a numeral. */
  Counted = 52,
  /** The end of the old space. */
  Top = 56,
  /** The start and the length of the old space that a major collection is emptying. */
  From = 60,
  FromBytes = 64,
}

export const enum Request {
  None,
  /** Compile the code whose id is in `Left`. */
  Compile,
  /** Compare `Left` and `Right`, for a `when`. */
  Ask,
  /** Evaluation is stuck, in code that was compiled on the guess that it never would be. */
  Reopen,
  GiveUp,
}

/** A byte for each tag: the number of fields if its type has no other constructor, and otherwise 0. */
export const RECORDS = 72;

const KB = 1024;
/**
 * Code pauses when it has done a *quantum* of work. Work is counted in bytes: those allocated, and a charge for each entry
 * of a function. That charge is at least a quarter of its stack frame, which bounds the host's stack, and at least one
 * for this many bytes of all that it may allocate.
 */
export const BYTES_PER_WORK = 8;
export const MAX_QUANTUM = 128 * KB;
/** A bound on what the comparison allocates for one pair, and on what one procedure of the runtime does. */
const HOST_BYTES = 4 * KB;

/**
 * The most bytes that one quantum allocates, where no call of a function allocates more than `largest`.
 *
 * Code does not test each allocation. A function is entered, or resumed, only while work is left, and one that is entered
 * is charged at once for all that it may allocate. So only two can be unpaid for: the last to be entered, and the one
 * that was resumed, since frames are resumed one at a time.
 */
export const reachOf = (quantum: number, largest: number): number =>
  BYTES_PER_WORK * quantum + 2 * Math.max(largest, HOST_BYTES) + HOST_BYTES;

export const NURSERY = 256 * KB;
export const MAX_NURSERY = 2048 * KB;
export const STATICS = NURSERY + MAX_NURSERY + 12 * MAX_QUANTUM;
export const REMEMBERED = STATICS + 4096 * KB;
export const OLD = REMEMBERED + 512 * KB;

/** Thrown where a goal is beyond this evaluator, by its forms or by its size. */
export class Unsupported extends Error {}
