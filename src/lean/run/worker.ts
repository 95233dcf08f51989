/** A thread that checks declarations. It never returns to its event loop, so it takes its messages itself. */
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import { host } from "../../kernel/host.js";
import type { DecodedGoal } from "../../kernel/syntax/goals.js";
import { reservableBytes } from "../../settings/address-space.js";
import { DeclarationChecker } from "../check/declarations.js";
import type { Race } from "../conversion/overseer.js";
import { batchOf } from "../conversion/wire.js";
import { Declined, Rejected } from "../errors.js";
import { Table } from "../export/table.js";
import type { Theory } from "../theory/theory.js";
import { type Report, SLOWEST, type Start, type Timing, type Verdict, Word } from "./messages.js";

/** Neighbours share many terms, so a thread claims up to this many declarations in a row. */
const LONGEST_RUN = 128;
/** About the steps of a race in a millisecond. */
const STEPS_A_MS = 5000;

const { thread, threads, rules, state, contents, verdicts } = workerData as Start;
const table = new Table();
const report = (message: Report): void => parentPort?.postMessage(message);
let races = 0;

/** Most computations need no proof, and proofs are most of a library. So those are sent only after a no. */
function raceInService({ cache }: Theory, goal: DecodedGoal): Race {
  let hasProofs = false;
  const send = (): number => {
    report({ race: ++races, batch: JSON.stringify(batchOf(goal, cache.levels, hasProofs)) });
    return races;
  };
  let race = send();
  return {
    advance(steps: number): boolean | null {
      const news = Atomics.load(state, Word.News);
      const answer: Verdict | undefined = receiveMessageOnPort(verdicts as MessagePort)?.message;
      if (answer === undefined) Atomics.wait(state, Word.News, news, steps / STEPS_A_MS);
      if (answer?.race !== race) return null;
      if (answer.verdict !== "not_convertible" || hasProofs) return answer.verdict === "convertible";
      hasProofs = true;
      race = send();
      return null;
    },
    stop: () => report({ cancel: race }),
  };
}

/** Waits for declarations that nobody has claimed. Null if there will be none. */
function claim(): [from: number, to: number] | null {
  for (;;) {
    const news = Atomics.load(state, Word.News);
    const hasEnded = Atomics.load(state, Word.Ended) === 1;
    const from = Atomics.load(state, Word.Next);
    const left = Atomics.load(state, Word.Sent) - from;
    if (from >= Atomics.load(state, Word.Stop) || (left === 0 && hasEnded)) return null;
    const to = from + Math.min(LONGEST_RUN, Math.ceil(left / (8 * threads)));
    if (left === 0) Atomics.wait(state, Word.News, news);
    else if (Atomics.compareExchange(state, Word.Next, from, to) === from) return [from, to];
  }
}

function checkAll(): void {
  const checker = new DeclarationChecker(table, rules, verdicts && raceInService);
  const slowest: Timing[] = [];
  for (let run = claim(); run !== null; run = claim()) {
    while (table.declarations.length < run[1]) table.absorb(receiveMessageOnPort(contents)?.message);
    for (let order = run[0]; order < run[1]; order++) {
      Atomics.store(state, Word.Current + thread, order);
      if (order >= Atomics.load(state, Word.Stop)) return;
      const start = performance.now();
      try {
        checker.check(order);
      } catch (error) {
        if (!(error instanceof Rejected || error instanceof Declined)) throw error;
        const { message, mismatch } = error as Rejected;
        report({ failure: { order, verdict: error instanceof Rejected ? "rejected" : "declined", message, mismatch } });
        return;
      }
      const ms = performance.now() - start;
      Atomics.add(state, Word.Checked, 1);
      if (ms <= (slowest[SLOWEST - 1]?.ms ?? -1)) continue;
      slowest.push({ order, ms });
      slowest.sort((a, b) => b.ms - a.ms).splice(SLOWEST);
    }
  }
  report({ summary: { axioms: [...checker.axioms], slowest, races: checker.races } });
}

host.reservableBytes = reservableBytes;
report({ ready: true });
checkAll();
