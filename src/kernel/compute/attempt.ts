/** A goal's code and heap, and the loop that takes turns at running, collecting and compiling. */
import type { Work } from "../../wire/work.js";
import type { Constant } from "../syntax/constant.js";
import type { DecodedGoal } from "../syntax/goals.js";
import { type LevelTable, NO_LEVELS } from "../syntax/level.js";
import type { Term } from "../syntax/shape.js";
import { reached, tuning } from "../tuning.js";
import { guard } from "./audit.js";
import { Budget } from "./budget.js";
import { Collector, type Roots } from "./collector.js";
import { Headers } from "./headers.js";
import { Heap, WORK_PER_STEP } from "./heap.js";
import { MAX_NURSERY, NURSERY, Register, Request, reachOf, STATICS, Unsupported } from "./layout.js";
import { Library } from "./library.js";
import { type Node, Nodes } from "./node.js";

export interface Problem extends Pick<DecodedGoal, "context" | "term"> {
  readonly levels: LevelTable;
  /** The definitions that are axioms. */
  readonly opaque: ReadonlySet<Constant> | null;
  readonly eta: boolean;
}

/** The host's part of a computation, which calls the code: a comparison or a reading. */
interface Driver<T> {
  readonly roots: Roots;
  /** The memory that it holds outside JavaScript's heap. */
  readonly bytes: number;
  /** Runs until there is an answer, the quantum is spent, or the code asks to be compiled. */
  run(): T | null;
}

/** One run from the start. The first is compiled on the guess that evaluation never gets stuck. */
export class Attempt {
  readonly heap = new Heap();
  private readonly problem: Problem;
  readonly library: Library;
  private readonly collector: Collector;
  private driver: Driver<unknown> | null = null;
  /** The work of the code and its driver. */
  private ran = 0;

  constructor(problem: Problem, isOpen: boolean) {
    this.problem = problem;
    this.library = new Library(
      new Nodes(new Headers(), new Budget(), problem.levels, problem.opaque),
      this.heap,
      isOpen,
    );
    this.collector = new Collector(this.heap);
  }

  get work(): number {
    return this.ran + this.library.budget.work + this.collector.work;
  }

  get bytes(): number {
    const { library, collector, driver } = this;
    return MAX_NURSERY + collector.peak + library.bytes + (driver?.bytes ?? 0);
  }

  charge(steps: number): void {
    this.ran += steps * WORK_PER_STEP;
  }

  *run<T>(driver: Driver<T>): Work<T> {
    const { heap, library, collector } = this;
    this.driver = driver;
    for (;;) {
      const reach = reachOf(tuning.quantum, library.largestAllocation);
      if (NURSERY + reach > STATICS) throw new Unsupported();
      if (collector.isDue || heap.get(Register.Next) + reach > STATICS) {
        yield* collector.collect(driver.roots);
        if (tuning.auditsHeap) collector.audit(driver.roots, library.statics.end);
      }
      const answer = this.runQuantum(driver, reach);
      if (answer !== null) return answer;
      yield;
      if (heap.get(Register.Request) === Request.Compile) {
        reached.laterRound++;
        heap.set(Register.Request, Request.None);
        library.mention(library.unitOf(heap.get(Register.Left)), false);
        yield* library.round();
      }
    }
  }

  /** The nursery has `reach` bytes free. Should code ever take more, its answer does not count. */
  private runQuantum<T>(driver: Driver<T>, reach: number): T | null {
    const { heap } = this;
    const start = heap.get(Register.Next);
    const checkGuard = tuning.auditsHeap && start + 2 * reach <= STATICS ? guard(heap, start + reach) : null;
    heap.set(Register.Limit, start + tuning.quantum);
    const answer = driver.run();
    checkGuard?.();
    if (heap.get(Register.Next) > start + reach) throw new Error("code has allocated past the space that it was given");
    this.ran += tuning.quantum + heap.get(Register.Next) - heap.get(Register.Limit);
    return answer;
  }

  /** Compiles the first round. Gives the cell of each side of the goal, or that of the term to normalise. */
  *start(): Work<number[]> {
    const { nodes, budget, statics } = this.library;
    const { context, term } = this.problem;
    const entries: Node[] = [];
    const environment = ({ free }: Term): Node[] =>
      free?.map((index) => entries[entries.length - 1 - index]) ?? entries.toReversed();
    for (const [place, entry] of context.entries()) {
      const isFree = entry === null;
      entries.push(
        isFree
          ? nodes.built(nodes.headers.rigid({ place }, NO_LEVELS), [])
          : nodes.outermost(entry.shape, environment(entry)),
      );
      yield;
    }
    const sides = nodes.sides(term.shape, environment(term));
    const cells = sides.map((side) => budget.piece(() => statics.address(side, false)));
    yield* this.library.round();
    return cells;
  }
}
