import type { Level } from "../wire/index.js";
import { escapeControls } from "./json.js";
import { isPlainName } from "./lexer.js";
import { type Recursion, run } from "./recursion.js";

/** In quotes, with an escape for whatever a terminal would obey or hide. */
export function printString(text: string): string {
  return escapeControls(JSON.stringify(text));
}

export function printName(name: string): string {
  return isPlainName(name) ? name : printString(name);
}

export function printLevel(level: Level, atomic = false): string {
  return run(levelText(level, atomic));
}

export function printLevels(levels: Level[] = []): string {
  return levels.length === 0 ? "" : `.{${levels.map((level) => printLevel(level)).join(", ")}}`;
}

function* levelText(level: Level, atomic: boolean): Recursion<string> {
  if (typeof level === "number") return String(level);
  if (typeof level === "string") return level === "max" || level === "imax" ? printString(level) : printName(level);
  let text: string;
  if ("succ" in level) {
    let [base, successors]: [Level, number] = [level, 0];
    for (; typeof base === "object" && "succ" in base; base = base.succ) successors++;
    text = `${yield levelText(base, true)} + ${successors}`;
  } else {
    const [operator, [left, right]] = "max" in level ? ["max", level.max] : ["imax", level.imax];
    text = `${operator} ${yield levelText(left, true)} ${yield levelText(right, true)}`;
  }
  return atomic ? `(${text})` : text;
}

export type Names = (string | undefined)[];

interface Bound {
  name: string;
  base: string;
  /** The suffix that `base` was due to get when this was bound. */
  suffix: number;
  /** Whether the wire term gave a name, which is then shown even if nothing uses it. */
  given: boolean;
  used: boolean;
  /** The outermost depth that a shared term under this binder can see. */
  reached: number;
}

/** A long name would be repeated at every use of its variable. */
const LONGEST_BINDER = 64;

/** The printer's variables. Each gets a name that no constant and no other variable in scope has, so none is captured. */
export class Binders {
  readonly #bound: Bound[] = [];
  readonly #taken: Set<string>;
  readonly #suffixes = new Map<string, number>();

  /** The names of the variables outside the term, innermost first, where they are known. */
  #outer: Names = [];

  constructor(constants: Iterable<string>) {
    this.#taken = new Set(constants);
  }

  /** `exact` takes the name as it is: a recursive definition is called by its own name. */
  bind(wanted: string | undefined, fallback = "x", exact = false): string {
    const given = wanted !== undefined && wanted !== "" && wanted !== "_" && wanted.length <= LONGEST_BINDER;
    const base = given || exact ? (wanted as string) : fallback;
    const suffix = this.#suffixes.get(base) ?? 0;
    let [name, next] = [base, suffix];
    // Growing strides get past a long run of constants such as `x1`, `x2`, … quickly.
    for (let stride = 1; !exact && this.#taken.has(name); stride = Math.min(2 * stride, 1024)) {
      next += stride;
      name = `${base}${/\d$/.test(base) ? "_" : ""}${next}`;
    }
    this.#suffixes.set(base, next);
    this.#taken.add(name);
    this.#bound.push({ name, base: exact ? "" : base, suffix, given, used: false, reached: this.#bound.length + 1 });
    return printName(name);
  }

  /** Ends the innermost scope. Returns how to write its binder, and whether anything may use it. */
  unbind(): { text: string; used: boolean } {
    const { name, base, suffix, given, used: mentioned, reached } = this.#bound.pop() as Bound;
    if (base !== "") {
      this.#taken.delete(name);
      this.#suffixes.set(base, suffix);
    }
    this.#reachDepth(reached);
    const used = mentioned || reached <= this.#bound.length;
    return { text: used || given ? printName(name) : "_", used };
  }

  /** Ends that many scopes, and returns their binders, outermost first. */
  unbindAll(count: number): string[] {
    const texts: string[] = [];
    while (texts.length < count) texts.push(this.unbind().text);
    return texts.reverse();
  }

  use(index: number): string {
    const bound = this.#bound[this.#bound.length - 1 - index];
    if (bound === undefined) {
      const loose = index - this.#bound.length;
      const name = this.#outer[loose];
      return name === undefined ? `#${loose}` : printName(name);
    }
    bound.used = true;
    return printName(bound.name);
  }

  /** The names of that many of the innermost variables. */
  innermost(count: number): Names {
    const depth = this.#bound.length;
    return Array.from({ length: count }, (_, i) =>
      i < depth ? this.#bound[depth - 1 - i].name : this.#outer[i - depth],
    );
  }

  /** Prints a term whose loose variables have these names. */
  within(outer: Names, print: () => string): string {
    const reserved = outer.filter((name): name is string => name !== undefined && !this.#taken.has(name));
    for (const name of reserved) this.#taken.add(name);
    this.#outer = outer;
    const text = print();
    this.#outer = [];
    for (const name of reserved) this.#taken.delete(name);
    return text;
  }

  /** Notes that a shared term may use that many of the innermost variables. */
  reach(count: number): void {
    this.#reachDepth(this.#bound.length - count);
  }

  #reachDepth(depth: number): void {
    const innermost = this.#bound.at(-1);
    if (innermost !== undefined) innermost.reached = Math.min(innermost.reached, depth);
  }
}
