/** The path of a no, in words. */

import type { Code } from "../../kernel/evaluation/cell.js";
import { argumentsOf, atom, type Cell, countSlots, Kind, VARIABLE } from "../../kernel/evaluation/cell.js";
import { Elimination, eliminationOf } from "../../kernel/evaluation/heads.js";
import { EVERY_PART, type Proof, Rule, type Sides } from "../../kernel/rules/proof.js";
import { baseOf, isFunction } from "../../kernel/rules/rules.js";
import type { Comparison } from "../../kernel/start.js";
import type { Constant, Constructor, DataType } from "../../kernel/syntax/constant.js";
import type { Environment } from "../../kernel/syntax/environment.js";
import type { Term } from "../../kernel/syntax/shape.js";
import { printName } from "../../text/print-names.js";
import type * as Wire from "../../wire/index.js";
import { differingLengths, tellArrays } from "./arrays.js";
import { Reachable } from "./definitions.js";
import { Excerpts } from "./excerpt.js";
import { ELIMINATION_WORDS, isCell, symbolOf } from "./heads.js";
import { beginsLiteral, Literals } from "./literals.js";
import { cut, Variables } from "./names.js";
import { Recursions } from "./recursions.js";
import { obstacleOf } from "./stuck.js";

/** Of a longer path, this many moves are told from each end. */
export const MOVES_TOLD = 8;

const CONSTANT_WORDS: Record<Constant["kind"], string> = {
  axiom: "the axiom",
  def: "the opaque definition",
  data: "the type",
  constructor: "the constructor",
};

const quoted = (name: string): string => `\`${printName(cut(name))}\``;

/** For a no whose path has its cells. `terms` are the goal and the values of its `context`. */
export function witnessOf(
  comparison: Comparison,
  environment: Environment,
  context: readonly Wire.ContextEntry[],
  terms: readonly (Term | null)[],
): Wire.Witness {
  const variables = new Variables(environment, context, [comparison.variables]);
  const recursions = new Recursions(environment, new Reachable(terms, comparison.heap));
  const literals = new Literals(comparison.heap.program);
  const moves: Proof[] = [];
  let last = comparison.proof as Proof;
  let texts: [string, string] | null;
  // The path ends early at two literals, which say more than the bit or the byte in which they differ.
  for (; ; last = last.parts[0]) {
    texts = last.cells === null ? null : (differingLengths(last) ?? literals.differing(last.cells[2], last.cells[3]));
    if (texts !== null || last.index === EVERY_PART) break;
    moves.push(last);
  }

  const intoArrays = tellArrays(moves);
  const teller = new Teller(environment, variables, recursions);
  const skipped = moves.length > 2 * MOVES_TOLD + 1 ? moves.splice(MOVES_TOLD, moves.length - 2 * MOVES_TOLD) : [];
  moves.forEach((move, i) => {
    if (i === MOVES_TOLD && skipped.length > 0) {
      teller.path.push(`${skipped.reduce((sum, { times }) => sum + times, 0)} moves further in`);
    }
    teller.arrive(move.cells as Sides);
    teller.descend(move, intoArrays.get(move));
  });
  teller.arrive(last.cells as Sides);
  if (differingLengths(last) !== null) teller.path.push("in the length of an array");

  const [, , a, b] = last.cells as Sides;
  const excerpts = new Excerpts(environment, variables, recursions, literals);
  const inFull = differInDetail(baseOf(a), baseOf(b));
  const [lhs, rhs] = texts ?? [excerpts.of(a, inFull), excerpts.of(b, inFull)];
  const { path } = teller;
  const sentence = [...path, `\`${lhs}\` against \`${rhs}\``].join(", ");
  return { path, lhs, rhs, text: [sentence, ...teller.obstacles(a, b, excerpts.named)].join("; ") };
}

/** Whether two heads may differ only in what an excerpt leaves out. */
function differInDetail({ head: a }: Cell, { head: b }: Cell): boolean {
  if (a.kind !== b.kind) return false;
  return a.kind === Kind.Numeral ? a.constant !== b.constant : a.constant === b.constant;
}

class Teller {
  readonly path: string[] = [];
  /** The latest move told, so that the next can be counted with it. */
  private last: { phrase: string; place: number; times: number } | null = null;
  private readonly environment: Environment;
  private readonly variables: Variables;
  private readonly recursions: Recursions;
  /** What the first stuck value on the path is stuck on, of those that are not stuck on a variable. */
  private passed: Cell | null = null;

  constructor(environment: Environment, variables: Variables, recursions: Recursions) {
    this.environment = environment;
    this.variables = variables;
    this.recursions = recursions;
  }

  /** Names the definition that each side began with, unless its value is still shown under that name. */
  arrive([left, right, a, b]: Sides): void {
    const unfolded = [this.unfolded(left, a), this.unfolded(right, b)].filter((name) => name !== null);
    if (unfolded.length > 0) this.path.push(`after unfolding ${[...new Set(unfolded)].map(quoted).join(" and ")}`);
  }

  private unfolded(side: Cell, value: Cell): string | null {
    const symbol = symbolOf(side);
    if (typeof symbol === "string" || isCell(symbol) || symbol.kind !== "def" || beginsLiteral(symbol)) return null;
    const base = baseOf(value);
    const { head } = base;
    const isRecursive = head.kind === Kind.Fix || head.kind === Kind.Cofix;
    return symbol.name === (isRecursive ? this.recursions.fold(base) : head.constant)?.name ? null : symbol.name;
  }

  descend(move: Proof, intoArray: string | undefined): void {
    const [, , a, b] = move.cells as Sides;
    const data = a.head.kind === Kind.Data ? a : b.head.kind === Kind.Data ? b : null;
    if (this.passed === null) {
      const obstacle = obstacleOf(a);
      if (obstacle?.head.kind !== Kind.Variable) this.passed = obstacle;
    }
    let phrase: string;
    if (intoArray !== undefined) phrase = intoArray;
    else if (move.rule === Rule.Open) phrase = this.opening(move);
    else if (move.rule === Rule.Parts) phrase = this.part(baseOf(data ?? a), move.index);
    else phrase = `in field ${move.index + 1} of ${quoted(((data as Cell).head.constant as Constructor).name)}`;
    const repeats = this.last?.phrase === phrase && this.last.place === this.path.length - 1 ? this.last : null;
    this.last = repeats ?? { phrase, place: this.path.length, times: 0 };
    this.last.times += move.times;
    this.path[this.last.place] = this.last.times === 1 ? phrase : `${phrase} (${this.last.times} times)`;
  }

  /** What the two values are stuck on. That goes without saying if it is the only variable that they show. */
  obstacles(a: Cell, b: Cell, shown: ReadonlySet<Cell>): string[] {
    const [left, right] = [a, b].map((value) => {
      const obstacle = obstacleOf(value);
      return obstacle === null || (shown.size === 1 && shown.has(obstacle)) ? null : this.obstacle(obstacle);
    });
    if (left === right) {
      if (left !== null) return [`both are stuck on ${left}`];
      return this.passed === null ? [] : [`on the way, reduction is stuck on ${this.obstacle(this.passed)}`];
    }
    return [left && `the left is stuck on ${left}`, right && `the right is stuck on ${right}`].filter(
      (is) => is !== null,
    );
  }

  private obstacle(cell: Cell): string {
    const symbol = symbolOf(cell);
    if (symbol === "erased") return "an erased proof";
    if (symbol === "when") return "a `when` whose sides differ";
    if (typeof symbol === "string") return `a \`${symbol}\``;
    if (isCell(symbol)) return `the variable ${quoted(this.variables.nameOf(symbol))}`;
    return `${CONSTANT_WORDS[symbol.kind]} ${quoted(symbol.name)}`;
  }

  private opening({ cells, parts }: Proof): string {
    const [, , a, b] = cells as Sides;
    const [opened] = parts[0].cells as Sides;
    // Very deep in a term, the pair that held the variable may have left the stack without a trace.
    const variable = opened.head.kind === Kind.Apply ? argumentsOf(opened)[0] : atom(VARIABLE);
    const name = quoted(this.variables.nameOf(variable, this.binderName(a) ?? this.binderName(b)));
    return isFunction(a) && isFunction(b) ? `under the binder ${name}` : `applied to a new variable ${name}`;
  }

  private binderName(f: Cell): string | null {
    return isFunction(f) ? this.environment.binderName((f.head as Code).shape) : null;
  }

  private part(base: Cell, index: number): string {
    const { head } = base;
    const argument = (first: number, of: string): string => `in argument ${index - first + 1} of ${of}`;
    if (head.kind === Kind.Fix || head.kind === Kind.Cofix) {
      const members = (head as Code).shape.kids.length;
      const folded = this.recursions.fold(base);
      const whole = folded === null ? `a \`${symbolOf(base)}\`` : quoted(folded.name);
      if (index >= members) return argument(members - (folded?.parameters.length ?? 0), whole);
      return `in ${members === 1 ? "the body" : `body ${index + 1}`} of ${whole}`;
    }
    if (head.kind === Kind.Pi && index < 2) return `in the ${index === 0 ? "domain" : "codomain"} of a \`forall\``;
    if (head.kind === Kind.Stuck) {
      const whole = `a stuck \`${ELIMINATION_WORDS[eliminationOf(head)]}\``;
      const own = countSlots(base);
      return index < own ? `in ${partOfElimination(base, index)} of ${whole}` : argument(own, whole);
    }
    const symbol = symbolOf(base);
    if (typeof symbol === "string") return argument(countSlots(base), `a \`${symbol}\``);
    return argument(0, quoted(isCell(symbol) ? this.variables.nameOf(symbol) : symbol.name));
  }
}

function partOfElimination({ head }: Cell, index: number): string {
  if (eliminationOf(head) === Elimination.When) {
    return ["the left side", "the right side", "the result", "the motive"][index];
  }
  if (index === 0) return "the subject";
  const matched = (head.constant as DataType).constructors[index - 1];
  return matched === undefined ? "the motive" : `the case for ${quoted(matched.name)}`;
}
