/** The kernel's two entry points: comparing the sides of a goal, and normalising a term. */

import type { Goal } from "./comparison/goal-frame.js";
import { compare } from "./comparison/pair.js";
import { Racer, type Report } from "./comparison/racer.js";
import type { Problem } from "./compute/attempt.js";
import type { Answer } from "./compute/comparison.js";
import { Compiled, type Compiling } from "./compute/contestant.js";
import { comparingCompiled, normalizingCompiled } from "./compute/tasks.js";
import { contestantFor, inShortTurns, NO_NATIVES, racerFor, withCompiled } from "./contestants.js";
import type { Calculation } from "./evaluation/calculation.js";
import type { Cell } from "./evaluation/cell.js";
import { Heap } from "./evaluation/heap.js";
import type { Program } from "./evaluation/program.js";
import { beginNormalizing, type TermWriter } from "./normalization/normalize.js";
import type { Folding } from "./normalization/read-back.js";
import type { NormalForm } from "./normalization/table.js";
import { difference, moving, type Proof, SAME } from "./rules/proof.js";
import { Relation } from "./rules/rules.js";
import type { Run } from "./run.js";
import { Contest, type Contestant } from "./schedule/contest.js";
import type { Settings } from "./schedule/race.js";
import { Team } from "./schedule/team.js";
import { type Advice, adviceTo, type Hint } from "./strategy/advice.js";
import { due } from "./strategy/shares.js";
import type { DecodedGoal } from "./syntax/goals.js";
import { reached } from "./tuning.js";

export interface Comparison {
  readonly holds: boolean;
  /** The winning path, if the settings ask for it. Compiled code always gives one, but without cells or choices. */
  readonly proof: Proof | null;
  /** The heap in which it was found, and the cells of the goal's context there. */
  readonly heap: Heap;
  readonly variables: readonly Cell[];
  /** Null if `proof` has all that there is to know. It keeps no heap alive. */
  readonly retrace: Retrace | null;
}

/** Called while the heap is still whole. */
type Conclude<T> = (comparison: Comparison) => T;

/** Comes to the same answer again without a race, and records the whole path to it. */
export type Retrace = <T extends object>(fuel: number, conclude: Conclude<T>) => Run<T>;

/** A hint is followed by a contestant of its own, which gives up where the hint does not fit. */
export function startComparing<T extends object>(
  goal: DecodedGoal,
  program: Program,
  settings: Settings,
  fuel: number,
  hint: Hint | null,
  conclude: Conclude<T>,
): Run<T> {
  const { observer, eta } = settings;
  const compiled = (answer: Answer): T => {
    const proof = proofOf(answer);
    // The path of a no lacks its cells, and a yes that skipped something lacks its choices.
    const path = answer.holds ? null : { advice: proof, plain: NO_NATIVES, sharesCalls: false };
    const retrace = answer.holds && !answer.hasSkipped ? null : retracing(goal, program, oneBranch(settings), path);
    return conclude({
      holds: answer.holds,
      proof,
      heap: new Heap(program, NO_NATIVES, [], false),
      variables: [],
      retrace,
    });
  };
  const compile = (): Compiling<T> =>
    new Compiled(comparingCompiled(problemOf(goal, program, eta)), compiled, observer);
  const report = reporting(goal, program, null, conclude);
  const unhinted = (): Contestant<T> => contestantFor(comparing(goal, program, null), settings, report, compile);
  if (hint === null) return new Contest(unhinted(), fuel, observer);
  const guided = alone(goal, program, oneBranch(inShortTurns(settings)), hint, conclude);
  const dueAt = (steps: number): number => (guided.steps < fuel / 2 ? due.unhinted(steps) : 0);
  return new Contest(new Team(guided, () => [{ dueAt, start: unhinted }]), fuel, observer);
}

function problemOf({ context, term }: DecodedGoal, program: Program, eta: boolean): Problem {
  return { context, term, levels: program.heads.cache.levels, opaque: program.opaque, eta };
}

export const oneBranch = (settings: Settings): Settings => ({ ...settings, races: false, computes: false });

function comparing({ context, term, isSubtyping }: DecodedGoal, program: Program, advice: Advice): Goal<never> {
  const relation = isSubtyping ? Relation.Below : Relation.Equal;
  return {
    context,
    term,
    program,
    trustsUnfolding: false,
    begin: ({ branch, variables }, cell) => {
      const sides = branch.walker.need(cell);
      if (sides === null) return;
      const [a, b] = [sides.a as Cell, sides.b as Cell];
      const { observer, computes } = branch.race.settings;
      observer?.began(branch, variables, [a, b]);
      compare(branch, a, b, relation, advice ?? adviceTo(computes));
    },
  };
}

function reporting<T>(goal: DecodedGoal, program: Program, hint: Hint | null, conclude: Conclude<T>): Report<never, T> {
  return ({ holds, proof, race: { settings } }, { branch: { heap }, variables }) => {
    const retrace = settings.recordsProofs ? null : retracing(goal, program, settings, hint);
    return conclude({ holds, proof, heap, variables, retrace });
  };
}

/** A contestant makes the same moves alone as in a race, so the winner's settings are enough to find its path again. */
function retracing(goal: DecodedGoal, program: Program, winner: Settings, hint: Hint | null): Retrace {
  const settings = { ...winner, recordsProofs: true, observer: null };
  return (fuel, conclude) => new Contest(alone(goal, program, settings, hint, conclude), fuel, null);
}

function alone<T>(
  goal: DecodedGoal,
  program: Program,
  settings: Settings,
  hint: Hint | null,
  conclude: Conclude<T>,
): Racer<never, T> {
  const report = reporting(goal, program, hint, conclude);
  if (hint === null) return racerFor(comparing(goal, program, null), settings, report, []);
  const heap = new Heap(program, hint.plain, [], hint.sharesCalls);
  // A no may come from a native that the hint has made unfold.
  return new Racer(comparing(goal, program, hint.advice), settings, heap, (root, winner) =>
    root.holds || hint.plain.size === 0 ? report(root, winner) : null,
  );
}

function proofOf({ holds, path }: Answer): Proof {
  return holds ? SAME : path.reduceRight((inner, [part, times]) => moving(part, times, inner), difference(null));
}

export function startNormalizing(
  decoded: DecodedGoal,
  program: Program,
  settings: Settings,
  fuel: number,
  fold: Folding | null,
  writer?: TermWriter,
): Run<NormalForm> {
  const { context, term } = decoded;
  const goal: Goal<NormalForm> = {
    context,
    term,
    program,
    trustsUnfolding: true,
    begin: (frame, cell) => {
      settings.observer?.began(frame.branch, frame.variables, [cell]);
      beginNormalizing(frame, cell, fold, writer);
    },
  };
  const calculations: Calculation[] = [];
  const interpreter = (sharesCalls: boolean): Racer<NormalForm, NormalForm> =>
    new Racer(goal, settings, new Heap(program, NO_NATIVES, calculations, sharesCalls), (_, winner) => {
      if (sharesCalls) reached.sharedNormalForm++;
      return winner.result as NormalForm;
    });
  const compile = (): Compiling<NormalForm> => {
    const kind = { fold: fold !== null, whnf: writer !== undefined };
    const computation = normalizingCompiled(problemOf(decoded, program, settings.eta), kind);
    return new Compiled(computation, (form) => form, settings.observer);
  };
  const plain = withCompiled(interpreter(false), compile);
  // What a weak head normal form leaves unevaluated depends on who finds it.
  if (writer !== undefined) return new Contest(plain, fuel, settings.observer);
  const team = new Team(plain, () => [{ dueAt: due.sharing, start: () => interpreter(true) }]);
  return new Contest(team, fuel, settings.observer);
}
