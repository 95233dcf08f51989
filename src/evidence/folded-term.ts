/**
 * The whole term that a value stands for, with nothing in it evaluated: a weak head normal form (§4.2 of the paper).
 *
 * A thunk is written as the code that it would run, with its captures put in. Only a thunk that has let go of those is
 * written as its value. Each cell is written once for each depth of binders at which it occurs, so sharing survives.
 */

import type { Code } from "../kernel/evaluation/cell.js";
import { type Cell, isAtom, Kind, slots } from "../kernel/evaluation/cell.js";
import { Elimination, eliminationOf } from "../kernel/evaluation/heads.js";
import { wireLiteral } from "../kernel/evaluation/literal.js";
import { machine } from "../kernel/evaluation/machine.js";
import { headOf, type Instance } from "../kernel/evaluation/program.js";
import type { Walker } from "../kernel/evaluation/walker.js";
import { KERNEL_LIMITS, TooLarge } from "../kernel/limits.js";
import { Bulk } from "../kernel/normalization/bulk.js";
import { printLevel } from "../kernel/normalization/print-level.js";
import { chargeBranch, decimalOf } from "../kernel/normalization/read-back.js";
import { compact, type NormalForm } from "../kernel/normalization/table.js";
import { baseOf, spineOf } from "../kernel/rules/rules.js";
import { ARRAY, wireArray } from "../kernel/syntax/array.js";
import type { Constant } from "../kernel/syntax/constant.js";
import { Form, type Shape } from "../kernel/syntax/shape.js";
import type * as Wire from "../wire/index.js";
import type { Work } from "../wire/work.js";
import { capturesOf } from "./explanation/recursions.js";
import { type Scope, scopeOfKid, wireNode } from "./wire-terms.js";

/** What a variable stands for: a cell, or the binder at that depth. */
type Meaning = Cell | number;

/** Writes one entry. It yields another such job to get that one's entry, or nothing to wait for an evaluation. */
type Job = Generator<Job | undefined, number, number>;

const ELIMINATION_FORMS: Record<Elimination, Form> = {
  [Elimination.Match]: Form.Match,
  [Elimination.Project]: Form.Project,
  [Elimination.When]: Form.When,
};

/** No declared name is empty. The entry is never part of the result. */
const ARRAY_HEAD = { const: "" };

/** The weak head normal form of `root`. `context` has the cells of the goal's context, and `walker` is its branch's. */
export function* writeFolded(root: Cell, context: readonly Cell[], walker: Walker): Work<NormalForm> {
  let value = walker.normal(root);
  for (; value === null; value = walker.normal(root)) yield;
  // If a native has been unfolded, a part that is left as it is may yet stop short of the promised numeral.
  if (!isAtom(value)) machine.heap.metObstacle = true;
  const writer = new Writer(context, walker);
  const jobs = [writer.application(value, context.length)];
  let entry = 0;
  while (jobs.length > 0) {
    const turn = jobs[jobs.length - 1].next(entry);
    if (turn.done) {
      entry = turn.value;
      jobs.pop();
    } else if (turn.value !== undefined && jobs.push(turn.value) > KERNEL_LIMITS.normalFormNodes) throw new TooLarge();
    machine.fuel--;
    yield;
  }
  return yield* compact(writer.entries, entry, chargeBranch);
}

class Writer {
  /** Each is one node, whose subterms are `ref`s. */
  readonly entries: Wire.Term[] = [];
  /** For each entry, its largest free index plus one. */
  private readonly loose: number[] = [];
  private readonly bulk = new Bulk();
  private readonly byText = new Map<string, number>();
  private readonly places = new Map<Cell, number>();
  /** By depth, or under -1 if the cell's term is closed. */
  private readonly cells = new Map<Cell, Map<number, number>>();
  /** By the entries of the shape's variables, or by its scope if it is wide. */
  private readonly shapes = new Map<Instance, Map<Shape, Map<string | Scope<Meaning>, number>>>();
  private readonly walker: Walker;

  constructor(context: readonly Cell[], walker: Walker) {
    // A local definition may be another entry's variable, which keeps its own place.
    for (const [place, cell] of context.entries()) if (!this.places.has(cell)) this.places.set(cell, place);
    this.walker = walker;
  }

  /** A cell as its head and its arguments, even if it is a local definition. */
  *application(cell: Cell, depth: number): Job {
    const [base, args] = [baseOf(cell), spineOf(cell)];
    const head = yield this.head(base, depth);
    if (args.length === 0) return head;
    const parts = [head];
    for (const arg of args) parts.push(yield this.meaning(arg, depth));
    return this.node({ form: Form.Apply }, parts);
  }

  private *meaning(meaning: Meaning, depth: number): Job {
    if (typeof meaning === "number") return this.add({ var: depth - 1 - meaning }, depth - meaning);
    const place = this.places.get(meaning);
    if (place !== undefined) return yield this.meaning(place, depth);
    const known = tableOf(this.cells, meaning);
    const entry = known.get(-1) ?? known.get(depth) ?? (yield this.application(meaning, depth));
    known.set(this.loose[entry] === 0 ? -1 : depth, entry);
    return entry;
  }

  private *head(cell: Cell, depth: number): Job {
    const { head } = cell;
    switch (head.kind) {
      case Kind.Variable:
        return yield this.meaning(cell, depth);
      case Kind.Function:
      case Kind.Closed:
      case Kind.Delayed:
        return yield this.closure(cell, depth);
      case Kind.Fix:
      case Kind.Cofix: {
        const group = yield this.closure(cell, depth);
        return this.add({ ...this.entries[group], pick: head.index } as Wire.Term, this.loose[group]);
      }
      case Kind.Spent: {
        let value = this.walker.need(cell);
        for (; value === null; value = this.walker.need(cell)) yield;
        return yield this.meaning(value, depth);
      }
    }
    const parts: number[] = [];
    for (const part of slots(cell)) parts.push(yield this.meaning(part, depth));
    if (head.kind === Kind.Apply) return this.node({ form: Form.Apply }, parts);
    if (head.kind === Kind.Pi) {
      // The codomain must show its binder, even if it is a local definition.
      return this.node({ form: Form.Pi }, [parts[0], yield this.application(cell.b as Cell, depth)]);
    }
    if (head.kind === Kind.Redex || head.kind === Kind.Stuck) {
      const form = ELIMINATION_FORMS[eliminationOf(head)];
      return this.node({ form, constant: head.constant, numbers: [head.index] }, parts);
    }
    const atom = this.add(atomOf(cell), 0);
    return parts.length === 0 ? atom : this.node({ form: Form.Apply }, [atom, ...parts]);
  }

  private closure(cell: Cell, depth: number): Job {
    const { shape, instance } = cell.head as Code;
    return this.shape(shape, instance, capturesOf(cell), depth);
  }

  private *shape(shape: Shape, instance: Instance, outer: Scope<Meaning>, depth: number): Job {
    const { form, label, kids, arity } = shape;
    if (form === Form.Variable) return yield this.meaning(outer(0), depth);
    if (kids.length === 0) {
      const head = headOf(shape, instance);
      return this.add(atomOf(head.kind === Kind.Closed ? (head.cell as Cell) : { head, extra: null }), 0);
    }
    // A narrow shape lists its variables, so that looking one up never goes through a chain of scopes.
    const meanings = Array.from({ length: arity }, (_, i) => outer(i));
    const scope: Scope<Meaning> = arity < 0 ? outer : (i) => meanings[i];
    const entries: number[] = [];
    for (const meaning of meanings) entries.push(yield this.meaning(meaning, depth));
    const key = arity < 0 ? scope : entries.join();
    const known = tableOf(tableOf(this.shapes, shape.polymorphic ? instance : instance.heads.base), shape);
    let entry = known.get(key);
    if (entry !== undefined) return entry;

    const inner = depth + Number(form === Form.Lambda);
    const parts: number[] = [];
    for (const [i, kid] of kids.entries()) {
      parts.push(yield this.shape(kid, instance, scopeOfKid(shape, i, scope, depth), inner));
    }
    if (form === Form.Lambda) entry = this.add({ lam: { ref: parts[0] } }, Math.max(0, this.loose[parts[0]] - 1));
    else entry = this.node({ form, ...label }, parts);
    known.set(key, entry);
    return entry;
  }

  private node(inner: Parameters<typeof wireNode>[0], parts: number[]): number {
    const refs = parts.map((ref) => ({ ref }));
    const loose = parts.reduce((most, part) => Math.max(most, this.loose[part]), 0);
    const isArray = inner.form === Form.Apply && parts[0] === this.byText.get(JSON.stringify(ARRAY_HEAD));
    if (!isArray) return this.add(wireNode(inner, refs, this.entries), loose);
    const length = Number((this.entries[parts[1]] as { int63: string }).int63);
    if (length > KERNEL_LIMITS.normalFormNodes) throw new TooLarge();
    machine.fuel -= length;
    this.bulk.addArray(length);
    return this.add(wireArray(refs.slice(1), this.entries), loose);
  }

  private add(term: Wire.Term, loose: number): number {
    if ("string" in term) {
      machine.fuel -= term.string.length >> 4;
      this.bulk.addString(term.string);
    }
    // The copy drops the keys that have no value.
    const text = JSON.stringify(term);
    if (!this.byText.has(text)) {
      if (this.entries.length === KERNEL_LIMITS.normalFormNodes) throw new TooLarge();
      this.byText.set(text, this.entries.push(JSON.parse(text)) - 1);
      this.loose.push(loose);
    }
    return this.byText.get(text) as number;
  }
}

function tableOf<Outer, Inner, Value>(tables: Map<Outer, Map<Inner, Value>>, key: Outer): Map<Inner, Value> {
  if (!tables.has(key)) tables.set(key, new Map());
  return tables.get(key) as Map<Inner, Value>;
}

/** A literal, a sort, or the constant at the head of a cell. */
function atomOf(cell: Pick<Cell, "head" | "extra">): Wire.Term {
  const { kind, constant, levels } = cell.head;
  switch (kind) {
    case Kind.Erased:
      return { erased: true };
    case Kind.SProp:
      return { sprop: true };
    case Kind.Sort:
      return { sort: printLevel(levels[0]) };
    case Kind.Int63:
      return { int63: `${cell.extra}` };
    case Kind.Literal:
      return wireLiteral(cell as Cell);
    case Kind.Numeral:
      return { nat: decimalOf(cell as Cell), type: (constant as Constant).name };
    default:
      if (constant === ARRAY) return ARRAY_HEAD;
      return { const: (constant as Constant).name, ...(levels.length > 0 && { levels: levels.map(printLevel) }) };
  }
}
