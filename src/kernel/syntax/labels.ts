/** The labels of shapes. The common ones of inner nodes are shared, since a label of its own adds half to a shape's memory. */
import type { Constant, DataType } from "./constant.js";
import { type Level, NO_LEVELS } from "./level.js";
import { BLANK, type Label } from "./shape.js";
import { NONE } from "./sorted.js";

export function constantLabel(constant: Constant | null, levels: readonly Level[] = NO_LEVELS): Label {
  return { constant, levels, numbers: NONE, digits: "" };
}

export function digitsLabel(type: DataType | null, digits: string): Label {
  return { constant: type, levels: NO_LEVELS, numbers: NONE, digits };
}

const typeLabels = new WeakMap<DataType, Label>();

/** That of a `match`. */
export function typeLabel(type: DataType): Label {
  let label = typeLabels.get(type);
  if (label === undefined) {
    label = constantLabel(type);
    typeLabels.set(type, label);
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
