/** The workers, and what the jobs on them share. */
import { Lane, type LaneEvents } from "./lane.js";
import type { Settings } from "./settings.js";

export class Pool {
  readonly lanes: Lane[];
  /** What may still be spent on results that wait for their readers. */
  answerRoom: number;
  closed = false;
  private readonly newLane: (index: number) => Lane;
  private spare: Lane | null = null;

  constructor(settings: Settings, events: LaneEvents) {
    this.answerRoom = settings.maxPendingBytes;
    this.newLane = (index) => new Lane(index, settings.workerHeapBytes, events);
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

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.lanes, this.spare].map((lane) => lane?.close()));
  }
}
