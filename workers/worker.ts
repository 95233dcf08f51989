/** A worker's entry points, which Piscina calls by name. */
import { parentPort, workerData } from "node:worker_threads";
import { Piscina } from "piscina";
import type { Work } from "../src/kernel/work.js";
import { Chore } from "./chore.js";
import { Environments, listNames } from "./environments.js";
import type { Failure, LoadTask, Report, ShardTask, TranslateTask, Translation, WorkerData } from "./messages.js";
import { Scheduler } from "./scheduler.js";
import { emptyReport, Shard } from "./shard.js";
import { translateText } from "./translate.js";

/** The part of the heap that decoded environments may take. */
const ENVIRONMENTS_SHARE = 0.3;

const { heapBytes, youngBytes, lane } = workerData as WorkerData;
const scheduler: Scheduler = new Scheduler(heapBytes, youngBytes, () => environments.tenant);
const environments: Environments = new Environments(ENVIRONMENTS_SHARE * scheduler.heap.budget);

function chore<T>(work: Work<T>): Promise<T | Failure> {
  return new Promise((resolve) => scheduler.add(new Chore(work, resolve)));
}

/** Has Piscina move `buffer` to the main thread with `result`, rather than copy it. */
function moved<T>(result: T, buffer: ArrayBuffer): T {
  const movable = {
    get [Piscina.transferableSymbol]() {
      return [buffer];
    },
    get [Piscina.valueSymbol]() {
      return result;
    },
  };
  return Piscina.move(movable as never) as T;
}

/**
 * A shard that ends in its first slice returns its one report. Any other posts them all and returns null, since the
 * two channels keep no order between them.
 */
export function shard(task: ShardTask): Promise<Report | null> | Report {
  const environment = environments.find(task.environment);
  if (environment === undefined) return { ...emptyReport(task.job), last: true, failure: { cause: "missing" } };
  return new Promise((resolve) => {
    let posted = false;
    const send = (report: Report): void => {
      posted ||= !report.last;
      if (posted) parentPort?.postMessage(report);
      if (report.last) resolve(posted ? null : report);
    };
    scheduler.add(new Shard(task, environment, lane, send));
  });
}

export function load(task: LoadTask): Promise<Failure | null> {
  return chore(environments.load(task));
}

export function names(body: Uint8Array): Promise<string | Failure> {
  return chore(listNames(body));
}

export async function translate(task: TranslateTask): Promise<Translation | Failure> {
  const result = await chore(translateText(task));
  return "json" in result ? moved(result, result.json.buffer) : result;
}

/** Answers once the worker has started. */
export default function ready(): void {}
