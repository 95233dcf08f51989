/**
 * `npm run load:container -- MIB [PART…]`: puts a server with default settings through heavy work in a small container.
 * It exits with 1 if any outcome is wrong, `memory` included, or if resident memory ever passes the limit.
 */
import { setTimeout as sleep } from "node:timers/promises";
import { EXPORT_DIRECTORY } from "../corpus/index.js";
import type { Answer, Batch } from "../src/wire/index.js";
import { distinctGoals, exportedLibraries, generatedLibrary, HOG, POLYMORPHIC, type Workload } from "./problems.js";
import { spawnServer } from "./process.js";

const GOALS = 200_000;
const limits = { deadlineMs: 600_000 };

// Exiting, unlike dying of the signal, takes the server along.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));
const [mib = "512", ...chosen] = process.argv.slice(2);
const server = spawnServer({
  CONSTRAINED_MIB: mib,
  NODE_OPTIONS: `--import=${import.meta.resolve("./constrain.js")}`,
});
const url = await server.url();
const faults = new Map<string, number>();
const fault = (what: string): unknown => faults.set(what, (faults.get(what) ?? 0) + 1);
const ceilings = ((await (await fetch(`${url}/v1/info`)).json()) as { limits: Record<string, { ceiling: number }> })
  .limits;

/** A server that is full says so, and is asked again. */
async function post<T>(route: string, body: object): Promise<T> {
  const request = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  for (;;) {
    const response = await fetch(`${url}/v1/${route}`, request);
    const text = await response.text();
    if (response.ok) return JSON.parse(text);
    if (response.status !== 503) throw new Error(text);
    await sleep(500);
  }
}

async function play({ batch, outcomes }: Workload, environment?: string): Promise<void> {
  const { results } = await post<Answer>("convert", { ...batch, environment, limits });
  for (const [index, expected] of outcomes.entries()) {
    const outcome = results[index].reason ?? results[index].verdict;
    if (outcome !== expected) fault(`${outcome} for ${expected}`);
  }
}

async function store({ declarations, terms }: Omit<Batch, "goals">): Promise<string> {
  return (await post<{ id: string }>("environments", { declarations, terms })).id;
}

async function distinct(first: number, perRequest: number): Promise<void> {
  const environment = await store({ declarations: POLYMORPHIC });
  for (let done = 0; done < GOALS; done += perRequest) await play(distinctGoals(first + done, perRequest), environment);
}

const PARTS: Record<string, () => Promise<unknown>> = {
  /** Each whole library batch alone, and then all at once. */
  async libraries() {
    const libraries = exportedLibraries(EXPORT_DIRECTORY);
    if (libraries.size === 0) libraries.set("generated", generatedLibrary(1000, 3000));
    console.log(
      `libraries: ${[...libraries].map(([name, { outcomes }]) => `${name} (${outcomes.length} goals)`).join(", ")}`,
    );
    for (const library of libraries.values()) await play(library);
    await Promise.all([...libraries.values()].map((library) => play(library)));
  },
  goals: () => distinct(0, 1000),
  /** The same number again, in batches near the limit on a body. */
  batches: () =>
    distinct(GOALS, Math.min(ceilings.goals.ceiling, 10_000 * Math.floor(ceilings.bodyBytes.ceiling / 3e6))),
  /** Four clients send the largest bodies and environments that are allowed. */
  bodies() {
    const padding = (serial: number, bytes: number): string => String(serial).padEnd(bytes - 4096, "x");
    const client = async (serial: number): Promise<void> => {
      for (let round = 0; round < 3; round++) {
        const { batch, outcomes } = distinctGoals(serial, 1);
        const goals = [{ ...batch.goals[0], id: padding(serial, ceilings.bodyBytes.ceiling) }];
        await play({ batch: { declarations: POLYMORPHIC, goals }, outcomes });
        await store({ declarations: [{ axiom: padding(4 * round + serial, ceilings.environmentBytes.ceiling / 4) }] });
      }
    };
    return Promise.all([0, 1, 2, 3].map(client));
  },
  /** Goals that eat all the memory that they can get, among others. */
  hogs() {
    const { batch, outcomes } = generatedLibrary(200, 500);
    return play({
      batch: { ...batch, goals: [HOG, HOG, ...batch.goals] },
      outcomes: ["memory", "memory", ...outcomes],
    });
  },
};

for (const name of chosen.length > 0 ? chosen : Object.keys(PARTS)) {
  if (!Object.hasOwn(PARTS, name)) throw new Error(`no part ${name}; there are ${Object.keys(PARTS).join(", ")}`);
  await PARTS[name]();
  const resident = /^process_resident_memory_bytes (\d+)/m.exec(await (await fetch(`${url}/metrics`)).text());
  console.log(`${name}: done, at ${Math.round(Number(resident?.[1]) / 2 ** 20)} MiB`);
}
await server.stop("SIGTERM");
const peak = Math.round(Number(/peak (\d+)/.exec(server.errors)?.[1]) / 1024);
console.log(`peak resident memory: ${peak} MiB of ${mib}`);
if (!(peak <= Number(mib))) fault("resident memory passed the limit");
for (const [what, count] of faults) console.error(`FAULT ${what}, ${count} times`);
process.exitCode = faults.size === 0 ? 0 : 1;
