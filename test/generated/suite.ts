import { beforeAll, expect, test } from "vitest";
import { reached } from "../../src/kernel/tuning.js";
import { checkSeed, Tally } from "./check.js";

const KEYS = `var const levels app lam let pi sort sprop match motive fix cofix pick proj nat int63 float64 string array
  erased when ref`;
const JUDGES = ["arguments_first", "interpreter", "compiled", "search", "race", "erratic", "hinted", "misled"];
const VERDICTS = ["convertible", "not_convertible"];

/** Checks a range of seeds, and that they came to all that there is to come to. Gives what they did come to. */
export function checkSeeds(first: number, count: number): Tally {
  const tally = new Tally();
  const missing = (names: string[]): string[] => names.filter((name) => tally.count(name) === 0);
  const decided = (who: string): number => VERDICTS.reduce((sum, verdict) => sum + tally.count(`${who} ${verdict}`), 0);

  beforeAll(async () => {
    for (const name of Object.keys(reached)) reached[name] = 0;
    for (let seed = first; seed < first + count; seed++) {
      checkSeed(seed, tally);
      await new Promise(setImmediate);
    }
  }, 900_000);

  test("every contestant, the race, the reference and the verifier agree", () => {
    expect(tally.disagreements).toEqual([]);
  });

  test("every mechanism of the kernel is reached, and no limit of V8's", () => {
    expect(Object.keys(reached).filter((name) => reached[name] === 0)).toEqual(["refusedByHost"]);
  });

  test("every form of term and every option occurs", () => {
    const keys = KEYS.split(/\s+/).map((key) => `key ${key}`);
    expect(missing([...keys, "goal with relation", "goal with constraints", "option eta", "option opaque"])).toEqual(
      [],
    );
  });

  test.each(["typed", "hidden", "natives", "bulky"])("each judge decides most %s goals, and both ways", (family) => {
    const goals = tally.count(`${family} goals`);
    for (const judge of [...JUDGES, "reference"]) {
      const share = judge === "compiled" ? 0.5 : 0.9;
      expect(decided(`${family} ${judge}`), judge).toBeGreaterThan(share * goals);
      expect(missing(VERDICTS.map((verdict) => `${family} ${judge} ${verdict}`))).toEqual([]);
    }
  });

  test.each(["typed", "hidden", "natives"])("compiled code alone normalises a good part of the %s terms", (family) => {
    const forms = (judge: string): number => tally.count(`${family} ${judge} normal form`);
    expect(forms("compiled")).toBeGreaterThan(forms("interpreter") / 5);
  });

  test("the verifier confirms nearly all certificates, and rejects forgeries", () => {
    expect(tally.count("replay confirmed")).toBeGreaterThan(10 * tally.count("replay fuel"));
    expect(tally.count("forgery rejected")).toBeGreaterThan(count);
  });
  return tally;
}
