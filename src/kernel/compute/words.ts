/** Rocq's operations on 63-bit integers, as WebAssembly. A word is a 64-bit integer whose top bit is clear. */
import type { Int63Operation } from "../syntax/constant.js";
import { type Snippet, snippet } from "./snippet.js";

export interface WordRule {
  /** Which term of the operation's `into` builds the result, if it has several. */
  readonly choice: Snippet | null;
  readonly words: readonly Snippet[];
}

const WRAP = `${2n ** 63n - 1n}n and64`;
const signed = (word: string): string => `${word} 1n shl64 1n shr_s64`;
const [A, B] = [signed("a"), signed("b")];
const shift = (shifted: string): string => `${shifted} ${WRAP} 0n b 63n lt_u64 select`;
const divide = (byZero: string, result: string): string => `b eqz64 if64 ${byZero} else ${result} end`;
const DIV = divide("0n", "a b div_u64");
const MOD = divide("a", "a b rem_u64");
const LOW = `a b mul64 ${WRAP}`;

const words = (...texts: string[]): WordRule => ({ choice: null, words: texts.map(snippet) });
const test = (text: string): WordRule => ({ choice: snippet(text), words: [] });
const order = (x: string, y: string): WordRule => test(`${x} ${y} lt_s64 ${x} ${y} gt_s64 1 shl or`);
const carried = (text: string): WordRule => ({ ...words(`${text} ${WRAP}`), choice: snippet(`${text} 0n lt_s64`) });

const RULES: Record<Int63Operation["op"], () => WordRule> = {
  add: () => words(`a b add64 ${WRAP}`),
  sub: () => words(`a b sub64 ${WRAP}`),
  mul: () => words(LOW),
  div: () => words(DIV),
  mod: () => words(MOD),
  divs: () => words(divide("0n", `${A} ${B} div_s64 ${WRAP}`)),
  mods: () => words(divide("a", `${A} ${B} rem_s64 ${WRAP}`)),
  lsl: () => words(shift("a b shl64")),
  lsr: () => words(shift("a b shr_u64")),
  asr: () => words(shift(`${A} b shr_s64`)),
  asr_floor: () => words(`${A} b 63n b 63n lt_u64 select shr_s64 ${WRAP}`),
  land: () => words("a b and64"),
  lor: () => words("a b or64"),
  lxor: () => words("a b xor64"),
  head0: () => words("a clz64 1n sub64"),
  tail0: () => words(`a ${-(2n ** 63n)}n or64 ctz64`),
  addmuldiv: () => words(`b a shl64 c 63n a sub64 shr_u64 or64 ${WRAP} 0n a 63n le_u64 select`),
  eq: () => test("a b eq64"),
  lt: () => test("a b lt_u64"),
  le: () => test("a b le_u64"),
  lts: () => test(`${A} ${B} lt_s64`),
  les: () => test(`${A} ${B} le_s64`),
  compare: () => order("a", "b"),
  compares: () => order(A, B),
  addc: () => carried("a b add64"),
  subc: () => carried("a b sub64"),
  addcarryc: () => carried("a b add64 1n add64"),
  subcarryc: () => carried("a b sub64 1n sub64"),
  mulc: () => words("a b 0n call:mulHigh", LOW),
  diveucl: () => words(DIV, MOD),
  div21: () => words("a b c call:divWide", `b a b c call:divWide c mul64 sub64 ${WRAP} 0n a c lt_u64 select`),
};

const assembled = new Map<Int63Operation["op"], WordRule>();

export function wordRule(op: Int63Operation["op"]): WordRule {
  const rule = assembled.get(op) ?? RULES[op]();
  assembled.set(op, rule);
  return rule;
}

const HALF = `${2n ** 32n - 1n}n and64`;

/** The upper 63 bits of `a` times `b`, from the products of their halves. Locals 3 and 4 are free. */
export const MUL_HIGH = `
  a 1n shl64 set:0
  a 32n shr_u64 b ${HALF} mul64  a ${HALF} b ${HALF} mul64 32n shr_u64 add64 set:3
  a ${HALF} b 32n shr_u64 mul64  get:3 ${HALF} add64 set:4
  a 32n shr_u64 b 32n shr_u64 mul64  get:3 32n shr_u64 add64  get:4 32n shr_u64 add64`;

/** The quotient of `a` · 2⁶³ + `b` by `c`, a bit at a time, or 0 if it does not fit. Local 3 counts, and 4 collects. */
export const DIV_WIDE = `
  a c ge_u64 if 0n return end
  63n set:3
  loop
    get:3 1n sub64 set:3
    a 1n shl64 b get:3 shr_u64 1n and64 or64 set:0
    get:4 1n shl64 a c ge_u64 widen or64 set:4
    a c sub64 a a c ge_u64 select set:0
    get:3 0n ne64 br_if:0
  end
  get:4`;
