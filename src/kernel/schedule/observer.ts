/** What the kernel shows of a goal under way. It knows no observer, and none can change a verdict or a count of steps. */
import type { BranchRecord, Profile } from "../../wire/index.js";
import type { Cell } from "../evaluation/cell.js";
import type { Heap } from "../evaluation/heap.js";
import type { Branch } from "./branch.js";

export type CompiledState = "running" | "won" | "gave up";

export interface Observer {
  /** The steps after which the running branch is to be shown to `ran`. */
  interval(): number;
  /** `machine.at` says where an evaluation stopped, if it was one that did. */
  ran(branch: Branch, steps: number): void;
  started(branch: Branch): void;
  /** A branch has built the goal in its heap: the cells of the context, and the two sides or the term to normalise. */
  began(branch: Branch, context: readonly Cell[], sides: readonly Cell[]): void;
  ended(branch: Branch, outcome: BranchRecord["outcome"]): void;
  /** The compiled contestant has taken a turn, which left it in this state. */
  computed(steps: number, state: CompiledState): void;
  /** Called once, when the goal is over. What it returns goes with the outcome. */
  profile(steps: number, known: boolean, heap: Heap): Profile | null;
}
