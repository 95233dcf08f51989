/** The kernel's two entry points: comparing the sides of a goal, and normalising a term. */

import { alone, Contest } from "./contest.js";
import { entrantsFor, NO_NATIVES } from "./contestants.js";
import { Racer, type Report } from "./conversion/contestant.js";
import type { Goal } from "./conversion/goal-frame.js";
import { Guide, type Hint } from "./conversion/guided.js";
import { compare } from "./conversion/pair.js";
import type { Proof } from "./conversion/proof.js";
import type { Settings } from "./conversion/race.js";
import { Relation } from "./conversion/rules.js";
import type { Cell } from "./evaluation/cell.js";
import { Heap } from "./evaluation/heap.js";
import type { Program } from "./evaluation/program.js";
import { beginNormalizing, type TermWriter } from "./normalization/normalize.js";
import type { Folding } from "./normalization/read-back.js";
import type { NormalForm } from "./normalization/table.js";
import type { Run, Unknown } from "./run.js";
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
  const guide = hint === null ? null : new Guide(hint.advice);
  const goal: Goal<never> = {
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
  };
  const rejected: Unknown = { verdict: "unknown", reason: "rejected" };
  const conclude: Report<never, T> = ({ holds, proof }, { branch: { heap } }) =>
    guide?.misled(holds, heap) ? rejected : report({ holds, proof, heap });
  if (hint === null) return new Contest(entrantsFor(goal, settings, conclude), fuel, settings.observer);
  const heap = new Heap(hint.plain, hint.sharesCalls, []);
  const guided = new Racer(goal, { ...settings, races: false, computes: false }, heap, conclude);
  return new Contest(alone(guided), fuel, settings.observer);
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
  return new Contest(alone(normalizer), fuel, settings.observer);
}
