/** What compiled code can be set to do. */
import { print } from "../normalization/print.js";
import type { NormalForm } from "../normalization/table.js";
import { reached } from "../tuning.js";
import type { Problem } from "./attempt.js";
import { type Answer, Comparison } from "./comparison.js";
import { Computation } from "./computation.js";
import { type NormalFormKind, Reading } from "./reading.js";

/** Compares the two sides of the problem's term. */
export function comparingCompiled(problem: Problem): Computation<Answer> {
  return new Computation(problem, function* (attempt) {
    const { library, heap } = attempt;
    const [left, right] = yield* attempt.start();
    const comparison = new Comparison(library, heap, problem.eta);
    comparison.begin(left, right);
    const answer = yield* attempt.run(comparison);
    reached[answer.holds ? "compiledYes" : "compiledNo"]++;
    return answer;
  });
}

export function normalizingCompiled(problem: Problem, kind: NormalFormKind): Computation<NormalForm> {
  const { context, eta } = problem;
  return new Computation(problem, function* (attempt) {
    const { library, heap } = attempt;
    const [root] = yield* attempt.start();
    const normal = yield* attempt.run(
      new Reading(library, heap, { contextLength: context.length, eta, ...kind }, root),
    );
    const form = yield* print(normal, context.length, (steps) => attempt.charge(steps));
    reached.compiledNormalForm++;
    return form;
  });
}
