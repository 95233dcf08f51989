import type { Work } from "../../wire/work.js";
import { Bindings } from "../evaluation/bindings.js";
import { atom, type Cell, VARIABLE } from "../evaluation/cell.js";
import { Heap } from "../evaluation/heap.js";
import { machine } from "../evaluation/machine.js";
import { enclose } from "../evaluation/make.js";
import { axiomsUnder } from "../evaluation/obstacles.js";
import type { Program } from "../evaluation/program.js";
import type { Proof } from "../rules/proof.js";
import { type Branch, Frame, Purpose } from "../schedule/branch.js";
import type { Constant } from "../syntax/constant.js";
import type { Term } from "../syntax/shape.js";
import { reached } from "../tuning.js";

/** A decoded goal. */
export interface Goal<Result> {
  /** The value of each entry, or null for a free variable. */
  readonly context: readonly (Term | null)[];
  readonly term: Term;
  readonly program: Program;
  /** Starts the work on the term's cell. What it leaves in `attempt.result` goes with a yes. */
  begin(attempt: GoalFrame<Result>, cell: Cell): void;
  /** Whether a yes could rest on a native's promise being kept by its unfolding, as a no always does. */
  readonly trustsUnfolding: boolean;
}

/**
 * The first frame of a goal: it builds the context in a heap of its own.
 *
 * Its alternative is the rival of the native definitions that wait for an operand: `times Ω 0` is 0 by unfolding.
 * That rival must not share thunks with us, or its unary results would replace our big integers. So it is a new attempt.
 */
export class GoalFrame<Result> extends Frame {
  result: Result | null = null;
  /** The attempt whose answer stands: this one or a rival. */
  winner: GoalFrame<Result> = this;
  /** The cell of each entry of the context. */
  readonly variables: Cell[] = [];
  private readonly goal: Goal<Result>;
  private rivals: Map<Branch, GoalFrame<Result>> | null = null;
  private cell: Cell | null = null;
  private bindings: Bindings | null = null;
  /** The waiting natives that have a rival. */
  private rivalled = 0;
  /** For a rival, the search for the axioms that its unfoldings can come to. That goes first. */
  private survey: Work<ReadonlySet<Constant>> | null = null;

  constructor(branch: Branch, goal: Goal<Result>) {
    super(branch);
    this.goal = goal;
  }

  step(): void {
    const { context, term } = this.goal;
    const instance = this.branch.heap.program.heads.base;
    if (this.survey !== null) {
      const { done, value } = this.survey.next();
      if (!done) return;
      this.branch.heap.exposed = value;
      this.survey = null;
    }
    while (this.variables.length < context.length) {
      const entry = context[this.variables.length];
      const cell = entry === null ? atom(VARIABLE) : enclose(entry, instance, this.bindings);
      this.bindings = new Bindings(cell, this.bindings);
      if (this.variables.push(cell) % 16 === 0 || entry !== null) machine.fuel--;
      if (machine.fuel <= 0) return;
    }
    this.cell ??= enclose(term, instance, this.bindings);
    this.goal.begin(this, this.cell);
  }

  receive(holds: boolean, proof: Proof | null): void {
    this.finish(holds, proof);
  }

  override isPending(): boolean {
    return this.branch.heap.waiting.size > this.rivalled;
  }

  override promote(): Branch {
    const { heap, race, computes } = this.branch;
    this.rivalled = heap.waiting.size;
    const helper = race.need(
      this,
      Purpose.Native,
      computes,
      new Heap(heap.program, new Set([...heap.plain, ...heap.waiting]), heap.calculations, false),
    );
    const rival = new GoalFrame(helper, this.goal);
    rival.survey = axiomsUnder(helper.heap.plain, heap.program.opaque);
    helper.stack.push(rival);
    this.rivals ??= new Map();
    this.rivals.set(helper, rival);
    return helper;
  }

  /** Lean's `gcd` is stuck on an erased proof when it unfolds, and a difference that may come from that is no answer. */
  override hear(helper: Branch, holds: boolean, proof: Proof | null): void {
    const winner = this.rivals?.get(helper)?.winner as GoalFrame<Result>;
    this.rivals?.delete(helper);
    const isSuspect = winner.branch.heap.metObstacle && (!holds || this.goal.trustsUnfolding);
    reached[isSuspect ? "nativeRivalDropped" : "nativeRivalWon"]++;
    if (isSuspect) return;
    this.winner = winner;
    this.finish(holds, proof);
  }
}
