/** What one kind of client saw. */
import { createHistogram } from "node:perf_hooks";

export class Tally {
  /** Microseconds from a request to the end of its answer, refusals apart. */
  readonly latency = createHistogram();
  goals = 0;
  /** Answered 429 or 503 with `Retry-After`. */
  refused = 0;
  hungUp = 0;
  seconds = 0;
  /** How often each fault came. */
  readonly faults = new Map<string, number>();

  answered(ms: number): void {
    this.latency.record(Math.max(1, Math.round(ms * 1000)));
  }

  fault(cause: unknown): void {
    const message = cause instanceof Error ? cause.message : String(cause);
    this.faults.set(message, (this.faults.get(message) ?? 0) + 1);
  }
}

export class Tallies {
  private readonly byName = new Map<string, Tally>();

  of(name: string): Tally {
    const tally = this.byName.get(name) ?? new Tally();
    this.byName.set(name, tally);
    return tally;
  }

  faults(): string[] {
    return [...this.byName].flatMap(([name, { faults, latency, hungUp }]) => [
      ...[...faults].map(([message, count]) => `${name}: ${message} (${count} times)`),
      ...(latency.count + hungUp === 0 ? [`${name}: no request was answered`] : []),
    ]);
  }

  table(): string {
    const head = ["", "answered", "a second", "goals/s", "p50 ms", "p90", "p99", "max", "refused", "hung up", "faults"];
    const rows = [...this.byName].map(([name, { latency, goals, seconds, refused, hungUp, faults }]) => [
      name,
      String(latency.count),
      (latency.count / seconds).toFixed(1),
      (goals / seconds).toFixed(0),
      ...[50, 90, 99, 100].map((rank) => (latency.count === 0 ? "-" : (latency.percentile(rank) / 1000).toFixed(1))),
      String(refused),
      String(hungUp),
      String([...faults.values()].reduce((sum, count) => sum + count, 0)),
    ]);
    const all = [head, ...rows];
    const widths = head.map((_, column) => Math.max(...all.map((row) => row[column].length)));
    const padded = (cell: string, column: number): string =>
      column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]);
    return all.map((row) => row.map(padded).join("  ")).join("\n");
  }
}
