/**
 * From a yes to a plan for proving it to another kernel (docs/integrating.md).
 *
 * A kernel that guesses what to unfold hangs by evaluating something that the answer does not depend on. It cannot
 * evaluate a variable. So the plan names what the winning path never used, and the client proves the goal with variables
 * in those places:
 *
 *     tag (fib 40) 3 = tag (fib 41) 3        is an instance of        tag x 3 = tag y 3
 *     exp 40 = exp 39 + exp 39               is an instance of        exp (S n) = exp n + exp n
 *
 * Losing branches evaluate things too, so the race's own heap cannot say what was used. A replay of the certificate can.
 */
import type { Environment } from "../../kernel/syntax/environment.js";
import type { Node } from "../../verifier/decode.js";
import { Replay, Theory } from "../../verifier/replay.js";
import type { Constant } from "../../verifier/theory.js";
import { type Work as NestedWork, Stop } from "../../verifier/work.js";
import type * as Wire from "../../wire/index.js";
import type { Work } from "../../wire/work.js";
import { advanceReplay, StoredScope } from "../certificate/stored-scope.js";
import { Bodies, SMALL_NUMERAL } from "./bodies.js";
import { type Experiment, findOccurrences } from "./occurrences.js";
import { findSubterms, type Subterm } from "./subterms.js";
import { Usage } from "./usage.js";
import { type Changes, RAISE, vary } from "./variant.js";
import { type Findings, waysOf } from "./ways.js";

/** A longer path is plain computation. Its replay would keep the client waiting for more than a few tenths of a second. */
const REPLAY_STEPS = 100_000;
/** The turns of each pass over the goal or the definitions, at about one node a turn. */
const PASS_TURNS = 1_000_000;
const SLICE = 2048;
/** The length of each list in a plan. */
const ENTRIES = 1000;
const LARGEST_NUMERAL = 2n ** 256n;
/** The variants of each kind that are searched for one plan. */
const VARIANTS = 5;
/** The most steps for one such search. They take a few tenths of a second. */
const SEARCH_FUEL = 300_000;

/** Looks for another path to a goal's yes, for so many steps, and gives its certificate. */
export type Search = (goal: Wire.ConvertGoal, fuel: number) => Work<Wire.ConvertGoal["certificate"]>;

/** What a replay of one path shows. */
interface Path {
  /** Null if the path is too long to follow to its end. */
  readonly plan: Findings | null;
  readonly usage: Usage;
  /** The goal's closed subterms. */
  readonly nodes: Node[];
  /** What was changed in the goal for this path to win. */
  readonly changes: Changes;
}

export class Planner {
  private readonly environment: Environment;
  private readonly theory: Theory;

  constructor(environment: Environment, body: Pick<Wire.Batch, "terms" | "options">) {
    this.environment = environment;
    this.theory = new Theory(body, new StoredScope(environment));
  }

  /** The plan for a goal that carries a certificate of its yes, or null if the winning path is too long to follow. */
  *plan(goal: Wire.ConvertGoal, search: Search): Work<Findings | null> {
    const first = yield* this.follow(goal, { raised: [], hidden: [] });
    const uncounted = first.plan === null ? first : yield* this.withoutCounting(goal, first, search);
    return (yield* this.withoutUnfolding(goal, uncounted, search)).plan;
  }

  /** Adds what only experiments can show, and the ways. `effort` is about the steps of a path that had no plan. */
  *complete(goal: Wire.ConvertGoal, found: Findings | null, effort: number, experiment: Experiment): Work<Wire.Plan> {
    const plan = found ?? { generalize: [], unfold: [], steps: Math.max(effort, REPLAY_STEPS) };
    const occurrences = yield* findOccurrences(this.theory, goal, plan, experiment);
    const all = occurrences.length === 0 ? plan : { ...plan, occurrences };
    return { ...all, ways: waysOf(all, goal, this.theory.terms, this.environment) };
  }

  /**
   * A path that counts fewer of the goal's numerals down to zero, if the search finds one. Where some must be counted, as an
   * index must, others may still be spared. Those that belong together lie close, so a group is cut at its widest gap.
   */
  private *withoutCounting(goal: Wire.ConvertGoal, path: Path, search: Search): Work<Path> {
    const numerals = path.nodes.flatMap(({ kind, number }) =>
      kind === "nat" && number > SMALL_NUMERAL ? [number] : [],
    );
    const counted = numerals.filter((numeral) => path.usage.isCountedToZero(numeral));
    const groups = counted.length > 0 ? [counted.sort((a, b) => Number(a - b))] : [];
    let best = path;
    for (let i = 0; i < Math.min(groups.length, VARIANTS); i++) {
      const raised = [...best.changes.raised, ...groups[i]];
      const fuel = i === 0 ? SEARCH_FUEL : fuelToBeat(path);
      const other = yield* this.followVariant(goal, { ...best.changes, raised }, search, fuel);
      if (other === null) groups.push(...cutAtWidestGap(groups[i]));
      else best = other;
    }
    return best;
  }

  /** A path that leaves folded the goal's functions that this one calls most, if the search finds one. */
  private *withoutUnfolding(goal: Wire.ConvertGoal, path: Path, search: Search): Work<Path> {
    if (goal.context?.some(({ value }) => value !== undefined)) return path;
    const calls = (constant: Constant): number => path.usage.calls(constant);
    const constants = new Set(
      path.nodes.flatMap(({ kind, constant }) => (kind === "const" ? [constant as Constant] : [])),
    );
    const busiest = [...constants].filter((each) => calls(each) > SMALL_NUMERAL).sort((a, b) => calls(b) - calls(a));
    let best = path;
    for (const { name } of busiest.slice(0, VARIANTS)) {
      const hidden = [...best.changes.hidden, name];
      best = (yield* this.followVariant(goal, { ...best.changes, hidden }, search, SEARCH_FUEL)) ?? best;
    }
    return best;
  }

  /** Null unless the search finds a path that can be followed, and that the goal itself can take too. */
  private *followVariant(goal: Wire.ConvertGoal, changes: Changes, search: Search, fuel: number): Work<Path | null> {
    const variant = vary(goal, this.theory.terms, changes);
    const certificate = variant === null ? undefined : yield* search(variant.goal, fuel);
    if (variant === null || certificate === undefined) return null;
    const path = yield* this.follow({ ...variant.goal, certificate }, changes);
    // The path must not take more successors off a numeral than it had before it was raised.
    const fits = changes.raised.every((numeral) => (path.usage.baseOf(numeral + RAISE) ?? 0n) >= RAISE);
    if (path.plan === null || !fits) return null;
    const generalize = [...path.plan.generalize, ...variant.variables.map((at) => ({ at }))].slice(0, ENTRIES);
    return { ...path, plan: { ...path.plan, generalize } };
  }

  private *follow(goal: Wire.ConvertGoal, changes: Changes): Work<Path> {
    const usage = new Usage();
    const replay = new Replay(this.theory, goal, REPLAY_STEPS, usage);
    let outcome = advanceReplay(replay, SLICE);
    for (; outcome === null; outcome = advanceReplay(replay, SLICE)) yield;
    const subterms = new Map<number, Subterm>();
    yield* bounded(findSubterms(this.theory, goal, subterms));
    const nodes = [...subterms.values()].map(({ node }) => node);
    if (outcome.verdict !== "convertible") return { plan: null, usage, nodes, changes };
    usage.close();

    const plan: Findings = { generalize: [], unfold: [], steps: replay.steps };
    const bodies = new Bodies(this.environment, usage);
    if (yield* bounded(bodies.read())) yield* bounded(fill(plan, [...subterms.values()], usage, bodies));
    return { plan, usage, nodes, changes };
  }
}

/** The steps in which to look for a path that is no longer than this one. Most of a search goes to branches that lose. */
function fuelToBeat({ plan }: Path): number {
  return Math.min(SEARCH_FUEL, 50 * (plan?.steps ?? REPLAY_STEPS));
}

/** The two parts of a rising list, or none if all its numerals lie close together. */
function cutAtWidestGap(numerals: bigint[]): bigint[][] {
  let [cut, widest] = [0, SMALL_NUMERAL];
  for (let i = 1; i < numerals.length; i++) {
    if (numerals[i] - numerals[i - 1] > widest) [cut, widest] = [i, numerals[i] - numerals[i - 1]];
  }
  return cut === 0 ? [] : [numerals.slice(0, cut), numerals.slice(cut)];
}

function* fill({ generalize, unfold }: Findings, subterms: Subterm[], usage: Usage, bodies: Bodies): NestedWork<void> {
  for (const { at, node } of subterms) {
    yield;
    if (Math.max(generalize.length, unfold.length) === ENTRIES) return;
    const computed = usage.computedNumeral(node);
    if (node.kind === "nat") {
      const base = usage.baseOf(node.number);
      if (base !== null && base > 1n) generalize.push({ at, successors: Number(node.number - base) });
    } else if (computed !== null) {
      const { number, constant } = computed;
      const isWorthIt = number > SMALL_NUMERAL && number < LARGEST_NUMERAL && !usage.isCountedToZero(number);
      if (isWorthIt) unfold.push({ at, to: { nat: `${number}`, type: (constant as Constant).name } });
    } else if (!usage.uses(node)) {
      if (canCompute(node) && !bodies.contain(node)) generalize.push({ at });
    } else if (node.kind === "const" && (yield bodies.hides(node.constant as Constant))) unfold.push({ at });
  }
}

/** Types and atoms tempt no kernel. */
function canCompute({ kind, constant, children }: Node): boolean {
  if (kind === "const") return constant?.role === "definition";
  return kind !== "pi" && kind !== "sort" && children.length > 0;
}

/** Runs work in the verifier's style for a bounded number of turns, and says whether it came to its end. */
function* bounded(work: NestedWork<void>): Work<boolean> {
  const stack: NestedWork<unknown>[] = [work];
  let returned: unknown;
  try {
    for (let turn = 1; turn <= PASS_TURNS && stack.length > 0; turn++) {
      const { done, value } = stack[stack.length - 1].next(returned);
      returned = done ? value : undefined;
      if (done) stack.pop();
      else if (value) stack.push(value);
      if (turn % SLICE === 0) yield;
    }
  } catch (error) {
    if (!(error instanceof Stop)) throw error;
  }
  return stack.length === 0;
}
