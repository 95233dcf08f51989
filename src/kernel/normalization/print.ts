/** From a normal form with named variables to a table of wire terms with de Bruijn indices. */

import type * as Wire from "../../wire/index.js";
import type { Work } from "../../wire/work.js";
import { KERNEL_LIMITS, TooLarge } from "../limits.js";
import { wireArray } from "../syntax/array.js";
import type { DataType } from "../syntax/constant.js";
import { mix } from "../syntax/shape.js";
import { Bulk } from "./bulk.js";
import type { Base, Charge, Normal } from "./normal.js";
import { compact, type NormalForm, STRIDE } from "./table.js";

/** A normal form under particular binders. */
interface Visit {
  readonly normal: Normal;
  /** The indices of its free variables; or its scope, if those are not listed. Null if it is closed. */
  readonly key: string | null;
  readonly depth: number;
  /** Tells apart the binders above it. */
  readonly scope: number;
  /** The entries of the kids that have been printed. */
  readonly kids: number[];
}

export function* print(root: Normal, contextLength: number, charge: Charge): Work<NormalForm> {
  const printer = new Printer(contextLength, charge);
  const stack = [printer.visit(root, contextLength, 0)];
  for (let turn = 1; ; turn++) {
    const visit = stack[stack.length - 1];
    charge(2);
    if (visit.kids.length < visit.normal.size) {
      const inner = printer.descend(visit);
      const known = recall(inner);
      if (known === undefined) stack.push(inner);
      else visit.kids.push(known);
    } else {
      const entry = printer.finish(visit);
      stack.pop();
      if (stack.length === 0) return yield* compact(printer.entries, entry, charge);
      stack[stack.length - 1].kids.push(entry);
    }
    if (turn % STRIDE === 0) yield;
  }
}

function recall({ normal: { printed }, key }: Visit): number | undefined {
  if (typeof printed === "number") return printed;
  return printed instanceof Map ? printed.get(key as string) : printed?.[0] === key ? printed[1] : undefined;
}

/** Most normal forms are printed under one key, and a `Map` for each would double their memory. */
function remember({ normal, key }: Visit, entry: number): void {
  const { printed } = normal;
  if (key === null) normal.printed = entry;
  else if (printed instanceof Map) printed.set(key, entry);
  else normal.printed = Array.isArray(printed) ? new Map([printed, [key, entry]]) : [key, entry];
}

const refTo = (ref: number): Wire.Term => ({ ref });
const entryOf = (term: Wire.Term): number => (term as { ref: number }).ref;

class Printer {
  /** Each is one node, whose subterms are `ref`s. */
  readonly entries: Wire.Term[] = [];
  private readonly bulk = new Bulk();
  private readonly byText = new Map<string, number>();
  /** Applications are most of a large normal form, so they need no text: the last with each hash, and the one before it. */
  private readonly byHash = new Map<number, number>();
  private readonly collisions = new Map<number, number>();
  /** The depth at which each function's variable is bound now. */
  private readonly depths = new Map<number, number>();
  private readonly contextLength: number;
  private readonly charge: Charge;
  private scopes = 0;
  private size = 0;

  constructor(contextLength: number, charge: Charge) {
    this.contextLength = contextLength;
    this.charge = charge;
  }

  visit(normal: Normal, depth: number, scope: number): Visit {
    const { free } = normal;
    let key = free === null ? `${scope}` : null;
    if (free !== null) for (let i = 0; i < free.length; i++) key = `${key ?? ""}${this.index(free[i], depth)} `;
    return { normal, key, depth, scope, kids: [] };
  }

  descend({ normal, depth, scope, kids }: Visit): Visit {
    if (normal.base.form !== "function") return this.visit(normal.kids[kids.length], depth, scope);
    this.depths.set(normal.base.variable, depth);
    return this.visit(normal.kids[0], depth + 1, ++this.scopes);
  }

  finish(visit: Visit): number {
    const { normal, depth, kids } = visit;
    if (++this.size > KERNEL_LIMITS.normalFormNodes) throw new TooLarge();
    const args = kids.splice(kids.length - normal.args);
    const base = this.base(normal.base, depth, kids);
    const entry = args.length === 0 ? base : this.applied(base, args);
    remember(visit, entry);
    return entry;
  }

  /** Counts what one node holds besides its kids: the elements of an array, the bytes of a string, or successors. */
  private grow(nodes: number): void {
    this.size += nodes;
    if (this.size > KERNEL_LIMITS.normalFormNodes) throw new TooLarge();
    this.charge(nodes);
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

  private applied(f: number, args: readonly number[]): number {
    const { entries, collisions } = this;
    const inner = entries[f];
    const app = "app" in inner ? inner.app.slice() : [refTo(f)];
    for (let i = 0; i < args.length; i++) app.push(refTo(args[i]));
    let hash = 0;
    for (let i = 0; i < app.length; i++) hash = mix(hash + 1, entryOf(app[i]));
    const first = this.byHash.get(hash);
    for (let entry = first; entry !== undefined; entry = collisions.get(entry)) {
      const other = (entries[entry] as { app: Wire.Term[] }).app;
      if (other.length === app.length && other.every((part, i) => entryOf(part) === entryOf(app[i]))) return entry;
    }
    if (first !== undefined) collisions.set(entries.length, first);
    this.byHash.set(hash, entries.length);
    // A copy has no room to spare.
    return entries.push({ app: app.slice() }) - 1;
  }

  /** The body of an entry that is `count` nested functions. */
  private under(function_: Wire.Term, count: number): Wire.Term {
    let body = function_;
    for (let i = 0; i < count; i++) body = (this.entries[entryOf(body)] as { lam: Wire.Term }).lam;
    return body;
  }

  private base(base: Base, depth: number, kids: readonly number[]): number {
    if (base.form === "applied") return kids[0];
    const parts = kids.map(refTo);
    const motive = (at: number): { motive?: Wire.Term } => (parts.length > at ? { motive: parts[at] } : {});
    switch (base.form) {
      case "leaf":
        if ("string" in base.term) {
          this.grow(base.term.string.length >> 4);
          this.bulk.addString(base.term.string);
        }
        if (base.entry < 0) base.entry = this.add(base.term);
        return base.entry;
      case "variable":
        return this.add({ var: this.index(base.variable, depth) });
      case "function":
        return this.add({ lam: parts[0] });
      case "successors":
        return this.successors(base.type, base.count, kids[0]);
      case "pi":
        return this.add({ pi: parts[0], to: this.under(parts[1], 1) });
      case "array": {
        const length = Number((this.entries[kids[0]] as { int63: string }).int63);
        this.grow(length);
        this.bulk.addArray(length);
        return this.add(wireArray(parts, this.entries));
      }
      case "fix": {
        const { ons } = base;
        const bodies = parts.map((part) => this.under(part, parts.length));
        const pick = base.pick === 0 ? {} : { pick: base.pick };
        if (ons === null) return this.add({ cofix: bodies.map((body) => ({ body })), ...pick });
        return this.add({ fix: bodies.map((body, i) => ({ on: ons[i], body })), ...pick });
      }
      case "match": {
        const end = 1 + base.type.constructors.length;
        return this.add({ match: parts[0], type: base.type.name, cases: parts.slice(1, end), ...motive(end) });
      }
      case "proj":
        return this.add({ proj: base.field, of: parts[0] });
      case "when":
        return this.add({ when: [parts[0], parts[1]], then: parts[2], ...motive(3) });
    }
  }

  /** Successors on a numeral are printed as a numeral. */
  private successors({ name, constructors }: DataType, count: number, under: number): number {
    const before = this.entries[under];
    if ("nat" in before && before.type === name) {
      this.charge(before.nat.length >> 2);
      return this.add({ nat: `${BigInt(before.nat) + BigInt(count)}`, type: name });
    }
    this.grow(count - 1);
    const successor = this.add({ const: constructors[1].name });
    let entry = under;
    for (let i = 0; i < count; i++) entry = this.applied(successor, [entry]);
    return entry;
  }
}
