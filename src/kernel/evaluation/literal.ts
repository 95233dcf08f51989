/** Floats and strings as cells. Two of them with one head are the same value exactly when their `extra`s are `===`. */

import type * as Wire from "../../wire/index.js";
import { readFloat, writeFloat } from "../../wire/primitives.js";
import { Form, type Shape } from "../syntax/shape.js";
import { atom, type Cell, FLOAT64, STRING } from "./cell.js";
import { machine } from "./machine.js";

/** NaN and −0 are held as their texts, since `===` would tell NaN from itself and would not tell −0 from 0. */
export function floatCell(float: number): Cell {
  return atom(FLOAT64, Number.isNaN(float) || Object.is(float, -0) ? writeFloat(float) : float);
}

export function floatOf({ extra }: Cell): number {
  return typeof extra === "number" ? extra : readFloat(extra as string);
}

/** Whether two literals with one head are the same value. */
export function sameLiteral({ extra: a }: Cell, { extra: b }: Cell): boolean {
  if (typeof a === "string") machine.fuel -= a.length >> 6;
  return a === b;
}

/** The value of a `Float64` or `String` shape. */
export function literalOf({ form, label }: Shape): Cell {
  return form === Form.Float64 ? floatCell(readFloat(label.digits)) : atom(STRING, label.digits);
}

export function wireLiteral(cell: Cell): Wire.Term {
  return cell.head === FLOAT64 ? { float64: writeFloat(floatOf(cell)) } : { string: cell.extra as string };
}
