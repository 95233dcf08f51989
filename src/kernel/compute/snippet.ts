/**
 * Short pieces of WebAssembly, written as text in the order of the stack machine.
 *
 * `a`, `b`, `c` and `d` push the operands, `7` a 32-bit constant and `7n` a 64-bit one. `@8` reads the register at that
 * address. An immediate follows a colon: `load:4`, `br:1`, `call:expose`. Operations on 64 bits end in `64`.
 */
import { Bytes, MAX_PARAMETERS, ON_WORDS, Opcode, Type } from "./assembler.js";
import { MAX_ARITY } from "./layout.js";

/** Bytes, among which -1 - i stands for operand i. */
export type Snippet = readonly number[];

const numbered = (name: string, from: number, to: number, extra: number): [string, number][] =>
  Array.from({ length: to - from + 1 }, (_, i) => [`${name}${from + i}`, from + i + extra]);

/** The operations on numerals. The host is told them by their place here. */
export const NUMERAL_OPERATIONS = [
  ...["add", "sub", "mul", "div", "mod", "land", "lor", "xor", "shiftRight", "beq", "ble"],
  ...["log2", "shiftLeft", "gcd", "pow"],
] as const;

/** The functions that every module has, with their signatures, in the order of their indices. See `runtime.ts`. */
export const ROUTINES: readonly (readonly [name: string, signature: number])[] = [
  ["host", 3],
  ["enter", 1],
  ["drive", 0],
  ["link", 2],
  ["remember", 1],
  ["update", 2],
  ["suspend", 1],
  ["ask", 2],
  ["expose", 1],
  ["project", 2],
  ["count", 3],
  ["evacuate", 1],
  ["scan", 2],
  ["mulHigh", ON_WORDS],
  ["divWide", ON_WORDS],
  ...NUMERAL_OPERATIONS.map((name): [string, number] => [name, 2]),
  ...numbered("apply", 1, MAX_ARITY, 1),
  ...numbered("pause", 0, MAX_PARAMETERS - 1, 1),
];

const ROUTINE_INDICES = new Map(ROUTINES.map(([name], index) => [name, index]));

export function routine(name: string): number {
  const index = ROUTINE_INDICES.get(name);
  if (index === undefined) throw new Error(`no routine is called ${name}`);
  return index;
}

/** Opcodes, by the first of each run of consecutive ones. */
const RUNS: readonly (readonly [number, string])[] = [
  [0x00, "unreachable"],
  [0x05, "else"],
  [0x0b, "end br br_if br_table return call call_indirect return_call return_call_indirect"],
  [0x1a, "drop select"],
  [0x20, "get set tee"],
  [0x28, "load load64"],
  [0x2d, "load8"],
  [0x36, "store store64"],
  [0x45, "eqz eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u"],
  [0x50, "eqz64 eq64 ne64 lt_s64 lt_u64 gt_s64 gt_u64 le_s64 le_u64 ge_s64 ge_u64"],
  [0x6a, "add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u"],
  [
    0x79,
    "clz64 ctz64 popcnt64 add64 sub64 mul64 div_s64 div_u64 rem_s64 rem_u64 and64 or64 xor64 shl64 shr_s64 shr_u64",
  ],
  [0xa7, "narrow"],
  [0xad, "widen"],
];
const OPCODES = new Map(RUNS.flatMap(([first, names]) => names.split(" ").map((name, i) => [name, first + i])));
const BLOCKS = new Map([
  ["block", [Opcode.Block, Type.Void]],
  ["loop", [Opcode.Loop, Type.Void]],
  ["if", [Opcode.If, Type.Void]],
  ["if32", [Opcode.If, Type.I32]],
  ["if64", [Opcode.If, Type.I64]],
]);

export function snippet(text: string): Snippet {
  return text.trim().split(/\s+/).flatMap(encode);
}

function encode(token: string): number[] {
  if (/^[a-d]$/.test(token)) return [-1 - "abcd".indexOf(token)];
  const out = new Bytes();
  const [name, immediate] = token.split(":");
  const opcode = OPCODES.get(name);
  if (/^-?\d+$/.test(token)) out.constant(Number(token));
  else if (/^-?\d+n$/.test(token)) out.byte(Opcode.Constant64).signed64(BigInt(token.slice(0, -1)));
  else if (token.startsWith("@")) out.constant(0).memory(Opcode.Load, Number(token.slice(1)));
  else if (BLOCKS.has(token)) return BLOCKS.get(token) as number[];
  else if (opcode === undefined) throw new Error(`no instruction is called ${token}`);
  else if (/^(load|store)/.test(name)) out.memory(opcode, Number(immediate ?? 0));
  else if (name.endsWith("call")) out.op(opcode, routine(immediate));
  else if (name.endsWith("indirect")) out.op(opcode, Number(immediate)).byte(0);
  else if (immediate !== undefined) out.op(opcode, Number(immediate));
  else out.byte(opcode);
  return [...out.view()];
}

/** Writes a snippet whose operands are the first locals. */
export function writeSnippet(out: Bytes, code: Snippet): Bytes {
  for (const byte of code) {
    if (byte >= 0) out.byte(byte);
    else out.op(Opcode.Get, -1 - byte);
  }
  return out;
}
