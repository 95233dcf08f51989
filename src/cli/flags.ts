import { type Command, InvalidArgumentError, Option } from "commander";
import type { Route } from "../library/transport.js";
import { type Batch, STRATEGIES, type Strategy } from "../wire/index.js";

export interface Flags {
  server?: string;
  token?: string;
  workers?: number;
  deadlineMs?: number;
  fuel?: number;
  goalFuel?: number;
  json?: boolean;
  quiet?: boolean;
  opaque?: string[];
  profile?: boolean;
  strategy?: Strategy;
  eta?: boolean;
  certificate?: string;
  term?: string[];
}

export function positive(written: string): number {
  const value = /^\d[\d_]*(e\d+)?$/i.test(written) ? Number(written.replaceAll("_", "")) : Number.NaN;
  if (Number.isSafeInteger(value) && value > 0) return value;
  throw new InvalidArgumentError("Expected a positive whole number, such as 5000 or 1e9.");
}

export function seconds(written: string): number {
  if (/^(\d+|\d*\.\d+)$/.test(written) && Number(written) > 0) return Number(written);
  throw new InvalidArgumentError("Expected a positive number, such as 2 or 0.5.");
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** The flags of every command that runs goals. */
export function addRunFlags(command: Command): Command {
  return command
    .argument("[files...]", ".defeq text or JSON, also in gzip; standard input if there is none, or for -")
    .option("-s, --server <url>", "ask this service (http://… or unix:/path), not an embedded worker pool")
    .addOption(new Option("--token <token>", "the service's bearer token").env("DEFEQ_TOKEN"))
    .addOption(
      new Option("--workers <count>", "threads of the embedded pool (default: one a CPU)")
        .argParser(positive)
        .conflicts("server"),
    )
    .option("--deadline-ms <ms>", "wall time for each file (default: 30000)", positive)
    .option("--fuel <steps>", "steps for each file", positive)
    .option("--goal-fuel <steps>", "steps for each goal", positive)
    .option("--opaque <name>", "treat a definition as an axiom; may be repeated", repeated)
    .option("--no-eta", "turn off function eta")
    .option("--json", "print one JSON document, for scripts");
}

export function addSearchFlags(command: Command): Command {
  return command
    .addOption(new Option("--strategy <name>", "how to choose what to unfold (default: race)").choices(STRATEGIES))
    .option("--profile", "show where every goal's steps went");
}

/** Puts the values that are set over those of a batch. A malformed member is left for the service to refuse. */
function overlay<T extends object>(own: T | undefined, given: object): T | undefined {
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  const isMalformed = own !== undefined && (typeof own !== "object" || own === null || Array.isArray(own));
  return isMalformed || entries.length === 0 ? own : ({ ...own, ...Object.fromEntries(entries) } as T);
}

/** Flags win over what a file says. */
export function applyFlags<Goal>(batch: Batch<Goal>, flags: Flags, route: Route): Batch<Goal> {
  const { deadlineMs, fuel, goalFuel, strategy, profile, opaque, eta, certificate, json } = flags;
  return {
    ...batch,
    limits: overlay(batch.limits, { deadlineMs, fuel, goalFuel }),
    options: overlay(batch.options, {
      strategy,
      profile,
      opaque: opaque && [batch.options?.opaque ?? [], opaque].flat(),
      eta: eta === false ? false : undefined,
      explain: route !== "verify" && batch.options?.explain === undefined ? true : undefined,
      // A script gets the term with every definition unfolded.
      fold: route === "normalize" && !json && batch.options?.fold === undefined ? true : undefined,
      certificate: certificate === undefined ? undefined : true,
    }),
  };
}
