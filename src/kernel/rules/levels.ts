/** Deciding `≤` and `=` between levels, for all values of their variables that satisfy the constraints. */

import type * as Wire from "../../wire/index.js";
import type { Work } from "../../wire/work.js";
import { machine } from "../evaluation/machine.js";
import type { Environment } from "../syntax/environment.js";
import { type Atom, type Level, partsOf } from "../syntax/level.js";

/** A level without `imax`: the offset of each variable, and the constant under the key null. */
type Maximum = Map<Atom | null, number>;

/** Which guards are zero and which are positive, in one of the cases of a comparison. */
type Case = ReadonlyMap<Atom | null, 0 | 1>;

/** Atoms are kept in an order that differs between threads, and steps must not. */
const byName = (a: Atom, b: Atom): number => ((a.name as string) < (b.name as string) ? -1 : 1);

function raise(into: Maximum, key: Atom | null, offset: number): boolean {
  if ((into.get(key) ?? -1) >= offset) return false;
  into.set(key, offset);
  return true;
}

/** The constraints of one goal. Its methods charge the machine for their work. */
export class LevelOrder {
  /** Without constraints, different normal forms without `imax` are different levels. */
  readonly constrained: boolean;
  /** With the goal's own constraints added. */
  private readonly environment: Environment;

  constructor(environment: Environment, constraints: readonly Wire.Constraint[]) {
    this.constrained = environment.constrained || constraints.length > 0;
    this.environment = constraints.length === 0 ? environment : environment.extend(false);
    for (const constraint of constraints) this.environment.constrain(constraint);
  }

  /** Whether `a ≤ b` is clear from one variable of `b` and at most one constraint, as it is for most sorts of a library. */
  isStated(a: Level, b: Level): boolean {
    if (!a.plain || !b.plain || a.atoms.length > 1 || b.atoms.length !== 1) return false;
    const lower = a.atoms.length === 0 ? null : a.atoms[0];
    const upper = b.atoms[0];
    const needed = (lower === null ? a.constant : a.offsets[0]) - b.offsets[0];
    if (lower !== null && a.constant > b.offsets[0]) return false;
    if (needed <= 0 && (lower === null || lower === upper)) return true;
    return this.environment.gapBetween(lower, upper) >= Math.max(needed, 0);
  }

  /** An `imax` turns on which variables are zero, so this tries each choice for those. That can be exponential. */
  *decide(a: Level, b: Level, equal: boolean): Work<boolean> {
    const parts = a.plain && b.plain ? [a, b] : partsOf(a, b);
    const guards = a.plain && b.plain ? [] : guardsOf(parts);
    const values = new Map<Atom | null, 0 | 1>(guards.map((guard) => [guard, 0]));
    for (;;) {
      const resolved = resolve(parts, values);
      const [x, y] = [resolved.get(a) as Maximum, resolved.get(b) as Maximum];
      machine.fuel -= 1 + (guards.length >> 2);
      yield;
      // All that lies below a guard that is zero is zero too, unless the constraints rule this case out.
      const zeroes: Maximum = new Map(guards.filter((guard) => values.get(guard) === 0).map((guard) => [guard, 0]));
      if (zeroes.size === 0 || !(yield* this.descend(zeroes, values, () => zeroes.get(null) !== 0))) {
        if (!(yield* this.atMost(x, y, zeroes, values))) return false;
        if (equal && !(yield* this.atMost(y, x, zeroes, values))) return false;
      }
      const next = guards.findIndex((guard) => values.get(guard) === 0);
      if (next < 0) return true;
      for (let i = 0; i <= next; i++) values.set(guards[i], i < next ? 0 : 1);
    }
  }

  /** A variable can grow alone, pushing up only what lies above it. So one term of `y` must bound it. */
  private atMost(x: Maximum, y: Maximum, zeroes: Maximum, values: Case): Work<boolean> {
    const below = new Map(y);
    return this.descend(below, values, () => {
      machine.fuel -= x.size >> 2;
      for (const [atom, offset] of x) if (offset > (below.get(zeroes.has(atom) ? null : atom) ?? -1)) return false;
      return true;
    });
  }

  /**
   * Adds to a maximum all that the constraints put below its variables, the nearest first, and makes its constant the least value
   * that it can have. It stops with true once that `isEnough`, or shows that the constraints have no solution.
   */
  private *descend(below: Maximum, values: Case, isEnough: () => boolean): Work<boolean> {
    let least = 0;
    for (const [atom, offset] of below) least = Math.max(least, offset + (values.get(atom) ?? 0));
    below.set(null, least);
    let changed = [...below.keys()].filter((atom) => atom !== null).sort(byName);
    // A longest path has no more edges than there are variables, unless it goes round a strict cycle.
    for (let round = 0; round <= below.size && !isEnough(); round++) {
      if (changed.length === 0) return false;
      const next = new Set<Atom>();
      for (const upper of changed) {
        const bounds = this.environment.boundsOn(upper);
        const offset = below.get(upper) as number;
        for (const { lower, gap } of bounds) {
          least = Math.max(least, offset + gap + (values.get(lower) ?? 0));
          if (lower !== null && raise(below, lower, offset + gap)) next.add(lower);
        }
        machine.fuel -= 1 + (bounds.length >> 2);
        if (machine.fuel <= 0) yield;
      }
      below.set(null, least);
      changed = [...next];
    }
    return true;
  }
}

/** The variables on which it turns whether the second level of some `imax` is zero. */
function guardsOf(parts: readonly Level[]): Atom[] {
  const tested = partsOf(...parts.flatMap(({ atoms }) => atoms.flatMap(({ imax }) => imax?.[1] ?? [])));
  return [...new Set(tested.flatMap(({ atoms }) => atoms.filter(({ imax }) => imax === null)))].sort(byName);
}

/** Each of `parts` without `imax`. */
function resolve(parts: readonly Level[], values: Case): Map<Level, Maximum> {
  const resolved = new Map<Level, Maximum>();
  for (const part of parts) {
    const maximum: Maximum = new Map().set(null, part.constant);
    part.atoms.forEach((atom, i) => {
      const offset = part.offsets[i];
      raise(maximum, atom.imax === null && values.get(atom) !== 0 ? atom : null, offset);
      if (atom.imax === null) return;
      const sides = atom.imax.map((side) => resolved.get(side) as Maximum);
      if (sides[1].size === 1 && sides[1].get(null) === 0) return;
      for (const side of sides) for (const [key, inner] of side) raise(maximum, key, inner + offset);
    });
    machine.fuel -= 1 + (maximum.size >> 2);
    resolved.set(part, maximum);
  }
  return resolved;
}

export function* decideAll(
  order: LevelOrder,
  xs: readonly Level[],
  ys: readonly Level[],
  equal: boolean,
): Work<boolean> {
  for (const [i, x] of xs.entries()) {
    const y = ys[i];
    if (x === y) continue;
    if (equal && x.plain && y.plain && !order.constrained) return false;
    machine.fuel--;
    if (order.isStated(x, y) && (!equal || order.isStated(y, x))) continue;
    if (!(yield* order.decide(x, y, equal))) return false;
  }
  return true;
}
