/** The tree of an array's elements, which `syntax/array.ts` draws. */
import { firstHalf } from "../syntax/array.js";
import { type Cell, type Head, slot, value } from "./cell.js";
import { force, machine } from "./machine.js";

/** A tree of `length` elements that are all one cell. It has at most two distinct subtrees at each depth. */
export function filledTree(halves: Head, length: number, element: Cell, made = new Map<number, Cell>()): Cell {
  if (length <= 1) return element;
  let tree = made.get(length);
  if (tree === undefined) {
    machine.fuel--;
    const first = filledTree(halves, firstHalf(length), element, made);
    tree = value(halves, [first, filledTree(halves, length - firstHalf(length), element, made)]);
    made.set(length, tree);
  }
  return tree;
}

/** The way from the root of a tree to one element, which is not evaluated. */
export interface Path {
  readonly nodes: Cell[];
  /** The half taken at each node, 0 or 1. */
  readonly turns: number[];
  readonly element: Cell;
}

/** Null if it paused, which it can since the nodes of a written array are thunks. */
export function pathTo(tree: Cell, length: number, index: number, depth: number): Path | null {
  const nodes: Cell[] = [];
  const turns: number[] = [];
  let [cell, count, at] = [tree, length, index];
  while (count > 1) {
    const node = cell.value ?? force(cell, depth + 1);
    if (node === null) return null;
    const half = firstHalf(count);
    const turn = at < half ? 0 : 1;
    nodes.push(node);
    turns.push(turn);
    cell = slot(node, turn);
    count = turn === 0 ? half : count - half;
    at -= turn * half;
  }
  return { nodes, turns, element: cell };
}

/** The tree with another element at the end of a path. */
export function replaced({ nodes, turns }: Path, element: Cell): Cell {
  machine.fuel -= nodes.length;
  return nodes.reduceRight(
    (inner, node, i) => value(node.head, turns[i] === 0 ? [inner, node.b as Cell] : [node.a as Cell, inner]),
    element,
  );
}
