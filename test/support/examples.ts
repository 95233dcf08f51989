/** The one assertion behind the example tests, and a table-like way to write them. */
import { expect, test } from "vitest";
import type { OpenBatch } from "../../src/engine/index.js";
import * as Wire from "../../src/wire/index.js";
import { decide, decideIn, open, withOptions } from "./kernel.js";
import { referenceVerdict, type Theory } from "./reference.js";
import { type Context, type Expr, goal, swapped } from "./terms.js";

type Decided = "convertible" | "not_convertible";

const VARIANTS: Wire.Options[] = [...Wire.STRATEGIES.map((strategy) => ({ strategy })), { heartbeat: 1 }];
const opened = new WeakMap<Theory, { how: string; batch: OpenBatch }[]>();

/** Reading the declarations costs more than most examples, so it is done once for each theory. */
function everyWay(theory: Theory): { how: string; batch: OpenBatch }[] {
  const ways =
    opened.get(theory) ??
    VARIANTS.map((options) => ({ how: JSON.stringify(options), batch: open(withOptions(theory, options)) }));
  opened.set(theory, ways);
  return ways;
}

/** The verdict holds in the kernel with every strategy, and with sides swapped. */
export function expectInKernel(theory: Theory, problem: Wire.ConvertGoal, verdict: Decided): void {
  for (const { how, batch } of everyWay(theory)) {
    expect(decideIn(batch, problem), how).toMatchObject({ verdict });
    if (problem.relation !== "le")
      expect(decideIn(batch, swapped(problem)), `${how}, swapped`).toMatchObject({ verdict });
  }
}

/** `race` reaches the verdict within `steps`, with sides swapped too. */
export function expectWithin(theory: Theory, problem: Wire.ConvertGoal, verdict: Decided, steps: number): void {
  for (const sides of [problem, swapped(problem)]) {
    const outcome = decide(theory, sides, { fuel: steps });
    expect(outcome, sides === problem ? "as given" : "swapped").toMatchObject({ verdict });
    expect(outcome.steps).toBeLessThanOrEqual(steps);
  }
}

type Example = (title: string, lhs: Expr, rhs: Expr, rest?: Partial<Wire.ConvertGoal>) => void;

/**
 * `yes` and `no` each declare a test that two terms are convertible, or are not, under `theory` and `context`. The
 * reference must reach that verdict too: the test fails if it gives up.
 */
export function examples(theory: Theory, context: Context = ""): { yes: Example; no: Example } {
  const example =
    (verdict: Decided): Example =>
    (title, lhs, rhs, rest) =>
      test(title, () => {
        const problem = goal(context, lhs, rhs, rest);
        expect(referenceVerdict(theory, problem), "the reference").toBe(verdict);
        expectInKernel(theory, problem, verdict);
      });
  return { yes: example("convertible"), no: example("not_convertible") };
}
