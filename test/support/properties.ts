/** What must hold of the kernel on a generated batch. Each check returns the goals that break it, ready to print. */
import { isDeepStrictEqual } from "node:util";
import { paperMachine } from "../../bench/paper-machine.js";
import * as Wire from "../../src/wire/index.js";
import type { GeneratedBatch } from "./generate.js";
import { decideAll, decideIn, normalizeIn, type Outcome, open, withOptions } from "./kernel.js";
import { Random } from "./random.js";
import { referenceNormalForm, referenceVerdict } from "./reference.js";
import { canonical, withoutRefs } from "./rewrite.js";
import { swapped } from "./terms.js";

export interface Violation {
  goal: string | undefined;
  how: string;
  expected: unknown;
  actual: unknown;
}

function compare(goal: { id?: string }, how: string, expected: unknown, actual: unknown): Violation[] {
  return isDeepStrictEqual(expected, actual) ? [] : [{ goal: goal.id, how, expected, actual }];
}

const bothWays = (goal: Wire.ConvertGoal): [string, Wire.ConvertGoal][] =>
  goal.relation === "le"
    ? [["as given", goal]]
    : [
        ["as given", goal],
        ["swapped", swapped(goal)],
      ];

export function verdictsMatchReference(batch: GeneratedBatch): Violation[] {
  const verdicts = batch.goals.map((goal) => referenceVerdict(batch, goal));
  const variants: Wire.Options[] = [
    ...Wire.STRATEGIES.map((strategy) => ({ strategy })),
    { heartbeat: 1 },
    { heartbeat: 7 },
  ];
  return variants.flatMap((options) => {
    const opened = open(withOptions(batch, options));
    // Comparing arguments first may have to normalise a part that the reference never looks at.
    const excused = (outcome: Outcome): boolean => options.strategy === "arguments_first" && outcome.reason === "fuel";
    return batch.goals.flatMap((original, index) =>
      bothWays(original).flatMap(([sides, goal]) => {
        const outcome = verdicts[index] && decideIn(opened, goal);
        if (!outcome || excused(outcome)) return [];
        return compare(goal, `${JSON.stringify(options)}, ${sides}`, verdicts[index], outcome.verdict);
      }),
    );
  });
}

/** Verdicts and steps, with nothing asked of the reference: the goals may diverge. */
export function outcomesAreDeterministic(original: GeneratedBatch, seed: number, fuel = 50_000): Violation[] {
  const random = new Random(seed);
  const batch = withOptions(original, random.pick([{}, { heartbeat: 1 }, { heartbeat: 16 }]));
  const baseline = decideAll(batch, { fuel });
  const against = (how: string, outcomes: Outcome[]): Violation[] =>
    batch.goals.flatMap((goal, i) =>
      compare(goal, `${JSON.stringify(batch.options)}, ${how}`, baseline[i], outcomes[i]),
    );

  const opened = open(batch);
  const shuffled = (): Outcome[] => {
    const outcomes = new Map(random.shuffled(batch.goals).map((goal) => [goal, decideIn(opened, goal, { fuel })]));
    return batch.goals.map((goal) => outcomes.get(goal) as Outcome);
  };
  const single = random.below(batch.goals.length);
  const [alone] = decideAll({ ...batch, goals: [batch.goals[single]] }, { fuel });
  return [
    ...against("in the smallest slices", decideAll(batch, { fuel, slice: 1 })),
    ...against("in another order", shuffled()),
    ...against("warm", shuffled()),
    ...against("alone", baseline.with(single, alone)),
  ];
}

export function normalFormsMatchReference(batch: GeneratedBatch): Violation[] {
  const opened = open(batch);
  return batch.goals.flatMap(({ id, context, rhs }) => {
    const goal = { id, context, term: rhs };
    const expected = referenceNormalForm(batch, goal, 20_000);
    if (expected === null) return [];
    const result = normalizeIn(opened, goal);
    if (!("term" in result)) return compare(goal, "it is finished", "a normal form", result);
    const [wanted, got] = canonical([expected, withoutRefs(result.term, result.terms)], batch.declarations);
    return compare(goal, "it is the reference's", JSON.stringify(wanted), JSON.stringify(got));
  });
}

/** What the paper's machine decides in `paperFuel` steps, `race` decides alike in a million. */
export function raceIsFair(batch: GeneratedBatch, paperFuel = 2000): { decided: number; violations: Violation[] } {
  const paper = paperMachine(batch);
  const opened = open(batch);
  let decided = 0;
  const violations = batch.goals.flatMap((original) => {
    const answers = bothWays(original).map(([, goal]) => paper(goal, paperFuel));
    const answer = answers.find(({ verdict }) => verdict === "convertible" || verdict === "not_convertible");
    if (!answer) return [];
    decided++;
    return bothWays(original).flatMap(([sides, goal]) => {
      const { verdict } = decideIn(opened, goal, { fuel: 1_000_000 });
      return compare(goal, `${sides}; the paper's machine took ${answer.steps} steps`, answer.verdict, verdict);
    });
  });
  return { decided, violations };
}
