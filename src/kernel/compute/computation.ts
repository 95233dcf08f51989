/**
 * The contestant that compares two terms, or normalises one, by computing alone, in WebAssembly over a heap of its own.
 *
 *     shapes ──specialiser──▶ instructions ──emitter──▶ a module ──comparison or reading──▶ an answer
 *
 * It is as lazy as the other contestants, has no glue, and shares nothing with them or with other goals. So its steps are the
 * same warm or cold. It gives up on what it does not support, and the race goes on without it.
 */

import type { Work } from "../../wire/work.js";
import { TooLarge } from "../limits.js";
import { reached } from "../tuning.js";
import { Attempt, type Problem } from "./attempt.js";
import { WORK_PER_STEP } from "./heap.js";
import { Register, Request, Unsupported } from "./layout.js";
import { IS_AVAILABLE, isRefusal } from "./machine.js";

export const GAVE_UP = "gave up";
export type Outcome<T> = T | typeof GAVE_UP;

/** What is to be done with an attempt. */
type Task<T> = (attempt: Attempt) => Work<T>;

export class Computation<T extends object> {
  private readonly problem: Problem;
  private readonly task: Task<T>;
  private progress: Work<Outcome<T>> | null = this.decide();
  private outcome: Outcome<T> | null = null;
  private attempt: Attempt | null = null;
  /** The work of the attempts that are over. */
  private spent = 0;

  constructor(problem: Problem, task: Task<T>) {
    this.task = task;
    this.problem = problem;
  }

  get steps(): number {
    return Math.floor((this.spent + (this.attempt?.work ?? 0)) / WORK_PER_STEP);
  }

  /** Those of its steps that went into compiling, or into an attempt that it has dropped. */
  get compilingSteps(): number {
    return Math.floor((this.spent + (this.attempt?.library.budget.work ?? 0)) / WORK_PER_STEP);
  }

  /** The memory that it has written outside JavaScript's heap. */
  get bytes(): number {
    return this.attempt?.bytes ?? 0;
  }

  /** Runs for about `steps` steps; null if not finished. How it is sliced changes neither its outcome nor its steps. */
  advance(steps: number): Outcome<T> | null {
    const until = this.steps + steps;
    while (this.progress !== null && this.steps < until) {
      const { done, value } = this.progress.next();
      if (!done) continue;
      this.outcome = value;
      if (value === GAVE_UP) reached.compiledGaveUp++;
      this.progress = null;
    }
    return this.outcome;
  }

  /** Gives its memory back. If it has no answer yet, it never will. */
  discard(): void {
    this.progress?.return(GAVE_UP);
    this.progress = null;
    this.outcome ??= GAVE_UP;
  }

  private *decide(): Work<Outcome<T>> {
    if (!IS_AVAILABLE) return GAVE_UP;
    return (yield* this.try(false)) ?? (yield* this.try(true)) ?? GAVE_UP;
  }

  private *try(isOpen: boolean): Work<Outcome<T> | null> {
    try {
      this.attempt = new Attempt(this.problem, isOpen);
      return yield* this.task(this.attempt);
    } catch (error) {
      // Code stops by a trap, after it has said why.
      const request = this.attempt?.heap.get(Register.Request);
      if (request === Request.Reopen) {
        reached.reopened++;
        return null;
      }
      const isBeyond = request === Request.GiveUp || error instanceof Unsupported || error instanceof TooLarge;
      if (isBeyond || isRefusal(error)) return GAVE_UP;
      throw error;
    } finally {
      this.spent += this.attempt?.work ?? 0;
      this.attempt?.heap.machine.release();
      this.attempt = null;
    }
  }
}
