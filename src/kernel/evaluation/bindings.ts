import { atom, type Cell, INTERNAL } from "./cell.js";

/**
 * A whole environment, for wide terms and for a goal's context: a list whose `jump`s are those of Myers's
 * random-access stack, so that extending it takes constant time and a look-up logarithmic time.
 */
export class Bindings {
  readonly cell: Cell;
  readonly length: number;
  private readonly parent: Bindings | null;
  private readonly jump: Bindings;
  /** This environment as a capture. */
  readonly captured: Cell;

  constructor(cell: Cell, parent: Bindings | null) {
    this.cell = cell;
    this.parent = parent;
    this.length = (parent?.length ?? 0) + 1;
    if (parent === null) this.jump = this;
    else {
      const { jump } = parent;
      this.jump = parent.length - jump.length === jump.length - jump.jump.length ? jump.jump : parent;
    }
    this.captured = atom(INTERNAL, this);
  }

  at(index: number): Cell {
    const length = this.length - index;
    let bindings: Bindings = this;
    while (bindings.length > length) {
      bindings = bindings.jump.length >= length ? bindings.jump : (bindings.parent as Bindings);
    }
    return bindings.cell;
  }
}
