/** Deciding `≤` and `=` between levels, for all values of their variables that satisfy the constraints. */

import type { Work } from "../../wire/work.js";
import { machine } from "../evaluation/machine.js";
import type { Bound, Environment } from "../syntax/environment.js";
import { type Level, partsOf } from "../syntax/level.js";

/** A level without `imax`: the offset of each variable, and the constant under the key null. */
type Maximum = Map<string | null, number>;

function raise(into: Maximum, key: string | null, offset: number): boolean {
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
  private known: Map<string, Maximum | null> | null = null;

  constructor(environment: Environment, bounds: readonly Bound[]) {
    this.constrained = environment.constrained || bounds.length > 0;
    this.environment = bounds.length === 0 ? environment : environment.extend(false);
    for (const bound of bounds) this.environment.addBound(bound);
  }

  /** Whether `a ≤ b` is clear from one variable of `b` and at most one constraint, as it is for most sorts of a library. */
  isStated(a: Level, b: Level): boolean {
    if (!a.plain || !b.plain || a.atoms.length > 1 || b.atoms.length !== 1) return false;
    const [lower, upper] = [a.atoms.length === 0 ? null : a.atoms[0].name, b.atoms[0].name as string];
    const needed = (lower === null ? a.constant : a.offsets[0]) - b.offsets[0];
    if (lower !== null && a.constant > b.offsets[0]) return false;
    if (needed <= 0 && (lower === null || lower === upper)) return true;
    return this.environment.gapBetween(lower, upper) >= Math.max(needed, 0);
  }

  /** An `imax` turns on which variables are zero, so this tries each choice for those. That can be exponential. */
  *decide(a: Level, b: Level, equal: boolean): Work<boolean> {
    const parts = partsOf(a, b);
    const tested = partsOf(
      ...parts.flatMap(({ atoms }) => atoms.flatMap(({ imax }) => (imax === null ? [] : [imax[1]]))),
    );
    if (tested.length === 0 && (yield* this.isEvident(a, b)) && (!equal || (yield* this.isEvident(b, a)))) return true;
    const guards = [...new Set(tested.flatMap(({ atoms }) => atoms.flatMap(({ name }) => name ?? [])))].sort();
    const positive = new Set<string>();
    for (;;) {
      const resolved = resolve(parts, new Set(guards.filter((name) => !positive.has(name))));
      const [x, y] = [resolved.get(a) as Maximum, resolved.get(b) as Maximum];
      machine.fuel -= 1 + (guards.length >> 2);
      yield;
      const zero = yield* this.zeroes(guards, positive);
      if (zero !== null) {
        if (!(yield* this.atMost(x, y, zero, positive))) return false;
        if (equal && !(yield* this.atMost(y, x, zero, positive))) return false;
      }
      const next = guards.findIndex((name) => !positive.has(name));
      if (next < 0) return true;
      for (const name of guards.slice(0, next)) positive.delete(name);
      positive.add(guards[next]);
    }
  }

  /**
   * Whether constraints lead down from the variables of `b` to each of those of `a`, where neither has an `imax`. It
   * looks at the nearest first and stops there, so a stated constraint costs a step however large the graph is.
   */
  private *isEvident(a: Level, b: Level): Work<boolean> {
    const gaps: Maximum = new Map(b.atoms.map(({ name }, i) => [name, b.offsets[i]]));
    raise(gaps, null, Math.max(b.constant, ...b.offsets));
    let missing = [
      ...a.atoms.map(({ name }, i) => ({ name, offset: a.offsets[i] })),
      { name: null, offset: a.constant },
    ];
    const isDone = (): boolean => {
      missing = missing.filter(({ name, offset }) => offset > (gaps.get(name) ?? -1));
      return missing.length === 0;
    };
    for (const [upper, gap] of gaps) {
      if (isDone()) return true;
      if (upper === null) continue;
      for (const { name } of missing) {
        const stated = this.environment.gapBetween(name, upper);
        if (stated >= 0) raise(gaps, name, gap + stated);
      }
      machine.fuel -= 1 + (missing.length >> 2);
      if (isDone()) return true;
      const bounds = this.environment.boundsOn(upper);
      for (const bound of bounds) for (const lower of [bound.lower, null]) raise(gaps, lower, gap + bound.gap);
      machine.fuel -= bounds.length >> 2;
      yield;
    }
    return isDone();
  }

  /** The variables that must be zero if these guards are; null if the constraints rule that out. */
  private *zeroes(guards: readonly string[], positive: ReadonlySet<string>): Work<Set<string | null> | null> {
    const zero = new Set<string | null>([null]);
    for (const guard of guards) {
      if (positive.has(guard)) continue;
      const below = yield* this.below(guard);
      if (below === null || least(below, positive) > 0) return null;
      for (const name of below.keys()) zero.add(name);
    }
    return zero;
  }

  /** A variable can grow alone, pushing up only what lies above it. So one term of `y` must bound it. */
  private *atMost(
    x: Maximum,
    y: Maximum,
    zero: ReadonlySet<string | null>,
    positive: ReadonlySet<string>,
  ): Work<boolean> {
    const bounds: Maximum = new Map([[null, y.get(null) ?? 0]]);
    for (const name of [...y.keys()].flatMap((key) => key ?? []).sort()) {
      const below = yield* this.below(name);
      if (below === null) return true;
      for (const [lower, gap] of below) raise(bounds, lower, gap + (y.get(name) as number));
      machine.fuel -= below.size >> 2;
    }
    const floor = least(bounds, positive);
    return [...x].every(([name, offset]) => offset <= (zero.has(name) ? floor : (bounds.get(name) ?? -1)));
  }

  /** By how much a variable at least exceeds each one below it; null if the constraints have no solution. */
  private *below(name: string): Work<Maximum | null> {
    const known = this.known?.get(name);
    if (known !== undefined) return known;
    const gaps: Maximum = new Map([[name, 0]]);
    let changed = new Set([name]);
    // A longest path has no more edges than there are variables, unless it goes round a strict cycle.
    for (let round = 0; changed.size > 0 && round <= gaps.size; round++) {
      const next = new Set<string>();
      for (const upper of changed) {
        const bounds = this.environment.boundsOn(upper);
        for (const { lower, gap } of bounds) {
          if (raise(gaps, lower, (gaps.get(upper) as number) + gap) && lower !== null) next.add(lower);
        }
        machine.fuel -= 1 + (bounds.length >> 2);
        yield;
      }
      changed = next;
    }
    const result = changed.size === 0 ? gaps : null;
    this.known ??= new Map();
    this.known.set(name, result);
    return result;
  }
}

function least(maximum: Maximum, positive: ReadonlySet<string | null>): number {
  let value = 0;
  for (const [name, offset] of maximum) value = Math.max(value, offset + (positive.has(name) ? 1 : 0));
  return value;
}

/** Each of `parts` without `imax`, given which guards are zero. The other guards are positive. */
function resolve(parts: readonly Level[], zero: ReadonlySet<string>): Map<Level, Maximum> {
  const resolved = new Map<Level, Maximum>();
  for (const part of parts) {
    const maximum: Maximum = new Map([[null, part.constant]]);
    part.atoms.forEach(({ name, imax }, i) => {
      const offset = part.offsets[i];
      raise(maximum, imax === null && !zero.has(name) ? name : null, offset);
      if (imax === null) return;
      const sides = imax.map((side) => resolved.get(side) as Maximum);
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
