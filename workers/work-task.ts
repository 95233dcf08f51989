import type { Failure } from "../src/pool/shared/messages.js";
import type { Work } from "../src/wire/work.js";
import { failureOf } from "./failure.js";
import type { Holder } from "./memory.js";
import type { Progress, Task } from "./scheduler.js";

/** Pausable work with one result, as a task. Nobody cancels it: its size is bounded by that of a body. */
export class WorkTask<T> implements Task, Holder {
  readonly stopping = false;
  readonly lastHolder = this;
  kept = 0;

  constructor(
    private work: Work<T> | null,
    private readonly finish: (result: T | Failure) => void,
  ) {}

  run(until: number): Progress {
    try {
      while (this.work !== null) {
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
    return this.work === null ? [] : [this];
  }

  evict(): void {
    this.end({ cause: "memory" });
  }

  private end(result: T | Failure): void {
    this.work = null;
    this.finish(result);
  }
}
