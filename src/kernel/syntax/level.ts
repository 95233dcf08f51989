/**
 * Universe levels, interned in a normal form: the maximum of a constant and of atoms, each raised by an offset.
 * Without `imax` and constraints the form is canonical, so that two levels are equal only if they are one object.
 */

/** A level variable, or an `imax` whose second level may or may not be zero. */
export type Atom =
  | { readonly id: number; readonly name: string; readonly imax: null }
  | { readonly id: number; readonly name: null; readonly imax: readonly [Level, Level] };

export interface Level {
  readonly id: number;
  /** 0 wherever an offset is at least as large. */
  readonly constant: number;
  /** In ascending order of `id`. That order differs between threads, so nothing that is charged may depend on it. */
  readonly atoms: readonly Atom[];
  readonly offsets: readonly number[];
  /** No atom is an `imax`. */
  readonly plain: boolean;
}

export const NO_LEVELS: readonly Level[] = [];

export class LevelTable {
  private readonly levels = new Map<string, Level>();
  private readonly variables = new Map<string, Level>();
  private readonly guards = new Map<string, Atom>();
  /** Levels and their atoms, counted together. */
  size = 0;

  constant(value: number): Level {
    return this.intern(value, [], []);
  }

  variable(name: string): Level {
    let level = this.variables.get(name);
    if (level === undefined) {
      level = this.intern(0, [{ id: this.size++, name, imax: null }], [0]);
      this.variables.set(name, level);
    }
    return level;
  }

  atom(name: string): Atom {
    return this.variable(name).atoms[0];
  }

  raise(level: Level, by: number): Level {
    if (by === 0) return level;
    return this.intern(
      level.constant + by,
      level.atoms,
      level.offsets.map((offset) => offset + by),
    );
  }

  max(a: Level, b: Level): Level {
    if (a === b) return a;
    const atoms: Atom[] = [];
    const offsets: number[] = [];
    let i = 0;
    let j = 0;
    while (i < a.atoms.length || j < b.atoms.length) {
      const left = i < a.atoms.length ? a.atoms[i].id : Infinity;
      const right = j < b.atoms.length ? b.atoms[j].id : Infinity;
      atoms.push(left <= right ? a.atoms[i] : b.atoms[j]);
      offsets.push(Math.max(left <= right ? a.offsets[i++] : 0, right <= left ? b.offsets[j++] : 0));
    }
    return this.intern(Math.max(a.constant, b.constant), atoms, offsets);
  }

  imax(a: Level, b: Level): Level {
    if (b.constant > 0 || b.offsets.some((offset) => offset > 0)) return this.max(a, b);
    if (a === b || b.atoms.length === 0 || (a.atoms.length === 0 && a.constant <= 1)) return b;
    const key = `${a.id} ${b.id}`;
    let atom = this.guards.get(key);
    if (atom === undefined) {
      atom = { id: this.size++, name: null, imax: [a, b] };
      this.guards.set(key, atom);
    }
    return this.intern(0, [atom], [0]);
  }

  substitute(level: Level, values: ReadonlyMap<string, Level>): Level {
    if (level.atoms.length === 0 || values.size === 0) return level;
    const done = new Map<Level, Level>();
    const image = (part: Level): Level => done.get(part) as Level;
    for (const part of partsOf(level)) {
      let result = this.constant(part.constant);
      part.atoms.forEach((atom, i) => {
        const value =
          atom.imax === null
            ? (values.get(atom.name) ?? this.variable(atom.name))
            : this.imax(image(atom.imax[0]), image(atom.imax[1]));
        result = this.max(result, this.raise(value, part.offsets[i]));
      });
      done.set(part, result);
    }
    return image(level);
  }

  private intern(least: number, atoms: readonly Atom[], offsets: readonly number[]): Level {
    const constant = offsets.some((offset) => offset >= least) ? 0 : least;
    let key = `${constant}`;
    for (let i = 0; i < atoms.length; i++) key += ` ${atoms[i].id}+${offsets[i]}`;
    let level = this.levels.get(key);
    if (level === undefined) {
      level = { id: this.size, constant, atoms, offsets, plain: atoms.every((atom) => atom.imax === null) };
      this.size += 1 + atoms.length;
      this.levels.set(key, level);
    }
    return level;
  }
}

/** The given levels and all those under their `imax` atoms, each once, and each after its own parts. */
export function partsOf(...roots: Level[]): Level[] {
  const found = new Set(roots);
  for (const level of found) {
    if (level.plain) continue;
    for (const atom of level.atoms) if (atom.imax !== null) found.add(atom.imax[0]).add(atom.imax[1]);
  }
  return [...found].sort((a, b) => a.id - b.id);
}
