/** `npm run load`: puts a server under load, checks every answer, and exits with 1 after any fault. */
import { availableParallelism, cpus } from "node:os";
import { Argument, Command, InvalidArgumentError } from "commander";
import { EXPORT_DIRECTORY } from "../corpus/index.js";
import { JUDGED_FROM_SECONDS, MemoryWatch } from "./memory.js";
import { exportedLibraries, generatedLibrary } from "./problems.js";
import { overloads, SCENARIOS, type ScenarioName } from "./scenarios.js";
import { Server } from "./server.js";
import { Tallies } from "./tally.js";

interface Flags {
  seconds: number;
  warmup: number;
  soak?: number;
  workers?: number;
  corpus: string;
}

const ALL = Object.keys(SCENARIOS) as ScenarioName[];
const ROUND_SECONDS = 20;
/** A large heap takes minutes to fill with caches and garbage, which would look like a leak. */
const SOAK_HEAP_BYTES = "384MiB";
const FILLING_SHARE = 0.05;
const FAULTS_SHOWN = 20;

function wholeFrom(min: number): (text: string) => number {
  return (text) => {
    if (!/^\d+$/.test(text) || Number(text) < min)
      throw new InvalidArgumentError(`Expected a whole number from ${min}.`);
    return Number(text);
  };
}

const program = new Command("npm run load --")
  .description("Starts a server on loopback, puts it under load and checks every answer.")
  .addArgument(new Argument("[scenarios...]", "all by default").choices(ALL))
  .option("--seconds <n>", "length of each scenario", wholeFrom(1), 10)
  .option("--warmup <seconds>", "checked but unmeasured run before each scenario", wholeFrom(0), 2)
  .option("--soak <seconds>", "run the scenarios together instead, and watch memory", wholeFrom(1))
  .option("--workers <n>", "the server's worker threads (default: one for each CPU)", wholeFrom(1))
  .option("--corpus <directory>", "what `npm run corpus` exported, else a generated library", EXPORT_DIRECTORY)
  .addHelpText(
    "after",
    `\nScenarios:\n${ALL.map((name) => `  ${name.padEnd(14)}${SCENARIOS[name].summary}`).join("\n")}`,
  )
  .parse();
const flags = program.opts<Flags>();
const chosen = program.args.length > 0 ? (program.args as ScenarioName[]) : ALL;

const libraries = exportedLibraries(flags.corpus);
if (libraries.size === 0) {
  if (program.getOptionValueSource("corpus") === "cli") program.error(`error: no library batch in ${flags.corpus}`);
  libraries.set("generated", generatedLibrary(1000, 3000));
}

// Exiting, unlike dying of the signal, takes the server along.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));
const server = await Server.start({
  workers: flags.workers,
  workerHeapBytes: flags.soak ? SOAK_HEAP_BYTES : undefined,
});
const workers = (await server.metrics())("defeq_workers");
const measured = new Tallies();
/** Checked, but not measured. */
const warmups = new Tallies();

async function play(names: ScenarioName[], seconds: number, tallies: Tallies): Promise<void> {
  if (!server.running) return;
  // Together, the scenarios may pass the bound on requests without meaning to.
  const mayRefuse = names.length > 1 || names.some(overloads);
  const stage = { url: server.url, seconds, mayRefuse, workers, libraries };
  await Promise.all(
    names.map((name) => SCENARIOS[name].play({ ...stage, tally: (clients) => tallies.of(`${name}: ${clients}`) })),
  );
  await server.expectIdle();
}

async function oneByOne(): Promise<void> {
  for (const name of chosen) {
    console.log(`${name}: ${SCENARIOS[name].summary}`);
    if (flags.warmup > 0) await play([name], flags.warmup, warmups);
    await play([name], flags.seconds, measured);
  }
}

/** Overload joins only the last quarter of each round, since it shuts most other requests out. */
async function soak(seconds: number): Promise<string[]> {
  // Among the other scenarios uploads are few, and the caches that they fill would take the whole soak to reach their bounds.
  if (chosen.includes("environments")) await play(["environments"], Math.ceil(FILLING_SHARE * seconds), warmups);
  const memory = new MemoryWatch(server);
  const calm = chosen.filter((name) => !overloads(name));
  const rounds = Math.ceil(seconds / ROUND_SECONDS);
  for (let round = 1; round <= rounds && server.running; round++) {
    await play(calm, (0.75 * seconds) / rounds, measured);
    await play(chosen, (0.25 * seconds) / rounds, measured);
    const [first] = [...server.faults, ...measured.faults()];
    console.log(`round ${round} of ${rounds}: ${memory.latest()}; ${first ? `FAULT ${first}` : "no fault"}`);
  }
  const trends = await memory.stop();
  for (const { summary } of trends) console.log(summary);
  if (seconds >= JUDGED_FROM_SECONDS) return trends.filter(({ grows }) => grows).map((t) => `growing ${t.summary}`);
  console.log(`Memory is judged only in a soak of at least ${JUDGED_FROM_SECONDS} seconds.`);
  return [];
}

console.log(`Node ${process.version}, ${availableParallelism()} × ${cpus()[0]?.model}, shared with the clients`);
console.log(`${workers} workers; libraries: ${[...libraries.keys()].join(", ")}\n`);
if (flags.soak === undefined) await oneByOne();
const ownFaults = flags.soak === undefined ? [] : await soak(flags.soak);
await server.stop();

const faults = [...server.faults, ...warmups.faults(), ...measured.faults(), ...ownFaults];
console.log(`\n${measured.table()}\n`);
for (const fault of faults.slice(0, FAULTS_SHOWN)) console.error(`FAULT ${fault}`);
if (faults.length > FAULTS_SHOWN) console.error(`and ${faults.length - FAULTS_SHOWN} more`);
if (faults.length === 0) console.log("No wrong verdict, no server error, no lost request.");
process.exitCode = faults.length === 0 ? 0 : 1;
