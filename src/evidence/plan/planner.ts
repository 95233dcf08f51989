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
import { RAISE, raise } from "./raise.js";
import { findSubterms, type Subterm } from "./subterms.js";
import { Usage } from "./usage.js";

/** A longer path is plain computation. Its replay would keep the client waiting for more than a few tenths of a second. */
export const REPLAY_STEPS = 100_000;
/** The turns of each pass over the goal or the definitions, at about one node a turn. */
const PASS_TURNS = 1_000_000;
const SLICE = 2048;
/** The length of each list in a plan. */
const ENTRIES = 1000;
const LARGEST_NUMERAL = 2n ** 256n;

/** Looks for another path to a goal's yes, briefly, and gives its certificate. */
export type Search = (goal: Wire.ConvertGoal) => Work<Wire.ConvertGoal["certificate"]>;

/** What a replay of one path shows. */
interface Path {
  readonly plan: Wire.Plan;
  readonly usage: Usage;
  /** The goal's numerals, but for small ones. */
  readonly numerals: bigint[];
}

export class Planner {
  private readonly environment: Environment;
  private readonly theory: Theory;

  constructor(environment: Environment, body: Pick<Wire.Batch, "terms" | "options">) {
    this.environment = environment;
    this.theory = new Theory(body, new StoredScope(environment));
  }

  /** The plan for a goal that carries a certificate of its yes, or null if the winning path is too long to follow. */
  *plan(goal: Wire.ConvertGoal, search: Search): Work<Wire.Plan | null> {
    const path = yield* this.follow(goal);
    if (path === null) return null;
    const counted = path.numerals.filter((numeral) => path.usage.isCountedToZero(numeral));
    return (counted.length > 0 ? yield* this.withoutCounting(goal, counted, search) : null) ?? path.plan;
  }

  /** The plan of a path that counts none of these numerals down to zero, if the search finds one. */
  private *withoutCounting(goal: Wire.ConvertGoal, numerals: bigint[], search: Search): Work<Wire.Plan | null> {
    const raised = raise(goal, this.theory.terms, numerals);
    if (raised === null) return null;
    const certificate = yield* search(raised);
    const path = certificate === undefined ? null : yield* this.follow({ ...raised, certificate });
    // The path must not take more successors off a numeral than it had before it was raised.
    const fits = numerals.every((numeral) => (path?.usage.baseOf(numeral + RAISE) ?? 0n) >= RAISE);
    return path !== null && fits ? path.plan : null;
  }

  private *follow(goal: Wire.ConvertGoal): Work<Path | null> {
    const usage = new Usage();
    const replay = new Replay(this.theory, goal, REPLAY_STEPS, usage);
    let outcome = advanceReplay(replay, SLICE);
    for (; outcome === null; outcome = advanceReplay(replay, SLICE)) yield;
    if (outcome.verdict !== "convertible") return null;
    usage.close();

    const plan: Wire.Plan = { generalize: [], unfold: [], steps: replay.steps };
    const bodies = new Bodies(this.environment, usage);
    const subterms = new Map<number, Subterm>();
    yield* bounded(findSubterms(this.theory, goal, subterms));
    if (yield* bounded(bodies.read())) yield* bounded(fill(plan, [...subterms.values()], usage, bodies));
    const isLarge = ({ kind, number }: Node): boolean => kind === "nat" && number > SMALL_NUMERAL;
    const numerals = [...subterms.values()].flatMap(({ node }) => (isLarge(node) ? [node.number] : []));
    return { plan, usage, numerals };
  }
}

function* fill({ generalize, unfold }: Wire.Plan, subterms: Subterm[], usage: Usage, bodies: Bodies): NestedWork<void> {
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
