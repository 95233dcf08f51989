/** The WebAssembly binary format, as far as we need it. */

export const enum Opcode {
  Unreachable = 0x00,
  Block = 0x02,
  Loop = 0x03,
  If = 0x04,
  Else = 0x05,
  End = 0x0b,
  Branch = 0x0c,
  BranchIf = 0x0d,
  BranchTable = 0x0e,
  Return = 0x0f,
  Call = 0x10,
  CallIndirect = 0x11,
  TailCall = 0x12,
  TailCallIndirect = 0x13,
  Get = 0x20,
  Set = 0x21,
  Tee = 0x22,
  Load = 0x28,
  Load64 = 0x29,
  Store = 0x36,
  Store64 = 0x37,
  Constant = 0x41,
  Constant64 = 0x42,
  IsZero = 0x45,
  Equal = 0x46,
  Unequal = 0x47,
  Add = 0x6a,
}

export const enum Type {
  Void = 0x40,
  I64 = 0x7e,
  I32 = 0x7f,
}

/** The most parameters of a function. Signature n takes n addresses and gives one. */
export const MAX_PARAMETERS = 13;
/** The one other signature: from three 64-bit integers to one. */
export const ON_WORDS = MAX_PARAMETERS + 1;

/** Bytes being written. */
export class Bytes {
  private buffer = new Uint8Array(256);
  length = 0;

  byte(value: number): this {
    if (this.length === this.buffer.length) this.reserve(1);
    this.buffer[this.length++] = value;
    return this;
  }

  unsigned(value: number): this {
    let rest = value;
    for (; rest > 127; rest >>>= 7) this.byte((rest & 127) | 128);
    return this.byte(rest);
  }

  signed(value: number): this {
    let rest = value;
    for (; rest > 63 || rest < -64; rest >>= 7) this.byte((rest & 127) | 128);
    return this.byte(rest & 127);
  }

  signed64(value: bigint): this {
    let rest = value;
    for (; rest > 63n || rest < -64n; rest >>= 7n) this.byte(Number(rest & 127n) | 128);
    return this.byte(Number(rest & 127n));
  }

  /** An instruction with one index. */
  op(opcode: Opcode, index: number): this {
    return this.byte(opcode).unsigned(index);
  }

  constant(value: number): this {
    return this.byte(Opcode.Constant).signed(value);
  }

  /** A load or a store, which promises no alignment. */
  memory(opcode: number, offset: number): this {
    return this.byte(opcode).byte(0).unsigned(offset);
  }

  append(other: Bytes): this {
    this.reserve(other.length);
    this.buffer.set(other.view(), this.length);
    this.length += other.length;
    return this;
  }

  /** Other bytes, after their number. */
  sized(other: Bytes): this {
    return this.unsigned(other.length).append(other);
  }

  /** A name, which is always one of our own, in ASCII. */
  name(text: string): this {
    this.unsigned(text.length);
    for (let i = 0; i < text.length; i++) this.byte(text.charCodeAt(i));
    return this;
  }

  view(): Uint8Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.length);
  }

  private reserve(more: number): void {
    if (this.length + more <= this.buffer.length) return;
    const larger = new Uint8Array(2 * (this.length + more));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}

export interface Signed {
  readonly signature: number;
}

export interface Defined extends Signed {
  /** The declarations of its locals, and its instructions. */
  readonly body: Bytes;
  /** Its place in the table, if it has one. */
  readonly slot: number | null;
}

/**
 * A module that imports `memory`, `table` and its first functions, by their numbers, all from `host`. It exports its
 * first `exported` functions by their numbers too.
 */
export function assemble(imported: readonly Signed[], defined: readonly Defined[], exported: number): Bytes {
  const out = new Bytes();
  for (const byte of [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0]) out.byte(byte);
  const section = (id: number, count: number, write: (content: Bytes) => void): void => {
    const content = new Bytes().unsigned(count);
    write(content);
    out.byte(id).sized(content);
  };
  section(1, ON_WORDS + 1, (types) => {
    for (let signature = 0; signature <= ON_WORDS; signature++) {
      const [count, type] = signature === ON_WORDS ? [3, Type.I64] : [signature, Type.I32];
      types.byte(0x60).unsigned(count);
      for (let i = 0; i < count; i++) types.byte(type);
      types.byte(1).byte(type);
    }
  });
  section(2, imported.length + 2, (imports) => {
    imports.name("host").name("memory").byte(2).byte(0).unsigned(1);
    imports.name("host").name("table").byte(1).byte(0x70).byte(0).unsigned(0);
    for (const [i, { signature }] of imported.entries()) imports.name("host").name(`${i}`).byte(0).unsigned(signature);
  });
  section(3, defined.length, (functions) => {
    for (const { signature } of defined) functions.unsigned(signature);
  });
  section(7, exported, (exports) => {
    for (let i = 0; i < exported; i++) exports.name(`${i}`).byte(0).unsigned(i);
  });
  section(9, defined.filter(({ slot }) => slot !== null).length, (elements) => {
    for (const [i, { slot }] of defined.entries()) {
      if (slot === null) continue;
      elements.byte(0).constant(slot).byte(Opcode.End);
      elements.unsigned(1).unsigned(imported.length + i);
    }
  });
  section(10, defined.length, (code) => {
    for (const { body } of defined) code.sized(body);
  });
  return out;
}

/** The start of a function's body: so many locals of 32 bits, and then so many of 64. */
export function locals(narrow: number, wide: number): Bytes {
  return new Bytes().byte(2).unsigned(narrow).byte(Type.I32).unsigned(wide).byte(Type.I64);
}
