/** One object for each common label, since a label of its own would add half to a shape's memory. */
import type { Constant } from "./constant.js";
import { BLANK, type Label } from "./shape.js";

const plainLabels = new WeakMap<Constant, Label>();

/** Just a constant. */
export function plainLabel(constant: Constant): Label {
  let label = plainLabels.get(constant);
  if (label === undefined) {
    label = { ...BLANK, constant };
    plainLabels.set(constant, label);
  }
  return label;
}

const SMALL = 32;
const numberedLabels = new Map<number, Label>();

/** Just some numbers: the field of a `proj`, or the pick and each `on` of a `fix`. */
export function numberedLabel(numbers: readonly number[]): Label {
  if (numbers.length > 2 || numbers.some((number) => number >= SMALL)) return { ...BLANK, numbers };
  const key = numbers.reduce((digits, number) => SMALL * digits + number, 1);
  let label = numberedLabels.get(key);
  if (label === undefined) {
    label = { ...BLANK, numbers };
    numberedLabels.set(key, label);
  }
  return label;
}
