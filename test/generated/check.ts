/** Puts the goals of one seed to every judge, to the reference and to the verifier, and notes where they disagree. */

import { verify } from "../../src/verifier/index.js";
import type * as Wire from "../../src/wire/index.js";
import { computeNormalForm } from "../kernel/compute/support.js";
import type { GeneratedBatch } from "../support/generate.js";
import { normalizeIn, open, withOptions } from "../support/kernel.js";
import { Random } from "../support/random.js";
import { referenceNormalForm, referenceVerdict, type Theory } from "../support/reference.js";
import { canonical, subterms, withoutRefs } from "../support/rewrite.js";
import { swapped } from "../support/terms.js";
import { tuned } from "../support/tuned.js";
import { generateUntypedBatch } from "../support/untyped.js";
import { bulkyGoals } from "./bulky.js";
import { wildHint } from "./erratic.js";
import { hiddenGoals } from "./hidden.js";
import { type Judge, judgesOf, type Opinion } from "./judges.js";
import { nativeGoals } from "./natives.js";
import { randomTuning } from "./tunings.js";
import { typedGoals } from "./typed.js";

/** Seed n draws from family n, going round. Diverging goals spend all their fuel, so they get little. */
export const FAMILIES: [name: string, generate: (seed: number) => GeneratedBatch, fuel: number][] = [
  ["typed", typedGoals, 100_000],
  ["hidden", hiddenGoals, 100_000],
  ["natives", nativeGoals, 400_000],
  ["typed", typedGoals, 100_000],
  ["hidden", hiddenGoals, 100_000],
  ["bulky", bulkyGoals, 200_000],
  ["diverging", (seed) => generateUntypedBatch(seed, 3), 3000],
];

/** Compiling pauses after each function, and the largest that it makes is charged fewer steps than this. */
const LONGEST_PIECE = 500_000;
const REFERENCE_BUDGET = 200_000;

export class Tally {
  readonly disagreements: object[] = [];
  /** How often each thing has been seen: a family's goal, a judge's verdict, a key of a term, a constant or an option. */
  readonly counts = new Map<string, number>();

  add(...names: string[]): void {
    for (const name of names) this.counts.set(name, this.count(name) + 1);
  }

  count(name: string): number {
    return this.counts.get(name) ?? 0;
  }
}

const isVerdict = (verdict: string | null): boolean => verdict === "convertible" || verdict === "not_convertible";

export function checkSeed(seed: number, tally: Tally): void {
  const [family, generate, fuel] = FAMILIES[seed % FAMILIES.length];
  const random = new Random(seed + 0x5eed);
  const [batch, tuning] = [generate(seed), randomTuning(random)];
  tally.add(...Object.keys(batch.options).map((option) => `option ${option}`));
  tuned(tuning, () => {
    const judges = judgesOf(batch, random, fuel);
    for (const original of batch.goals) {
      const goal = original.relation !== "le" && random.chance(0.5) ? swapped(original) : original;
      const report = (fault: object): void => void tally.disagreements.push({ seed, goal: goal.id, ...fault });
      const trial = new Trial(family, batch, goal, tally, report);
      try {
        trial.convert(judges, random);
        if (family !== "diverging") trial.normalize(fuel, random);
      } catch (error) {
        report({ threw: (error as Error).stack });
      }
    }
  });
}

class Trial {
  private readonly theory: Theory;

  constructor(
    private readonly family: string,
    private readonly batch: GeneratedBatch,
    private readonly goal: Wire.ConvertGoal,
    private readonly tally: Tally,
    private readonly report: (fault: object) => void,
  ) {
    // The reference would take a long time over a native in unary, and must not unfold one whose unfolding is hidden.
    this.theory = { ...batch, declarations: batch.shortened ?? batch.declarations, trustsNatives: family !== "typed" };
    tally.add(`${family} goals`, ...Object.keys(goal).map((key) => `goal with ${key}`));
    for (const node of subterms(withoutRefs(goal.lhs, batch.terms))) {
      tally.add(
        ...Object.keys(node).map((key) => `key ${key}`),
        ...("const" in node ? [`constant ${node.const}`] : []),
      );
    }
    if (JSON.stringify(goal).includes('"ref"')) tally.add("key ref");
  }

  convert(judges: Record<string, Judge>, random: Random): void {
    const { family, goal, tally } = this;
    const opinions = Object.entries(judges).map(([name, judge]): [string, Opinion] => [name, judge(goal)]);
    const hints = opinions.flatMap(([, opinion]) => opinion.certificate ?? []);
    if (hints.length > 0) opinions.push(["hinted", judges.race({ ...goal, certificate: random.pick(hints) })]);
    opinions.push(["misled", judges.race({ ...goal, certificate: wildHint(random) })]);

    const reference = family === "diverging" ? null : referenceVerdict(this.theory, goal, REFERENCE_BUDGET);
    tally.add(`${family} reference ${reference}`);
    const expected = reference ?? opinions.find(([, { verdict }]) => isVerdict(verdict))?.[1].verdict;
    // A native whose unfolding is hidden equals both its numeral and that unfolding.
    const isRight = (verdict: string): boolean =>
      verdict === expected ||
      (family === "natives" &&
        verdict === "convertible" &&
        referenceVerdict({ ...this.theory, trustsNatives: false }, goal) === verdict);

    const certificates = opinions.flatMap(([, opinion]) => opinion.certificate ?? []);
    const replays = this.replay(certificates, family === "diverging" ? 3000 : 30_000);
    for (const [judge, { verdict, certificate, overshoot = 0 }] of opinions) {
      tally.add(`${family} ${judge} ${verdict}`);
      if (overshoot > LONGEST_PIECE) this.report({ judge, overshoot });
      if (isVerdict(verdict) && !isRight(verdict)) this.report({ judge, verdict, expected });
      if (certificate === undefined) continue;
      const replayed = replays.get(JSON.stringify(certificate));
      tally.add(`replay ${replayed === verdict ? "confirmed" : replayed}`);
      if (replayed !== verdict && replayed !== "fuel") this.report({ judge, verdict, certificate, replayed });
    }

    for (const [forged, replayed] of this.replay(this.forgeries(random), 3000)) {
      tally.add(`forgery ${replayed}`);
      if (isVerdict(replayed) && expected !== undefined && !isRight(replayed))
        this.report({ forged, replayed, expected });
    }
  }

  /** Certificates that nobody has found. The verifier may confirm one only if it happens to be right. */
  private forgeries(random: Random): Wire.Certificate[] {
    const isForNatives = this.family === "natives";
    const plain = this.batch.declarations.flatMap((each) => ("def" in each && each.native ? each.def : []));
    const paths = [[], [[0, 1]], [[0, 2]], [[1, 1]]];
    const claims = [{ proof: 0 }, ...(isForNatives ? paths : [random.pick(paths)]).map((path) => ({ path }))];
    return claims.map((claim) => ({ version: 1, ...claim, ...((isForNatives || random.chance(0.3)) && { plain }) }));
  }

  /** The verifier's verdict, or its reason for none, by the text of each certificate. */
  private replay(certificates: Wire.Certificate[], goalFuel: number): Map<string, string> {
    const texts = [...new Set(certificates.map((certificate) => JSON.stringify(certificate)))];
    const goals = texts.map((text) => ({ ...this.goal, certificate: JSON.parse(text) }));
    const results = verify({ ...this.batch, goals, limits: { goalFuel } });
    return new Map(results.map((result, i) => [texts[i], "reason" in result ? result.reason : result.verdict]));
  }

  normalize(fuel: number, random: Random): void {
    const { goal, family } = this;
    const problem = { context: goal.context, term: goal.lhs };
    const expected = referenceNormalForm(this.theory, problem, 20_000);
    if (expected === null) return;
    const options = random.pick([{}, {}, {}, { fold: true }, { whnf: true }]);
    const batch = withOptions(this.batch, { heartbeat: random.pick([1, 1024]), ...options });
    const results = {
      interpreter: tuned({ compileAfter: Infinity }, () => normalizeIn(open(batch), problem, { fuel })),
      compiled: computeNormalForm(batch, problem, { fuel: 20 * fuel }),
      race: normalizeIn(open(batch), problem, { fuel }),
    };
    // The reference knows neither option. The others must agree with the first to the letter, but for a weak head normal form:
    // what lies under its head may be evaluated or not, so it must only have the right normal form.
    let first: string | undefined;
    for (const [judge, result] of Object.entries(results)) {
      if (typeof result === "string" || !("term" in result)) continue;
      this.tally.add("normal forms", `${family} ${judge} normal form`);
      const term = withoutRefs(result.term, result.terms);
      first ??= JSON.stringify(term);
      const pairs = "whnf" in options ? [] : [[JSON.stringify(term), first]];
      const whole = "whnf" in options ? referenceNormalForm(this.theory, { ...problem, term }, 20_000) : term;
      if (!("fold" in options) && whole !== null)
        pairs.push(canonical([whole, expected], batch.declarations).map((form) => JSON.stringify(form)));
      for (const [got, wanted] of pairs) {
        if (got !== wanted)
          this.report({ judge, options, normalForm: got.slice(0, 500), expected: wanted.slice(0, 500) });
      }
    }
  }
}
