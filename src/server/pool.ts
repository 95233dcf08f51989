/** The workers, and what the jobs on them share. */
import type { Report } from "../../workers/messages.js";
import { Lane } from "./lane.js";
import type { Settings } from "./settings.js";

export interface PoolEvents {
  anomaly(frames: string): void;
  restart(): void;
}

export class Pool {
  readonly lanes: Lane[];
  /** What may still be spent on results that wait for their readers. */
  answerRoom: number;
  closed = false;
  private readonly listeners = new Map<number, (report: Report) => void>();
  private readonly newLane: (index: number) => Lane;
  private spare: Lane | null = null;
  private jobs = 0;

  constructor(settings: Settings, events: PoolEvents) {
    this.answerRoom = settings.maxPendingBytes;
    const report = (report: Report): void => this.deliver(report);
    this.newLane = (index) => new Lane(index, settings.workerHeapBytes, { ...events, report });
    this.lanes = Array.from({ length: settings.workers }, (_, index) => this.newLane(index));
  }

  get tasks(): number {
    return this.lanes.reduce((sum, lane) => sum + lane.tasks, 0);
  }

  async ready(): Promise<void> {
    await Promise.all(this.lanes.map((lane) => lane.call("default", null)));
  }

  /** Ties go to the first, so that a lone client keeps meeting the same warm caches. */
  quietest(): Lane {
    return this.lanes.reduce((best, lane) => (lane.load < best.load ? lane : best));
  }

  /** A worker that runs no goals, for work with long stretches that cannot pause. It starts when first needed. */
  aside(): Lane {
    this.spare ??= this.newLane(this.lanes.length);
    return this.spare;
  }

  /** Gives the number under which workers report to `listener`. */
  subscribe(listener: (report: Report) => void): number {
    this.listeners.set(++this.jobs, listener);
    return this.jobs;
  }

  unsubscribe(job: number): void {
    this.listeners.delete(job);
  }

  deliver(report: Report): void {
    this.listeners.get(report.job)?.(report);
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.lanes, this.spare].map((lane) => lane?.close()));
  }
}
