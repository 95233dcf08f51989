import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { Lookup } from "../pool/environments/catalog.js";
import type { Job } from "../pool/job.js";
import type { Outcome } from "../pool/shared/messages.js";

const SECONDS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30, 120, 600];

function verdictLabels(outcome: Outcome): { verdict: string; reason: string } {
  const decided = outcome === "convertible" || outcome === "not_convertible" || outcome === "normalized";
  return decided ? { verdict: outcome, reason: "" } : { verdict: "unknown", reason: outcome };
}

export class Metrics {
  readonly registry = new Registry();
  private readonly registers = [this.registry];
  private readonly verdicts = this.counter("verdicts", "Goals answered", ["kind", "verdict", "reason"]);
  private readonly steps = this.counter("steps", "Steps taken for the goals answered");
  private readonly lookups = this.counter("environment_lookups", "Stored environments asked for", ["result"]);
  readonly restarts = this.counter("worker_restarts", "Workers that died and were replaced");
  private readonly latency = new Histogram({
    name: "defeq_request_duration_seconds",
    help: "From a request's headers to the end of its answer",
    labelNames: ["route", "status"],
    buckets: SECONDS,
    registers: this.registers,
  });

  constructor() {
    collectDefaultMetrics({ register: this.registry });
    for (const result of ["hit", "shared", "miss"] satisfies Lookup[]) this.lookups.inc({ result }, 0);
  }

  gauge(name: string, help: string, read: () => number): void {
    new Gauge({
      name: `defeq_${name}`,
      help,
      registers: this.registers,
      collect() {
        this.set(read());
      },
    });
  }

  countJob({ submission: { kind }, results }: Job): void {
    for (const [outcome, goals] of results.tally) this.verdicts.inc({ kind, ...verdictLabels(outcome) }, goals);
    this.steps.inc(results.steps);
  }

  countLookup(result: Lookup): void {
    this.lookups.inc({ result });
  }

  countResponse(route: string, status: number, ms: number): void {
    this.latency.observe({ route, status }, ms / 1000);
  }

  private counter(name: string, help: string, labelNames: string[] = []): Counter {
    return new Counter({ name: `defeq_${name}_total`, help, labelNames, registers: this.registers });
  }
}
