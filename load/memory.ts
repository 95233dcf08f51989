/** Whether the server's memory stays flat through a soak. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Server } from "./server.js";

const MIB = 1024 * 1024;

/** In a shorter soak the caches are still filling after the first third. */
export const JUDGED_FROM_SECONDS = 180;

/** Resident memory covers the workers. The main thread's heap is far smaller, and shows a slower leak. */
const GAUGES = [
  { label: "resident memory", metric: "process_resident_memory_bytes", slack: 32 * MIB },
  { label: "main thread's heap", metric: "nodejs_heap_size_used_bytes", slack: 8 * MIB },
];

/** Garbage comes and goes, so a stretch of samples is judged by its lower quartile. */
function floorOf(samples: number[]): number {
  return samples.toSorted((a, b) => a - b)[Math.floor(samples.length / 4)];
}

/** The floor of each of so many equal stretches. */
function floorsOf(samples: number[], stretches: number): number[] {
  const length = samples.length / stretches;
  return Array.from({ length: stretches }, (_, index) =>
    floorOf(samples.slice(index * length, Math.ceil((index + 1) * length))),
  );
}

/** The first third warms up. Memory grows if the last third is above the second by a tenth, and by `slack` bytes. */
export function trendOf(samples: number[], slack: number): { thirds: number[]; grows: boolean } {
  const thirds = floorsOf(samples, 3);
  return { thirds, grows: thirds[2] - thirds[1] > Math.max(slack, thirds[1] / 10) };
}

const inMib = (bytes: number): string => (bytes / MIB).toFixed(0);

export class MemoryWatch {
  private readonly samples: number[][] = GAUGES.map(() => []);
  private watching = true;
  private readonly ended: Promise<void>;

  constructor(private readonly server: Server) {
    this.ended = this.watch();
  }

  latest(): string {
    return GAUGES.map(({ label }, index) => `${label} ${inMib(this.samples[index].at(-1) ?? 0)} MiB`).join(", ");
  }

  async stop(): Promise<{ summary: string; grows: boolean }[]> {
    this.watching = false;
    await this.ended;
    return GAUGES.map(({ label, slack }, index) => {
      const { thirds, grows } = trendOf(this.samples[index], slack);
      const peak = this.samples[index].reduce((a, b) => Math.max(a, b), 0);
      const [coarse, fine] = [thirds, floorsOf(this.samples[index], 12)].map((floors) => floors.map(inMib).join(", "));
      return { summary: `${label} by thirds: ${coarse} MiB; by twelfths: ${fine} MiB; peak ${inMib(peak)} MiB`, grows };
    });
  }

  private async watch(): Promise<void> {
    while (this.watching && this.server.running) {
      try {
        const read = await this.server.metrics();
        for (const [index, { metric }] of GAUGES.entries()) this.samples[index].push(read(metric));
      } catch (error) {
        this.server.faults.push(`/metrics failed: ${error}`);
      }
      await sleep(1000);
    }
  }
}
