/** `check`, `normalize` and `verify`: one loop over files and their goals. */
import { stat, writeFile } from "node:fs/promises";
import { DefeqError } from "../library/error.js";
import type { Service } from "../library/service.js";
import type { BatchFor, Route, Streamed } from "../library/transport.js";
import { SettingsError } from "../settings/index.js";
import { ParseError } from "../text/index.js";
import type { Batch, ConvertGoal } from "../wire/index.js";
import { BadInput, exitCode, type Outcome } from "./exit.js";
import { applyFlags, type Flags } from "./flags.js";
import { asJson } from "./fmt.js";
import { nameOf, pathsOrStandardInput, readInput, systemReason } from "./input.js";
import { JsonReport, type Report, type Tally, TextReport } from "./report.js";
import { Task, taskForTerms } from "./task.js";
import { Terminal } from "./terminal.js";

export async function run(route: Route, files: string[], flags: Flags): Promise<number> {
  const paths = pathsOrStandardInput(files);
  if (flags.certificate !== undefined) await checkCertificatePath(flags.certificate, paths);
  const service = await connect(flags);
  try {
    return await new Run(route, flags, service, paths).all();
  } finally {
    await service.close?.();
  }
}

async function connect({ server, token, workers }: Flags): Promise<Service & { close?(): Promise<void> }> {
  try {
    if (server === undefined) return new (await import("../checker.js")).Checker({ workers });
    return new (await import("../client/index.js")).Client(server, { token: token || undefined });
  } catch (error) {
    throw error instanceof TypeError || error instanceof SettingsError ? new BadInput(error.message) : error;
  }
}

/** `check --certificate a.defeq b.defeq` is an easy slip, and must not cost the user `a.defeq`. */
async function checkCertificatePath(output: string, paths: string[]): Promise<void> {
  if (!output.endsWith(".json")) throw new BadInput("--certificate takes the file to write, whose name ends in .json");
  if (paths.length > 1) throw new BadInput("--certificate takes one input file");
  const [target, source] = await Promise.all([output, paths[0]].map((path) => stat(path).catch(() => null)));
  if (target && source && target.ino === source.ino && target.dev === source.dev) {
    throw new BadInput("--certificate would overwrite the input");
  }
}

function blamesInput({ status, code }: DefeqError): boolean {
  if (status !== undefined) return status === 400 || status === 413 || code === "unknown_environment";
  return !["connection", "invalid_answer", "internal"].includes(code);
}

class Run {
  readonly #route: Route;
  readonly #flags: Flags;
  readonly #service: Service;
  readonly #paths: string[];
  readonly #terminal = new Terminal();
  readonly #report: Report;
  readonly #interruption = new AbortController();
  readonly #tally: Tally = { ok: 0, failed: 0, unknown: 0, invalid: 0 };
  readonly #outcomes = new Set<Outcome>();

  constructor(route: Route, flags: Flags, service: Service, paths: string[]) {
    this.#route = route;
    this.#flags = flags;
    this.#service = service;
    this.#paths = paths;
    this.#report = flags.json
      ? new JsonReport(this.#terminal)
      : new TextReport(this.#terminal, { route, quiet: flags.quiet === true, severalFiles: paths.length > 1 });
  }

  async all(): Promise<number> {
    const { signal } = this.#interruption;
    // Under `npx` one Ctrl-C arrives twice, from the terminal and from npm, so a second must not end the process.
    process.on("SIGINT", () => this.#interruption.abort());
    for (const path of this.#paths) {
      if (signal.aborted || this.#outcomes.has("trouble")) break;
      try {
        await this.#file(path);
      } catch (error) {
        if (signal.aborted && !(error instanceof BadInput)) break;
        if (!(error instanceof BadInput || error instanceof ParseError || error instanceof DefeqError)) throw error;
        this.#outcomes.add(error instanceof DefeqError ? "trouble" : "badInput");
        this.#report.error(nameOf(path), error);
      }
    }
    if (signal.aborted) this.#outcomes.add("interrupted");
    this.#report.end(this.#tally, signal.aborted);
    return exitCode(this.#outcomes);
  }

  async #file(path: string): Promise<void> {
    const { term, certificate } = this.#flags;
    const input = await readInput(path, this.#interruption.signal);
    const task = term === undefined ? new Task(this.#route, input) : taskForTerms(input, term);
    const batch = applyFlags(task.batch, this.#flags, this.#route);
    const results = await this.#goals(task, batch).catch((error: unknown) => {
      throw error instanceof DefeqError && blamesInput(error) ? task.placed(error) : error;
    });
    if (batch.goals.length === 0) {
      this.#terminal.warn(
        `${task.file}: ${this.#route === "normalize" ? "nothing to normalize: add a `normalize` command, or --term" : "no goals"}`,
      );
    }
    if (certificate !== undefined) await this.#writeCertificates(certificate, batch as Batch, results);
  }

  /** Reports results in the goals' order. If the stream ends early, those that had to wait their turn are still reported. */
  async #goals(task: Task, batch: Batch<unknown>): Promise<(Streamed | undefined)[]> {
    const { signal } = this.#interruption;
    const total = batch.goals.length;
    const results: (Streamed | undefined)[] = new Array(total);
    let [received, reported] = [0, 0];
    this.#report.begin(task);
    this.#terminal.startProgress(
      () => `${received} of ${total} goals done${reported < total ? `, waiting for ${task.label(reported)}` : ""}`,
    );
    try {
      for await (const result of this.#service.stream(this.#route, batch as BatchFor<Route>, { signal })) {
        results[result.index] = result;
        received++;
        for (let next = results[reported]; next !== undefined; next = results[++reported]) this.#record(task, next);
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      this.#terminal.stopProgress();
      for (let index = reported; index < total; index++) {
        const result = results[index];
        if (result !== undefined) this.#record(task, result);
        else if (signal.aborted)
          this.#record(task, { index, id: task.id(index), verdict: "unknown", reason: "cancelled", steps: 0, ms: 0 });
      }
    }
    return results;
  }

  #record(task: Task, result: Streamed): void {
    const status = task.status(result);
    this.#tally[status]++;
    this.#outcomes.add(status === "invalid" ? "badInput" : status);
    this.#report.result(task, result);
  }

  /** Keeps the options that bear on the meaning of a goal, and the goals that were decided. */
  async #writeCertificates(path: string, batch: Batch, results: (Streamed | undefined)[]): Promise<void> {
    const goals = batch.goals.flatMap((goal, index): ConvertGoal[] => {
      const result = results[index];
      return result && "certificate" in result ? [{ ...goal, certificate: result.certificate }] : [];
    });
    const { eta, opaque } = batch.options ?? {};
    const options = eta === undefined && opaque === undefined ? undefined : { eta, opaque };
    await writeFile(path, `${asJson({ ...batch, goals, options, limits: undefined })}\n`).catch((error: unknown) => {
      throw new BadInput(`${nameOf(path)}: ${systemReason(error)}`);
    });
    const undecided = batch.goals.length - goals.length;
    if (undecided > 0)
      this.#terminal.warn(`${nameOf(path)} leaves out ${undecided} of the goals, which have no certificate`);
  }
}
