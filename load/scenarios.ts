import { busy, impatient, type Run, steady } from "./clients.js";
import { LOOP, smallWorkload, type Workload } from "./problems.js";
import { convert, NDJSON, post, probe, type Script, walk } from "./scripts.js";
import { MAX_REQUESTS } from "./server.js";
import type { Tally } from "./tally.js";

export interface Stage extends Run {
  workers: number;
  libraries: Map<string, Workload>;
  tally(clients: string): Tally;
}

interface Scenario {
  summary: string;
  overloads?: true;
  play(stage: Stage): Promise<unknown>;
}

let serial = 0;
const small = (): Script => convert(smallWorkload(serial++))();

/** A small goal and a looping one, which spends its fuel: its cost does not depend on the load. */
function costly(): Script {
  const { batch, outcomes } = smallWorkload(serial++);
  return convert({
    batch: { ...batch, goals: [...batch.goals, LOOP], limits: { goalFuel: 200_000 } },
    outcomes: [...outcomes, "fuel"],
  })();
}

export const SCENARIOS = {
  small: {
    summary: "one small goal a request, on 32 connections",
    play: (stage) => busy(stage, stage.tally("goals"), { connections: 32 }, small),
  },
  library: {
    summary: "each library's goals and declarations in one batch, on one connection each, as JSON or NDJSON",
    play: (stage) =>
      Promise.all(
        [...stage.libraries].map(([name, { batch, outcomes }]) => {
          const workload = { batch: { ...batch, limits: { deadlineMs: 60_000 } }, outcomes };
          const scripts = [convert(workload), convert(workload, NDJSON)];
          return busy(stage, stage.tally(name), { connections: 1 }, () => scripts[Math.round(Math.random())]());
        }),
      ),
  },
  environments: {
    summary: "environments stored, extended, used and deleted, more than the cache holds",
    play: (stage) => busy(stage, stage.tally("requests"), { connections: 4 }, () => walk(serial++)),
  },
  looping: {
    summary: "small goals and /healthz at a steady rate, beside 8 looping goals for each worker",
    play(stage) {
      const goals = Array.from({ length: 8 }, () => LOOP);
      const loops = convert({ batch: { goals, limits: { deadlineMs: 1000 } }, outcomes: goals.map(() => "deadline") });
      return Promise.all([
        busy(stage, stage.tally("loops of 1 s"), { connections: stage.workers }, loops),
        steady(stage, stage.tally("small goals"), 100, small),
        steady(stage, stage.tally("/healthz"), 50, probe),
      ]);
    },
  },
  overload: {
    summary: "twice as many connections as the server admits requests",
    overloads: true,
    play: (stage) =>
      Promise.all([
        busy(stage, stage.tally("goals"), { connections: 2 * MAX_REQUESTS, connectionRate: 4 }, costly),
        steady({ ...stage, mayRefuse: false }, stage.tally("/healthz"), 50, probe),
      ]),
  },
  hangups: {
    summary: "clients that leave while they send, wait or read, beside small goals",
    play(stage) {
      // Only the hang-up can end these before the server is checked for work left over.
      const { batch } = smallWorkload(0);
      const body = { ...batch, goals: [LOOP, ...batch.goals, LOOP], limits: { deadlineMs: 600_000 } };
      const calls = [post("/v1/convert", body), post("/v1/convert", body, NDJSON)];
      return Promise.all([
        impatient(stage, stage.tally("leavers"), 50, calls),
        steady(stage, stage.tally("small goals"), 50, small),
      ]);
    },
  },
} satisfies Record<string, Scenario>;

export type ScenarioName = keyof typeof SCENARIOS;

export const overloads = (name: ScenarioName): boolean => "overloads" in SCENARIOS[name];
