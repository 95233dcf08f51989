import type { Address, Report } from "../src/pool/shared/messages.js";
import type { Goal } from "./goal.js";

/** The main thread takes in this many in well under a millisecond. */
const WAITING_RESULTS = 256;

function emptyReport(address: Address): Report {
  return {
    address,
    indices: [],
    texts: [],
    outcomes: [],
    steps: [],
    tables: [],
    profiles: null,
    opened: false,
    wantsHelp: false,
    wantsEnvironment: false,
    last: false,
    failure: null,
  };
}

/** What a shard has yet to tell its job. */
export class Outbox {
  private report: Report;
  /** Whether the report has news. */
  private due = false;

  constructor(
    address: Address,
    private readonly send: (report: Report) => void,
  ) {
    this.report = emptyReport(address);
  }

  get closed(): boolean {
    return this.report.last;
  }

  say(news: Partial<Report>): void {
    Object.assign(this.report, news);
    this.due = true;
  }

  /** One that `mayWait` is no news until it has company, since waking the main thread costs more than a small goal. */
  addResult({ index, steps, result }: Goal, mayWait: boolean): void {
    if (result === null) throw new Error("a goal was reported before it ended");
    const { report } = this;
    report.indices.push(index);
    report.texts.push(result.text);
    report.outcomes.push(result.outcome);
    report.steps.push(steps);
    report.tables.push(result.table);
    this.due ||= !mayWait || report.indices.length >= WAITING_RESULTS;
  }

  /** A goal's profile so far, unless the job has one that covers half of its steps. */
  addProfile(goal: Goal): void {
    if (goal.steps <= 2 * goal.profiledAt) return;
    goal.profiledAt = goal.steps;
    const { profile } = goal;
    if (profile === undefined) return;
    this.report.profiles ??= [];
    this.report.profiles.push([goal.index, JSON.stringify(profile)]);
    this.due = true;
  }

  flush(): void {
    if (!this.due) return;
    this.due = false;
    this.send(this.report);
    if (!this.closed) this.report = emptyReport(this.report.address);
  }
}
