/** Follows a certificate. It is JSON of any shape: each piece is checked where it is read, and only ever picks a rule. */

import type * as Wire from "../wire/index.js";
import { Decoder } from "./decode.js";
import { Evaluator } from "./evaluate.js";
import { Levels } from "./levels.js";
import { meet } from "./meet.js";
import { axiomsUnder } from "./mentions.js";
import type { Observer } from "./observer.js";
import { Offsets } from "./offsets.js";
import { agree, open, type Pair, split } from "./split.js";
import { type Binding, type Term, Terms } from "./terms.js";
import { addTo, type Constant, type Theory } from "./theory.js";
import { isNatural, type Meter, Numbering, STEP, Stop, type Work } from "./work.js";

/** A pair to show by a node. Under a `down`, `passed` of its levels are behind. */
type Task = { pair: Pair; node: number; passed: number };

/** Thunks made this early in an evaluation keep their terms. It is four times the engine's span, as our steps differ. */
const EARLY = 4 * 8192 * STEP;

/** Sharing calls numbers every thunk, so the numbers are then kept in generations of this size. */
const NUMBERED_CALLS = 2 ** 22;

/** For each kind of node: how many numbers it has before the nodes of its parts, and at most how many of those. */
const NODES = new Map<unknown, [numbers: number, parts: number]>([
  ["ends", [0, Number.POSITIVE_INFINITY]],
  ["links", [2, Number.POSITIVE_INFINITY]],
  ["down", [2, 1]],
  ["eta", [1, 1]],
  ["erased", [1, 0]],
  ["meet", [0, 0]],
]);

const isErased = ({ node }: Term): boolean => node.kind === "erased";

function demand(condition: boolean, where: string, fault: string): asserts condition {
  if (!condition) throw new Stop("rejected", fault, `/certificate${where}`);
}

function listAt(value: unknown, where: string): unknown[] {
  demand(value === undefined || Array.isArray(value), where, "this is not a list");
  return value ?? [];
}

function fieldsOf(value: unknown, where: string): Record<string, unknown> {
  demand(typeof value === "object" && value !== null && !Array.isArray(value), where, "an object is needed here");
  return value as Record<string, unknown>;
}

export class Check {
  readonly #numbering = new Numbering();
  readonly #terms: Terms;
  readonly #evaluator: Evaluator;
  readonly #constraints = new Map<string, Wire.Constraint[]>();
  readonly #plain = new Set<string>();
  /** The axioms that the definitions in `plain` mention. */
  #exposed = new Set<Constant | undefined>();
  #nodes: unknown[] = [];
  #whens: unknown[] = [];
  /** How many questions have begun, and how many entries of `whens` they have reached. */
  #asked = 0;
  #reached = 0;
  readonly #answers = new Map<string, boolean>();
  /** Only pairs that are shown to their end. */
  readonly #shown = new Set<string>();

  constructor(
    private readonly theory: Theory,
    private readonly meter: Meter,
    private readonly forgets: boolean,
    private readonly observer: Observer,
  ) {
    const numbering = this.#numbering;
    const constraintsOn = (name: string): Wire.Constraint[] =>
      theory.constraintsOn(name).concat(this.#constraints.get(name) ?? []);
    this.#terms = new Terms(theory, new Levels(numbering, meter, constraintsOn), meter, numbering, observer);
    this.#evaluator = new Evaluator(this.#terms, this.#plain, (left, right) => this.#ask([left, right, "eq"]));
  }

  /** Whether the goal is convertible. Throws unless the certificate shows which. */
  *goal(goal: Wire.ConvertGoal): Work<boolean> {
    const { duplicate } = this.theory;
    if (duplicate !== undefined) throw new Stop("invalid", `${JSON.stringify(duplicate)} is declared twice`);
    const pair = yield* this.#pairOf(goal);
    demand(goal.certificate !== undefined, "", "the goal has no certificate");
    const { version, proof, path, nodes, whens, plain, calls, offsets } = fieldsOf(goal.certificate, "");
    demand(version === 1, "/version", "only version 1 is known");
    demand((proof === undefined) !== (path === undefined), "", "a certificate has either a proof or a path");
    this.#nodes = listAt(nodes, "/nodes");
    this.#whens = listAt(whens, "/whens");
    for (const name of listAt(plain, "/plain")) {
      demand(typeof name === "string", "/plain", "a name is not a string");
      this.#plain.add(name);
      yield;
    }
    if (calls === true) {
      this.#evaluator.shareCalls();
      this.#terms.numbersCalls = true;
      this.#numbering.generation = NUMBERED_CALLS;
    }
    if (offsets === true) {
      this.#evaluator.countBy(
        new Offsets(this.#terms, (left, right) => this.#show([left, right, "eq"], 0, "/offsets", true)),
      );
    }
    this.#terms.keepsNumbered = !this.forgets || this.#nodes.some((node) => Array.isArray(node) && node[0] === "links");
    if (proof !== undefined) return yield* this.#show(pair, proof, "/proof");
    this.#exposed = yield* axiomsUnder(this.theory, this.meter, this.#plain);
    yield* this.#refute(pair, path, "/path");
    const fault = "the difference may come only from unfolding a native definition";
    demand(this.#plain.size === 0 || !this.#evaluator.suspect, "/plain", fault);
    return false;
  }

  *#pairOf({ context = [], lhs, rhs, relation = "eq", constraints = [] }: Wire.ConvertGoal): Work<Pair> {
    const terms = this.#terms;
    for (const constraint of constraints) addTo(this.#constraints, constraint[2], constraint);
    // All is decoded before any thunk is made, since that needs to know what is repeated.
    const decoder = new Decoder(this.theory, this.theory.terms);
    const opens = [];
    for (const [depth, { value }] of context.entries()) opens.push(value && (yield* decoder.within(value, depth)));
    for (const side of [lhs, rhs]) opens.push(yield* decoder.within(side, context.length));
    const bindings: Binding[] = [];
    const made: Term[] = [];
    for (const open of opens) {
      made.push(open ? terms.delay(open.node, terms.close(open, bindings)) : terms.fresh());
      if (bindings.length < context.length) bindings.push(terms.bind(made[bindings.length]));
      yield;
    }
    return [made[context.length], made[context.length + 1], relation === "le" ? "le" : "eq"];
  }

  /** Starts an evaluation. */
  #begin(): Evaluator {
    if (this.forgets) this.#terms.lateFrom = this.meter.spent + EARLY;
    return this.#evaluator;
  }

  /** A name for a pair, or `null` if its sides are the same. */
  *#keyOf([left, right, relation]: Pair): Work<string | null> {
    if (left === right) return null;
    const ids = [left.id || (yield this.#terms.identify(left)), right.id || (yield this.#terms.identify(right))];
    return ids[0] === ids[1] ? null : [ids[0], ids[1], relation].join();
  }

  /** The values of a pair, or `null` as soon as one is `erased`. */
  *#values([left, right, relation]: Pair): Work<Pair | null> {
    const first = yield* this.#begin().value(left);
    const second = isErased(first) ? first : yield* this.#begin().value(right);
    return isErased(second) ? null : [first, second, relation];
  }

  *#link(term: Term, position: number, where: string): Work<Term> {
    let link = yield* this.#begin().view(term);
    for (let passed = 0; passed < position && link.state === "link"; passed++) {
      if (this.meter.spend(1)) yield;
      link = yield* this.#begin().next(link);
    }
    demand(link.state === "link", where, `a side has no link ${position}`);
    return link;
  }

  /** A node's kind, its own numbers, and the nodes of its parts. */
  #read(number: number, where: string): [kind: unknown, numbers: number[], nodes: number[]] {
    if (number === 0) return ["ends", [], []];
    const [kind, ...numbers] = listAt(this.#nodes[number - 1], where);
    const [own, most] = NODES.get(kind) ?? [Number.NaN, 0];
    this.meter.spend(numbers.length);
    demand(numbers.every(isNatural) && numbers.length >= own && numbers.length <= own + most, where, "malformed node");
    const nodes = numbers.splice(own);
    demand(
      nodes.every((node) => node < number),
      where,
      "a node refers to one that is not before it",
    );
    demand(own !== 1 || numbers[0] <= 1, where, "a side is 0 or 1");
    demand(kind !== "down" || numbers[1] >= 1, where, "a down has at least one level");
    return [kind, numbers, nodes];
  }

  /** Replays a yes. Only `mayDiffer`, with node 0, lets it answer no: a chain of `ends` to a difference is a path. */
  *#show(goal: Pair, proof: unknown, origin: string, mayDiffer = false): Work<boolean> {
    demand(isNatural(proof) && proof <= this.#nodes.length, origin, "there is no such node");
    // A string is the name of a pair whose parts stand above it.
    const tasks: (Task | string)[] = [{ pair: goal, node: proof, passed: 0 }];
    for (let task = tasks.pop(); task !== undefined; task = tasks.pop()) {
      if (this.meter.spend(1)) yield;
      if (typeof task === "string") {
        this.#shown.add(task);
        continue;
      }
      const { pair, node, passed } = task;
      const key = isErased(pair[0]) || isErased(pair[1]) ? null : yield* this.#keyOf(pair);
      if (key === null || this.#shown.has(key)) continue;
      tasks.push(key);
      this.meter.spend(STEP);

      const where = node === 0 ? origin : `/nodes/${node - 1}`;
      const [kind, [first, second], nodes] = this.#read(node, where);
      if (kind === "meet" && (yield* meet(this.#begin(), this.meter, [pair[0], pair[1]]))) continue;
      let parts: Pair[] | null;
      if (kind === "links") {
        const links: Pair = [yield* this.#link(pair[0], first, where), yield* this.#link(pair[1], second, where), "eq"];
        parts = yield* agree(this.#terms, links);
        demand(parts !== null, where, "the two links do not agree");
      } else if (kind === "eta" || kind === "erased") {
        const value = yield* this.#begin().value(pair[first] as Term);
        if (kind === "erased") {
          demand(isErased(value), where, "that side is not erased");
          continue;
        }
        demand(this.theory.eta && value.node.kind === "lam", where, "eta is off, or that side is not a function");
        parts = open(this.#terms, pair.with(first, value) as Pair);
      } else {
        const values = yield* this.#values(pair);
        // Data that is the same has parts that are, so it need not be numbered as a whole.
        if (values === null || (values[0].node.kind !== "const" && (yield* this.#keyOf(values)) === null)) continue;
        parts = yield* split(this.#terms, values);
        if (parts === null && mayDiffer) return false;
        demand(parts !== null, where, "two values differ");
      }

      demand((kind === "down" ? first + 1 : nodes.length) <= parts.length, where, "the pair has too few parts");
      for (let at = parts.length - 1; at >= 0; at--) {
        const next = {
          pair: parts[at],
          node: (kind !== "down" ? nodes[at] : at === first ? nodes[0] : 0) ?? 0,
          passed: 0,
        };
        tasks.push(
          kind === "down" && at === first && passed + 1 < second ? { ...next, node, passed: passed + 1 } : next,
        );
      }
    }
    return true;
  }

  /** Replays a no. */
  *#refute(goal: Pair, path: unknown, origin: string): Work<void> {
    let parts = yield* this.#apart(goal, origin);
    for (const [position, entry] of listAt(path, origin).entries()) {
      const where = `${origin}/${position}`;
      const [part, moves, ...rest] = listAt(entry, where);
      demand(isNatural(part) && isNatural(moves) && moves >= 1 && rest.length === 0, where, "malformed move");
      for (let moved = 0; moved < moves; moved++) {
        demand(parts !== null && part < parts.length, where, `there is no part ${part} to go to`);
        parts = yield* this.#apart(parts[part], where);
      }
    }
    demand(parts === null, origin, "the values at the end of the path do not differ");
  }

  *#apart(pair: Pair, where: string): Work<Pair[] | null> {
    if (this.meter.spend(STEP)) yield;
    const values = yield* this.#values(pair);
    demand(values !== null, where, "the path leads to an erased term");
    this.#evaluator.suspect ||=
      this.#exposed.has(values[0].node.constant) || this.#exposed.has(values[1].node.constant);
    return yield* split(this.#terms, values);
  }

  *#ask(pair: Pair): Work<boolean> {
    const { lateFrom } = this.#terms;
    const key = [yield this.#terms.identify(pair[0]), yield this.#terms.identify(pair[1])].join();
    const known = this.#answers.get(key);
    if (known !== undefined) return known;

    const question = this.#asked++;
    for (let last = -1; this.#reached < this.#whens.length; this.#reached++) {
      const where = `/whens/${this.#reached}`;
      const { from } = fieldsOf(this.#whens[this.#reached], where);
      if (this.#reached > 0) last = (this.#whens[this.#reached - 1] as { from: number }).from;
      demand(isNatural(from) && from > last, where, "`from` is not a number in ascending order");
      if (from > question) break;
    }
    const where = this.#reached === 0 ? "/whens" : `/whens/${this.#reached - 1}`;
    const { proof, path } = fieldsOf(this.#whens[this.#reached - 1] ?? {}, where);
    demand(proof === undefined || path === undefined, where, "an answer has both a proof and a path");

    this.observer.asked?.(question, false);
    let answer = false;
    if (path !== undefined) yield* this.#refute(pair, path, `${where}/path`);
    else if (proof !== undefined) answer = yield* this.#show(pair, proof, `${where}/proof`);
    else answer = yield* this.#show(pair, 0, where, true);
    this.observer.asked?.(question, true);
    this.#answers.set(key, answer);
    this.#terms.lateFrom = lateFrom;
    return answer;
  }
}
