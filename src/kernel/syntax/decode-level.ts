import { Byte, type Cursor, Keys, unreadable } from "../../wire/cursor.js";
import { KERNEL_LIMITS } from "../limits.js";
import type { Level, LevelTable } from "./level.js";

const KEYS = new Keys(["succ", "max", "imax"]);
const [SUCC, MAX] = [0, 1];

/** Reads and interns a level, and lists its names in `names`. Returns null for a level past the size limit. */
export function decodeLevel(table: LevelTable, cursor: Cursor, names: string[]): Level | null {
  const open: { key: number; first: Level | null }[] = [];
  for (let nodes = 1; nodes <= KERNEL_LIMITS.levelNodes; nodes++) {
    const byte = cursor.peek();
    if (byte === Byte.OpenObject) {
      cursor.at++;
      const key = cursor.key(KEYS);
      if (key < 0) throw unreadable();
      if (key !== SUCC) cursor.expect(Byte.OpenArray);
      open.push({ key, first: null });
      continue;
    }
    if (byte === Byte.Quote) names.push(cursor.name());
    let level = byte === Byte.Quote ? table.variable(names[names.length - 1]) : table.constant(cursor.natural());
    for (;;) {
      const node = open.pop();
      if (node === undefined) return level;
      if (node.key === SUCC) {
        level = table.raise(level, 1);
      } else if (node.first === null) {
        open.push({ key: node.key, first: level });
        cursor.expect(Byte.Comma);
        break;
      } else {
        level = node.key === MAX ? table.max(node.first, level) : table.imax(node.first, level);
        cursor.expect(Byte.CloseArray);
      }
      cursor.expect(Byte.CloseObject);
    }
  }
  return null;
}
