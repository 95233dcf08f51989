import type * as Wire from "../../wire/index.js";
import { KERNEL_LIMITS } from "../limits.js";
import type { Level, LevelTable } from "./level.js";

/** Interns a level and reports each of its names. Returns null for a level past the size limit. */
export function decodeLevel(table: LevelTable, root: Wire.Level, onName: (name: string) => void): Level | null {
  // Parents come before their parts, so one pass from the end finds each node's parts finished.
  const nodes = [root];
  const firstPart: number[] = [];
  for (const node of nodes) {
    if (nodes.length > KERNEL_LIMITS.levelNodes) return null;
    firstPart.push(nodes.length);
    if (typeof node === "string") onName(node);
    else if (typeof node === "object")
      nodes.push(...("succ" in node ? [node.succ] : "max" in node ? node.max : node.imax));
  }
  const levels = new Array<Level>(nodes.length);
  for (let i = nodes.length - 1; i >= 0; i--) {
    const node = nodes[i];
    const at = firstPart[i];
    if (typeof node === "number") levels[i] = table.constant(node);
    else if (typeof node === "string") levels[i] = table.variable(node);
    else if ("succ" in node) levels[i] = table.raise(levels[at], 1);
    else if ("max" in node) levels[i] = table.max(levels[at], levels[at + 1]);
    else levels[i] = table.imax(levels[at], levels[at + 1]);
  }
  return levels[0];
}
