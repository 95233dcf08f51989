import type { Failure } from "../src/pool/shared/messages.js";
import type { Work } from "../src/wire/work.js";
import { failureOf } from "./failure.js";
import { Holder } from "./holder.js";
import type { Progress, Task } from "./scheduler.js";

/** Pausable work with one result, as a task. Nobody cancels it: its size is bounded by that of a body. */
export class WorkTask<T> extends Holder implements Task {
  readonly single = true;
  readonly lastHolder = this;
  private work: Work<T> | null = null;
  private ended = false;

  constructor(
    private readonly start: () => Work<T>,
    private readonly finish: (result: T | Failure) => void,
  ) {
    super();
  }

  get stopping(): boolean {
    return this.ended;
  }

  get growing(): boolean {
    return this.work !== null;
  }

  run(until: number): Progress {
    try {
      while (!this.ended) {
        this.work ??= this.start();
        const turn = this.work.next();
        if (turn.done) this.end(turn.value);
        else if (performance.now() >= until) return "more";
      }
    } catch (error) {
      this.end(failureOf(error));
    }
    return "done";
  }

  holders(): Holder[] {
    return this.ended ? [] : [this];
  }

  dropSpare(): boolean {
    return false;
  }

  drop(): void {
    this.work = null;
    this.kept = 0;
  }

  giveUp(): void {
    this.end({ cause: "memory" });
  }

  private end(result: T | Failure): void {
    this.drop();
    this.ended = true;
    this.finish(result);
  }
}
