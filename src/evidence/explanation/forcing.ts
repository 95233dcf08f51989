/** A little more evaluation after a goal is over, so that a witness can show a whole literal. It is not charged. */

import type { Cell } from "../../kernel/evaluation/cell.js";
import { Heap } from "../../kernel/evaluation/heap.js";
import { drive, machine } from "../../kernel/evaluation/machine.js";
import type { Program } from "../../kernel/evaluation/program.js";

export class Forcer {
  private readonly heap: Heap;
  private left: number;

  /** It cannot pause, so all its calls together take at most `steps` steps. */
  constructor(program: Program, steps: number) {
    this.heap = new Heap(program, new Set(), [], false);
    this.left = steps;
  }

  /** Null if the steps are spent, or if the value waits for a comparison. */
  valueOf(cell: Cell): Cell | null {
    if (this.left-- <= 0) return null;
    if (cell.value !== null) return cell.value;
    machine.use(this.heap, []);
    machine.fuel = machine.breath = this.left;
    machine.starved = false;
    try {
      drive([cell]);
      this.left = Math.min(machine.fuel, machine.breath);
    } finally {
      machine.rest();
    }
    return cell.value;
  }
}
