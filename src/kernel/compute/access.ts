/** The instructions that read and test cells. */
import { Do, Instruction, type Operand, type Variable } from "./instruction.js";
import { BUSY, CONSTRUCTOR_MASK, header, Kind, LINK, MAX_TAG, RECORDS, Register } from "./layout.js";
import { type Snippet, snippet } from "./snippet.js";

const KIND = "a load 26 shr_u";

export const KIND_OF = snippet(KIND);
export const SAME = snippet("a");
export const HAS_HEADER = snippet("a load b eq");
export const IS_VALUE = snippet("a load 0 ge_s");
/** Whether it is a constructor with all its arguments, or a numeral. */
export const IS_DATA = snippet(`${KIND} ${Kind.Data} sub ${Kind.Big - Kind.Data} le_u`);
export const IS_NOT_DATA: Snippet = [...IS_DATA, ...snippet("eqz")];
/** Whether it is a record that has field `b`. */
export const HAS_FIELD_TEXT = `${KIND} ${Kind.Data} eq  a load 8 shr_u ${MAX_TAG} and load8:${RECORDS} b gt_u and`;
export const HAS_FIELD = snippet(HAS_FIELD_TEXT);
/** What `constructorKey` gives for its constructor. No other cell has such a key. */
export const CONSTRUCTOR_OF = snippet(`a load ${CONSTRUCTOR_MASK} and 8 shr_u`);
export const constructorKey = (tag: number): number => header(Kind.Data, tag, 0) >>> 8;
/** A numeral as a constructor, and any other value as it is. */
export const EXPOSED = snippet(`${KIND} ${Kind.Data} eq if32 a else a call:expose end`);
/** The value of an evaluated thunk, and any other cell as it is. */
export const FOLLOWED = snippet(`a load ${LINK} eq if32 a load:4 else a end`);
/** Whether the quantum has work left. */
export const HAS_TIME = snippet(`@${Register.Next} @${Register.Limit} le_s`);
export const UNBOXED = snippet("a load64:4");
/** Whether it is no small numeral of the type whose zero is the cell `c`. */
export const NEEDS_COUNTING = snippet("a load c load ne");

const RELEASE = snippet(`a ${BUSY} store a 0 store:4`);
const fieldReaders: Snippet[] = [];

export function fieldAt(index: number): Snippet {
  fieldReaders[index] ??= snippet(`a load:${4 + 4 * index}`);
  return fieldReaders[index];
}

export function compute(to: Variable | null, code: Snippet, operands: readonly Operand[]): Instruction {
  return new Instruction(Do.Compute, to, operands, code);
}

/** How the code of a closure or thunk starts. A thunk lets go of its captures, which could keep a long history alive. */
export function readCaptures(self: Variable, captures: readonly Variable[], isThunk: boolean): Instruction[] {
  const reads = captures.map((capture, i) => compute(capture, fieldAt(i), [self]));
  return isThunk ? [...reads, compute(null, RELEASE, [self])] : reads;
}
