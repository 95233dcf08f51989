/** The workers, and what the jobs on them share. */
import { LARGE_BODY_BYTES } from "../../workers/messages.js";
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
    this.newLane = (index) => new Lane(index, settings, events);
    this.lanes = Array.from({ length: settings.workers }, (_, index) => this.newLane(index));
  }

  get tasks(): number {
    return this.lanes.reduce((sum, lane) => sum + lane.tasks, this.spare?.tasks ?? 0);
  }

  async ready(): Promise<void> {
    await Promise.all(this.lanes.map((lane) => lane.call("default", null)));
  }

  /** Ties go to the first, so that a lone client keeps meeting the same warm caches. */
  quietest(): Lane {
    return this.lanes.reduce((best, lane) => (lane.load < best.load ? lane : best));
  }

  /**
   * Large bodies are read in slices like any other, but collecting a heap that holds one takes tens of milliseconds
   * at a time. So they all start on one worker, which small requests then avoid. A pool of one gets a second for them.
   */
  bulk(): Lane {
    if (this.lanes.length > 1) return this.lanes[this.lanes.length - 1];
    this.spare ??= this.newLane(1);
    return this.spare;
  }

  laneFor(bodyBytes: number): Lane {
    return bodyBytes > LARGE_BODY_BYTES ? this.bulk() : this.quietest();
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.lanes, this.spare].map((lane) => lane?.close()));
  }
}
