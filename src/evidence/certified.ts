/** A race, and then the writing of its certificate, which can be long enough to need pauses of its own. */
import type { Decision } from "../kernel/batch.js";
import type { Run, Unknown } from "../kernel/run.js";
import type { Work } from "../kernel/work.js";
import type { Certificate, Reason } from "../wire.js";

/** A decision whose certificate is yet to be written, given the goal's steps. */
export type Decided = Decision & { certify?: (steps: number) => Work<Certificate> };

export class Certified implements Run<Decision> {
  private readonly race: Run<Decided>;
  private decision: Decision | null = null;
  private writing: Work<Certificate> | null = null;
  private outcome: Decision | Unknown | null = null;

  constructor(race: Run<Decided>) {
    this.race = race;
  }

  get steps(): number {
    return this.race.steps;
  }

  get allocated(): number {
    return this.race.allocated;
  }

  get liveBranches(): number {
    return this.race.liveBranches;
  }

  advance(steps: number): Decision | Unknown | null {
    if (this.outcome === null && this.writing === null) {
      const ending = this.race.advance(steps);
      if (ending === null || ending.verdict === "unknown") return ending;
      const { certify, ...decision } = ending;
      this.decision = decision;
      this.writing = (certify as NonNullable<typeof certify>)(this.steps);
    }
    const turn = this.writing?.next();
    if (turn?.done) {
      this.outcome = { ...(this.decision as Decision), certificate: turn.value };
      this.writing = null;
    }
    return this.outcome;
  }

  unneed(reason: Reason): Unknown {
    const unknown = this.race.unneed(reason);
    this.writing = null;
    this.outcome ??= unknown;
    return unknown;
  }
}
