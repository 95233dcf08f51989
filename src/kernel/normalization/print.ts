/** From a normal form with named variables to a table of wire terms with de Bruijn indices. */

import type * as Wire from "../../wire/index.js";
import type { Work } from "../../wire/work.js";
import { isFunction } from "../conversion/rules.js";
import { type Cell, Kind } from "../evaluation/cell.js";
import type { Code } from "../evaluation/code.js";
import { Elimination, eliminationOf } from "../evaluation/heads.js";
import { wireLiteral } from "../evaluation/literal.js";
import { machine } from "../evaluation/machine.js";
import { KERNEL_LIMITS } from "../limits.js";
import { ARRAY, wireArray } from "../syntax/array.js";
import { type Constant, type Constructor, isNumeralType } from "../syntax/constant.js";
import type { Level } from "../syntax/level.js";
import { Bulk } from "./bulk.js";
import { printLevel } from "./print-level.js";
import { decimalOf, type Normal, TooLarge } from "./read-back.js";
import { compact, type NormalForm } from "./table.js";

/** A normal form under particular binders. */
interface Visit {
  readonly normal: Normal;
  readonly key: string;
  readonly depth: number;
  /** Tells apart the binders above it, for a normal form whose free variables are not listed. */
  readonly scope: number;
  readonly kids: number[];
}

export function* print(root: Normal, contextLength: number): Work<NormalForm> {
  const printer = new Printer(contextLength);
  const stack = [printer.visit(root, contextLength, 0)];
  for (;;) {
    const visit = stack[stack.length - 1];
    let entry = visit.kids.length === 0 ? printer.recall(visit) : undefined;
    if (entry === undefined && visit.kids.length === visit.normal.kids.length) entry = printer.finish(visit);
    if (entry === undefined) stack.push(printer.descend(visit));
    else {
      stack.pop();
      if (stack.length === 0) return yield* compact(printer.entries, entry);
      stack[stack.length - 1].kids.push(entry);
    }
    machine.fuel -= 2;
    yield;
  }
}

class Printer {
  /** Each is one node, whose subterms are `ref`s. */
  readonly entries: Wire.Term[] = [];
  private readonly bulk = new Bulk();
  private readonly byText = new Map<string, number>();
  /** Most normal forms are printed under one key, and a `Map` for each would double their memory. */
  private readonly printed = new Map<Normal, [key: string, entry: number] | Map<string, number>>();
  /** The depth at which each function's variable is bound now. */
  private readonly depths = new Map<number, number>();
  private readonly contextLength: number;
  private scopes = 0;
  private size = 0;

  constructor(contextLength: number) {
    this.contextLength = contextLength;
  }

  visit(normal: Normal, depth: number, scope: number): Visit {
    const key = normal.free?.map((variable) => this.index(variable, depth)).join() ?? `${scope}`;
    return { normal, key, depth, scope, kids: [] };
  }

  descend({ normal, depth, scope, kids }: Visit): Visit {
    if (!isFunction(normal.value)) return this.visit(normal.kids[kids.length], depth, scope);
    this.depths.set(normal.variable, depth);
    return this.visit(normal.kids[0], depth + 1, ++this.scopes);
  }

  recall({ normal, key }: Visit): number | undefined {
    const known = this.printed.get(normal);
    return known instanceof Map ? known.get(key) : known?.[0] === key ? known[1] : undefined;
  }

  finish({ normal, key, depth, kids }: Visit): number {
    if (++this.size > KERNEL_LIMITS.normalFormNodes) throw new TooLarge();
    const refs = kids.map((ref): Wire.Term => ({ ref }));
    const args = refs.splice(refs.length - normal.args);
    const base = this.add(this.base(normal, depth, refs));
    const entry = args.length === 0 ? base : this.applied(base, args);
    const known = this.printed.get(normal);
    if (known instanceof Map) known.set(key, entry);
    else this.printed.set(normal, known === undefined ? [key, entry] : new Map([known, [key, entry]]));
    return entry;
  }

  /** Counts what one node holds besides its kids: the elements of an array, or the bytes of a string. */
  private grow(nodes: number): void {
    this.size += nodes;
    if (this.size > KERNEL_LIMITS.normalFormNodes) throw new TooLarge();
    machine.fuel -= nodes;
  }

  private index(variable: number, depth: number): number {
    return depth - 1 - (variable < this.contextLength ? variable : (this.depths.get(variable) as number));
  }

  private add(term: Wire.Term): number {
    const text = JSON.stringify(term);
    let entry = this.byText.get(text);
    if (entry === undefined) {
      entry = this.entries.push(term) - 1;
      this.byText.set(text, entry);
    }
    return entry;
  }

  private applied(f: number, args: Wire.Term[]): number {
    return this.add({ app: [{ ref: f }, ...args] });
  }

  /** The body of an entry that is `count` nested functions. */
  private under(function_: Wire.Term, count: number): Wire.Term {
    let body = function_;
    for (let i = 0; i < count; i++) body = (this.entries[(body as { ref: number }).ref] as { lam: Wire.Term }).lam;
    return body;
  }

  private base({ base, folded, variable }: Normal, depth: number, parts: Wire.Term[]): Wire.Term {
    const { head } = base;
    if (folded !== null) return named(folded.name, folded.levels);
    if (isFunction(base)) return { lam: parts[0] };
    switch (head.kind) {
      case Kind.Variable:
        return { var: this.index(variable, depth) };
      case Kind.Erased:
        return { erased: true };
      case Kind.Sort:
        return { sort: printLevel(head.levels[0]) };
      case Kind.SProp:
        return { sprop: true };
      case Kind.Numeral:
        return { nat: decimalOf(base), type: (head.constant as Constant).name };
      case Kind.Int63:
        return { int63: `${base.extra}` };
      case Kind.Literal:
        if (typeof base.extra === "string") {
          this.grow(base.extra.length >> 4);
          this.bulk.addString(base.extra);
        }
        return wireLiteral(base);
      case Kind.Data:
        if (head.constant !== ARRAY) return this.data(base, parts);
        this.grow(Number(base.a?.extra));
        this.bulk.addArray(Number(base.a?.extra));
        return wireArray(parts, this.entries);
      case Kind.Pi:
        return { pi: parts[0], to: this.under(parts[1], 1) };
      case Kind.Fix:
      case Kind.Cofix: {
        const bodies = parts.map((part) => this.under(part, parts.length));
        const pick = head.index === 0 ? {} : { pick: head.index };
        const ons = (head.code as Code).shape.label.numbers;
        if (head.kind === Kind.Cofix) return { cofix: bodies.map((body) => ({ body })), ...pick };
        return { fix: bodies.map((body, i) => ({ on: ons[i + 1], body })), ...pick };
      }
      case Kind.Stuck:
        return stuck(base, parts);
      default:
        return constant(base);
    }
  }

  /** Successors on zero are printed as a numeral. */
  private data(data: Cell, parts: Wire.Term[]): Wire.Term {
    const { type } = data.head.constant as Constructor;
    if (isNumeralType(type)) {
      if (parts.length === 0) return { nat: "0", type: type.name };
      const before = this.entries[(parts[0] as { ref: number }).ref];
      if ("nat" in before && before.type === type.name) {
        machine.fuel -= before.nat.length >> 2;
        return { nat: `${BigInt(before.nat) + 1n}`, type: type.name };
      }
    }
    return parts.length === 0 ? constant(data) : { app: [{ ref: this.add(constant(data)) }, ...parts] };
  }
}

function constant({ head }: Cell): Wire.Term {
  return named((head.constant as Constant).name, head.levels);
}

function named(name: string, levels: readonly Level[]): Wire.Term {
  return levels.length === 0 ? { const: name } : { const: name, levels: levels.map(printLevel) };
}

function stuck({ head }: Cell, parts: Wire.Term[]): Wire.Term {
  const motive = (at: number): { motive?: Wire.Term } => (parts.length > at ? { motive: parts[at] } : {});
  switch (eliminationOf(head)) {
    case Elimination.Project:
      return { proj: head.index, of: parts[0] };
    case Elimination.When:
      return { when: [parts[0], parts[1]], then: parts[2], ...motive(3) };
    case Elimination.Match: {
      const type = head.constant as Extract<Constant, { kind: "data" }>;
      const end = 1 + type.constructors.length;
      return { match: parts[0], type: type.name, cases: parts.slice(1, end), ...motive(end) };
    }
  }
}
