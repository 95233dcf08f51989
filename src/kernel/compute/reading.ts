/**
 * Forces a cell and all its parts, and reads them back as a normal form. It throws `Unsupported` at a value whose term it
 * cannot tell. A `fix`, a constructor or a native that lacks arguments is only code here; a stuck `fix` does not know the
 * definition that `fold` would name; and a thunk is no longer the term that `whnf` would show.
 */
import { type Base, Builder, constructed, digitsOf, leaf, Normal, named } from "../normalization/normal.js";
import { printLevel } from "../normalization/print-level.js";
import { type Constant, type DataType, isNumeralType } from "../syntax/constant.js";
import { Form } from "../syntax/shape.js";
import { reached, tuning } from "../tuning.js";
import type { Roots } from "./collector.js";
import { Comparison } from "./comparison.js";
import { type Heap, WORK_PER_STEP } from "./heap.js";
import { header, idOf, isLiteral, Kind, kindOf, MAX_ARITY, Register, Request, sizeOf, Unsupported } from "./layout.js";
import type { Library } from "./library.js";
import { OPENING } from "./runtime.js";

/** The work of looking at a cell, and that of making a node for it. */
const CELL_WORK = 150;
const NODE_WORK = WORK_PER_STEP;

/** The options of those names. */
export interface NormalFormKind {
  readonly fold: boolean;
  readonly whnf: boolean;
}

interface ReadingSettings extends NormalFormKind {
  readonly contextLength: number;
  readonly eta: boolean;
}

export class Reading {
  private readonly heap: Heap;
  private readonly library: Library;
  private readonly settings: ReadingSettings;
  private readonly builder: Builder;
  /** The cells that are yet to be read, with the next one last. The first `settled` are not in the nursery. */
  private readonly pending: number[];
  private settled = 0;
  private readonly seen = new Seen();
  /** By header, for the cells whose header tells their base. */
  private readonly bases = new Map<number, Base>();
  /** Frames wait to be resumed. */
  private isPaused = false;
  /** For the pair of a `when`. While it has one, these frames wait for its answer. */
  private readonly comparison: Comparison;
  private waiting = 0;

  constructor(library: Library, heap: Heap, settings: ReadingSettings, root: number) {
    this.library = library;
    this.heap = heap;
    this.settings = settings;
    this.builder = new Builder(settings.contextLength);
    this.pending = [root];
    this.comparison = new Comparison(library, heap, settings.eta);
  }

  get bytes(): number {
    return this.comparison.bytes;
  }

  readonly roots: Roots = (move, isMajor) => {
    const { pending } = this;
    for (let i = isMajor ? 0 : this.settled; i < pending.length; i++) pending[i] = move(pending[i]);
    this.settled = pending.length;
    this.seen.move(move, isMajor);
    this.waiting = move(this.waiting);
    this.comparison.roots(move, isMajor);
  };

  /** Runs until the normal form is whole, the quantum is spent, or the code has a request that is not for us. */
  run(): Normal | null {
    const { heap, builder, pending } = this;
    while (builder.root === null) {
      if (!this.resume() || heap.isSpent) return null;
      if (this.seen.catchUp()) {
        heap.charge(CELL_WORK);
        continue;
      }
      const value = heap.force(pending[pending.length - 1]);
      this.isPaused = value === 0;
      if (this.isPaused) continue;
      pending.pop();
      this.settled = Math.min(this.settled, pending.length);
      heap.charge(CELL_WORK);
      const known = this.seen.get(value);
      if (known === undefined) this.read(value);
      else builder.attach(known);
    }
    return builder.root;
  }

  /** Goes on with an evaluation that has paused, and says whether that is over. */
  private resume(): boolean {
    const { heap } = this;
    while (this.isPaused) {
      if (this.waiting !== 0) {
        const answer = this.comparison.run();
        if (answer === null) return false;
        if (!answer.holds) throw new Unsupported();
        heap.set(Register.Frames, this.waiting);
        this.waiting = 0;
      }
      this.isPaused = heap.machine.drive() === 0;
      if (heap.get(Register.Request) !== Request.Ask) break;
      reached.readingAsked++;
      const [frames, left, right] = heap.takeQuestion();
      this.waiting = frames;
      this.comparison.begin(left, right);
    }
    return !this.isPaused;
  }

  private read(value: number): void {
    const { heap, builder, pending } = this;
    const { headers } = this.library.nodes;
    const cellHeader = heap.words[value >> 2];
    const [kind, size] = [kindOf(cellHeader), sizeOf(cellHeader)];
    if (this.settings.whnf && !this.isOwnNormalForm(cellHeader)) throw new Unsupported();
    switch (kind) {
      case Kind.Data: {
        const base = this.baseOf(cellHeader);
        if (base.form === "successors") {
          this.successor(value, base.type);
          return;
        }
        // The fields lie before the parameters.
        const { fields } = headers.constructorOf(cellHeader);
        this.pushFields(value, 0, fields);
        this.pushFields(value, fields, size);
        const args = base.form === "leaf" ? size : 0;
        this.start(value, base, size - args, args);
        return;
      }
      case Kind.Small:
      case Kind.Big: {
        const nat = digitsOf(heap.numberOf(value), (steps) => heap.charge(steps * WORK_PER_STEP));
        this.start(value, leaf({ nat, type: headers.constructorOf(cellHeader).type.name }), 0, 0);
        return;
      }
      case Kind.Word:
        this.start(value, leaf({ int63: `${heap.numberOf(value)}` }), 0, 0);
        return;
      case Kind.Rigid:
      case Kind.Erased:
      case Kind.Pi:
      case Kind.Projection:
        this.pushFields(value, 0, size);
        this.start(value, this.baseOf(cellHeader), size, 0);
        return;
      case Kind.Applied: {
        const spine = heap.spine(value);
        for (const cell of spine) pending.push(cell);
        heap.charge(CELL_WORK * spine.length);
        this.start(value, { form: "applied" }, 1, spine.length - 1);
        return;
      }
      case Kind.Stuck:
        this.stuck(value);
        return;
      case Kind.Tuple:
        this.pushFields(value, 0, size);
        return;
    }
    if (kind > MAX_ARITY || !this.library.isLambda(value)) throw new Unsupported();
    const variable = builder.fresh;
    const fresh = heap.cell(header(Kind.Fresh, 0, 1), 0);
    this.seen.add(fresh, new Normal({ form: "variable", variable }, 0, 0));
    pending.push(heap.cell(OPENING, value, fresh));
    this.start(value, { form: "function", variable }, 1, 0);
  }

  /** Whether the interpreter's weak head normal form of a value is sure to be written as its normal form is. */
  private isOwnNormalForm(cellHeader: number): boolean {
    const kind = kindOf(cellHeader);
    if (kind !== Kind.Data) return isLiteral(kind) && this.heap.get(Register.Counted) === 0;
    return sizeOf(cellHeader) === 0 && !isNumeralType(this.library.nodes.headers.constructorOf(cellHeader).type);
  }

  /** A run of successors is one node. It is not too long, so that a later numeral with the same tail soon finds one. */
  private successor(value: number, type: DataType): void {
    const run = this.builder.parent?.base;
    this.pushFields(value, 0, 1);
    if (run?.form === "successors" && run.type === type && run.count < tuning.successorRun) {
      reached.successorRun++;
      run.count++;
    } else this.start(value, { form: "successors", type, count: 1 }, 1, 0);
  }

  /** Its kids are the fields of its tuple, which comes next. */
  private stuck(value: number): void {
    const tuple = this.library.tupleOf(value);
    const { shape, member } = this.library.nodes.headers.stuckOf(tuple);
    const { form, label, kids } = shape;
    this.pending.push(this.heap.partsOf(value));
    if (form === Form.Match) this.start(value, { form: "match", type: label.constant as DataType }, sizeOf(tuple), 0);
    else if (this.settings.fold) throw new Unsupported();
    else {
      const base: Base = { form: "fix", pick: member, ons: label.numbers.slice(1) };
      this.start(value, base, kids.length, sizeOf(tuple) - kids.length);
    }
  }

  private start(value: number, base: Base, parts: number, args: number): void {
    this.heap.charge(NODE_WORK);
    this.seen.add(value, this.builder.start(base, parts, args));
  }

  private pushFields(cell: number, from: number, to: number): void {
    for (let i = to; i > from; i--) this.pending.push(this.heap.words[(cell >> 2) + i]);
  }

  private baseOf(cellHeader: number): Base {
    let base = this.bases.get(cellHeader);
    if (base === undefined) {
      base = this.newBase(cellHeader);
      this.bases.set(cellHeader, base);
    }
    return base;
  }

  private newBase(cellHeader: number): Base {
    const { headers } = this.library.nodes;
    const kind = kindOf(cellHeader);
    if (kind === Kind.Erased) return leaf({ erased: true });
    if (kind === Kind.Pi) return { form: "pi" };
    if (kind === Kind.Projection) return { form: "proj", field: idOf(cellHeader) };
    const levels = headers.levelsOf(cellHeader);
    if (kind === Kind.Data) return constructed(headers.constructorOf(cellHeader), levels);
    const name = headers.nameOf(cellHeader);
    if (name === Form.Sort) return leaf({ sort: printLevel(levels[0]) });
    if (name === Form.SProp) return leaf({ sprop: true });
    return typeof name === "object" && "place" in name
      ? { form: "variable", variable: name.place }
      : named(name as Constant, levels);
  }
}

/**
 * The node of each value that has been read, so that what is shared is read once. A collection changes the addresses, and
 * then the values are entered again one at a time, since there may be millions.
 */
class Seen {
  private readonly cells: number[] = [];
  private readonly normals: Normal[] = [];
  private readonly byCell = new Map<number, Normal>();
  /** How many of the cells are in `byCell`, and how many are not in the nursery. */
  private entered = 0;
  private settled = 0;

  /** Enters one cell that has moved. Until it returns false, only `move` may be called. */
  catchUp(): boolean {
    if (this.entered === this.cells.length) return false;
    reached.readingMoved++;
    this.byCell.set(this.cells[this.entered], this.normals[this.entered++]);
    return true;
  }

  get(cell: number): Normal | undefined {
    return this.byCell.get(cell);
  }

  add(cell: number, normal: Normal): void {
    this.byCell.set(cell, normal);
    this.normals.push(normal);
    this.entered = this.cells.push(cell);
  }

  move(move: (cell: number) => number, isMajor: boolean): void {
    const { cells, byCell } = this;
    const from = isMajor ? 0 : this.settled;
    if (isMajor) byCell.clear();
    for (let i = from; i < cells.length; i++) {
      if (!isMajor) byCell.delete(cells[i]);
      cells[i] = move(cells[i]);
    }
    this.entered = Math.min(this.entered, from);
    this.settled = cells.length;
  }
}
