/**
 * A comparison that takes its choices from a hint: the paper's cached traces. It concludes only by the kernel's own
 * rules, so the worst that a hint can do is not to fit.
 */

import { type Cell, ERASED, isValue, pin } from "../evaluation/cell.js";
import type { Heap } from "../evaluation/heap.js";
import { machine } from "../evaluation/machine.js";
import { LOST } from "../evaluation/walker.js";
import { recall, remember } from "../rules/memo.js";
import {
  byOnePart,
  byParts,
  difference,
  END,
  EVERY_PART,
  leaf,
  type Proof,
  Rule,
  SAME,
  type Sides,
  UNTOUCHED,
} from "../rules/proof.js";
import { confront, congruence, isFunction, open, Relation, type Split } from "../rules/rules.js";
import { same } from "../rules/same.js";
import { type Branch, Frame } from "../schedule/branch.js";
import type { Constant } from "../syntax/constant.js";
import { identical } from "../syntax/shape.js";
import { Levels } from "./level-frame.js";
import { compare } from "./pair.js";

export interface Hint {
  /** Its parts may be fewer than the pair's, and it holds no cells. */
  readonly advice: Proof;
  /** The native definitions to unfold like any other. */
  readonly plain: ReadonlySet<Constant>;
  /** It was found with a table of calls. Otherwise that table could keep two evaluations from meeting as they did. */
  readonly sharesCalls: boolean;
}

export class Guide {
  private readonly advice: Proof;
  private stale = false;

  constructor(advice: Proof) {
    this.advice = advice;
  }

  start(branch: Branch, a: Cell, b: Cell, relation: Relation): void {
    this.follow(branch, a, b, relation, this.advice);
  }

  /** Whether the answer means nothing: the hint did not fit, or a no may come from a native that it made unfold. */
  misled(holds: boolean, heap: Heap): boolean {
    return this.stale || (!holds && heap.plain.size > 0);
  }

  /** Starts a comparison, as `compare` does. */
  follow(branch: Branch, a: Cell, b: Cell, relation: Relation, advice: Proof): void {
    const choiceless = advice === SAME || advice.rule === Rule.Differ || advice.rule === Rule.Meet;
    if (choiceless || a === ERASED || b === ERASED || same(a, b) || (relation === Relation.Equal && recall(a, b))) {
      compare(branch, a, b, relation, true);
      return;
    }
    machine.fuel--;
    branch.stack.push(new Guided(branch, this, [pin(a), pin(b)], relation, advice));
  }

  giveUp(branch: Branch): void {
    this.stale = true;
    branch.unwind(branch.stack[0]);
    branch.answer(false, null);
  }
}

/** The `part` of a frame that is comparing the levels. */
const LEVELS = -1;

class Guided extends Frame {
  private readonly guide: Guide;
  private readonly starts: readonly [Cell, Cell];
  private readonly relation: Relation;
  private readonly advice: Proof;
  /** Where each side has got to, and its place on its chain. */
  private readonly reached: [Cell, Cell];
  private readonly places = [UNTOUCHED, UNTOUCHED];
  private split: Split | null = null;
  private part = LEVELS;
  private readonly proofs: Proof[] = [];

  constructor(branch: Branch, guide: Guide, starts: [Cell, Cell], relation: Relation, advice: Proof) {
    super(branch);
    this.guide = guide;
    this.starts = starts;
    this.reached = [...starts];
    this.relation = relation;
    this.advice = advice;
  }

  private get rigid(): boolean {
    return this.advice.left === END && this.advice.right === END;
  }

  private get sides(): Sides {
    return [...this.starts, ...this.reached];
  }

  step(): void {
    const { advice, places } = this;
    if (places[0] !== advice.left) this.move(0, advice.left);
    else if (places[1] !== advice.right) this.move(1, advice.right);
    else if (this.split === null) this.begin();
    else this.compareNext(this.split);
  }

  private move(side: 0 | 1, target: number): void {
    const { walker } = this.branch;
    const from = this.reached[side];
    const first = this.places[side] === UNTOUCHED;
    const to = target === END ? walker.normal(from) : first ? walker.view(from) : walker.unfold(from);
    if (to === null) return;
    machine.fuel--;
    if (to === ERASED) this.conclude(true, side === 0 ? SAME : leaf(Rule.Erased, UNTOUCHED, END));
    else if (to === LOST || (target !== END && isValue(to))) this.guide.giveUp(this.branch);
    else {
      this.reached[side] = to;
      this.places[side] = target === END ? END : this.places[side] + 1;
    }
  }

  private begin(): void {
    const { branch, advice, rigid } = this;
    const [a, b] = this.reached;
    const { eta } = branch.race.settings;
    machine.fuel--;
    if (rigid && same(a, b)) {
      this.conclude(true, SAME);
      return;
    }
    if (rigid) this.split = confront(a, b, this.relation, eta);
    else if (advice.rule === Rule.Parts) this.split = congruence(a, b, Relation.Equal);
    else if (advice.rule === Rule.Open && eta && isFunction(advice.left === END ? a : b)) {
      this.split = open(a, b, Relation.Equal);
    }
    if (this.split === null) {
      this.fail(difference(this.sides));
      return;
    }
    const { leftLevels, rightLevels, last } = this.split;
    if (identical(leftLevels, rightLevels)) this.receive(true, null);
    else branch.stack.push(new Levels(branch, leftLevels, rightLevels, last !== Relation.Below));
  }

  private compareNext({ rule, xs, ys, last }: Split): void {
    const { advice, part } = this;
    if (part < xs.length) {
      const relation = part === xs.length - 1 ? last : Relation.Equal;
      this.guide.follow(this.branch, xs[part], ys[part], relation, adviceFor(advice, part));
    } else if (advice.holds) this.conclude(true, byParts(rule, advice.left, advice.right, this.proofs));
    else this.guide.giveUp(this.branch);
  }

  receive(holds: boolean, proof: Proof | null): void {
    const { advice, part } = this;
    const split = this.split as Split;
    if (!holds) {
      this.fail(
        part === LEVELS || proof === null ? difference(this.sides) : byOnePart(split.rule, part, proof, this.sides),
      );
      return;
    }
    if (part !== LEVELS) this.proofs.push(proof ?? SAME);
    // The hint for a no leads to one part, and has nothing to say of the others.
    this.part = advice.holds ? part + 1 : part === LEVELS ? advice.index : split.xs.length;
  }

  /** Only between values is a difference an answer. */
  private fail(proof: Proof): void {
    if (this.rigid) this.conclude(false, proof);
    else this.guide.giveUp(this.branch);
  }

  private conclude(holds: boolean, proof: Proof): void {
    const recorded = this.branch.race.settings.recordsProofs ? proof : null;
    if (this.relation === Relation.Equal) remember(...this.starts, holds, recorded);
    this.finish(holds, recorded);
  }
}

function adviceFor(advice: Proof, part: number): Proof {
  if (advice.index === EVERY_PART) return advice.parts[part] ?? SAME;
  if (advice.index !== part) return SAME;
  return advice.times > 1 ? { ...advice, times: advice.times - 1 } : advice.parts[0];
}
