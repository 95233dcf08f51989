/** Universe levels in normal form, and their order under the constraints. */
import type { Constraint } from "../wire/index.js";
import { type Meter, type Numbering, Stop, type Work } from "./work.js";

/** A variable, an `imax`, or the maximum of a constant and of such with offsets. Parts have lower ids than the whole. */
export interface Level {
  id: number;
  name?: string;
  imax?: [Level, Level];
  constant: number;
  /** A variable or an `imax` lists itself. */
  offsets: Map<Level, number>;
}

/** Beyond any sum of constants, which are below 2³¹, and offsets, each of which was paid for. */
const LARGE = 2 ** 50;

export class Levels {
  readonly #levels = new Map<number, Level>();
  readonly #decided = new Map<string, boolean>();

  constructor(
    private readonly numbering: Numbering,
    private readonly meter: Meter,
    private readonly constraintsOn: (name: string) => Constraint[],
  ) {}

  variable(name: string): Level {
    return this.#atom(this.numbering.of("variable", name), { name });
  }

  /** The maximum of `constant` and of each level plus `offset`. */
  max(levels: Level[], offset = 0, constant = 0): Level {
    const offsets = new Map<Level, number>();
    for (const level of levels) {
      constant = Math.max(constant, level.constant + offset);
      for (const [atom, own] of level.offsets) offsets.set(atom, Math.max(offsets.get(atom) ?? 0, own + offset));
    }
    this.meter.spend(offsets.size);
    const sorted = [...offsets].sort(([a], [b]) => a.id - b.id);
    if (sorted.some(([, own]) => own >= constant)) constant = 0;
    if (sorted.length === 1 && sorted[0][1] === 0 && constant === 0) return sorted[0][0];
    const id = this.numbering.of("max", constant, sorted.map(([atom, own]) => `${atom.id}+${own}`).join());
    if (!this.#levels.has(id)) this.#levels.set(id, { id, constant, offsets });
    return this.#levels.get(id) as Level;
  }

  imax(a: Level, b: Level): Level {
    if (b.constant > 0 || [...b.offsets.values()].some((offset) => offset > 0)) return this.max([a, b]);
    if (b.offsets.size === 0 || a === b || (a.offsets.size === 0 && a.constant <= 1)) return b;
    return this.#atom(this.numbering.of("imax", a.id, b.id), { imax: [a, b] });
  }

  *atMost(a: Level, b: Level): Work<boolean> {
    const key = `${a.id} ${b.id}`;
    if (a !== b && !this.#decided.has(key))
      this.#decided.set(key, (yield* this.#isEvident(a, b)) || (yield* this.#search(a, b)));
    return a === b || this.#decided.get(key) === true;
  }

  #atom(id: number, fields: Partial<Level>): Level {
    const atom = this.#levels.get(id) ?? { id, constant: 0, offsets: new Map(), ...fields };
    atom.offsets.set(atom, 0);
    this.#levels.set(id, atom);
    return atom;
  }

  /** Everything inside these levels, parts first. */
  #within(levels: Level[]): Level[] {
    const found = new Set(levels);
    for (const level of found) for (const part of level.imax ?? level.offsets.keys()) found.add(part);
    this.meter.spend(found.size);
    return [...found].sort((a, b) => a.id - b.id);
  }

  /** Whether the nearest constraints below b's variables lead to each of a's. It spares a search of all of them. */
  *#isEvident(a: Level, b: Level): Work<boolean> {
    // By how much b is known to exceed each variable.
    const gaps = new Map<string | undefined, number>();
    for (const [{ name }, offset] of b.offsets) if (name !== undefined) gaps.set(name, offset);
    let least = b.constant;
    const reaches = (): boolean =>
      a.constant <= least && [...a.offsets].every(([{ name }, offset]) => offset <= (gaps.get(name) ?? -1));
    for (const [upper, gap] of gaps) {
      const constraints = this.constraintsOn(upper as string);
      least = Math.max(least, gap);
      for (const [lower, relation] of constraints) {
        const further = gap + Number(relation === "<");
        if (typeof lower === "number") least = Math.max(least, lower + further);
        else gaps.set(lower, Math.max(gaps.get(lower) ?? 0, further));
      }
      if (this.meter.spend(a.offsets.size + 1 + (constraints.length >> 4))) yield;
      if (reaches()) return true;
    }
    return false;
  }

  /** Looks for an assignment under which a > b, among the finitely many that decide it. */
  *#search(a: Level, b: Level): Work<boolean> {
    const namesIn = (levels: Level[]): string[] => this.#within(levels).flatMap(({ name }) => name ?? []);
    const parts = this.#within([a, b]);
    const guards = namesIn(parts.flatMap(({ imax }) => imax?.[1] ?? []));
    const [candidates, variables] = [[null, ...namesIn([a])], new Set(namesIn([a, b]))];
    const constraints: Constraint[] = [];
    for (const name of variables) {
      for (const constraint of this.constraintsOn(name)) {
        constraints.push(constraint);
        if (typeof constraint[0] === "string") variables.add(constraint[0]);
        if (this.meter.spend(1)) yield;
      }
    }
    constraints.reverse();

    for (let set = 0; set < 2 ** guards.length; set++) {
      for (const large of candidates) {
        const assigned = new Map(guards.map((name, bit) => [name, Math.floor(set / 2 ** bit) % 2]));
        if (large !== null) assigned.set(large, LARGE);
        for (let round = 0; raise(assigned, constraints); round++) {
          if (round > variables.size) throw new Stop("invalid", "the level constraints have no solution");
          if (this.meter.spend(constraints.length)) yield;
        }
        const values = new Map<Level, number>();
        const at = (level: Level): number => values.get(level) as number;
        for (const level of parts) {
          let value = level.constant;
          if (level.name !== undefined) value = assigned.get(level.name) ?? 0;
          else if (level.imax) value = at(level.imax[1]) && Math.max(at(level.imax[0]), at(level.imax[1]));
          else for (const [atom, offset] of level.offsets) value = Math.max(value, at(atom) + offset);
          values.set(level, value);
          if (this.meter.spend(1 + level.offsets.size)) yield;
        }
        if (at(a) > at(b)) return false;
        this.meter.spend(constraints.length);
      }
    }
    return true;
  }
}

/** Whether some variable had to be raised. */
function raise(assigned: Map<string, number>, constraints: Constraint[]): boolean {
  let raised = false;
  for (const [lower, relation, upper] of constraints) {
    const least = (typeof lower === "number" ? lower : (assigned.get(lower) ?? 0)) + Number(relation === "<");
    if ((assigned.get(upper) ?? 0) >= least) continue;
    assigned.set(upper, least);
    raised = true;
  }
  return raised;
}
