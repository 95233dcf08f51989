/** Rocq's operations on floats, strings and arrays, as its lazy machine computes them. */
import { MAX_ARRAY_LENGTH, MAX_STRING_LENGTH, type Operand, type PrimitiveName } from "../../wire/primitives.js";
import { classify, frshiftexp, ldshiftexp, nextUp, normfrMantissa } from "../primitives/float64.js";
import { ARRAY, HALVES } from "../syntax/array.js";
import type { Axiom, Constructor, PrimitiveOperation } from "../syntax/constant.js";
import { filledTree, pathTo, replaced } from "./array.js";
import { atom, type Cell, FLOAT64, type Head, INT63, INTERNAL, STRING, slots, value, withArguments } from "./cell.js";
import { APPLY } from "./heads.js";
import { floatCell, floatOf } from "./literal.js";
import { force, machine, starve } from "./machine.js";
import { resultOf } from "./make.js";

/** What an operation gives if an operand is not what it takes. */
export const STUCK: Cell = atom(INTERNAL);

/** A cell for the result, which may be a thunk. After a pause it must be called again. */
export function callPrimitive(
  f: Cell,
  primitive: PrimitiveOperation,
  args: readonly Cell[],
  depth: number,
): Cell | null {
  const operands = args.slice();
  for (let i = args.length - 1; i >= 0; i--) {
    if (primitive.operands[i] === "any") continue;
    const operand = args[i].value ?? force(args[i], depth + 1);
    if (operand === null) return null;
    if (!fits(operand.head, primitive.operands[i])) return STUCK;
    operands[i] = operand;
  }
  if (machine.fuel <= 0) return starve(f.head);
  const result = compute(f, primitive.op, operands, depth);
  if (result !== null) machine.fuel -= 2;
  return result;
}

function fits(head: Head, operand: Operand): boolean {
  if (operand === "array") return head.constant === ARRAY;
  return head === (operand === "int63" ? INT63 : operand === "float64" ? FLOAT64 : STRING);
}

const wordOf = (cell: Cell): bigint => cell.extra as bigint;
/** Inexact only far beyond any length. */
const indexOf = (cell: Cell): number => Number(cell.extra);
const bytesOf = (cell: Cell): string => cell.extra as string;
const wordCell = (word: number | bigint): Cell => atom(INT63, BigInt(word));

/** Term `choice` of the operation's `into`, applied to some fields. */
function into({ head }: Cell, choice: number, ...fields: Cell[]): Cell {
  const cell = resultOf(head, ((head.constant as Axiom).native as PrimitiveOperation).into[choice]);
  return fields.length === 0 ? cell : withArguments(APPLY, cell, fields);
}

/** The result, which may be a thunk, or null if it paused inside an array. */
function compute(f: Cell, op: PrimitiveName, [a, b, c, d]: readonly Cell[], depth: number): Cell | null {
  switch (op) {
    case "float64.opp":
      return floatCell(-floatOf(a));
    case "float64.abs":
      return floatCell(Math.abs(floatOf(a)));
    case "float64.sqrt":
      return floatCell(Math.sqrt(floatOf(a)));
    case "float64.next_up":
      return floatCell(nextUp(floatOf(a)));
    case "float64.next_down":
      return floatCell(-nextUp(-floatOf(a)));
    case "float64.add":
      return floatCell(floatOf(a) + floatOf(b));
    case "float64.sub":
      return floatCell(floatOf(a) - floatOf(b));
    case "float64.mul":
      return floatCell(floatOf(a) * floatOf(b));
    case "float64.div":
      return floatCell(floatOf(a) / floatOf(b));
    case "float64.eq":
      return into(f, Number(floatOf(a) === floatOf(b)));
    case "float64.lt":
      return into(f, Number(floatOf(a) < floatOf(b)));
    case "float64.le":
      return into(f, Number(floatOf(a) <= floatOf(b)));
    case "float64.equal":
      return into(f, Number(Object.is(floatOf(a), floatOf(b))));
    case "float64.compare":
      return into(f, order(floatOf(a), floatOf(b)));
    case "float64.classify":
      return into(f, classify(floatOf(a)));
    case "float64.of_uint63":
      return floatCell(Number(wordOf(a)));
    case "float64.normfr_mantissa":
      return wordCell(normfrMantissa(floatOf(a)));
    case "float64.frshiftexp": {
      const [fraction, exponent] = frshiftexp(floatOf(a));
      return into(f, 0, floatCell(fraction), wordCell(exponent));
    }
    case "float64.ldshiftexp":
      return floatCell(ldshiftexp(floatOf(a), wordOf(b)));

    case "string.make": {
      const [length, byte] = [Math.min(indexOf(a), MAX_STRING_LENGTH), String.fromCharCode(Number(wordOf(b) & 255n))];
      return length === 0 ? stringCell("", "") : stringCell(byte, byte.repeat(length - 1));
    }
    case "string.length":
      return wordCell(bytesOf(a).length);
    case "string.get":
      return wordCell(indexOf(b) < bytesOf(a).length ? bytesOf(a).charCodeAt(indexOf(b)) : 0);
    case "string.sub": {
      const piece = bytesOf(a).slice(indexOf(b), indexOf(b) + indexOf(c));
      return stringCell(piece.slice(0, 1), piece.slice(1));
    }
    case "string.cat":
      return stringCell(bytesOf(a), bytesOf(b).slice(0, MAX_STRING_LENGTH - bytesOf(a).length));
    case "string.compare":
      machine.fuel -= Math.min(bytesOf(a).length, bytesOf(b).length) >> 6;
      return into(f, order(bytesOf(a), bytesOf(b)));

    case "array.make": {
      const length = Math.min(indexOf(b), MAX_ARRAY_LENGTH);
      const tree = filledTree(dataHead(HALVES), length, c);
      return value(dataHead(ARRAY), [wordCell(length), into(f, 0, a), c, tree]);
    }
    case "array.length":
      return b.a;
    case "array.default":
      return b.c;
    case "array.copy":
      return value(b.head, slots(b).with(1, into(f, 0, a)));
    case "array.get":
    case "array.set":
      return access(f, a, b, c, op === "array.set" ? d : null, depth);
  }
}

/** `get`, or `set` if there is an `element`. Past the end, the first gives the default and the second changes nothing. */
function access(f: Cell, type: Cell, array: Cell, index: Cell, element: Cell | null, depth: number): Cell | null {
  const [length, , fallback, tree] = slots(array);
  const isInside = indexOf(index) < indexOf(length);
  const path = isInside ? pathTo(tree, indexOf(length), indexOf(index), depth) : undefined;
  if (path === null) return null;
  if (element === null) return path?.element ?? fallback;
  return value(array.head, [length, into(f, 0, type), fallback, path ? replaced(path, element) : tree]);
}

/** Equal, less, greater or, with a NaN, none of these. */
function order<T extends number | string>(a: T, b: T): number {
  return a === b ? 0 : a < b ? 1 : a > b ? 2 : 3;
}

/**
 * A new string takes its memory now, when it is charged, and keeps no other alive. `join` copies, whereas V8 puts off the
 * copying for `+` and `repeat` until the first read, and makes a `slice` point into its parent.
 */
function stringCell(front: string, back: string): Cell {
  const bytes = [front, back].join("");
  machine.fuel -= bytes.length >> 6;
  return atom(STRING, bytes);
}

function dataHead(builtIn: Constructor): Head {
  return machine.heap.program.heads.constant(builtIn, []).result as Head;
}
