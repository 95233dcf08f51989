/** The kernel's two entry points: comparing the sides of a goal, and normalising a term. */

import type { Answer } from "./compute/comparison.js";
import { Compiled, type Conclusion } from "./compute/contestant.js";
import { Contest } from "./contest.js";
import { contestantFor, NO_NATIVES } from "./contestants.js";
import { Racer, type Report } from "./conversion/contestant.js";
import type { Goal } from "./conversion/goal-frame.js";
import { Guide, type Hint } from "./conversion/guided.js";
import { compare } from "./conversion/pair.js";
import { difference, moving, type Proof, SAME } from "./conversion/proof.js";
import type { Settings } from "./conversion/race.js";
import { Relation } from "./conversion/rules.js";
import type { Cell } from "./evaluation/cell.js";
import { Heap } from "./evaluation/heap.js";
import type { Program } from "./evaluation/program.js";
import { beginNormalizing, type TermWriter } from "./normalization/normalize.js";
import type { Folding } from "./normalization/read-back.js";
import type { NormalForm } from "./normalization/table.js";
import type { Observer } from "./observer.js";
import type { Run } from "./run.js";
import type { DecodedGoal } from "./syntax/goals.js";

export interface Comparison {
  readonly holds: boolean;
  /** The winning path, if the settings ask for it. */
  readonly proof: Proof | null;
  /** The heap in which it was found. */
  readonly heap: Heap;
}

/** `report` is called while the heap is still whole. With a hint, the comparison follows that and nothing else. */
export function startComparing<T extends object>(
  { context, term, isSubtyping }: DecodedGoal,
  program: Program,
  settings: Settings,
  fuel: number,
  hint: Hint | null,
  report: (comparison: Comparison) => T,
): Run<T> {
  const relation = isSubtyping ? Relation.Below : Relation.Equal;
  const goalFor = (guide: Guide | null): Goal<never> => ({
    context,
    term,
    instance: program.base,
    trustsUnfolding: false,
    begin: ({ branch, variables }, cell) => {
      const sides = branch.walker.need(cell);
      if (sides === null) return;
      const [a, b] = [sides.a as Cell, sides.b as Cell];
      settings.observer?.began(branch, variables, [a, b]);
      if (guide === null) compare(branch, a, b, relation, branch.race.settings.computes);
      else guide.start(branch, a, b, relation);
    },
  });
  const conclude: Report<never, T> = ({ holds, proof }, { branch: { heap } }) => report({ holds, proof, heap });
  const guided = ({ advice, plain, sharesCalls }: Hint, observer: Observer | null): Racer<never, T> => {
    const guide = new Guide(advice);
    const own = { ...settings, races: false, computes: false, observer };
    return new Racer(goalFor(guide), own, new Heap(plain, sharesCalls, []), (root, winner) =>
      guide.misled(root.holds, winner.branch.heap)
        ? { verdict: "unknown", reason: "rejected" }
        : conclude(root, winner),
    );
  };
  const { observer, recordsProofs, eta } = settings;
  if (hint !== null) return new Contest(guided(hint, observer), fuel, observer);

  const compile = (): Compiled<T> => {
    const problem = { context, term, levels: program.cache.levels, opaque: program.opaque, eta };
    const conclusion: Conclusion<T> = {
      report: (answer) => {
        const proof = recordsProofs ? proofOf(answer) : null;
        return report({ holds: answer.holds, proof, heap: new Heap(NO_NATIVES, false, []) });
      },
      retrace: (answer) => {
        if (answer.holds) {
          if (!answer.hasSkipped || !settings.provesYes) return null;
          const own = { ...settings, races: false, computes: false, observer: null };
          return new Racer(goalFor(null), own, new Heap(NO_NATIVES, true, []), conclude);
        }
        if (!recordsProofs || observer === null) return null;
        return guided({ advice: proofOf(answer), plain: NO_NATIVES, sharesCalls: false }, null);
      },
    };
    return new Compiled(problem, conclusion, observer);
  };
  return new Contest(contestantFor(goalFor(null), settings, conclude, compile), fuel, observer);
}

function proofOf({ holds, path }: Answer): Proof {
  return holds ? SAME : path.reduceRight((inner, [part, times]) => moving(part, times, inner), difference(null));
}

export function startNormalizing(
  { context, term }: DecodedGoal,
  program: Program,
  settings: Settings,
  fuel: number,
  fold: Folding | null,
  writer?: TermWriter,
): Run<NormalForm> {
  const goal: Goal<NormalForm> = {
    context,
    term,
    instance: program.base,
    trustsUnfolding: true,
    begin: (frame, cell) => {
      settings.observer?.began(frame.branch, frame.variables, [cell]);
      beginNormalizing(frame, cell, fold, writer);
    },
  };
  const heap = new Heap(NO_NATIVES, false, []);
  const normalizer = new Racer(goal, settings, heap, (_, winner) => winner.result as NormalForm);
  return new Contest(normalizer, fuel, settings.observer);
}
