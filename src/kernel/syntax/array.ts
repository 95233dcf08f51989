/**
 * An array is data of a built-in type, so that it is compared, shared and certified like any other:
 *
 *     ARRAY length of default elements            elements = HALVES (HALVES a b) c     for [a, b, c]
 *
 * The elements are the leaves of a balanced tree whose form depends on the length alone. So `set` copies one path, and
 * the two halves of what `make` builds are shared. An empty array has its default in the place of the tree.
 */
import type * as Wire from "../../wire/index.js";
import type { Work } from "../../wire/work.js";
import type { Constructor, DataType } from "./constant.js";
import { constantLabel, digitsLabel } from "./labels.js";
import { BLANK, Form, type ShapeTable, type Term } from "./shape.js";

const TYPE: DataType = {
  kind: "data",
  id: 0,
  name: "array",
  index: -1,
  levels: [],
  params: 0,
  indices: 0,
  variances: null,
  eta: false,
  constructors: [],
  // Declared types have no negative tags, so no `match` takes an array apart.
  firstTag: -3,
};

function addConstructor(name: string, fields: number): Constructor {
  const tag = TYPE.firstTag + TYPE.constructors.length;
  const added: Constructor = { kind: "constructor", id: tag, name, index: -1, levels: [], type: TYPE, tag, fields };
  TYPE.constructors.push(added);
  return added;
}

export const ARRAY: Constructor = addConstructor("#array", 4);
export const HALVES: Constructor = addConstructor("#halves", 2);

/** How many of a tree's elements are in its first half. */
export function firstHalf(length: number): number {
  return (length + 1) >> 1;
}

/** It pauses after each node. */
export function* arrayOf(shapes: ShapeTable, of: Term, fallback: Term, elements: readonly Term[]): Work<Term> {
  const built = (head: Constructor, fields: Term[]): Term =>
    shapes.node(Form.Apply, BLANK, [shapes.leaf(Form.Constant, constantLabel(head)), ...fields]);
  // A part is a start and a length. A length of 0 stands for joining the last two trees.
  const parts = elements.length === 0 ? [] : [[0, elements.length]];
  const trees: Term[] = [];
  for (let part = parts.pop(); part !== undefined; part = parts.pop()) {
    const [start, length] = part;
    const half = firstHalf(length);
    if (length > 1) parts.push([0, 0], [start + half, length - half], [start, half]);
    else trees.push(length === 1 ? elements[start] : built(HALVES, trees.splice(-2)));
    yield;
  }
  return built(ARRAY, [
    shapes.leaf(Form.Int63, digitsLabel(null, `${elements.length}`)),
    of,
    fallback,
    trees[0] ?? fallback,
  ]);
}

/** The wire's form of an array, from the fields of `ARRAY`. Each is a `ref` into a table of single nodes. */
export function wireArray([length, of, fallback, tree]: Wire.Term[], table: readonly Wire.Term[]): Wire.Term {
  const entry = (term: Wire.Term): Wire.Term => table[(term as { ref: number }).ref];
  const array: Wire.Term[] = [];
  const collect = (part: Wire.Term, count: number): void => {
    if (count === 1) array.push(part);
    if (count <= 1) return;
    const [, first, second] = (entry(part) as { app: Wire.Term[] }).app;
    collect(first, firstHalf(count));
    collect(second, count - firstHalf(count));
  };
  collect(tree, Number((entry(length) as { int63: string }).int63));
  return { array, default: fallback, of };
}
