/** A race, and then the writing of its certificate, which can be long enough to need pauses of its own. */

import type { Certifier, Recording } from "../evidence/certificate/certifier.js";
import type { Run, Unknown } from "../kernel/run.js";
import type { Certificate, ConvertGoal, Plan, Profile, Reason, Witness } from "../wire/index.js";
import type { Work } from "../wire/work.js";

export interface Decision {
  verdict: "convertible" | "not_convertible";
  certificate?: Certificate;
  plan?: Plan;
  witness?: Witness;
  profile?: Profile;
}

/** A decision whose certificate is yet to be written. */
export type Decided = Decision & { record?: Recording };

export class Certified implements Run<Decision> {
  private readonly race: Run<Decided>;
  private readonly certifier: Certifier;
  private readonly goal: ConvertGoal;
  private decision: Decision | null = null;
  private writing: Work<Certificate> | null = null;
  private outcome: Decision | Unknown | null = null;

  constructor(race: Run<Decided>, certifier: Certifier, goal: ConvertGoal) {
    this.race = race;
    this.certifier = certifier;
    this.goal = goal;
  }

  get steps(): number {
    return this.race.steps;
  }

  get effort(): number | undefined {
    return this.race.effort;
  }

  get liveBranches(): number {
    return this.race.liveBranches;
  }

  get bytes(): number {
    return this.race.bytes ?? 0;
  }

  advance(steps: number): Decision | Unknown | null {
    if (this.outcome === null && this.writing === null) {
      const ending = this.race.advance(steps);
      if (ending === null || ending.verdict === "unknown") return ending;
      const { verdict, witness, profile, record } = ending;
      this.decision = { verdict };
      if (witness !== undefined) this.decision.witness = witness;
      if (profile !== undefined) this.decision.profile = profile;
      this.writing = this.certifier.certify(this.goal, record as Recording, this.steps);
    }
    const turn = this.writing?.next();
    if (turn?.done) {
      this.outcome = Object.assign(this.decision as Decision, { certificate: turn.value });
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
