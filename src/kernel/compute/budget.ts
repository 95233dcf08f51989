/**
 * What compiling has cost, and the bounds on that. All the work of the compiler is counted here, so that no term can make
 * it run long: not between two pauses, and not in all.
 */
import type { Shape } from "../syntax/shape.js";
import { tuning } from "../tuning.js";
import { Unsupported } from "./layout.js";

/** The work of a move or a new node of the specialiser, of passing over one part of a node, and of a byte of code. */
export const MOVE_WORK = 9000;
const PART_WORK = 150;
const BYTE_WORK = 1800;
/** The work of linking a module. */
const ROUND_WORK = 6_000_000;

/** Any program may take this much work, and this much more for each of its subterms. */
const BASE_WORK = 500_000 * MOVE_WORK;
const SUBTERM_WORK = 100 * MOVE_WORK;
/** How deep the compiler's recursions may go, together. The host's stack has room for several times as much. */
const MAX_DEPTH = 400;

export class Budget {
  work = 0;
  moves = 0;
  codeBytes = 0;
  rounds = 0;
  /** The subterms that the compiler has met, which are the program as far as it is known. */
  private readonly shapes = new Set<Shape>();
  private allowed = BASE_WORK;
  /** The work at which the piece under way is abandoned. */
  private limit = Infinity;
  private depth = 0;

  /** Whether the piece under way should take on nothing that it can do without. */
  get isLow(): boolean {
    return this.limit - this.work < (tuning.pieceMoves * MOVE_WORK) / 2 || this.depth > MAX_DEPTH / 2;
  }

  meet(shape: Shape): void {
    if (this.shapes.has(shape)) return;
    this.shapes.add(shape);
    this.allowed += SUBTERM_WORK * (1 + shape.kids.length);
  }

  spend(work: number): void {
    this.work += work;
    if (this.work > this.limit || this.work > this.allowed) throw new Unsupported();
  }

  move(count = 1): void {
    this.moves += count;
    this.spend(count * MOVE_WORK);
  }

  passOver(parts: number): void {
    this.spend(parts * PART_WORK);
  }

  write(bytes: number): void {
    this.codeBytes += bytes;
    this.spend(bytes * BYTE_WORK);
  }

  startRound(): void {
    this.rounds++;
    this.spend(ROUND_WORK);
  }

  /** Does work that cannot pause, and throws if that takes too long. A piece within a piece has a limit of its own. */
  piece<T>(compile: () => T): T {
    const left = this.limit - this.work;
    this.limit = this.work + tuning.pieceMoves * MOVE_WORK;
    try {
      return this.deeper(compile);
    } finally {
      this.limit = this.work + left;
    }
  }

  /** Every recursion of the compiler that a term can prolong goes through here. */
  deeper<T>(compile: () => T): T {
    if (this.depth === MAX_DEPTH) throw new Unsupported();
    this.depth++;
    try {
      return compile();
    } finally {
      this.depth--;
    }
  }
}
