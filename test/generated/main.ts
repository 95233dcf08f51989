/** `npm run generate -- SECONDS [FIRST_SEED]`: checks seeds until the time is up, and exits with 1 if any disagreed. */
import { reached } from "../../src/kernel/tuning.js";
import { checkSeed, FAMILIES, Tally } from "./check.js";

const [seconds, first = Date.now() % 1e9] = process.argv.slice(2).map(Number);
if (!(seconds >= 0) || !Number.isSafeInteger(first) || first < 0) {
  console.error("usage: npm run generate -- SECONDS [FIRST_SEED]\nWith 0 seconds it checks that one seed.");
  process.exit(2);
}

const tally = new Tally();
const ends = performance.now() + 1000 * seconds;
let [seed, disagreements] = [first, 0];
console.log(`from seed ${first}`);
do {
  checkSeed(seed++, tally);
  for (const disagreement of tally.disagreements.splice(0)) {
    console.log(JSON.stringify(disagreement));
    disagreements++;
  }
  // Compiled code gives its memory back between turns of the event loop.
  await new Promise(setImmediate);
} while (performance.now() < ends);

const families = [...new Set(FAMILIES.map(([name]) => name))];
const verdicts = [...tally.counts].filter(([name]) => !/^(key|constant|option|goal) /.test(name));
console.log(Object.fromEntries(verdicts.sort()), reached);
const goals = families.reduce((sum, family) => sum + tally.count(`${family} goals`), 0);
console.log(`seeds ${first} to ${seed - 1}: ${goals} goals, ${disagreements} disagreements`);
process.exitCode = disagreements === 0 && reached.refusedByHost === 0 ? 0 : 1;
