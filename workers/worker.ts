/**
 * A worker's entry points, which Piscina calls by name.
 *
 * A goal may never end, and a thread cannot be interrupted without losing its caches. So a worker takes any number of
 * tasks at once, and every task can pause: reading JSON, decoding, running a goal and printing all go in slices.
 *
 *   Piscina ──▶ Scheduler ──slice──▶ Shard ──portion──▶ Goal ──steps──▶ engine
 *                   │        └─────▶ WorkTask (an environment, a text)
 *                   └─ after each slice: MemoryWatch
 *
 * A shard is this worker's part in one batch. It posts its results as they come, and learns that it should stop from
 * the batch's shared state, which it reads between two portions.
 */
import { parentPort, workerData } from "node:worker_threads";
import { Piscina } from "piscina";
import type {
  Failure,
  HeapSizes,
  LoadTask,
  Report,
  ShardTask,
  TranslateTask,
  Translation,
} from "../src/pool/shared/messages.js";
import type { Work } from "../src/wire/work.js";
import { Environments, lacksCodeFor, listNames, loadExportCode } from "./environments.js";
import { describeHost } from "./host.js";
import { Scheduler } from "./scheduler.js";
import { Shard } from "./shard.js";
import { translateText } from "./translate.js";
import { WorkTask } from "./work-task.js";

/** The part of the heap that decoded environments may take. */
const ENVIRONMENTS_SHARE = 0.3;

const scheduler: Scheduler = new Scheduler(workerData as HeapSizes, () => environments.clear(), deliver);
const environments: Environments = new Environments(ENVIRONMENTS_SHARE * scheduler.memory.usualBudget);
describeHost(scheduler.memory.usualBudget);

const outbox: Report[] = [];

function deliver(): void {
  if (outbox.length > 0) parentPort?.postMessage(outbox.splice(0));
}

function schedule<T>(start: () => Work<T>, body: Uint8Array): Promise<T | Failure> {
  return new Promise((resolve) => scheduler.add(new WorkTask(start, resolve), body.length));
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

/** Reports are posted as they come. The call lasts until the last, so that Piscina rejects it should this worker die. */
export function shards({ tasks }: { tasks: ShardTask[] }): Promise<void> {
  return new Promise((resolve) => {
    let running = tasks.length;
    const send = (report: Report): void => {
      if (outbox.push(report) === 1) queueMicrotask(deliver);
      if (report.last && --running === 0) resolve();
    };
    for (const task of tasks) scheduler.add(new Shard(task, environments, scheduler.memory, send), task.body.length);
  });
}

export async function load(task: LoadTask): Promise<Failure | null> {
  if (lacksCodeFor(task)) await loadExportCode();
  return schedule(() => environments.load(task), task.bodies);
}

export function names({ id, body }: { id: string; body: Uint8Array }): Promise<string | Failure> {
  return schedule(() => listNames(body, environments.find(id)), body);
}

export async function translate(task: TranslateTask): Promise<Translation | Failure> {
  const result = await schedule(() => translateText(task), task.source);
  return "json" in result ? moved(result, result.json.buffer) : result;
}

/** Answers once the worker has started. */
export default function ready(): void {}
