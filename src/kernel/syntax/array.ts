/**
 * An array is data of a built-in type, so that it is compared, shared and certified like any other:
 *
 *     ARRAY length of default elements            elements = HALVES (HALVES a b) c     for [a, b, c]
 *
 * The elements are the leaves of a balanced tree whose form depends on the length alone. So `set` copies one path, and
 * the two halves of what `make` builds are shared. An empty array has its default in the place of the tree.
 */
import type * as Wire from "../../wire/index.js";
import type { Constructor, DataType } from "./constant.js";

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
