/** The path of a no, in words. */
import { EVERY_PART, type Proof, Rule, type Sides } from "../../kernel/conversion/proof.js";
import { baseOf, isFunction } from "../../kernel/conversion/rules.js";
import { countSlots } from "../../kernel/conversion/same.js";
import { argumentsOf, atom, type Cell, isPartial, Kind, VARIABLE } from "../../kernel/evaluation/cell.js";
import type { Code } from "../../kernel/evaluation/code.js";
import { Elimination, eliminationOf } from "../../kernel/evaluation/heads.js";
import type { Constructor, DataType } from "../../kernel/syntax/constant.js";
import type { Environment } from "../../kernel/syntax/environment.js";
import { printName } from "../../text/print-names.js";
import type * as Wire from "../../wire/index.js";
import type { Reachable } from "./definitions.js";
import { Excerpts } from "./excerpt.js";
import { ELIMINATION_WORDS, isCell, symbolOf } from "./heads.js";
import { cut, type Variables } from "./names.js";

/** Of a longer path, this many moves are told from each end. */
export const MOVES_TOLD = 8;

const quoted = (name: string): string => `\`${printName(cut(name))}\``;

export function witnessOf(
  proof: Proof,
  environment: Environment,
  variables: Variables,
  reachable: Reachable,
): Wire.Witness {
  const moves: Proof[] = [];
  let last = proof;
  for (; last.index !== EVERY_PART; last = last.parts[0]) moves.push(last);

  const excerpts = new Excerpts(environment, variables, reachable);
  const teller = new Teller(environment, variables, excerpts);
  const skipped = moves.length > 2 * MOVES_TOLD + 1 ? moves.splice(MOVES_TOLD, moves.length - 2 * MOVES_TOLD) : [];
  moves.forEach((move, i) => {
    if (i === MOVES_TOLD && skipped.length > 0) {
      teller.path.push(`${skipped.reduce((sum, { times }) => sum + times, 0)} moves further in`);
    }
    teller.arrive(move.cells as Sides);
    teller.descend(move);
  });
  teller.arrive(last.cells as Sides);

  const [, , a, b] = last.cells as Sides;
  const inFull = differInDetail(baseOf(a), baseOf(b));
  const [lhs, rhs] = [excerpts.of(a, inFull), excerpts.of(b, inFull)];
  const { path } = teller;
  return { path, lhs, rhs, text: [...path, `\`${lhs}\` against \`${rhs}\``].join(", ") };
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
  private readonly excerpts: Excerpts;

  constructor(environment: Environment, variables: Variables, excerpts: Excerpts) {
    this.environment = environment;
    this.variables = variables;
    this.excerpts = excerpts;
  }

  /** Names the definition that each side began with, unless its value is still shown under that name. */
  arrive([left, right, a, b]: Sides): void {
    const unfolded = [this.unfolded(left, a), this.unfolded(right, b)].filter((name) => name !== null);
    if (unfolded.length > 0) this.path.push(`after unfolding ${[...new Set(unfolded)].map(quoted).join(" and ")}`);
  }

  private unfolded(side: Cell, value: Cell): string | null {
    const symbol = symbolOf(side);
    if (typeof symbol === "string" || isCell(symbol) || symbol.kind !== "def") return null;
    const { head } = baseOf(value);
    const isRecursive = head.kind === Kind.Fix || head.kind === Kind.Cofix;
    return symbol === (isRecursive ? this.excerpts.definitionOf(head) : head.constant) ? null : symbol.name;
  }

  descend(move: Proof): void {
    const [, , a, b] = move.cells as Sides;
    const data = a.head.kind === Kind.Data ? a : b.head.kind === Kind.Data ? b : null;
    let phrase: string;
    if (move.rule === Rule.Open) phrase = this.opening(move);
    else if (move.rule === Rule.Parts) phrase = this.part(baseOf(data ?? a), move.index);
    else phrase = `in field ${move.index + 1} of ${quoted(((data as Cell).head.constant as Constructor).name)}`;
    const repeats = this.last?.phrase === phrase && this.last.place === this.path.length - 1 ? this.last : null;
    this.last = repeats ?? { phrase, place: this.path.length, times: 0 };
    this.last.times += move.times;
    this.path[this.last.place] = this.last.times === 1 ? phrase : `${phrase} (${this.last.times} times)`;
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
    if (!isFunction(f)) return null;
    let { shape } = baseOf(f).head.code as Code;
    for (let held = isPartial(f) ? countSlots(f) - 1 : 0; held > 0; held--) [shape] = shape.kids;
    return this.environment.binderName(shape);
  }

  private part(base: Cell, index: number): string {
    const { head } = base;
    const argument = (first: number, of: string): string => `in argument ${index - first + 1} of ${of}`;
    if (head.kind === Kind.Fix || head.kind === Kind.Cofix) {
      const members = (head.code as Code).kids.length;
      const name = this.excerpts.definitionOf(head)?.name;
      const whole = name === undefined ? `a \`${symbolOf(base)}\`` : quoted(name);
      if (index >= members) return argument(members - this.excerpts.parametersOf(head), whole);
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
