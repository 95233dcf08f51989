/** Values in Lean's names, for people. Nothing is unfolded, and what lies deep is left out. */
import { type Cell, type Code, Kind } from "../../kernel/evaluation/cell.js";
import { baseOf, isFunction } from "../../kernel/rules/rules.js";
import type { Level } from "../../kernel/syntax/level.js";
import type * as Wire from "../../wire/index.js";
import type { Terms } from "../theory/terms.js";
import type { Difference } from "./conversion.js";
import { argumentsOfAny, type Evaluator, instantiate, isDependent } from "./evaluator.js";
import { fresh, localOf, UNKNOWN } from "./typing.js";

/** The nodes of one value that are shown, and the characters of one leaf. */
const NODES = 80;
const DEPTH = 9;
const LEAF = 200;
/** Of a longer path, this many moves are told from each end. */
const MOVES_TOLD = 6;

const cut = (text: string): string => (text.length > LEAF ? `${text.slice(0, LEAF)}…` : text);

function levelText({ constant, atoms, offsets }: Level, depth = 0): string {
  if (depth > 4) return "…";
  const parts = atoms.slice(0, 8).map(({ name, imax }, i) => {
    const text = name ?? `(imax ${imax.map((side) => wrapped(levelText(side, depth + 1))).join(" ")})`;
    return offsets[i] === 0 ? text : `${text} + ${offsets[i]}`;
  });
  if (constant > 0 || parts.length === 0) parts.unshift(`${constant}`);
  return parts.length === 1 ? parts[0] : `max ${parts.map(wrapped).join(" ")}`;
}

const wrapped = (text: string): string => (text.includes(" ") && !/^\([^()]*\)$/.test(text) ? `(${text})` : text);

export class Printer {
  private left = 0;
  private readonly names = new Map<Cell, string>();
  private readonly taken = new Map<string, number>();

  constructor(
    private readonly evaluator: Evaluator,
    private readonly terms: Terms,
  ) {}

  /** `showsLevels` is for the head alone. */
  text(cell: Cell, showsLevels = false): string {
    this.left = NODES;
    return this.term(cell, 0, false, showsLevels);
  }

  witness(difference: Difference): Wire.Witness {
    let moves: Difference[] = [];
    let last = difference;
    for (; last.inner !== null; last = last.inner) moves.push(last);
    const skipped = moves.length - 2 * MOVES_TOLD;
    if (skipped > 1) moves = moves.toSpliced(MOVES_TOLD, skipped);
    const path = moves.map((move) => this.phrase(move));
    if (skipped > 1) path.splice(MOVES_TOLD, 0, `${skipped} moves further in`);
    const showsLevels = baseOf(last.x).head.constant === baseOf(last.y).head.constant;
    const [lhs, rhs] = [this.text(last.x, showsLevels), this.text(last.y, showsLevels)];
    return { path, lhs, rhs, text: [...path, `\`${lhs}\` against \`${rhs}\``].join(", ") };
  }

  private phrase({ x, y, move }: Difference): string {
    if (move === "domain") return "in the type of a bound variable";
    if (move === "type") return "in the types of the two sides";
    if (move === "subject" || move === null) return "in the subject of a projection";
    if ("argument" in move) {
      this.left = NODES;
      return `in argument ${move.argument + 1} of \`${this.head(baseOf(x), DEPTH - 2, false)}\``;
    }
    const binder = x.head.kind === Kind.Pi ? (x.b as Cell) : isFunction(x) ? x : y;
    return `under the binder \`${this.nameOf(move.variable, this.binderName(binder))}\``;
  }

  private binderName(f: Cell): string {
    if (isFunction(f) && (f.head as Code).shape.label.numbers[0] === 0) return "_";
    return (isFunction(f) ? this.terms.binderName((f.head as Code).shape) : null) ?? "x";
  }

  private nameOf(variable: Cell, given?: string): string {
    let name = this.names.get(variable);
    if (name === undefined) {
      const own = given ?? localOf(variable)?.name ?? "x";
      const stem = cut(typeof own === "number" ? this.terms.table.binderText(own) : own);
      const count = this.taken.get(stem) ?? 0;
      this.taken.set(stem, count + 1);
      name = count === 0 || stem === "_" ? stem : `${stem}_${count}`;
      this.names.set(variable, name);
    }
    return name;
  }

  private term(cell: Cell, depth: number, isArgument: boolean, showsLevels = false): string {
    if (--this.left < 0 || depth > DEPTH) return "…";
    const x = this.evaluator.folded(this.evaluator.view(cell));
    const enclosed = (text: string): string => (isArgument ? `(${text})` : text);
    if (isFunction(x) || x.head.kind === Kind.Pi) {
      const f = isFunction(x) ? x : (x.b as Cell);
      const domain =
        f === x
          ? ""
          : this.term(
              x.a as Cell,
              depth + 1,
              !isDependent(x) && this.evaluator.view(x.a as Cell).head.kind === Kind.Pi,
            );
      const variable = fresh(UNKNOWN);
      const name = this.binderName(f);
      const shown = this.nameOf(variable, name);
      const body = this.term(instantiate(f, variable), depth, false);
      this.taken.set(cut(name), (this.taken.get(cut(name)) as number) - 1);
      if (f === x) return enclosed(`fun ${shown} => ${body}`);
      return enclosed(isDependent(x) ? `∀ (${shown} : ${domain}), ${body}` : `${domain} → ${body}`);
    }
    if (x.head.kind === Kind.Sort) {
      const level = levelText(x.head.levels[0]);
      return level === "0" ? "Prop" : level === "1" ? "Type" : enclosed(`Sort ${wrapped(level)}`);
    }
    const parts = [this.head(baseOf(x), depth, showsLevels)];
    for (const argument of argumentsOfAny(x)) if (parts.push(this.term(argument, depth + 1, true)) > NODES) break;
    return parts.length === 1 ? parts[0] : enclosed(parts.join(" "));
  }

  private head(base: Cell, depth: number, showsLevels: boolean): string {
    const { kind, constant, levels, index } = base.head;
    if (kind === Kind.Variable) return this.nameOf(base);
    if (kind === Kind.Numeral)
      return (base.extra as number | bigint) < 10n ** BigInt(LEAF) ? String(base.extra) : "(a long number)";
    if (constant === null) return base.a === null ? "…" : `${this.term(base.a, depth + 1, true)}.${index + 1}`;
    const instance = showsLevels && levels.length > 0 ? `.{${levels.map((level) => levelText(level)).join(", ")}}` : "";
    return cut(constant.name) + instance;
  }
}
